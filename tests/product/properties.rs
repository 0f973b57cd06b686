//! What must hold for every family, on generated tables.

use decrement::{Basis, Copula, Family, Outcome, Scenario, Strength};
use proptest::prelude::*;

use crate::support::*;
use crate::tables::{Counts, counts};
use crate::testing::seeded;

/// Each family with the least and the most tau tried, for two causes.
const FAMILIES: [(Family, f64, f64); 8] = [
    (Family::Gaussian, -0.95, 0.95),
    (Family::T, -0.95, 0.95),
    (Family::Frank, -0.95, 0.95),
    (Family::Clayton, 0.0, 0.95),
    (Family::Gumbel, 0.0, 0.95),
    (Family::Joe, 0.0, 0.95),
    (Family::Amh, -0.1817, 1.0 / 3.0),
    (Family::Plackett, -0.95, 0.95),
];

fn open(sandbox: &Sandbox, table: &Counts) -> Scenario {
    let name = format!("{}.csv", table.causes[0]);
    sandbox.write(&name, &table.to_string());
    Scenario::open(sandbox.path(&name).to_str().unwrap()).unwrap()
}

fn e0(outcome: &Outcome) -> f64 {
    outcome.scenario.e0.unwrap()
}

fn assert_invariants(table: &Counts, family: Family, tau: f64) {
    let sandbox = Sandbox::new();
    let case = format!("{family} at tau {tau}");
    let plain = open(&sandbox, table);
    let scenario = plain.clone().copula(family, Strength::Tau(tau));
    let unshocked = scenario.run().unwrap();
    assert!(unshocked.gain.e0.unwrap().abs() < 1e-10, "{case}: {unshocked:?}");
    assert!(unshocked.residual < 1e-3, "{case}: {unshocked:?}");

    for basis in [Basis::Q, Basis::Force, Basis::Odds, Basis::Observed] {
        let shocked = [30.0, 1.5, 1.0, 0.999, 0.5, 0.0]
            .map(|factor| scenario.clone().shock("a", factor, basis));
        // The copula is evaluated at each half year, and there survival is exactly monotone.
        let curves = shocked.each_ref().map(|asked| asked.curves().unwrap().result.scenario);
        for pair in curves.windows(2) {
            assert!(
                pair[0].iter().zip(&pair[1]).all(|(worse, better)| *worse <= better + 1e-11),
                "{case}, {basis}: {pair:?}"
            );
        }
        // Between those ages it is interpolated, which can put e0 out of order by some 1e-8 years.
        let ladder = shocked.map(|asked| e0(&asked.run().unwrap()));
        assert!(
            ladder.windows(2).all(|pair| pair[0] <= pair[1] + 1e-7),
            "{case}, {basis}: {ladder:?}"
        );
        assert!((ladder[2] - e0(&unshocked)).abs() < 1e-10, "{case}, {basis}: {ladder:?}");
    }

    let eliminated = |scenario: Scenario| e0(&scenario.eliminate("a").run().unwrap());
    let mirror = open(&sandbox, &table.reversed()).copula(family, Strength::Tau(tau));
    assert!((eliminated(mirror) - eliminated(scenario)).abs() < 1e-6, "{case}");

    let independent = eliminated(plain.clone());
    let near = eliminated(plain.copula(family, Strength::Tau(1e-7)));
    assert!(
        family == Family::T || (near - independent).abs() < 1e-4,
        "{case}: {near} against {independent}"
    );
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn every_family_keeps_the_invariants_at_the_ends_of_its_range(table in counts(2..=2)) {
        for (family, least, most) in FAMILIES {
            assert_invariants(&table, family, least);
            assert_invariants(&table, family, most);
        }
    }
}

proptest! {
    #![proptest_config(seeded(5))]

    #[test]
    fn every_family_keeps_the_invariants_within_its_range(table in counts(2..=4), part in 0.0..1.0_f64) {
        let is_pair = table.causes.len() == 2;
        for (family, least, most) in FAMILIES {
            let least = if is_pair { least } else { 0.0 };
            if is_pair || family != Family::Plackett {
                assert_invariants(&table, family, least + part * (most - least));
            }
        }
    }
}

#[test]
fn a_cause_that_stops_abruptly_under_strong_dependence_is_solved() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "abrupt.csv",
        "age,exposure,a,b\n0,1000,5,0\n1-44,44000,10,1\n45-64,20000,0,103\n65-84,10000,100,200\n85+,1000,0,200\n",
    );
    for family in ["plackett", "gaussian", "t"] {
        assert!(
            number(
                &sandbox.json(&format!("run abrupt.csv --copula {family} --tau 0.95"))["residual"]
            ) < 1e-3,
            "{family}"
        );
    }
}

#[test]
fn all_18_causes_give_finite_results_over_each_familys_range() {
    for (family, _, most) in FAMILIES.into_iter().filter(|entry| entry.0 != Family::Plackett) {
        for tau in [0.01, most / 2.0, most] {
            let outcome = Scenario::open("us-2000")
                .unwrap()
                .copula(family, Strength::Tau(tau))
                .eliminate("alzheimer")
                .shock("hiv", 0.5, Basis::Q)
                .run()
                .unwrap();
            assert!(
                (0.0..0.5).contains(&outcome.gain.e0.unwrap()) && outcome.residual < 1e-3,
                "{family} {tau}: {outcome:?}"
            );
        }
    }
}

#[test]
fn a_general_matrix_gives_the_same_digits_on_any_number_of_threads() {
    let arguments = "run us-2000 --keep cancer,hiv,copd,diabetes,suicide,accidents --copula t \
         --tau 0.2 --corr hiv:cancer=-0.3 --shock cancer=0.5 --format json";
    let outputs = ["1", "2", "5"].map(|threads| {
        Sandbox::new().command(arguments).env("RAYON_NUM_THREADS", threads).output().unwrap().stdout
    });
    assert!(!outputs[0].is_empty() && outputs[0] == outputs[1] && outputs[0] == outputs[2]);
}

#[test]
fn the_librarys_copula_matches_the_orthant_formula() {
    // P(all below their medians) = 1/8 + Σ asin(ρ) / 4π, for t as well.
    let correlations = [0.3, -0.5, 0.2_f64];
    let exact = 0.125
        + correlations.iter().map(|rho| rho.asin()).sum::<f64>() / (4.0 * std::f64::consts::PI);
    for df in [None, Some(4.5)] {
        assert!(
            (Copula::elliptical(&correlations, df).unwrap().cdf(&[0.5; 3]).unwrap() - exact).abs()
                < 1e-7
        );
    }
    assert!(
        Copula::elliptical(&[-0.9; 3], None).unwrap_err().to_string().contains("positive definite")
    );
    assert!(Copula::new(Family::Clayton, Strength::Tau(0.5), 2).unwrap().cdf(&[0.5, 1.5]).is_err());
}

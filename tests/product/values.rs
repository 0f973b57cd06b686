//! Identities that prices, shocks and splits must satisfy.

use serde_json::Value;

use crate::support::*;

const SHOCKED: &str =
    "us-2000 --keep cancer,accidents --copula gaussian --tau 0.4 --shock cancer=0.3 --age 40.5";

fn product(report: &Value, name: &str) -> f64 {
    number(
        &rows(&report["products"]).iter().find(|row| row["product"] == name).unwrap()["scenario"],
    )
}

#[test]
fn the_actuarial_identities_hold() {
    for (data, within) in
        [(SHOCKED, "smooth"), (SHOCKED, "uniform"), ("us-accidents-1992", "smooth")]
    {
        let price = |flags: &str| {
            json(&format!("price {data} --within-year {within} --per-year 4 {flags}"))
        };
        let whole = price("");
        let temporary = price("--term 20");
        let deferred = price("--defer 20");
        for name in ["insurance", "annuity_continuous", "annuity_due", "annuity_immediate"] {
            assert!(
                (product(&whole, name) - product(&temporary, name) - product(&deferred, name))
                    .abs()
                    < 1e-10,
                "{name}"
            );
        }
        assert!(
            (product(&whole, "insurance")
                - (1.0 - 1.04f64.ln() * product(&whole, "annuity_continuous")))
            .abs()
                < 1e-10
        );
        assert!(
            (product(&whole, "annuity_due") - product(&whole, "annuity_immediate") - 0.25).abs()
                < 1e-10
        );
        assert!(
            (product(&temporary, "net_premium") * product(&temporary, "annuity_due")
                - product(&temporary, "insurance"))
            .abs()
                < 1e-12
        );
        for paid in ["immediately", "end-of-period"] {
            assert_near(
                &price(&format!("--interest 0 --paid {paid}"))["total"],
                1.0,
                1e-10,
                (data, within, paid),
            );
        }
        let doubled = price("--benefit 100 --benefit accidents=200");
        assert_near(
            &doubled["total"],
            doubled["cost"].as_object().unwrap().values().map(number).sum(),
            1e-10,
            "sum of the costs",
        );
        assert_near(
            &doubled["cost"]["accidents"],
            200.0 * number(&whole["cost"]["accidents"]),
            1e-10,
            "a doubled benefit",
        );
    }
}

#[test]
fn constant_forces_give_the_closed_forms() {
    let sandbox = Sandbox::new();
    sandbox.write("flat.csv", "age,cause,mx\n0+,a,0.1\n0+,b,0.2\n");
    let flags = "flat.csv --closure constant --age 0 --force-of-interest 0.1";
    // Halving a, and adding a cause whose force is 0.15, leaves 0.05 + 0.2 + 0.15.
    let shocks = format!("--shock a=0.5/force --new-cause c={}", -(-0.15_f64).exp_m1());
    let price = sandbox.json(&format!("price {flags} {shocks}"));
    for (cause, cost) in [("a", 0.1), ("b", 0.4), ("c", 0.3)] {
        assert_near(&price["cost"][cause], cost, 1e-9, cause);
    }
    // 1 / (0.1 r + 0.2) = 1 / 0.3 + 1.
    assert_near(
        &sandbox.json(&format!("target {flags} --basis force --cause a --gain e0=1"))["factor"],
        4.0 / 13.0,
        1e-8,
        "factor",
    );
    let beyond = sandbox.json(&format!("target {flags} --cause a --gain e0=2"));
    assert!(beyond["factor"].is_null() && warns(&beyond, "+1.667"));

    let q = |shock: &str, age: usize| {
        sandbox.json(&format!("table {flags} --width 1 --shock {shock}"))["rows"][age]["scenario"]["qx"].clone()
    };
    let p = (-0.3_f64).exp();
    let dying = -(-0.3_f64).exp_m1();
    assert_near(
        &q("a=2", 3),
        1.0 - (1.0 + 2.0 * (-0.1_f64).exp_m1()) * (-0.2_f64).exp(),
        1e-12,
        "q",
    );
    assert_near(&q("a=2/odds", 3), 1.0 - p / (p + dying * 4.0 / 3.0), 1e-12, "odds");
    assert_near(&q("all=+0.01/observed/2y", 1), dying + 0.01, 1e-12, "within its two years");
    assert_near(&q("all=+0.01/observed/2y", 2), dying, 1e-12, "after them");
    assert_near(&q("a=0@5-9", 9), -(-0.2_f64).exp_m1(), 1e-12, "a window includes its last age");
}

#[test]
fn sii_mortality_multiplies_each_probability_by_exactly_1_15() {
    for family in
        ["independent", "gaussian", "t", "frank", "clayton", "gumbel", "joe", "amh", "plackett"]
    {
        let report = json(&format!(
            "table ROOT/tests/reference/known-truth/gaussian-2.csv --copula {family} --tau 0.3 \
             --preset sii-mortality"
        ));
        let living: Vec<&Value> =
            rows(&report["rows"]).iter().filter(|row| !row["scenario"]["qx"].is_null()).collect();
        for row in living.iter() {
            assert_near(
                &row["scenario"]["qx"],
                (1.15 * number(&row["qx"])).min(1.0),
                1e-12,
                (family, &row["age"]),
            );
        }
        assert!(living.len() > 100 && living[living.len() - 1]["scenario"]["qx"] == 1.0);
    }
}

#[test]
fn stress_finds_causes_by_their_usual_names_and_says_what_is_missing() {
    let report = json("stress us-2000");
    assert!(
        rows(&report["rows"])[1..]
            .iter()
            .all(|row| (number(&row["gain"]["e0"]) > 0.0) == (row["preset"] == "sii-longevity"))
    );
    assert!(rows(&report["rows"]).len() == 8 && warns(&report, "'neoplasms' to be cancer"));
    assert!(warns(
        &json("stress us-females-1990"),
        "climate needs causes that the data lack (circulatory, respiratory)"
    ));
}

#[test]
fn the_gain_splits_by_age_and_by_cause_into_its_total() {
    let report = json(&format!("run {SHOCKED} --shock accidents=2@20-39 --new-cause flu=0.001"));
    let sum = |page: &str, column: &str| {
        rows(&report[page]).iter().filter_map(|row| row[column].as_f64()).sum()
    };
    assert_near(&report["gain"]["e0"], sum("by_cause", "gain"), 1e-8, "by cause");
    assert_near(&report["gain"]["e0"], sum("by_age", "gain"), 1e-8, "by age");
    for column in ["scenario_share", "instead"] {
        assert_near(&1.0.into(), sum("by_cause", column), 1e-10, column);
    }
}

#[test]
fn sweep_and_gains_agree_with_run() {
    let gain = |flags: &str| {
        number(&json(&format!("run us-2000 --copula frank --tau 0.35 {flags}"))["gain"]["e0"])
    };
    let sweep = json("sweep us-2000 --eliminate cancer --copulas frank,plackett");
    assert_near(
        &rows(&sweep["rows"]).iter().find(|row| row["tau"] == 0.35).unwrap()["gain"]["e0"],
        gain("--eliminate cancer"),
        1e-9,
        "sweep",
    );
    let gains = json("gains us-2000 --copula frank --tau 0.35 --combine cancer,heart_disease,copd");
    assert_eq!(rows(&gains["rows"]).len(), 7);
    assert_near(
        &gains["rows"][0]["gain"]["e0"],
        gain("--eliminate cancer,heart_disease,copd"),
        1e-9,
        "gains",
    );
}

#[test]
fn a_saved_fit_reopens_with_the_fitted_probabilities() {
    let sandbox = Sandbox::new();
    let fit = sandbox.json(
        "fit synthetic-panel --ages 40-84 --keep external --law external=weibull --law \
         other=makeham --save model.toml",
    );
    assert!(fit["converged"] == true && rows(&fit["parameters"]).len() == 6);
    // In the band 60-64, q = 5m / (1 + (5 - a) m). The table's a is that of its monthly forces.
    let rate: f64 = fit["rates"][4]["fitted"].as_object().unwrap().values().map(number).sum();
    let row = &sandbox.json("table model.toml")["rows"][12];
    let q = 5.0 * rate / (1.0 + (5.0 - number(&row["ax"])) * rate);
    assert_near(&row["qx"], q, 1e-7, "60-64");
}

#[test]
fn sweep_equals_run_for_every_kind_of_data() {
    for data in [
        "us-2000 --keep cancer,hiv,copd --independent hiv --df 6 --eliminate cancer",
        "synthetic-panel --keep external --shock external=0.5",
        "synthetic-panel --keep external --trend-year 2025 --eliminate external",
        "synthetic-panel --keep external --forecast-year 2030 --eliminate external",
        "ROOT/tests/frozen/model-1.toml --eliminate a",
        "us-accidents-1992 --eliminate accidents",
        "ROOT/examples/kaishev.toml",
    ] {
        let sweep = json(&format!("sweep {data} --copulas t,clayton --taus 0.5"));
        // A forecast takes no t copula.
        assert_eq!(rows(&sweep["rows"]).len(), if data.contains("forecast") { 1 } else { 2 });
        for row in rows(&sweep["rows"]) {
            let run = json(&format!("run {data} --copula {} --tau 0.5", row["copula"]));
            for part in ["baseline", "scenario", "gain"] {
                assert_near(&row[part]["e0"], number(&run[part]["e0"]), 1e-9, (data, part));
            }
        }
    }
    // The model joins one cause only, so that no copula can change its figures.
    let sweep = json(
        "sweep ROOT/tests/frozen/model-1.toml --eliminate a --copulas independent,frank --taus 0.7",
    );
    assert_eq!(sweep["rows"][0]["gain"], sweep["rows"][1]["gain"]);
}

#[test]
fn a_benefit_paid_at_the_end_of_the_year_ignores_the_payments_a_year() {
    for per_year in [1, 4, 12] {
        let price = json(&format!(
            "price ROOT/tests/cases/flat_q.csv --age 70 --term 2 --interest 0.25 --paid end-of-year --per-year {per_year}"
        ));
        assert_near(&price["total"], 0.02 / 1.25 + 0.98 * 0.02 / 1.25 / 1.25, 1e-10, per_year);
    }
}

#[test]
fn the_basis_reaches_a_files_shocks_and_a_pins() {
    let flags = "us-2000 --copula frank --tau 0.35 --shock cancer=0.5";
    let on_odds = number(&json(&format!("run {flags} --basis odds"))["gain"]["e0"]);
    let of_file = json("run ROOT/tests/cases/no_basis.toml --basis odds");
    let pinned = json(&format!("run {flags} --pin '--basis odds'"));
    assert_near(&of_file["gain"]["e0"], on_odds, 1e-12, "file");
    assert_near(&pinned["pins"][1]["gain"]["e0"], on_odds, 1e-12, "pin");
    assert!((number(&pinned["gain"]["e0"]) - on_odds).abs() > 0.1);
}

#[test]
fn the_bounds_have_their_closed_forms_and_hold_for_every_copula() {
    let sandbox = Sandbox::new();
    sandbox.write("flat.csv", "age,cause,mx\n0+,a,0.01\n0+,b,0.02\n");
    let flags = "flat.csv --closure constant --eliminate a --force-of-interest 0.05";
    for (figure, delta) in [("e65_gain", 0.0), ("annuity_gain", 0.05)] {
        let paid = |force: f64| if force == 0.0 { 55.0 } else { -(-55.0 * force).exp_m1() / force };
        let unshocked = paid(0.03 + delta);
        // A third of the deaths are saved: those after 65, and so many before it for each life.
        let later = (paid(delta) - unshocked) / 3.0;
        for (start, earlier) in [("", (0.03_f64 * 65.0).exp_m1() / 3.0), ("--from-now", 0.0)] {
            let bounds = &sandbox.json(&format!("run {flags} {start}"))["bounds"][figure];
            let most = (unshocked + later + earlier * paid(delta)) / (1.0 + earlier);
            assert_near(&bounds[0], unshocked / (1.0 + earlier) - unshocked, 1e-4, (figure, start));
            assert_near(&bounds[1], most - unshocked, 1e-4, (figure, start));
        }
    }
    for start in ["", "--from-now"] {
        let sweep = json(&format!(
            "sweep us-females-1990 --eliminate cancer --age 80 --taus=-0.95,0.95 {start}"
        ));
        for row in rows(&sweep["rows"]) {
            for figure in ["e0", "e65", "ex", "annuity"] {
                let [least, most] =
                    [0, 1].map(|i| number(&sweep["bounds"][format!("{figure}_gain")][i]));
                assert!((least - 1e-6..=most).contains(&number(&row["gain"][figure])), "{row}");
            }
        }
    }
}

#[test]
fn a_preset_reaches_the_same_deaths_however_they_are_grouped() {
    let sandbox = Sandbox::new();
    let codes = ["C34", "I21", "I63", "I50", "J18", "J44", "G30", "K70", "V01", "E11", "N18"];
    let mut file = "age,cause,deaths,exposure\n".to_owned();
    for (age, level) in [("0-49", 1), ("50-74", 8), ("75+", 60)] {
        for (i, code) in codes.iter().enumerate() {
            file += &format!("{age},{code},{},100000\n", level * (10 + i));
        }
    }
    sandbox.write("coded.csv", &file);
    let e0 =
        |flags: &str| number(&sandbox.json(&format!("run coded.csv {flags}"))["scenario"]["e0"]);
    let by_hand = [
        ("climate", "--shock circulatory=1.6 --shock respiratory=1.75"),
        (
            "drug-resistance",
            "--shock respiratory=1.8/30y --shock endocrine=1.8/30y --shock genitourinary=1.8/30y \
             --shock circulatory=1.5/30y --shock nervous=1.5/30y --shock digestive=1.4/30y",
        ),
    ];
    for (preset, shocks) in by_hand {
        let expected = e0(&format!("{shocks} --basis odds"));
        for grouping in [
            "",
            "--group x=I20-I25 --group y=I60-I69 --group lung=C33-C34",
            "--group x=J40-J47 --group y=respiratory+x --group z=endocrine+genitourinary",
        ] {
            // Each cause has its own curve within a band, so a grouping moves e0 a little.
            let found = e0(&format!("--preset {preset} {grouping}"));
            assert!((found - expected).abs() < 1e-3, "{preset} {grouping}: {found} {expected}");
        }
    }
    for grouping in ["--group x=I20-I25 --keep x,respiratory", "--group x=I60-I69,G30"] {
        sandbox.refuses(
            &format!("run coded.csv --preset climate {grouping}"),
            2,
            &["pooled", "--keep"],
        );
    }
    // Here `other` holds the cancers too.
    let lacking =
        "run coded.csv --keep circulatory,respiratory,nervous,digestive --preset drug-resistance";
    sandbox.refuses(lacking, 2, &["neoplasms, external"]);
}

#[test]
fn a_fit_finds_no_dependence_in_exact_counts_from_independent_laws() {
    for family in ["frank", "gaussian", "clayton"] {
        let fit = json(&format!(
            "fit ROOT/tests/cases/independent_laws.csv --law a=gompertz --law b=gompertz --copula {family}"
        ));
        assert_near(&fit["tau"], 0.0, 0.002, family);
        assert!(
            number(&fit["likelihood_ratio"]["p_value"]) > 0.4 && number(&fit["deviance"]) < 0.01,
            "{family}"
        );
    }
}

#[test]
fn an_answer_that_rests_on_the_grouping_says_so() {
    let run = |flags: &str| json(&format!("run us-2000 --eliminate cancer --tau 0.35 {flags}"));
    // Recomputed independently.
    for (keep, gain) in [("", 1.875), ("--keep cancer", 2.135)] {
        let report = run(&format!("--copula gaussian {keep}"));
        assert_near(&report["gain"]["e0"], gain, 0.002, keep);
        assert!(warns(&report, "grouped"));
    }
    let [apart, pooled] = ["", "--keep cancer"].map(|keep| run(&format!("--copula frank {keep}")));
    assert_near(&apart["gain"]["e0"], number(&pooled["gain"]["e0"]), 0.002, "frank");
    assert!(!warns(&apart, "grouped") && !warns(&json("run"), "grouped"));
    for command in
        ["gains", "target --cause cancer", "sweep --eliminate cancer", "price --eliminate cancer"]
    {
        let flags = "us-2000 --keep cancer,copd --copula gaussian --tau 0.35";
        assert!(warns(&json(&format!("{command} {flags}")), "grouped"), "{command}");
    }
}

#[test]
fn a_year_typed_for_a_factor_is_warned_of_by_every_command() {
    for command in [
        "run",
        "run --from-now",
        "run --ages 40+",
        "run --by sex",
        "table",
        "sweep --copulas frank --taus 0.2",
        "price --term 5 --from-now",
        "book --policies synthetic-book",
        "stress",
        "target --cause other --gain e0=0.1",
        "compare --with-sex male",
        "logit",
        "forecast --to 2021",
        "project --to 2021",
    ] {
        for (factor, is_absurd) in [(2010, true), (2, false)] {
            let report = json(&format!("{command} synthetic-panel --shock external={factor}"));
            assert_eq!(warns(&report, "check each factor"), is_absurd, "{command} {factor}");
        }
    }
}

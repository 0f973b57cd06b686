use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::engine::copula::{DEFAULT_DF, Family, Nest, Pair};
use crate::engine::panel::Counts;

fn generator(family: Family, theta: f64) -> Generator {
    Pair { family, parameter: theta, df: DEFAULT_DF }.generator().unwrap()
}

fn bands() -> Vec<Band> {
    (0..9).map(|i| Band::closed(10 * i, 10 * i + 10)).chain([Band::open(90)]).collect()
}

/// Cause 0 falls by 2% a year, cause 1 rises by 1%, and cause 2 has no deaths under 30.
fn rate(band: usize, cause: usize, year: i32) -> f64 {
    let trend = [-0.02, 0.01, -0.005][cause] * f64::from(year - 2000);
    if cause == 2 && band < 3 {
        0.0
    } else {
        (-9.0 + 0.7 * band as f64 - 0.3 * cause as f64 + trend).exp()
    }
}

fn panel(years: Vec<i32>) -> Panel {
    let counts = |&year: &i32| Counts {
        deaths: (0..10).map(|x| (0..3).map(|j| 1e6 * rate(x, j, year)).collect()).collect(),
        exposures: vec![1e6; 10],
    };
    Panel { counts: years.iter().map(counts).collect(), years, bands: bands() }
}

fn outlook() -> Outlook {
    Outlook { last_year: 2040, jump_off: JumpOff::Fitted, damping: 1.0, scaled: false }
}

fn forecast(chosen: Panel, dependence: ArchimedeanCopula) -> Forecast {
    Forecast::fit(vec![Experience { chosen, others: None }], dependence, None, &Progress::default())
        .unwrap()
}

fn worst_gap(a: &[Vec<f64>], b: &[Vec<f64>]) -> f64 {
    a.concat()
        .iter()
        .zip(b.concat())
        .map(|(a, b)| if *a == b { 0.0 } else { (a / b - 1.0).abs() })
        .fold(0.0, f64::max)
}

/// Multiples of each band's and cause's usual rate, some of them 0.
fn noise() -> impl Strategy<Value = [[f64; 3]; 10]> {
    let multiple = prop_oneof![17 => 0.3..3.0, 3 => Just(0.0)];
    prop::array::uniform(prop::array::uniform(multiple))
}

proptest! {
    #![proptest_config(crate::testing::seeded(16))]

    #[test]
    fn crude_to_net_and_back_returns_the_input(noise in noise()) {
        let noisy = |x: usize| (0..3).map(|j| rate(x, j, 2000) * noise[x][j]).collect();
        let crude: Vec<Vec<f64>> = (0..10).map(noisy).collect();
        for generator in [
            generator(Family::Frank, 2.0),
            generator(Family::Frank, 20.0),
            generator(Family::Clayton, 2.0),
            generator(Family::Gumbel, 2.5),
            generator(Family::Joe, 3.0),
            generator(Family::Amh, 1.0),
            generator(Family::Amh, 0.6),
        ] {
            let nest = Nest { generator: self::generator(Family::Frank, 9.0), members: vec![0, 2] };
            for nests in [Vec::new(), vec![nest]] {
                let dependence = ArchimedeanCopula(Nested::new(generator, nests, 0..3));
                let mut rates = crude.clone();
                dependence.to_net(&bands(), &mut rates);
                prop_assert!(worst_gap(&rates, &crude) > 0.01);
                dependence.to_crude(&bands(), &mut rates);
                prop_assert!(worst_gap(&rates, &crude) < 1e-10, "{generator:?}");
            }
        }
    }
}

#[test]
fn exact_trends_are_carried_forward_at_any_spacing_of_years() {
    for step in [1, 5] {
        let model =
            forecast(panel((0..8).map(|i| 1980 + i * step).collect()), ArchimedeanCopula::NONE);
        let truth: Vec<Vec<f64>> =
            (0..10).map(|x| (0..3).map(|j| rate(x, j, 2037)).collect()).collect();
        assert!(
            worst_gap(&model.central(0, &outlook()).baseline(2037).rates, &truth) < 1e-7,
            "step {step}"
        );
    }
}

#[test]
fn a_copula_near_independence_gives_the_independent_forecast() {
    let data = panel((1990..2010).collect());
    let near = forecast(
        data.clone(),
        ArchimedeanCopula(Nested::new(generator(Family::Frank, 1e-7), Vec::new(), 0..3)),
    );
    let rates = |model: &Forecast| model.central(0, &outlook()).baseline(2040).rates;
    assert!(worst_gap(&rates(&near), &rates(&forecast(data, ArchimedeanCopula::NONE))) < 1e-6);
}

#[test]
fn the_remedies_do_what_they_say() {
    let model = forecast(panel((1991..=2010).collect()), ArchimedeanCopula::NONE);
    let damped = model.central(0, &Outlook { damping: 0.9, ..outlook() }).baseline(2040).rates;
    let years: f64 = (1..=30).map(|h| 0.9f64.powi(h)).sum();
    assert!((damped[5][1] / (rate(5, 1, 2010) * (0.01 * years).exp()) - 1.0).abs() < 1e-7);
    assert!((damped[5][0] / rate(5, 0, 2040) - 1.0).abs() < 1e-7);

    let scaled = Outlook { scaled: true, ..outlook() };
    let future = model.central(0, &scaled);
    assert!(
        worst_gap(&[future.baseline(2040).totals()], &[future.all_cause(2040).unwrap().totals()])
            < 1e-12
    );
}

#[test]
fn autoregressions_are_recovered_and_an_explosive_one_is_held() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut a = vec![0.0];
    let mut b = vec![0.0];
    for t in 0..4000 {
        let shared = rng.random_range(-1.0..1.0);
        a.push(0.3 + 0.8 * a[t] + shared);
        b.push(0.4 * b[t] + shared + rng.random_range(-0.3..0.3));
    }
    let found = series::autoregressions(&[&a, &b], &[]);
    assert!(
        (found[0].ar - 0.8).abs() < 0.02
            && (found[1].ar - 0.4).abs() < 0.03
            && (found[0].constant - 0.3).abs() < 0.05
    );
    let growing: Vec<f64> = (0..20).map(|t| 1.1f64.powi(t)).collect();
    let held = &series::autoregressions(&[&growing], &[])[0];
    assert!(held.ar == MAX_AR && (held.explosive.unwrap() - 1.1).abs() < 1e-9);
}

#[test]
fn deaths_that_move_between_causes_are_named_as_jumps() {
    let mut data = panel((1990..2010).collect());
    assert!(coding_jumps(&data).is_empty());
    for band in data.counts[12..].iter_mut().flat_map(|counts| &mut counts.deaths) {
        (band[0], band[1]) = (band[0] - 0.4 * band[1], 1.4 * band[1]);
    }
    let found: Vec<(usize, i32)> =
        coding_jumps(&data).iter().map(|jump| (jump.cause, jump.year)).collect();
    assert_eq!(found, [(0, 2002), (1, 2002)]);
}

#[test]
fn an_age_whose_zero_cells_have_no_finite_maximum_is_not_carried_forward() {
    let mut data = panel((2001..=2010).collect());
    for (t, counts) in data.counts.iter_mut().enumerate() {
        counts.deaths[0][1] = [0.0, 0.0, 0.0, 0.0, 0.001, 0.01, 0.1, 1.0, 10.0, 100.0][t];
    }
    let future =
        forecast(data, ArchimedeanCopula::NONE).central(0, &outlook()).baseline(2040).rates;
    assert!((future[0][1] / (111.111 / 1e7) - 1.0).abs() < 1e-9);
}

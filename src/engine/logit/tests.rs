use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Binomial, Distribution};

use super::*;
use crate::engine::panel::Counts;
use crate::engine::progress::Progress;
use crate::engine::table::Band;

/// Draws multinomial deaths among 200,000 entrants to each of four five-year bands.
fn simulate(years: i32, log_odds: impl Fn(usize, usize, f64) -> f64) -> Panel {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let mut counts = Vec::new();
    for t in 1..=years {
        let mut year = Counts { deaths: Vec::new(), exposures: Vec::new() };
        for band in 0..4 {
            let odds: Vec<f64> =
                (0..3).map(|cause| log_odds(cause, band, f64::from(t)).exp()).collect();
            let mut left = 200_000;
            let mut weight = 1.0 + odds.iter().sum::<f64>();
            let mut draw = |odds: &f64| {
                let dead = Binomial::new(left, odds / weight).unwrap().sample(&mut rng);
                (left, weight) = (left - dead, weight - odds);
                dead as f64
            };
            let deaths: Vec<f64> = odds.iter().map(&mut draw).collect();
            year.exposures.push(5.0 * (200_000.0 - deaths.iter().sum::<f64>() / 2.0));
            year.deaths.push(deaths);
        }
        counts.push(year);
    }
    Panel {
        years: (2001..2001 + years).collect(),
        bands: (12..16).map(|i| Band::closed(5 * i, 5 * i + 5)).collect(),
        counts,
    }
}

fn fit(panel: &Panel, formula: &str, method: Method) -> Logit {
    Logit::fit(panel.clone(), &Formula::parse(formula).unwrap(), method, &Progress::default())
        .unwrap()
}

fn additive(cause: usize, band: usize, t: f64) -> f64 {
    -3.5 + 0.4 * cause as f64 + 0.5 * band as f64 - 0.1 * t.ln()
}

#[test]
fn the_likelihood_recovers_known_coefficients() {
    let model = fit(&simulate(10, additive), "cause + log(t) + age", Method::Likelihood);
    let summary = model.summary();
    assert!(model.converged && (summary.dispersion.unwrap() - 1.0).abs() < 0.4);
    let truths = [-3.5, 0.4, 0.8, -0.1, 0.5, 1.0, 1.5];
    assert_eq!(summary.parameters, truths.len());
    for (coefficient, truth) in model.coefficients(&summary).iter().zip(truths) {
        let error = coefficient.std_error.unwrap();
        assert!(
            (coefficient.estimate.unwrap() - truth).abs() < 3.0 * error && error < 0.005,
            "{:?}",
            coefficient.column
        );
    }
}

#[test]
fn a_saturated_model_returns_the_observed_rates() {
    let panel = simulate(2, additive);
    for (formula, method) in [
        ("cause*age*t", Method::Likelihood),
        ("cause:age + cause:age:t", Method::Likelihood),
        ("cause*age*t", Method::LeastSquares),
    ] {
        let model = fit(&panel, formula, method);
        assert_eq!(model.summary().residual_df, 0);
        for (position, &year) in panel.years.iter().enumerate() {
            for (fitted, observed) in
                model.rates(year).rates.concat().iter().zip(panel.rates(position).rates.concat())
            {
                assert!((fitted / observed - 1.0).abs() < 1e-9, "{formula}");
            }
        }
    }
}

#[test]
fn a_cells_standard_error_is_that_of_a_log_odds() {
    let panel = simulate(1, additive);
    let model = fit(&panel, "cause:age", Method::Likelihood);
    let deaths = &panel.counts[0].deaths[0];
    let expected = (1.0 / deaths[0] + 1.0 / (200_000.0 - deaths.iter().sum::<f64>())).sqrt();
    assert!(
        (model.coefficients(&model.summary())[0].std_error.unwrap() / expected - 1.0).abs() < 1e-8
    );
}

#[test]
fn nested_tests_keep_a_true_model_and_reject_a_false_one() {
    let panel = simulate(10, additive);
    for method in [Method::Likelihood, Method::LeastSquares] {
        let summary = |formula| fit(&panel, formula, method).summary();
        let spare =
            summary("cause + age*log(t)").test_of(&summary("cause + age + log(t)")).unwrap();
        assert!(spare.df == 3 && spare.p_value > 0.01, "{method}");
        assert!(
            summary("cause + age + log(t)").test_of(&summary("cause + age")).unwrap().p_value
                < 1e-10
        );
    }
}

#[test]
fn cells_with_no_finite_trend_or_level_are_held() {
    let silent = |cause, band, t| {
        if (cause == 2 && t < 6.0) || (cause, band) == (1, 0) {
            -60.0
        } else {
            additive(cause, band, t)
        }
    };
    let panel = simulate(6, silent);
    let model = fit(&panel, "cause:age + cause:age:t", Method::Likelihood);
    assert!(model.converged);
    assert_eq!(model.statuses()[0], [CellStatus::Trending, CellStatus::Empty, CellStatus::Flat]);
    assert_eq!(model.rates(2050).rates[0][1], 0.0);
    assert_eq!(model.predictors(1, 2001)[2], model.predictors(1, 2050)[2]);
}

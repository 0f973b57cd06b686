use super::*;
use crate::engine::numeric::quadrature::panel;

fn five_year_bands() -> Vec<Band> {
    (0..18).map(|i| Band::closed(5 * i, 5 * i + 5)).chain([Band::open(90)]).collect()
}

fn gompertz(age: f64) -> f64 {
    (-((age - 85.0) / 10.0).exp() + (-8.5_f64).exp()).exp()
}

fn years_lived(from: f64, to: f64) -> f64 {
    (from as u32..to as u32).map(|age| panel(gompertz, f64::from(age), f64::from(age + 1))).sum()
}

#[test]
fn five_year_rates_give_the_expectancy_of_the_law_behind_them() {
    let rate = |band: &Band| {
        let (from, to) = (f64::from(band.start), f64::from(band.end.unwrap_or(140)));
        vec![(gompertz(from) - gompertz(to)) / years_lived(from, to)]
    };
    let rates = Rates {
        rates: five_year_bands().iter().map(rate).collect(),
        bands: five_year_bands(),
        last_deaths: None,
    };
    let curve = rates.life_table(&[]).graduate(Closure::Observed, None, &mut Vec::new()).unwrap();
    assert!((curve.survival().expectancy(0.0).unwrap() - years_lived(0.0, 140.0)).abs() < 0.003);
}

#[test]
fn the_curve_returns_every_bands_deaths_and_ax() {
    let bands = vec![
        Band::closed(0, 1),
        Band::closed(1, 5),
        Band::closed(5, 40),
        Band::closed(40, 70),
        Band::closed(70, 85),
        Band::open(85),
    ];
    let deaths = vec![
        vec![40.0, 0.0],
        vec![6.0, 3.0],
        vec![0.0, 0.0],
        vec![150.0, 9.0],
        vec![400.0, 0.0],
        vec![392.0, 0.0],
    ];
    let lived = vec![Some(0.12), None, None, Some(20.0), None, Some(5.5)];
    let table = LifeTable { bands, deaths, survivors: 0.0, lived, last_deaths: None };
    let curve = table.graduate(Closure::Observed, None, &mut Vec::new()).unwrap();
    for ((band, deaths), lived) in table.bands.iter().zip(&table.deaths).zip(&table.lived) {
        let (from, to) = (f64::from(band.start), f64::from(band.end.unwrap_or(120)));
        for (found, given) in curve.deaths(from, to).iter().zip(deaths) {
            assert!((1000.0 * found - given).abs() < 1e-9, "{band}");
        }
        if let Some(lived) = lived {
            let survival = curve.survival();
            let p = if band.end.is_some() { survival.at(to) / survival.at(from) } else { 0.0 };
            let found =
                (survival.annuity_between(from, from, to, 0.0) - (to - from) * p) / (1.0 - p);
            assert!((found - lived).abs() < 1e-6, "{band}");
        }
    }
}

#[test]
fn no_rate_gives_a_probability_above_one() {
    for rate in [0.39, 0.41, 2.0, 50.0, 1e6] {
        for lived in [None, Some(2.5)] {
            let hazards = band_hazards(&five_year_bands(), &[rate; 19], &[lived; 19]);
            assert!(
                hazards[..18].iter().all(|hazard| hazard.is_finite() && *hazard > 0.0),
                "{rate}"
            );
        }
    }
}

#[test]
fn the_constant_closure_keeps_the_open_groups_rate() {
    let rates = Rates {
        bands: vec![Band::closed(60, 80), Band::open(80)],
        rates: vec![vec![0.02], vec![0.25]],
        last_deaths: None,
    };
    let curve = rates.life_table(&[]).graduate(Closure::Constant, None, &mut Vec::new()).unwrap();
    assert!(
        (curve.survival().expectancy(90.0).unwrap() - (1.0 - (-7.5_f64).exp()) / 0.25).abs()
            < 1e-10
    );
    assert_eq!(curve.survival().expectancy(0.0), None);
}

#[test]
fn smoothing_keeps_totals_and_age_zero_and_removes_noise() {
    let bands: Vec<Band> = (0..80).map(|age| Band::closed(age, age + 1)).collect();
    let truth = |age: usize| 2.0 * (0.05 * age as f64).exp();
    let mut deaths: Vec<Vec<f64>> = (0..80)
        .map(|age| vec![if age == 0 { 99.0 } else { truth(age) * [0.7, 1.3][age % 2] }])
        .collect();
    let total: f64 = deaths.concat().iter().sum();
    Bandwidth::Auto.smooth(&bands, &[1000.0; 80], &mut deaths);
    assert_eq!(deaths[0][0], 99.0);
    assert!((deaths.concat().iter().sum::<f64>() - total).abs() < 1e-9);
    assert!((1..80).all(|age| (deaths[age][0] / truth(age) - 1.0).abs() < 0.1));
}

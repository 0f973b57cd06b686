use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::engine::copula::{Family, Strength};
use crate::engine::panel::Counts;
use crate::engine::progress::Progress;
use crate::engine::table::Band;

const MEAN: f64 = 150.0;
const MODE: f64 = 78.0;
const DISPERSION: f64 = 11.0;

/// Simulates latent lifetimes directly, by Frank's conditional inverse, and keeps the first of each
/// pair.
fn simulate(theta: f64, seed: u64) -> Sample {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let bands: Vec<Band> = (4..18).map(|i| Band::closed(5 * i, 5 * i + 5)).collect();
    let mut counts =
        Counts { deaths: vec![vec![0.0; 2]; bands.len()], exposures: vec![0.0; bands.len()] };
    for _ in 0..1_000_000 {
        let (u, w): (f64, f64) = (rng.random(), rng.random());
        let v = if theta == 0.0 {
            w
        } else {
            -(w * (-theta).exp_m1() / (w + (1.0 - w) * (-theta * u).exp())).ln_1p() / theta
        };
        let lives = [-MEAN * u.ln(), DISPERSION * (-v.ln() * (MODE / DISPERSION).exp()).ln_1p()];
        let cause = usize::from(lives[1] < lives[0]);
        let age = lives[0].min(lives[1]);
        for (i, band) in bands.iter().enumerate() {
            counts.exposures[i] += (age - f64::from(band.start)).clamp(0.0, 5.0);
            counts.deaths[i][cause] += f64::from(band.contains(age as u32));
        }
    }
    Sample { bands, counts }
}

#[test]
fn recovers_dependent_and_independent_truths_within_three_standard_errors() {
    for (theta, seed) in [(5.0, 1), (0.0, 2), (-3.0, 3)] {
        let pair = Pair::new(Family::Frank, Strength::Tau(0.0), 3.0).unwrap();
        let kinds = [LawKind::Exponential, LawKind::Gompertz];
        let found =
            fit(&simulate(theta, seed), &kinds, pair, &[0, 1], &Progress::default()).unwrap();
        assert!(found.converged);
        for (estimate, truth) in found.estimates.iter().zip([MEAN, MODE, DISPERSION, theta]) {
            let error = estimate.std_error.unwrap();
            assert!(
                (estimate.value - truth).abs() < 3.0 * error && error < 0.5,
                "θ {theta}: {estimate:?} against {truth}"
            );
        }
        // 10.83 is the 0.1% point of χ² on one degree of freedom.
        let ratio = 2.0 * (found.log_likelihood - found.independent.unwrap().log_likelihood);
        assert_eq!(ratio > 10.83, theta != 0.0, "θ {theta}: {ratio}");
    }
}

#[test]
fn a_family_that_cannot_go_negative_reports_its_bound() {
    let pair = Pair::new(Family::Clayton, Strength::Tau(0.0), 3.0).unwrap();
    let kinds = [LawKind::Exponential, LawKind::Gompertz];
    let found = fit(&simulate(-3.0, 3), &kinds, pair, &[0, 1], &Progress::default()).unwrap();
    assert!(found.estimates[3].on_bound && found.estimates[3].std_error.is_none());
}

#[test]
fn each_law_has_the_force_that_is_its_hazards_slope() {
    let laws = [
        (LawKind::Makeham, vec![80.0, 9.0, 0.001]),
        (LawKind::Weibull, vec![85.0, 6.5]),
        (LawKind::Exponential, vec![40.0]),
    ];
    for (kind, parameters) in laws {
        let law = Law::new(kind, &parameters).unwrap();
        assert_eq!(law.hazard(0.0), 0.0);
        assert!(
            ((law.hazard(60.001) - law.hazard(59.999)) / 0.002 / law.force(60.0) - 1.0).abs()
                < 1e-7,
            "{kind}"
        );
    }
}

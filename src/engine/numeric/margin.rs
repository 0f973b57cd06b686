//! The normal and Student t distributions, with relative accuracy in the tails.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, PI, SQRT_2};

use statrs::function::{beta::beta_reg, erf::erfc_inv};

use super::{lanes, ln_1m_exp, probability};

/// `ln √(2π)`.
pub const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

/// The one-dimensional margin of an elliptical distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Margin {
    Normal,
    Student { df: f64, ln_peak: f64 },
}

impl Margin {
    pub fn student(df: f64) -> Self {
        let ln_peak =
            libm::lgamma((df + 1.0) / 2.0) - libm::lgamma(df / 2.0) - (df * PI).ln() / 2.0;
        Self::Student { df, ln_peak }
    }

    pub fn df(self) -> Option<f64> {
        match self {
            Self::Normal => None,
            Self::Student { df, .. } => Some(df),
        }
    }

    /// The margin of the other coordinates once one is known.
    pub fn conditional(self) -> Self {
        self.df().map_or(Self::Normal, |df| Self::student(df + 1.0))
    }

    /// How far knowing that one coordinate is `x` widens the others.
    pub fn conditional_scale(self, x: f64) -> f64 {
        self.df().map_or(1.0, |df| ((df + x * x) / (df + 1.0)).sqrt())
    }

    pub fn ln_density(self, x: f64) -> f64 {
        match self {
            Self::Normal => -x * x / 2.0 - LN_SQRT_TAU,
            Self::Student { df, ln_peak } => ln_peak - (df + 1.0) / 2.0 * (x * x / df).ln_1p(),
        }
    }

    pub fn cdf(self, x: f64) -> f64 {
        let tail = match self {
            // statrs holds only ten digits here.
            Self::Normal => return libm::erfc(-x * FRAC_1_SQRT_2) / 2.0,
            // Near the median the usual argument rounds to 1, so take its complement.
            Self::Student { df, .. } if x * x < 1.0 => {
                0.5 - beta_reg(0.5, df / 2.0, x * x / (df + x * x)) / 2.0
            }
            Self::Student { df, .. } if x.is_finite() && x * x > df => self.far_tail(df, x),
            Self::Student { df, .. } if x.is_finite() => {
                beta_reg(df / 2.0, 0.5, df / (df + x * x)) / 2.0
            }
            Self::Student { .. } => 0.0,
        };
        if x < 0.0 { tail } else { 1.0 - tail }
    }

    /// Student's tail by the series of the incomplete beta function (Abramowitz and Stegun 26.5.4),
    /// whose terms fall by at least a half.
    fn far_tail(self, df: f64, x: f64) -> f64 {
        let z = df / (df + x * x);
        let mut term = 1.0;
        let mut sum = 1.0;
        let mut rank = df / 2.0;
        while term > 1e-16 {
            term *= z * (rank + 0.5) / (rank + 1.0);
            sum += term;
            rank += 1.0;
        }
        (self.ln_density(x) + (x.abs() / df).ln()).exp() * sum
    }

    pub fn ln_cdf(self, x: f64) -> f64 {
        if x > 0.0 {
            (-self.cdf(-x)).ln_1p()
        } else if self == Self::Normal && x < -35.0 {
            // The asymptotic series for Mills' ratio.
            let r = 1.0 / (x * x);
            self.ln_density(x) - (-x).ln() + (r * (r * (3.0 - 15.0 * r) - 1.0)).ln_1p()
        } else {
            self.cdf(x).ln()
        }
    }

    /// The `x` at which the distribution function is `e^(-hazard)`.
    pub fn quantile_of_hazard(self, hazard: f64) -> f64 {
        if hazard < LN_2 {
            -self.lower_quantile(probability(hazard), ln_1m_exp(-hazard))
        } else {
            self.lower_quantile((-hazard).exp(), -hazard)
        }
    }

    fn lower_quantile(self, p: f64, ln_p: f64) -> f64 {
        let z = -SQRT_2 * erfc_inv(2.0 * p);
        let Self::Student { df, ln_peak } = self else { return z };
        if !z.is_finite() {
            return z;
        }
        // Start from the power tail or from Wallace's approximation, then Halley's method on ln F.
        let tail = -df.sqrt() * ((ln_peak - df.ln() / 2.0 - ln_p) / df).exp();
        let stretch = (8.0 * df + 3.0) / (8.0 * df + 1.0);
        let body = -(df * ((z * stretch).powi(2) / df).exp_m1()).sqrt();
        let mut x = if tail * tail > 9.0 * df { tail } else { body };
        for _ in 0..30 {
            let ln_f = self.ln_cdf(x);
            let slope = (self.ln_density(x) - ln_f).exp();
            let newton = (ln_f - ln_p) / slope;
            let bend = newton * (slope + (df + 1.0) * x / (df + x * x)) / 2.0;
            let step = newton / (1.0 + bend.clamp(-0.5, 0.5));
            x -= step;
            if step.abs() <= 1e-4 * (1.0 + x.abs()) {
                break;
            }
        }
        x
    }
}

/// `φ(x) / Φ(x)`.
pub fn inverse_mills(x: f64) -> f64 {
    if x > -35.0 {
        let (below, bell) = lanes::normal(x);
        bell * (-LN_SQRT_TAU).exp() / below
    } else {
        -x - 1.0 / x + 2.0 / x.powi(3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_matches_its_closed_form_at_two_degrees() {
        for x in [-30.0, -1.5, -1e-9, 0.3, 4.0_f64] {
            let exact = 0.5 + x / (2.0 * (2.0 + x * x).sqrt());
            assert!((Margin::student(2.0).cdf(x) / exact - 1.0).abs() < 1e-12, "{x}");
        }
    }

    #[test]
    fn quantiles_invert_far_into_both_tails() {
        for margin in
            [Margin::Normal, Margin::student(2.1), Margin::student(7.5), Margin::student(1000.0)]
        {
            for hazard in [1e-80, 1e-9, 0.01, 0.69, 0.7, 3.0, 92.0, 290.0] {
                let back = -margin.ln_cdf(margin.quantile_of_hazard(hazard));
                assert!((back / hazard - 1.0).abs() < 1e-10, "{margin:?} {hazard} {back}");
            }
        }
    }
}

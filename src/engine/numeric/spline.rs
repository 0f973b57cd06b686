//! A monotone cubic: a spline whose slopes pass through Hyman's filter (1983).

/// Slopes at the knots of a non-decreasing curve, from each interval's width and mean slope.
pub fn monotone_slopes(widths: &[f64], secants: &[f64]) -> Vec<f64> {
    let mut slopes = spline_slopes(widths, secants);
    for (i, slope) in slopes.iter_mut().enumerate() {
        let before = secants[i.saturating_sub(1)];
        let after = secants[i.min(secants.len() - 1)];
        *slope = slope.clamp(0.0, 3.0 * before.min(after));
    }
    slopes
}

/// The twice differentiable spline whose first and last pieces are parabolas.
fn spline_slopes(widths: &[f64], secants: &[f64]) -> Vec<f64> {
    let n = widths.len();
    if n == 1 {
        return vec![secants[0]; 2];
    }
    let mut upper = vec![1.0; n + 1];
    let mut slopes = vec![2.0 * secants[0]; n + 1];
    for i in 1..=n {
        let (below, diagonal, above, right) = if i == n {
            (1.0, 1.0, 0.0, 2.0 * secants[n - 1])
        } else {
            let h0 = widths[i - 1];
            let h1 = widths[i];
            (h1, 2.0 * (h0 + h1), h0, 3.0 * (h1 * secants[i - 1] + h0 * secants[i]))
        };
        let pivot = diagonal - below * upper[i - 1];
        upper[i] = above / pivot;
        slopes[i] = (right - below * slopes[i - 1]) / pivot;
    }
    for i in (0..n).rev() {
        slopes[i] -= upper[i] * slopes[i + 1];
    }
    slopes
}

/// The rise of one cubic piece by the fraction `s` of its width, per unit of width.
pub fn rise(start_slope: f64, secant: f64, end_slope: f64, s: f64) -> f64 {
    s * (secant * s * (3.0 - 2.0 * s) + (1.0 - s) * (start_slope * (1.0 - s) - end_slope * s))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reproduces_a_parabola_on_uneven_knots() {
        // y = x² at 1, 2, 4, 7.
        let slopes = monotone_slopes(&[1.0, 2.0, 3.0], &[3.0, 6.0, 11.0]);
        for (slope, expected) in slopes.iter().zip([2.0, 4.0, 8.0, 14.0]) {
            assert!((slope - expected).abs() < 1e-12);
        }
        assert!((2.0 * rise(4.0, 6.0, 8.0, 0.5) - 5.0).abs() < 1e-12);
    }
}

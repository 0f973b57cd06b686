//! How far rounded figures can be from their true values.

/// Modelled figures, which are not whole, may miss their total by this share of it.
const MODELLED_ERROR: f64 = 1e-4;

/// The place that all the figures are rounded to, or 0 if they are not.
fn unit(figures: impl Iterator<Item = f64> + Clone) -> f64 {
    let is_multiple = |unit: &f64| {
        let miss = |figure: f64| ((figure / unit).round() * unit - figure).abs();
        figures.clone().all(|figure| miss(figure) <= 1e-6 * unit.min(figure.abs()))
    };
    (0..12).map(|places| 0.1f64.powi(places)).find(is_multiple).unwrap_or(0.0)
}

/// How far a sum of rounded figures can be from their true total.
pub fn rounding(total: f64, parts: &[f64]) -> f64 {
    unit(parts.iter().copied()) * (parts.len() + 1) as f64 / 2.0 + 1e-6 * total
}

/// Whether some parts come to more than their total, beyond what rounding explains.
pub fn exceeds(parts: &[f64], total: f64) -> bool {
    let excess = parts.iter().sum::<f64>() - total;
    if excess <= 1e-6 * total {
        return false;
    }
    let place = unit(parts.iter().copied());
    let modelled = if place < 1e-3 { MODELLED_ERROR * total } else { 0.0 };
    excess > place * (parts.len() + 1) as f64 / 2.0 + 1e-6 * total + modelled
}

/// Whether a sum is a power of ten, to within `slack`.
pub fn is_radix(sum: f64, slack: f64) -> bool {
    let radix = 10f64.powf(sum.log10().round());
    radix >= 1.0 && (sum - radix).abs() <= slack.clamp(1e-5 * radix, 2e-3 * radix)
}

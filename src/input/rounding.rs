//! How far rounded figures can be from their true values.

/// How far a sum of rounded figures can be from their true total.
pub fn rounding(total: f64, parts: &[f64]) -> f64 {
    let is_multiple = |unit: f64| {
        parts.iter().all(|part| ((part / unit).round() * unit - part).abs() < 1e-6 * unit)
    };
    let unit =
        (0..10).map(|places| 0.1f64.powi(places)).find(|&unit| is_multiple(unit)).unwrap_or(0.0);
    unit * (parts.len() + 1) as f64 / 2.0 + 1e-6 * total
}

//! The Solvency II standard formula's combination of three life risks.

/// Between mortality, longevity and catastrophe (Delegated Regulation 2015/35, Article 136).
const CORRELATIONS: [[f64; 3]; 3] = [[1.0, -0.25, 0.25], [-0.25, 1.0, 0.0], [0.25, 0.0, 1.0]];

/// `√(Σ ρ_ij c_i c_j)`.
pub fn combined_capital(parts: [f64; 3]) -> f64 {
    let mut variance = 0.0;
    for (row, first) in CORRELATIONS.iter().zip(parts) {
        for (correlation, second) in row.iter().zip(parts) {
            variance += correlation * first * second;
        }
    }
    variance.sqrt()
}

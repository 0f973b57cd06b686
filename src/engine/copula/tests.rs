use super::*;
use crate::names::Named;

/// Values by mpmath or tight quadrature, far tails included.
const REFERENCE: &str = include_str!("../../../tests/reference/copulas.csv");

fn numbers(text: &str) -> Vec<f64> {
    text.split(';').map(|number| number.parse().unwrap()).collect()
}

#[test]
fn every_reference_row_is_matched_relatively() {
    let mut failures = Vec::new();
    for line in REFERENCE.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let family = Family::parse(cells[1]).unwrap();
        let size = cells[2].parse::<usize>().unwrap();
        let parameters = numbers(cells[3]);
        let df = cells[4].parse().unwrap_or(3.0);
        let pair = || Pair::new(family, Strength::Parameter(parameters[0]), df).unwrap();
        let (value, relative, absolute) = match cells[0] {
            "cdf" if parameters.len() > 1 => {
                let mut matrix = Correlations::equal(size, 0.0);
                for ((i, j), &rho) in matrix.pairs().zip(&parameters) {
                    matrix.set(i, j, rho);
                }
                (Copula::elliptical(pair(), matrix).unwrap().cdf(&numbers(cells[5])), 1e-6, 0.0)
            }
            "cdf" => {
                (Copula::exchangeable(pair(), size).unwrap().cdf(&numbers(cells[5])), 1e-9, 0.0)
            }
            "tau" => (pair().kendall(), 1e-9, 1e-12),
            "rho" => (pair().spearman(), 1e-9, 1e-11),
            "lambda_lower" => (pair().tail_dependence().longest_lives, 1e-10, 0.0),
            "lambda_upper" => (pair().tail_dependence().earliest_deaths, 1e-10, 0.0),
            "iTau" => {
                (Pair::new(family, Strength::Tau(parameters[0]), df).unwrap().parameter, 1e-8, 0.0)
            }
            other => panic!("unknown quantity {other}"),
        };
        let expected: f64 = cells[6].parse().unwrap();
        let close = (value - expected).abs() <= relative * expected.abs() + absolute;
        if !close {
            failures.push(format!(
                "{line}: got {value:e}, relative error {:.1e}",
                value / expected - 1.0
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn partial_derivatives_match_finite_differences() {
    for &family in Family::ALL {
        let size = if matches!(family.definition().form, Form::Bivariate(_)) { 2 } else { 3 };
        let tau = family.tau_range(size).most.min(0.3);
        let copula =
            Copula::exchangeable(Pair::new(family, Strength::Tau(tau), 4.5).unwrap(), size)
                .unwrap();
        let hazards = &[0.02, 1.7, 0.4][..size];
        for (j, ln_weight) in
            copula.ln_weights(hazards, |_| copula.ln_cdf(hazards)).into_iter().enumerate()
        {
            let at = |shift: f64| {
                let mut moved = hazards.to_vec();
                moved[j] += shift;
                copula.ln_cdf(&moved)
            };
            let slope = (at(-1e-4) - at(1e-4)) / 2e-4;
            assert!((ln_weight.exp() / slope - 1.0).abs() < 1e-4, "{family} cause {j}: {slope}");
        }
    }
}

#[test]
fn the_lattice_agrees_with_the_factor_integral_on_a_matrix_of_blocks() {
    for (family, size) in [(Family::Gaussian, 7), (Family::T, 6), (Family::Gaussian, 20)] {
        let pair = Pair::new(family, Strength::Parameter(0.4), 5.0).unwrap();
        let mut matrix = Correlations::equal(size, 0.4);
        for (i, j, rho) in [(0, 2, 0.7), (0, 5, 0.7), (2, 5, 0.7), (3, 4, 0.1)] {
            matrix.set(i, j, rho);
        }
        let mut nudged = matrix.clone();
        nudged.set(0, 1, 0.4 + 1e-12);
        let factor = Copula::elliptical(pair, matrix).unwrap();
        let lattice = Copula::elliptical(pair, nudged).unwrap();
        for level in [0.002, 0.1, 3.0] {
            let hazards: Vec<f64> = (1..=size).map(|j| level * j as f64 / size as f64).collect();
            let gap = factor.ln_cdf(&hazards) - lattice.ln_cdf(&hazards);
            assert!(gap.abs() < 1e-3, "{family} {size} {level}: {gap}");
        }
    }
}

#[test]
fn spearman_of_t_matches_its_definition() {
    let pair = Pair::new(Family::T, Strength::Spearman(0.5), 3.0).unwrap();
    let copula = Copula::exchangeable(pair, 2).unwrap();
    let rule = crate::engine::numeric::quadrature::gauss_legendre(40);
    let volume: f64 = rule
        .iter()
        .flat_map(|a| rule.iter().map(|b| a.weight * b.weight * copula.cdf(&[a.at, b.at])))
        .sum();
    assert!((12.0 * volume - 3.0 - 0.5).abs() < 1e-6);
}

#[test]
fn a_nearly_singular_matrix_of_mixed_signs_is_accurate_at_young_and_old_ages() {
    use crate::engine::numeric::margin::Margin;
    // Two factors carry 90% of each variance, so the truth is an integral in two dimensions.
    for size in [4, 10] {
        let loadings: Vec<(f64, f64)> = (0..size).map(|j| (2.4 * j as f64).sin_cos()).collect();
        let mut matrix = Correlations::equal(size, 0.0);
        for (i, j) in matrix.pairs() {
            matrix.set(i, j, 0.9 * (loadings[i].0 * loadings[j].0 + loadings[i].1 * loadings[j].1));
        }
        let copula = Copula::elliptical(
            Pair::new(Family::Gaussian, Strength::Tau(0.0), 3.0).unwrap(),
            matrix,
        )
        .unwrap();
        for total in [0.02, 0.3, 1.2] {
            let hazards: Vec<f64> =
                (1..=size).map(|j| 2.0 * total * j as f64 / (size * (size + 1)) as f64).collect();
            let limits: Vec<f64> =
                hazards.iter().map(|&hazard| Margin::Normal.quantile_of_hazard(hazard)).collect();
            let at = |x: f64, y: f64| {
                let holds = |(limit, (a, b)): (&f64, &(f64, f64))| {
                    Margin::Normal.cdf((limit - 0.9f64.sqrt() * (a * x + b * y)) / 0.1f64.sqrt())
                };
                (Margin::Normal.ln_density(x) + Margin::Normal.ln_density(y)).exp()
                    * limits.iter().zip(&loadings).map(holds).product::<f64>()
            };
            let grid = || (-70..=70).map(|i| f64::from(i) / 10.0);
            let truth: f64 = grid().flat_map(|x| grid().map(move |y| at(x, y) / 100.0)).sum();
            assert!(
                (copula.ln_cdf(&hazards) / truth.ln() - 1.0).abs() < 2e-4,
                "{size} causes, hazard {total}"
            );
        }
    }
}

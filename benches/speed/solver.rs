//! A complete solve and valuation, from reading the table to the figures, with nothing cached.

use decrement::Scenario;

use crate::measure::*;

/// Eliminates the table's first cause under a Gaussian copula, here and in R.
fn beside_r(path: &str, correlations: &[f64], runs: usize, target: &str) {
    let text = std::fs::read_to_string(path).expect("../shared is beside the project");
    let causes: Vec<&str> = text
        .lines()
        .next()
        .unwrap_or_default()
        .split(',')
        .filter(|name| !["age", "lx"].contains(name))
        .collect();
    let pairs = (0..causes.len()).flat_map(|i| (i + 1..causes.len()).map(move |j| (i, j)));
    let corr: Vec<String> = pairs
        .zip(correlations)
        .map(|((i, j), rho)| format!("{}:{}={rho}", causes[i], causes[j]))
        .collect();
    let file = format!(
        "format = 1\n[data]\nsource = {path:?}\n[dependence]\ncopula = 'gaussian'\ncorr = {corr:?}"
    );
    let ours = seconds(10 * runs + 1, || {
        drop(Scenario::from_toml(&file).unwrap().eliminate(causes[0]).run().unwrap())
    });
    let arguments: Vec<String> = [path, causes[0]]
        .map(str::to_owned)
        .into_iter()
        .chain(correlations.iter().map(f64::to_string))
        .collect();
    report_ratio(
        &format!("Gaussian, {} causes", causes.len()),
        ours,
        baseline(runs, "eliminate.R", &arguments),
        target,
    );
}

/// No two of these pairs make a block.
const GENERAL: &str =
    "gaussian --tau 0.2 --corr hiv:cancer=-0.1 --corr cancer:copd=0.5 --corr copd:other=0.1";

fn beside_the_first_release() {
    let program = crate::groups::first_release();
    let run = |copula: &str| format!("run us-2000 --eliminate cancer --copula {copula}");
    let cases = [
        ("Gaussian, one pair apart", run("gaussian --tau 0.2 --corr cancer:copd=0.6"), "15 times"),
        ("The same under t", run("t --tau 0.2 --corr cancer:copd=0.6"), "4 times"),
        ("t with one tau", run("t --tau 0.2"), "3 times"),
        ("Gaussian, a general matrix", run(GENERAL), "2 times"),
        ("sweep", "sweep us-2000 --eliminate cancer".to_owned(), "3 times"),
    ];
    for (what, arguments, target) in cases {
        let [ours, theirs] = side_by_side(5, [(BINARY, &arguments), (&program, &arguments)]);
        report(what, format!("{:.1} times the first release ({ours:.3} s)", theirs / ours), target);
    }
}

pub fn run() {
    beside_the_first_release();

    let truth = |name: &str| shared(&format!("reference/known-truth/{name}.csv"));
    beside_r(&shared("tables/us-females-1990.csv"), &[0.52], 5, "50 times");
    beside_r(&truth("gaussian-4"), &[-0.5, -0.5, 0.5, 0.5, -0.5, -0.5], 5, "100 times");
    let seven = [
        0.16, 0.54, -0.02, 0.29, 0.36, 0.42, 0.08, 0.16, 0.28, -0.08, 0.24, -0.06, 0.22, 0.38,
        0.36, 0.11, -0.12, 0.06, 0.05, 0.3, 0.18,
    ];
    beside_r(&truth("gaussian-7"), &seven, 1, "30 times, aiming at 100");
    let cases = [
        ("Gaussian, 18 causes, tau 0.2", "gaussian --tau 0.2", "0.25 s, 50 MB"),
        ("Gaussian, 18 causes, tau 0.8", "gaussian --tau 0.8", "0.25 s, 50 MB"),
        ("t, 18 causes, tau 0.8", "t --tau 0.8", "50 MB"),
        ("Gaussian, 18 causes, a general matrix", GENERAL, "50 MB"),
    ];
    for (what, copula, target) in cases {
        report_command(
            what,
            5,
            &format!("run us-2000 --eliminate cancer --copula {copula}"),
            target,
        );
    }
}

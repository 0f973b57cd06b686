//! The waits that users feel, beside an earlier release in the same run.

use std::fmt::Write;

use crate::groups::{release, shell};
use crate::measure::*;

const EARLIER_RELEASE: &str = "18a0806";
const TAUS: [f64; 5] = [0.05, 0.1, 0.15, 0.25, 0.35];
const FACTORS: u32 = 40;

fn report_gain(what: &str, [ours, theirs]: [f64; 2], target: &str) {
    report(what, format!("{:.1} times ({ours:.3} s against {theirs:.3} s)", theirs / ours), target);
}

/// A grid of scenarios at once, against a shell loop with a run for each.
fn scenarios(earlier: &str) {
    let mut list = "name,tau,shock\n".to_owned();
    let mut script = String::new();
    for tau in TAUS {
        for step in 0..FACTORS {
            let shock = format!("cancer={}", f64::from(step) / f64::from(FACTORS));
            writeln!(list, "{tau} {step},{tau},{shock}").unwrap();
            writeln!(script, "'{earlier}' run us-2000 --copula frank --tau {tau} --shock {shock} --format csv >/dev/null 2>&1").unwrap();
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grid.csv");
    std::fs::write(&path, list).unwrap();
    let arguments =
        format!("run us-2000 --copula frank --scenarios {} --format csv", path.display());
    let times = [command(5, &arguments).0, seconds(3, || shell(&script))];
    report_gain("200 scenarios, against a shell loop", times, "10 times");
}

pub fn run() {
    let earlier = release(EARLIER_RELEASE);
    scenarios(&earlier);
    let single_ages = shared("data/tidy/usa_chapters_single_age_2000_2020.csv");
    let interval =
        format!("run {single_ages} --copula frank --tau 0.15 --eliminate neoplasms --interval");
    let cases = [
        ("--interval at single ages, 18 causes", interval.as_str(), "4 times"),
        ("sweep on 18 causes", "sweep us-2000 --eliminate cancer", "2 times"),
        (
            "t with one tau on 18 causes",
            "run us-2000 --eliminate cancer --copula t --tau 0.2",
            "2 times",
        ),
    ];
    for (what, arguments, target) in cases {
        report_gain(what, side_by_side(9, [(BINARY, arguments), (&earlier, arguments)]), target);
    }
}

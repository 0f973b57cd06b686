//! Tables made from individual lives.

use crate::support::*;

/// Lives that leave no sampling error: their deaths are evenly spread quantiles of a Gompertz law
/// with mode 86 and dispersion 10, from the age `entry`. Nobody is watched past `stop`.
fn gompertz_lives(label: &str, entry: f64, stop: f64, written: fn(f64) -> f64) -> String {
    const LIVES: u32 = 20_000;
    let life = |i: u32| {
        let hazard = -((f64::from(i) + 0.5) / f64::from(LIVES)).ln();
        let death = 86.0 + 10.0 * (((entry - 86.0) / 10.0).exp() + hazard).ln();
        let cause = if death < stop { "dead" } else { "" };
        format!("{label},{},{},{cause}\n", written(entry), written(death.min(stop)))
    };
    (0..LIVES).map(life).collect()
}

fn with_lives(rows: &[String]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lives.csv", &format!("sex,entry_age,exit_age,cause\n{}", rows.concat()));
    sandbox
}

/// The law's expectancy at 65, by the midpoint rule.
fn e65() -> f64 {
    let alive = |age: f64| (-((age - 86.0) / 10.0).exp()).exp();
    (0..6000).map(|i| alive(65.0 + (f64::from(i) + 0.5) / 100.0) / alive(65.0) / 100.0).sum()
}

#[test]
fn the_last_year_watched_is_no_open_group() {
    let case = json("run ROOT/tests/cases/lives_cover_ends_at_80.csv");
    assert_near(&case["baseline"]["e65"], e65(), 0.8, "a random sample");
    assert!(warns(&case, "from there to 120 is extrapolated"));
    // Kannisto's curve bends below Gompertz's, which adds a little at the oldest ages.
    for stop in [80.0, 80.002, 80.4, 95.0, 130.0] {
        let report =
            with_lives(&[gompertz_lives("f", 60.0, stop, |age| age)]).json("run lives.csv");
        assert_near(&report["baseline"]["e65"], e65(), 0.3, stop);
    }
}

#[test]
fn sexes_watched_at_different_ages_can_be_pooled_or_taken_apart() {
    let sandbox = with_lives(&[
        gompertz_lives("f", 50.0, 90.0, |age| age),
        gompertz_lives("m", 62.0, 99.0, |age| age),
    ]);
    for (flags, first_age) in [("", 50), ("--sex female", 50), ("--sex male", 62)] {
        let report = sandbox.json(&format!("run lives.csv {flags}"));
        assert_near(&report["baseline"]["e65"], e65(), 0.1, flags);
        assert_eq!(report["first_age"], first_age);
    }
}

#[test]
fn whole_ages_are_named_and_can_be_read_as_ages_last_birthday() {
    assert!(warns(&json("run ROOT/tests/cases/lives_whole_ages.csv"), "--whole-ages"));
    let sandbox = with_lives(&[gompertz_lives("f", 60.5, 130.0, f64::floor)]);
    let exact = sandbox.json("run lives.csv --whole-ages exact");
    let truncated = sandbox.json("run lives.csv --whole-ages last-birthday");
    assert_near(&truncated["baseline"]["e65"], e65(), 0.03, "last birthday");
    assert!(number(&exact["baseline"]["e65"]) < e65() - 0.3);
    assert!(!warns(&exact, "whole") && !warns(&truncated, "whole"));
    let flags = "run ROOT/tests/cases/lives_cover_ends_at_80.csv --whole-ages last-birthday";
    sandbox.refuses(flags, 1, &["line 3", "69.833", "--whole-ages"]);
}

//! Sampling intervals, comparisons, the spread of lifespans, and many tables at once.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Poisson};
use serde_json::Value;

use crate::support::*;

/// A synthetic area's rows in one year. Its deaths are drawn, or without `rng` are their means.
fn area(year: usize, people: f64, mut rng: Option<&mut ChaCha8Rng>) -> String {
    let mut text = String::new();
    for start in (0..=85).step_by(5) {
        let age = if start == 85 { "85+".to_owned() } else { format!("{start}-{}", start + 4) };
        let exposure = people * (0.07 - 0.0005 * f64::from(start)) / 0.8775;
        let rate = 0.0004 + 0.000_035 * (0.095 * f64::from(start + 2)).exp();
        let [a, b] = [0.3, 0.7].map(|share| {
            let mean = share * rate * exposure;
            rng.as_mut().map_or(mean, |rng| Poisson::new(mean).unwrap().sample(rng))
        });
        text += &format!("{year},{age},{exposure},{a},{b}\n");
    }
    text
}

const HEADER: &str = "year,age,exposure,a,b\n";
const SHOCK: &str = "--copula frank --tau 0.3 --shock a=0.5";

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64)
        .sqrt()
}

#[test]
fn intervals_are_as_wide_as_independent_draws_and_the_same_each_time() {
    let sandbox = Sandbox::new();
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let draws: String = (0..500).map(|year| area(year, 5e4, Some(&mut rng))).collect();
    sandbox.write("draws.csv", &format!("{HEADER}{draws}"));
    sandbox.write("mean.csv", &format!("{HEADER}{}", area(0, 5e4, None)));
    let drawn = sandbox.json(&format!("run draws.csv {SHOCK} --by year"));
    let report = sandbox.json(&format!("run mean.csv {SHOCK} --interval"));
    for side in ["baseline", "scenario", "gain"] {
        let figures: Vec<f64> =
            rows(&drawn["rows"]).iter().map(|row| number(&row[side]["e0"])).collect();
        let limits = &report["interval"][side]["e0"];
        let ratio = (number(&limits[1]) - number(&limits[0])) / (3.92 * deviation(&figures));
        assert!((ratio - 1.0).abs() < 0.15, "{side}: {ratio}");
    }
    assert_eq!(report, sandbox.json(&format!("run mean.csv {SHOCK} --interval")));
    let figures: Vec<f64> =
        rows(&drawn["rows"]).iter().map(|row| number(&row["baseline"]["e0"])).collect();
    let warning = sandbox.json("run mean.csv")["warnings"].to_string();
    let said: f64 = warning.split_once("standard error of ").unwrap().1[..3].parse().unwrap();
    // It is printed to one decimal.
    assert!((said - deviation(&figures)).abs() < 0.05 + 0.1 * said, "{warning}");
    assert!(!warns(&report, "standard error"));
    assert!(warns(&json("run us-2000 --interval"), "no counts"));
}

#[test]
fn a_constant_force_has_its_known_spread_and_years_lost() {
    let sandbox = Sandbox::new();
    let rates: String = (0..=100)
        .map(|age| format!("{age}{},1e7,5e5,15e5\n", if age == 100 { "+" } else { "" }))
        .collect();
    sandbox.write("flat.csv", &format!("age,exposure,a,b\n{rates}"));
    let report = sandbox.json("run flat.csv --ages 10+ --lost-before 20");
    // With force 0.2 from age 10, lives are exponential with mean 5.
    for (field, right) in
        [("median", 10.0 + 5.0 * 2f64.ln()), ("sd", 5.0), ("e_dagger", 5.0), ("gini", 0.5)]
    {
        assert_near(&report["spread"]["baseline"][field], right, 0.002, field);
    }
    let lost = 10.0 - 5.0 * (1.0 - f64::exp(-2.0));
    assert_near(&report["years_lost"][0]["baseline"], lost / 4.0, 0.001, "lost");
    let row = &sandbox.json("table flat.csv --ages 10+")["rows"][0];
    assert_near(&row["mx"], 0.2, 1e-4, "mx");
    assert_near(&row["Lx"], 5e5 * (1.0 - f64::exp(-0.2)), 30.0, "Lx");
    assert_near(&row["Tx"], 5e5, 100.0, "Tx");
}

fn sum(parts: &Value, figure: &str) -> f64 {
    rows(parts).iter().map(|row| number(&row[figure])).sum()
}

#[test]
fn a_differences_parts_add_up_and_swapping_changes_only_signs() {
    let pairs = [
        ("us-2000", "us-females-1990"),
        ("us-2000 --limit 100", "us-2000 --limit 110 --eliminate cancer"),
    ];
    for (a, b) in pairs {
        let [there, back] =
            [(a, b), (b, a)].map(|(a, b)| json(&format!("compare {a} --with '{b}'")));
        let [first, other] = [a, b].map(|flags| json(&format!("run {flags}")));
        for figure in ["e0", "e65"] {
            let right = number(&other["scenario"][figure]) - number(&first["scenario"][figure]);
            assert_near(&there["difference"][figure], right, 1e-12, figure);
            for parts in ["by_cause", "by_age"] {
                assert!((sum(&there[parts], figure) - right).abs() < 1e-6, "{a} {parts} {figure}");
            }
            for row in rows(&there["by_cause"]) {
                let same = rows(&back["by_cause"])
                    .iter()
                    .find(|other_row| other_row["cause"] == row["cause"]);
                assert_near(&same.unwrap()[figure], -number(&row[figure]), 1e-9, row);
            }
        }
    }
    assert!(warns(&json("compare us-2000 --with us-females-1990"), "one side only"));
}

#[test]
fn another_file_is_read_for_the_same_sex_and_year() {
    let sandbox = Sandbox::new();
    sandbox.write("copy.csv", &text("examples/synthetic-panel.csv"));
    let same = sandbox
        .json("compare synthetic-panel --population Birch --sex male --year 2010 --with copy.csv");
    assert_eq!(same["difference"]["e0"], 0.0);
}

#[test]
fn each_row_equals_its_single_run_and_one_fault_stops_no_other() {
    let sandbox = Sandbox::new();
    let panel = text("examples/synthetic-panel.csv");
    let kept = panel.lines().filter(|line| !line.starts_with("Birch,male,2018,5-9,"));
    sandbox.write("panel.csv", &kept.collect::<Vec<_>>().join("\n"));
    let flags = "--copula frank --tau 0.3 --keep external";
    for (command, shock) in [("run", "--eliminate external"), ("gains", "")] {
        let all = sandbox.json(&format!(
            "{command} panel.csv {flags} {shock} --years 2018-2019 --by population,sex,year"
        ));
        assert!(warns(&all, "1 of 12 groups"));
        for row in rows(&all["rows"]) {
            let [population, sex] = ["population", "sex"].map(|key| row[key].as_str().unwrap());
            let single = format!(
                "{command} panel.csv {flags} {shock} --population {population} --sex {sex} --year {}",
                row["year"]
            );
            if let Some(error) = row["error"].as_str() {
                sandbox.refuses(&single, 1, &[error]);
                continue;
            }
            let single = sandbox.json(&single);
            let same = single["rows"].as_array().map_or(&single, |rows| {
                rows.iter().find(|other_row| other_row["eliminated"] == row["eliminated"]).unwrap()
            });
            assert_eq!((&row["baseline"], &row["gain"]), (&single["baseline"], &same["gain"]));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn comparisons_and_spreads_match_the_known_answers() {
    let expected: Value =
        serde_json::from_str(&text("../shared/reference/known-answers/expected.json")).unwrap();
    let path = |name: &Value| format!("SHARED/reference/known-answers/{}", name.as_str().unwrap());
    let of_cause = |parts: &Value, cause: &str| {
        rows(parts).iter().find(|row| row["cause"] == cause).unwrap().clone()
    };
    let case = &expected["compare"][0];
    let report = json(&format!("compare {} --with {}", path(&case["table"]), path(&case["with"])));
    for (cause, right) in case["by_cause"].as_object().unwrap() {
        assert_near(&of_cause(&report["by_cause"], cause)["e0"], number(right), 0.003, cause);
    }
    let case = &expected["spread"][0];
    let report = json(&format!("run {}", path(&case["table"])));
    for (field, within) in [("median", 0.005), ("sd", 0.005), ("e_dagger", 0.005), ("gini", 0.0002)]
    {
        assert_near(&report["spread"]["baseline"][field], number(&case[field]), within, field);
    }
    for (cause, right) in case["years_lost_before_75"].as_object().unwrap() {
        assert_near(
            &of_cause(&report["years_lost"], cause)["baseline"],
            number(right),
            0.002,
            cause,
        );
    }
}

#[test]
fn a_file_differs_from_itself_in_no_cause_however_it_is_grouped() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "age,exposure,C34,C50,I21\n0-39,9000,1,2,3\n40-59,5000,9,5,20\n60+,3000,40,30,150\n",
    );
    for flags in [
        "--group lung=C34 --with a.csv",
        "--with '--group lung=C34'",
        "--split C50 --bands 20 --ages 40+ --with a.csv",
    ] {
        let report = sandbox.json(&format!("compare a.csv {flags}"));
        assert!(
            rows(&report["by_cause"]).iter().all(|row| number(&row["e65"]).abs() < 1e-12),
            "{flags}"
        );
    }
    let report = sandbox.json("compare a.csv --with '--eliminate C34'");
    let of_lung = rows(&report["by_cause"]).iter().find(|row| row["cause"] == "C34").unwrap();
    assert_near(&of_lung["e0"], number(&report["difference"]["e0"]), 0.02, "C34");
}

#[test]
fn groups_that_differ_in_more_than_their_keys_are_named() {
    let sandbox = Sandbox::new();
    let panel = text("examples/synthetic-panel.csv");
    let kept = panel.lines().filter(|line| !line.starts_with("Birch,male,2019,"));
    sandbox.write("panel.csv", &kept.collect::<Vec<_>>().join("\n"));
    for by in ["population", "sex --population Birch", "year --population Birch"] {
        assert!(warns(&sandbox.json(&format!("run panel.csv --by {by}")), "like for like"), "{by}");
        assert!(!warns(&json(&format!("run synthetic-panel --by {by}")), "like for like"), "{by}");
    }
}

#[test]
fn groups_are_alike_or_not_whatever_they_are_called() {
    let sandbox = Sandbox::new();
    let panel = text("examples/synthetic-panel.csv");
    for name in ["Female staff", "female staff", "Class of 2019", "Costs shared with Birch"] {
        let renamed = panel.replace("Alder", name);
        sandbox.write("alike.csv", &renamed);
        let alike = sandbox.json("run alike.csv --by population,sex --years 2019");
        assert!(!warns(&alike, "like for like"), "{name}");
        let lines =
            renamed.lines().filter(|line| !(line.starts_with(name) && line.contains(",2019,")));
        sandbox.write("unlike.csv", &Vec::from_iter(lines).join("\n"));
        assert!(warns(&sandbox.json("run unlike.csv --by population"), "like for like"), "{name}");
    }
}

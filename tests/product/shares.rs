//! The total shared out, the intervals, real series' gaps and breaks, and the comparisons.

use serde_json::Value;

use crate::support::*;

const SHARES: &str = "synthetic-panel --model shares --to 2040";

/// Synthetic deaths of causes `a` and `b`, whose total falls by 2% a year times `level`. The share
/// of `a` falls by 3% a year.
fn declining(years: impl Iterator<Item = i32>, level: impl Fn(i32) -> f64) -> String {
    let mut text = "year,age,exposure,a,b\n".to_owned();
    for year in years {
        let since = f64::from(year - 2000);
        for start in (0..=90).step_by(5) {
            let age = if start == 90 { "90+".to_owned() } else { format!("{start}-{}", start + 4) };
            let all = 1e9 * level(year) * (-9.5 + 0.09 * f64::from(start) - 0.02 * since).exp();
            let share = 0.4 * (-0.03 * since).exp();
            text += &format!("{year},{age},1e9,{},{}\n", all * share, all * (1.0 - share));
        }
    }
    text
}

fn last(report: &Value) -> &Value {
    rows(&report["years"]).last().unwrap()
}

#[test]
fn a_steady_decline_goes_on_and_its_limits_are_scaled_tables() {
    let sandbox = Sandbox::new();
    sandbox.write("past.csv", &declining(2000..2020, |_| 1.0));
    let report = sandbox.json("forecast past.csv --model shares --to 2029");
    // With no past variation, sd = 0.008 h.
    for (field, deviate) in [("low_95", 1.959_964), ("high_80", -1.281_552), ("", 0.0)] {
        sandbox.write("then.csv", &declining(2029..2030, |_| f64::exp(deviate * 0.08)));
        let right = &sandbox.json("run then.csv")["baseline"];
        for figure in ["e0", "e65"] {
            let year = last(&report);
            let found = if field.is_empty() {
                &year[figure]
            } else {
                &year[format!("{figure}_interval")][field]
            };
            assert_near(found, number(&right[figure]), 0.01, (field, figure));
        }
    }
    assert_near(&report["share_trends"][0]["trend"], -0.03, 1e-6, "trend");
}

#[test]
fn gaps_leave_a_steady_decline_as_it_is() {
    let sandbox = Sandbox::new();
    sandbox.write("all.csv", &declining(2000..2020, |_| 1.0));
    sandbox.write(
        "gaps.csv",
        &declining((2000..2020).filter(|year| ![2003, 2016, 2017].contains(year)), |_| 1.0),
    );
    sandbox.write("then.csv", &declining(2030..2031, |_| 1.0));
    let right = number(&sandbox.json("run then.csv")["baseline"]["e0"]);
    for model in ["shares", "lee-carter"] {
        let gapped = sandbox.json(&format!("forecast gaps.csv --model {model} --to 2030"));
        let skipped = sandbox.json(&format!(
            "forecast all.csv --model {model} --to 2030 --skip-years 2003,2016-2017"
        ));
        assert_eq!(gapped["years"], skipped["years"]);
        assert_near(&last(&gapped)["all_cause"]["e0"], right, 0.002, model);
    }
    assert!(warns(&sandbox.json("forecast all.csv --skip-years 1990"), "--skip-years is not used"));
}

#[test]
fn a_pandemic_at_the_end_names_the_years_to_skip_and_is_no_change_of_coding() {
    let sandbox = Sandbox::new();
    for (end, span) in [(2020, "2020"), (2021, "2020-2021")] {
        sandbox
            .write("past.csv", &declining(2000..=end, |year| if year < 2020 { 1.0 } else { 1.2 }));
        for command in ["forecast", "forecast --model shares", "logit"] {
            let report = sandbox.json(&format!("{command} past.csv"));
            assert!(warns(&report, &format!("--skip-years {span}")) && !warns(&report, "coding"));
            assert!(!warns(
                &sandbox.json(&format!("{command} past.csv --skip-years {span}")),
                "--skip-years"
            ));
        }
    }
}

#[test]
fn each_year_is_the_table_that_run_opens_whichever_sex_is_asked_for() {
    let shock = "--copula gaussian --tau 0.3 --shock circulatory=0.5";
    let both = json(&format!("forecast {SHARES} {shock}"));
    let males = json(&format!("forecast {SHARES} {shock} --sex male"));
    assert_eq!(last(&both), last(&males));
    let opened = json(&format!(
        "run synthetic-panel --model shares --forecast-year 2040 --sex male {shock}"
    ));
    assert_near(&opened["scenario"]["e65"], number(&last(&males)["e65"]), 1e-9, "scenario");
    let plain = json(&format!("forecast {SHARES} --sex male"));
    assert_eq!(males["years"][0]["baseline_cohort_e65"], plain["years"][0]["cohort_e65"]);
    for row in rows(&both["shares"]) {
        let sum: f64 = row["share"].as_object().unwrap().values().map(number).sum();
        assert!((sum - 1.0).abs() < 1e-9, "{row}");
    }
}

#[test]
fn paths_are_closed_as_the_central_path_is() {
    let sandbox = Sandbox::new();
    sandbox.write("past.csv", &declining(2000..2020, |_| 1.0));
    for ages in ["", "--ages 60-79"] {
        // With no past variation, the only error is the trend's, of sd 0.08 in ten years.
        let [low, high] = [1.96, -1.96].map(|deviate: f64| {
            sandbox.write("then.csv", &declining(2029..2030, |_| f64::exp(deviate * 0.08)));
            number(&sandbox.json(&format!("run then.csv {ages}"))["baseline"]["e65"])
        });
        let report = sandbox.json(&format!("forecast past.csv --to 2029 --paths 1000 {ages}"));
        let interval = &last(&report)["e65_interval"];
        let width = number(&interval["high_95"]) - number(&interval["low_95"]);
        // A width from 1,000 paths has a standard error of 3%.
        assert!((width / (high - low) - 1.0).abs() < 0.1, "{ages}: {width}, not {}", high - low);
    }
}

#[test]
fn the_rolling_backtest_is_the_mean_of_the_single_ones() {
    let data = "synthetic-panel --years 2004-2018 --sex female --model shares";
    let rolling = json(&format!("forecast {data} --rolling"));
    let mut errors = Vec::new();
    for origin in 2015..2018 {
        let single = json(&format!("forecast {data} --backtest {origin}"));
        errors.extend(
            rows(&single["backtest_years"])
                .iter()
                .filter(|row| row["figure"] == "e0")
                .map(|row| number(&row["error"])),
        );
    }
    let models: Vec<&Value> =
        rows(&rolling["rolling"])[..3].iter().map(|row| &row["model"]).collect();
    assert_eq!(models, ["shares", "lee-carter", "li-lee"]);
    assert_eq!(rolling["rolling"][0]["forecasts"], 6);
    assert_near(&rolling["rolling"][0]["bias"], errors.iter().sum::<f64>() / 6.0, 1e-9, "bias");
}

#[test]
fn each_row_compared_is_a_projection_of_its_own() {
    let compared = json(&format!("project {SHARES} --compare frank:0.4 --across circulatory=0.5"));
    let row = rows(&compared["compared"]).last().unwrap();
    let shocked = format!("{SHARES} --shock circulatory=0.5");
    let ratio = |flags: &str| {
        number(&last(&json(&format!("project {shocked} {flags}")))["dependency_ratio"])
    };
    let joined = ratio("--copula frank --tau 0.4");
    assert_near(&row["dependency_ratio"], joined, 1e-12, "ratio");
    assert_near(&row["change"]["dependency_ratio"], joined - ratio(""), 1e-12, "change");
    let first = &compared["years"][0]["year"];
    let forecast =
        json(&format!("forecast {shocked} --copula frank --tau 0.4 --shock-from {first}"));
    assert_near(&row["male_e65"], number(&last(&forecast)["e65"]), 1e-9, "e65");
}

#[test]
#[ignore = "needs ../shared"]
fn dutch_women_go_on_gaining_and_the_default_model_points_to_that() {
    let data =
        "SHARED/data/tidy/europe8_1990_2013.csv --population NLD --years 1990-2012 --to 2060";
    let report = json(&format!("forecast {data} --model shares"));
    let e65: Vec<f64> = rows(&report["years"]).iter().map(|row| number(&row["e65"])).collect();
    let (women, men) = e65.split_at(48);
    assert!(women.is_sorted() && (25.0..29.0).contains(&women[47]));
    assert!(women.iter().zip(men).all(|(woman, man)| woman > man));
    for row in rows(&report["shares"]).iter().filter(|row| row["observed"] == false) {
        assert!(row["share"].as_object().unwrap().values().all(|share| number(share) < 0.4));
    }
    assert!(warns(&json(&format!("forecast {data}")), "--model shares, which did better"));
}

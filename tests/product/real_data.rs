//! Real data and the reference values made from them. They cannot be part of the project, so these
//! tests are ignored by default and read `../shared`. `.ci/run` runs them.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use crate::support::*;

fn e0(arguments: &str) -> Value {
    json(&format!("run {arguments}"))["scenario"]["e0"].clone()
}

fn reference(name: &str) -> Value {
    serde_json::from_str(&text(&format!("../shared/reference/{name}"))).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_textbook_tables_are_matched() {
    // Preston, Heuveline and Guillot (2001), as ../shared/data/README.md gives them.
    assert_near(&e0("SHARED/data/textbook/austria-males-1992.csv"), 72.889, 0.03, "Austria");
    let us = "SHARED/data/textbook/us-females-1991.csv --shares --closure constant";
    assert_near(&e0(us), 78.92, 0.07, "US");
    assert_near(&e0(&format!("{us} --eliminate neoplasms")), 82.46, 0.07, "US without neoplasms");
}

#[test]
#[ignore = "needs ../shared"]
fn life_expectancy_agrees_with_the_official_figures() {
    let mut series = BTreeMap::new();
    let mut gaps = Vec::new();
    for row in records("../shared/reference/published-e0.csv") {
        let selection = format!(
            "SHARED/data/tidy/{} --population {} --sex {}",
            row["file"], row["population"], row["sex"]
        );
        // `logit` gives the observed table of every year at once.
        let years = series.entry(selection).or_insert_with_key(|selection| {
            json(&format!("logit {selection} --formula age"))["years"].clone()
        });
        let year = rows(years)
            .iter()
            .find(|found| found["year"] == row["year"].parse::<i32>().unwrap())
            .unwrap();
        gaps.push((number(&year["observed_e0"]) - row["published"].parse::<f64>().unwrap()).abs());
    }
    gaps.sort_by(f64::total_cmp);
    // docs/validation.md gives 0.043 and 0.43, each rounded to its last digit.
    assert!(
        gaps.len() == 546 && gaps[gaps.len() / 2] < 0.0435 && gaps[gaps.len() - 1] < 0.435,
        "median {}, worst {}",
        gaps[gaps.len() / 2],
        gaps[gaps.len() - 1]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_publishers_own_files_give_their_figures() {
    // The published figures in ../shared/data/README.md and ../shared/reference/published-e0.csv.
    let who = "SHARED/data/who/SWE_1996_icd9_1997_icd10_rebuilt --exposures SHARED/data/who/pop_cut --year 1997";
    let cases = [
        ("SHARED/data/wonder/ucd_2020_age10_subchapter_totals.txt".to_owned(), 77.3),
        (format!("{who} --sex female"), 82.0),
        (format!("{who} --sex male --group lung=C33-C34"), 76.8),
        (
            "SHARED/data/hcd/USA_d_short_idr.csv --exposures SHARED/data/hcd/USA_e.csv --sex \
             female --year 2000"
                .to_owned(),
            79.43,
        ),
        (
            "SHARED/data/hmd/NLD.Deaths_1x1.txt --exposures \
             SHARED/data/hmd/NLD.Exposures_1x1.txt --sex female --year 2012"
                .to_owned(),
            82.82,
        ),
    ];
    for (arguments, expected) in cases.iter() {
        assert_near(&e0(arguments), *expected, 0.2, arguments);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_unusable_file_says_what_it_lacks() {
    let cases: [(&str, &[&str]); 7] = [
        ("wonder/cancer_2019_suppressed.txt", &["lacks the other causes"]),
        ("wonder/provisional_chapter_newcsv_cut.csv", &["lacks ages", "exclusive causes"]),
        ("wonder/provisional_year_age10_place_newcsv.csv", &["lacks causes", "population"]),
        ("wonder/ucd_1999-2020_113causes_age5_sex.txt", &["population", "85-89", "no total"]),
        (
            "who/Morticd10_part6_cut --exposures SHARED/data/who/pop_cut --population 4210",
            &["no such year"],
        ),
        ("hmd/CAN.Deaths_5x1.txt", &["--exposures"]),
        ("eurostat/hlth_cd_aro_sdmxcsv2_24rows.csv --population AT", &["no total"]),
    ];
    for (file, parts) in cases {
        Sandbox::new().refuses(&format!("run SHARED/data/{file}"), 1, parts);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn annuities_match_lifecontingencies() {
    for row in records("../shared/reference/annuities-soa08.csv") {
        let term =
            if row["term"] == "NA" { String::new() } else { format!("--term {}", row["term"]) };
        let flags = format!(
            "--age {} --interest {} --defer {} --per-year {} {term}",
            row["age"], row["interest"], row["defer"], row["per_year"]
        );
        let report = json(&format!(
            "price SHARED/data/textbook/soa08_lx.csv --within-year uniform --paid end-of-period \
             {flags}"
        ));
        let found = rows(&report["products"])
            .iter()
            .find(|price| price["product"] == row["product"])
            .unwrap();
        assert_near(&found["baseline"], row["value"].parse().unwrap(), 1e-8, &row);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_fit_to_us_deaths_of_1992_converges() {
    let report = json(
        "fit SHARED/data/tidy/usa_hcd_1979_2018.csv --year 1992 --ages 20-64 --keep external \
         --law external=exponential --law other=gompertz",
    );
    let best = number(&report["log_likelihood"]);
    assert!(report["converged"] == true && report["on_bound"] == false);
    assert!(
        rows(&report["profile"])
            .iter()
            .all(|point| number(&point["log_likelihood"]) <= best + 1e-6)
    );
}

#[test]
#[ignore = "needs ../shared"]
fn lee_carter_matches_stmomo() {
    let forecast = |flags: &str| {
        json(&format!(
            "forecast SHARED/data/tidy/england_wales_males_1961_2011.csv --to 2031 {flags}"
        ))
    };
    let assert_close = |found: &Value, expected: &str| {
        assert_near(
            found,
            expected.parse().unwrap(),
            1e-5 * expected.parse::<f64>().unwrap().abs(),
            expected,
        )
    };
    // StMoMo's deviances, from ../shared/README.md.
    assert_near(&forecast("")["fits"][0]["deviance"], 28750.3079, 0.01, "ages 0-100");
    let fitted = forecast("--ages 55-89");
    let observed = forecast("--ages 55-89 --jump-off observed");
    assert_near(&fitted["fits"][0]["deviance"], 11534.1398, 0.01, "ages 55-89");
    for row in records("../shared/reference/lee-carter-55-89.csv") {
        let (page, first) =
            if row["param"] == "kt" { ("year_parameters", 1961) } else { ("age_parameters", 55) };
        assert_close(
            &fitted[page][row["index"].parse::<usize>().unwrap() - first][&row["param"][..1]],
            &row["value"],
        );
    }
    for (i, row) in records("../shared/reference/lee-carter-55-89-forecast.csv").iter().enumerate()
    {
        assert_close(&fitted["rates"][i]["total"], &row["m_jump_fit"]);
        assert_close(&observed["rates"][i]["total"], &row["m_jump_actual"]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn li_lee_reaches_the_best_known_maxima_and_warns_of_the_known_faults() {
    let best = reference("li-lee-nld-female.json");
    let report = json(
        "forecast SHARED/data/tidy/europe8_1990_2013.csv --population NLD --sex female --to 2060",
    );
    assert_eq!(rows(&report["fits"]).len(), 8);
    for fit in rows(&report["fits"]) {
        let best = &best[fit["cause"].as_str().unwrap()];
        assert!(
            ["deviance", "common_deviance"]
                .iter()
                .all(|key| number(&fit[key]) <= 1.001 * number(&best[key]))
                && fit["converged"] == true,
            "{fit}"
        );
        assert_near(&fit["drift"], number(&best["drift"]), 1e-3, &fit["cause"]);
    }
    assert!(
        warns(&report, "mental_nervous is rising")
            && warns(&report, "in 2013, which looks like a change of coding")
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_dutch_projection_balances_and_is_plausible() {
    let flags = "--population NLD --years 1990-2012 --copula frank --param 2 --independent other \
         --from 2020 --to 2060";
    let report = json(&format!(
        "project SHARED/data/tidy/europe8_1990_2013.csv --start SHARED/data/projection/nld_pop_asfr_migration_2000_2030.csv {flags}"
    ));
    crate::forecasts::assert_balances(&report);
    // The paper's ratios, from other data.
    for (row, ratio) in [(0, 0.29), (20, 0.40), (40, 0.38)] {
        assert_near(&report["years"][row]["dependency_ratio"], ratio, 0.04, row);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_logit_model_matches_the_reference_and_tracks_e0() {
    let expected = reference("log-odds-cze-male-40-79.json");
    let czechia = "logit SHARED/data/tidy/czechia_hcd_1994_2014.csv";
    let report = json(&format!(
        "{czechia} --sex male --ages 40-79 --method ols --formula 'cause + log(t) + age'"
    ));
    let time = rows(&report["coefficients"]).iter().find(|row| row["name"] == "log(t)").unwrap();
    assert_eq!(report["observations"], expected["observations"]);
    for (found, key) in [
        (&report["r_squared"], "r_squared"),
        (&time["estimate"], "log_time"),
        (&time["std_error"], "log_time_se"),
    ] {
        assert_near(found, number(&expected[key]), 0.002, key);
    }
    for sex in ["female", "male"] {
        let error = &json(&format!("{czechia} --sex {sex}"))["e0_error"];
        assert!(
            number(&error["mean"]) <= 0.25 && number(&error["worst"]) <= 0.65,
            "{sex}: {error}"
        );
    }
    let us = json("logit SHARED/data/tidy/usa_chapters_single_age_2000_2020.csv");
    assert!(
        us["converged"] == true
            && warns(&us, "held flat")
            && (75.0..82.0).contains(&number(&us["years"][25]["e0"]))
    );
}

/// A path into a report. In a list, a number is a position and a word picks the row that holds it.
fn field<'a>(report: &'a Value, path: &str) -> &'a Value {
    path.split('.').fold(report, |value, step| match (value.as_array(), step.parse::<isize>()) {
        (Some(rows), Ok(position)) => &rows[position.rem_euclid(rows.len() as isize) as usize],
        (Some(rows), Err(_)) => {
            let holds = |row: &&Value| row.as_object().unwrap().values().any(|value| value == step);
            rows.iter().find(holds).unwrap()
        }
        (None, _) => &value[step],
    })
}

/// A case's right answer.
fn number_of(case: &HashMap<String, String>) -> f64 {
    let right: f64 = case["right"].parse().unwrap();
    if !case["arguments"].contains("flat_2pc.csv") {
        return right;
    }
    // This reference integrates from 65 to 120 and stops. The table has a row for age 120, with a
    // q of 1, and those who reach it live half a year. They have survived 55 years at q = 2% and
    // are discounted at 3%.
    right + (0.98_f64 / 1.03).powi(55) * 0.5
}

/// Runs the rows of a folder's `expected.csv` that are of a kind, and returns how many there were.
fn check_cases(folder: &str, kind: Option<&str>) -> usize {
    let mut cases = records(&format!("../shared/{folder}/expected.csv"));
    cases.retain(|case| kind.is_none_or(|kind| case["kind"] == kind));
    for case in &cases {
        let mut command = Sandbox::new().command(&format!("{} --format json", case["arguments"]));
        let output = command.current_dir(format!("{ROOT}/../shared/{folder}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() && !case["refusal"].is_empty() {
            assert!(
                message.starts_with("error: ") && !message.contains(PANIC),
                "{case:?}: {message}"
            );
            continue;
        }
        assert!(output.status.success() && case["refusal"] != "must", "{case:?}: {message}");
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let found = field(&report, &case["field"]);
        match case["within"].parse() {
            _ if case["right"] == "None" => assert!(found.is_null(), "{case:?}: {found}"),
            Ok(within) => assert_near(found, number_of(case), within, case),
            Err(_) => assert!(found.to_string().contains(&case["right"]), "{case:?}: {found}"),
        }
    }
    cases.len()
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_on_values_has_its_right_answer() {
    assert!(check_cases("cases", Some("values")) >= 15);
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_on_input_has_its_right_answer() {
    assert!(check_cases("cases", Some("input")) >= 22);
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_on_forecasts_has_its_right_answer() {
    assert!(check_cases("cases", Some("forecast")) >= 4);
}

#[test]
#[ignore = "needs ../shared"]
fn every_offices_file_has_its_right_answer() {
    assert!(check_cases("data/offices", None) >= 21);
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_on_reading_has_its_right_answer() {
    let cases =
        ["cases/reading", "data/publishers"].map(|folder| check_cases(folder, Some("reading")));
    assert!(cases[0] + cases[1] >= 52);
}

/// A record of how each file is read, which catches a change in the reach of any rule. It proves no
/// figure right. `found` counts the populations, sexes, years, ages and causes.
#[test]
#[ignore = "needs ../shared"]
fn every_file_is_read_as_it_was_recorded() {
    let sandbox = Sandbox::new();
    let report = |line: String| {
        let mut command = sandbox.command(&format!("{line} --format json"));
        let output = command.current_dir(format!("{ROOT}/../shared")).output().unwrap();
        serde_json::from_slice::<Value>(&output.stdout).ok()
    };
    for record in records("tests/reference/readings.csv") {
        let arguments = &record["arguments"];
        let run = report(format!("run {arguments}"));
        assert_eq!(run.is_some(), record["opens"] == "yes", "{arguments}");
        let Some(run) = run else { continue };
        let inspection = report(format!("inspect {arguments}")).unwrap();
        let counts = ["populations", "sexes", "years", "ages", "causes"]
            .map(|list| rows(&inspection[list]).len().to_string());
        assert_eq!(counts.join("/"), record["found"], "{arguments}");
        for figure in ["e0", "e65"] {
            match record[figure].parse() {
                Ok(years) => assert_near(&run["baseline"][figure], years, 1e-4, arguments),
                Err(_) => assert!(run["baseline"][figure].is_null(), "{arguments}"),
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn eurostats_real_files_are_understood_though_they_make_no_table() {
    let people = json("inspect SHARED/data/offices/eurostat_demo_pjan.xlsx");
    assert!(people["doubts"][0].as_str().unwrap().contains("holds exposures"));
    let deaths = json("inspect SHARED/data/offices/eurostat_hlth_cd_aro_bulk.csv");
    assert!(deaths["layout"].as_str().unwrap().starts_with("Eurostat"));
    assert_eq!((&deaths["years"][0], &people["sexes"][0]), (&2016.into(), &"female".into()));
    assert!(rows(&deaths["populations"]).contains(&"AT".into()));
}

#[test]
#[ignore = "needs ../shared"]
fn wonders_sub_chapters_make_whole_chapters() {
    let report = json("gains SHARED/data/wonder/ucd_2020_age10_subchapter_totals.txt");
    let causes: Vec<&str> =
        rows(&report["rows"]).iter().map(|row| row["eliminated"][0].as_str().unwrap()).collect();
    assert!(
        causes.contains(&"circulatory") && causes.contains(&"special_covid") && causes.len() <= 22,
        "{causes:?}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn paths_and_scales_give_their_known_answers() {
    let counts = ["cases/exact", "cases/jobs", "data/publishers"]
        .map(|folder| check_cases(folder, Some("path")));
    assert!(counts.iter().sum::<usize>() >= 48);
}

#[test]
#[ignore = "needs ../shared"]
fn books_give_their_known_answers() {
    let counts = ["cases/exact", "cases/jobs", "data/publishers"]
        .map(|folder| check_cases(folder, Some("book")));
    assert!(counts.iter().sum::<usize>() >= 17);
}

#[test]
#[ignore = "needs ../shared"]
fn other_tables_and_deaths_a_year_give_their_known_answers() {
    let counts = ["cases/exact", "cases/jobs"].map(|folder| check_cases(folder, Some("people")));
    assert!(counts.iter().sum::<usize>() >= 12);
}

#[test]
#[ignore = "needs ../shared"]
fn saved_ratios_give_their_known_answers() {
    assert_eq!(check_cases("cases/exact", Some("tau")), 3);
}

#[test]
#[ignore = "needs ../shared"]
fn improving_by_the_forecast_gives_its_cohort() {
    for (file, year) in [("usa_hcd_1979_2018", 2019), ("czechia_hcd_1994_2014", 2015)] {
        for sex in ["female", "male"] {
            let data = format!("SHARED/data/tidy/{file}.csv --sex {sex}");
            let forecast = json(&format!("forecast {data} --model shares --to {year}"));
            let run = json(&format!("run {data} --improve forecast --now {year}"));
            assert_near(
                &run["cohort"]["baseline"]["e65"],
                number(&forecast["years"][0]["cohort_e65"]),
                0.15,
                data,
            );
        }
    }
}

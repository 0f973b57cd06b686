//! The saved ratio, and the strength that it sets.

use crate::support::*;

const CURE: &str = "us-females-1990 --eliminate cancer";

/// From an independent integration of the same table, to two decimals. The manual prints them too.
const KNOWN: [(&str, [f64; 5]); 2] =
    [("frank", [1.09, 1.18, 1.29, 1.42, 1.92]), ("gaussian", [1.10, 1.22, 1.36, 1.51, 2.13])];

#[test]
fn run_sweep_and_gains_give_the_known_ratios() {
    for (family, ratios) in KNOWN {
        let sweep = json(&format!("sweep {CURE} --copulas {family} --taus 0.05,0.1,0.15,0.2,0.35"));
        assert_eq!(rows(&sweep["rows"]).len(), ratios.len());
        for (row, known) in rows(&sweep["rows"]).iter().zip(ratios) {
            let copula = format!("--copula {family} --tau {}", row["tau"]);
            assert_near(&row["saved_ratio"], known, 0.01, &copula);
            assert_near(
                &json(&format!("run {CURE} {copula}"))["saved_ratio"],
                number(&row["saved_ratio"]),
                1e-9,
                &copula,
            );
            let gains = json(&format!("gains us-females-1990 {copula}"));
            let cancer =
                rows(&gains["rows"]).iter().find(|row| row["eliminated"][0] == "cancer").unwrap();
            assert_near(&cancer["saved_ratio"], number(&row["saved_ratio"]), 1e-9, &copula);
        }
    }
    assert_near(&json(&format!("run {CURE}"))["saved_ratio"], 1.0, 1e-9, "independent");
}

#[test]
fn a_wanted_ratio_comes_back() {
    for (family, ratio) in [
        ("frank", 1.25),
        ("frank", 0.8),
        ("gaussian", 1.6),
        ("clayton", 1.3),
        ("gumbel", 2.0),
        ("t", 1.5),
    ] {
        let run = json(&format!("run {CURE} --copula {family} --saved-ratio cancer={ratio}"));
        assert_near(&run["saved_ratio"], ratio, 1e-5, family);
        let by_tau =
            json(&format!("run {CURE} --copula {family} --tau {}", run["assumptions"]["tau"]));
        assert_near(&by_tau["gain"]["e0"], number(&run["gain"]["e0"]), 1e-8, family);
    }
}

#[test]
fn a_ratio_out_of_reach_is_refused_with_the_range() {
    let sandbox = Sandbox::new();
    sandbox.refuses(
        &format!("run {CURE} --copula clayton --saved-ratio cancer=0.8"),
        2,
        &["out of range", "from 1.00 to"],
    );
    sandbox.refuses(
        &format!("run {CURE} --copula amh --saved-ratio cancer=9"),
        2,
        &["out of range", "amh"],
    );
}

#[test]
fn the_answer_comes_with_that_under_the_other_dependence() {
    let frank = "--copula frank --tau 0.15";
    for (command, figure, beside) in [
        ("run", "/gain/e0", "/other_copula/gain/e0"),
        ("price", "/total", "/other_copula/total"),
        ("book --policies synthetic-book", "/total/change", "/other_copula/change"),
    ] {
        let [joined, apart] = [frank, ""].map(|copula| json(&format!("{command} {CURE} {copula}")));
        for (report, other) in [(&joined, &apart), (&apart, &joined)] {
            let expected = number(other.pointer(figure).unwrap());
            assert_near(report.pointer(beside).unwrap(), expected, 1e-9 * expected.abs(), command);
        }
    }
}

#[test]
fn a_stored_ratio_and_list_of_scenarios_open_whole() {
    let report = json("run ROOT/tests/samples/scenario-1-saved-ratio.toml");
    let [stored, independent, halved] = rows(&report["scenarios"]) else { panic!("{report}") };
    assert_near(&stored["tau"], 0.15, 0.005, "the ratio of 1.29");
    assert_near(&independent["scenario"]["e0"], 82.141, 0.01, "Kaishev at independence");
    assert_eq!(halved["tau"], stored["tau"]);
}

/// The draws of an interval pool the causes that no shock touches, which Frank's copula allows.
#[test]
fn an_interval_is_about_the_same_with_the_other_causes_pooled() {
    let run = "run synthetic-panel --copula frank --tau 0.2 --eliminate neoplasms --interval";
    let [whole, pooled] = ["", "--keep neoplasms"].map(|keep| json(&format!("{run} {keep}")));
    let width = |report: &serde_json::Value| {
        number(&report["interval"]["gain"]["e0"][1]) - number(&report["interval"]["gain"]["e0"][0])
    };
    // Each width is estimated from 400 draws, and so has a standard error of 3.5%.
    assert!((width(&whole) / width(&pooled) - 1.0).abs() < 0.15);
}

#[test]
fn a_cause_that_is_made_worse_saves_nobody() {
    let run = "run us-2000 --copula frank --tau 0.15 --shock cancer=0.5";
    assert_eq!(
        json(&format!("{run} --shock accidents=2"))["saved_ratio"],
        json(run)["saved_ratio"]
    );
}

#[test]
fn each_of_several_tables_states_its_own_tau() {
    let run =
        "run synthetic-panel --eliminate circulatory --copula frank --saved-ratio circulatory=1.3";
    let both = json(&format!("{run} --by sex"));
    assert!(both["assumptions"]["tau"].is_null());
    for (row, sex) in rows(&both["rows"]).iter().zip(["female", "male"]) {
        assert_near(
            &row["tau"],
            number(&json(&format!("{run} --sex {sex}"))["assumptions"]["tau"]),
            1e-9,
            sex,
        );
    }
    let book = json(&format!("book {} --policies synthetic-book --sex male", &run[4..]));
    assert!(!warns(&book, "not used") && warns(&book, "both sexes have one tau"));
}

#[test]
fn a_sex_that_a_book_does_not_use_leaves_its_ratio_alone() {
    let book = "book synthetic-panel --policies synthetic-book --eliminate circulatory --copula frank --tau 0.2";
    let [all, male] = ["", "--sex male"].map(|sex| json(&format!("{book} {sex}")));
    assert_near(
        &male["assumptions"]["saved_ratio"],
        number(&all["assumptions"]["saved_ratio"]),
        1e-12,
        "--sex",
    );
}

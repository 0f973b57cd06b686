//! The published results, and tables whose answers are known exactly.

use serde_json::Value;

use crate::support::*;

const FIGURES: [&str; 3] = ["e0", "e65", "annuity"];

#[test]
fn the_1990_baseline_is_the_published_one_under_every_copula() {
    for family in
        ["independent", "gaussian", "t", "frank", "clayton", "gumbel", "joe", "amh", "plackett"]
    {
        let report = json(&format!("run us-females-1990 --copula {family} --tau 0.3"));
        for (figure, expected) in FIGURES.into_iter().zip([78.814, 19.016, 12.626]) {
            assert_near(&report["baseline"][figure], expected, 0.01, family);
        }
    }
}

#[test]
fn kaishevs_tables_are_reproduced() {
    for row in records("tests/reference/kaishev-2007.csv") {
        let report = json(&format!(
            "run us-females-1990 --eliminate cancer --copula {} --param {}",
            row["copula"], row["param"]
        ));
        let is_extreme = number(&report["assumptions"]["tau"]) < -0.9;
        for figure in FIGURES {
            assert_near(&report["scenario"][figure], row[figure].parse().unwrap(), 0.005, &row);
            if !is_extreme {
                assert_near(
                    &report["scenario"][figure],
                    row[&format!("paper_{figure}")].parse().unwrap(),
                    0.07,
                    &row,
                );
            }
        }
        assert_eq!(warns(&report, "cut short"), is_extreme, "{row:?}");
        // The years from each cancer death to 120, as summed in ../shared/METHODS.md.
        assert_near(&report["bounds"]["e0_gain"][1], 9.69, 0.005, "Peterson's bound");
    }
}

#[test]
fn every_known_truth_is_recovered() {
    let cases: Value =
        serde_json::from_str(&text("tests/reference/known-truth/expected.json")).unwrap();
    for case in rows(&cases) {
        let report = json(&format!(
            "run ROOT/tests/reference/known-truth/{} {}",
            case["table"].as_str().unwrap(),
            case["flags"].as_str().unwrap()
        ));

        for figure in FIGURES {
            assert_near(&report["scenario"][figure], number(&case[figure]), 0.0003, case);
        }
    }
}

#[test]
fn all_18_causes_of_2000_solve() {
    for (family, tau) in [("gaussian", 0.2), ("gaussian", 0.8), ("t", 0.2), ("t", 0.8)] {
        let report = json(&format!("run us-2000 --copula {family} --tau {tau} --eliminate cancer"));
        assert!(
            number(&report["residual"]) < 1e-3 && number(&report["gain"]["e0"]) > 0.0,
            "{family} {tau}"
        );
    }
    assert!(number(&json("run ROOT/examples/kaishev-four-causes.toml")["residual"]) < 1e-3);
    // Chiang's method on five-year bands gives 3.75 and 3.24.
    let gains = json("gains us-2000");
    for (row, (cause, gain)) in
        rows(&gains["rows"]).iter().zip([("heart_disease", 3.75), ("cancer", 3.24)])
    {
        assert_eq!(row["eliminated"][0], cause);
        assert_near(&row["gain"]["e0"], gain, 0.03, cause);
    }
}

#[test]
fn valdezs_table_2_is_reproduced() {
    // Age, then accidents and other for the dependent and the independent model: as printed, and as
    // recomputed.
    let table = [
        (20, [187.32, 184.39, 152.42, 190.04], [187.31, 183.60, 152.42, 190.27]),
        (30, [156.10, 238.04, 148.91, 247.22], [156.20, 236.96, 148.91, 247.26]),
        (40, [121.27, 300.41, 140.66, 305.26], [121.44, 298.98, 140.66, 305.02]),
        (50, [81.29, 337.11, 119.43, 329.54], [81.50, 335.45, 119.43, 329.00]),
        (60, [32.16, 221.29, 61.36, 207.26], [32.28, 220.18, 61.36, 206.77]),
    ];
    let report = json("price ROOT/examples/valdez.toml");
    for (age, printed, recomputed) in table {
        let row = rows(&report["by_age"]).iter().find(|row| row["age"] == f64::from(age)).unwrap();
        let found = ["cost", "independent_cost"]
            .into_iter()
            .flat_map(|model| ["accidents", "other"].map(|cause| &row[model][cause]));
        for ((found, printed), recomputed) in found.zip(printed).zip(recomputed) {
            assert_near(found, printed, 0.006 * printed, age);
            assert_near(found, recomputed, 0.02, age);
        }
    }
    assert_near(&report["total"], 187.31 + 183.60, 0.02, "total");
    let whole_life = json("run us-accidents-1992");
    assert!(
        warns(&whole_life, "extrapolations")
            && warns(&whole_life, "cut short")
            && !warns(&report, "extrapolations")
    );
}

#[test]
fn elandt_johnsons_table_1_is_reproduced() {
    let report = json("liability us-white-males-1960 --cause cancer");
    let printed = records("tests/reference/elandt-johnson-1977.csv");
    assert_eq!(rows(&report["rows"]).len(), printed.len());
    for (found, printed) in rows(&report["rows"]).iter().zip(&printed) {
        for (column, value) in printed.iter().filter(|(column, _)| *column != "age") {
            assert_near(&found[column], value.parse().unwrap(), 0.0002, (column, &printed["age"]));
        }
    }
    // Her own share by equation 5.5, and the others as recomputed in ../shared/METHODS.md.
    let shares = &report["shares"][0];
    let spread = [
        (&report["liable"], 0.7642),
        (&report["share_of_deaths"], 0.1526),
        (&shares["liable"]["5.4"], 0.4595),
        (&shares["liable"]["proportional"], 1.0),
        (&shares["liable_before_last_band"], 0.5146),
    ];
    for (found, expected) in spread {
        assert_near(found, expected, 0.00005, "liable share");
    }
}

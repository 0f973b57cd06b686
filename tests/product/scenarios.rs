//! `--scenarios`, and the other ways of setting a book under several assumptions.

use serde_json::Value;

use crate::support::*;

const LIST: &str = "name,copula,tau,shock,shock,age,from-now
low,frank,0.25,cancer=0.9/over20y,heart_disease=0.95/over20y,,
plain,,,cancer=0,,,
late,gaussian,0.1,cancer=0.5; copd=2,,70,yes
none,,,,,,
";

/// The same rows as flags.
const SINGLES: [&str; 4] = [
    "--copula frank --tau 0.25 --shock cancer=0.9/over20y --shock heart_disease=0.95/over20y",
    "--shock cancer=0",
    "--copula gaussian --tau 0.1 --shock cancer=0.5 --shock copd=2 --age 70 --from-now",
    "",
];

fn assert_same(found: &Value, expected: &Value, figure: &str) {
    let expected = number(expected.pointer(figure).unwrap());
    assert_near(found.pointer(figure).unwrap(), expected, 1e-12 * expected.abs(), figure);
}

#[test]
fn each_row_equals_its_single_run() {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", LIST);
    for (command, figures) in [
        (
            "run --improve 1%",
            &["/baseline/e0", "/scenario/e65", "/gain/annuity", "/cohort/gain/ex"][..],
        ),
        (
            "price --benefit 100 --benefit cancer=300",
            &["/total", "/baseline_total", "/cost/cancer"],
        ),
        (
            "book --policies synthetic-book",
            &["/total/scenario", "/spouses/change", "/capital/total"],
        ),
    ] {
        let command = format!("{command} us-2000 --keep cancer,heart_disease,copd");
        let listed = sandbox.json(&format!("{command} --scenarios list.csv"));
        assert_eq!(rows(&listed["scenarios"]).len(), SINGLES.len());
        for (row, flags) in rows(&listed["scenarios"]).iter().zip(SINGLES) {
            let single = sandbox.json(&format!("{command} {flags}"));
            for figure in figures {
                assert_same(row, &single, figure);
            }
        }
    }
}

#[test]
fn a_row_that_fails_says_why_and_the_rest_are_answered() {
    let sandbox = Sandbox::new();
    sandbox
        .write("list.csv", "name,tau,shock\nodd,2,cancer=0\nunknown,0.1,gout=0\ngood,0,cancer=0\n");
    let report = sandbox.json("run us-females-1990 --copula frank --scenarios list.csv");
    let [odd, unknown, good] = rows(&report["scenarios"]) else { panic!("{report}") };
    assert!(odd["error"].as_str().unwrap().contains("tau 2"));
    assert!(unknown["error"].as_str().unwrap().contains("gout"));
    assert_near(&good["scenario"]["e0"], 82.141, 0.01, "Kaishev at independence");
    assert!(warns(&report, "2 of 3 scenarios"));
}

#[test]
fn names_stay_text_in_every_export() {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", "name,shock\n007,cancer=0\n=A1,cancer=0.5\n<b>&,cancer=0.9\n");
    let run = "run us-females-1990 --scenarios list.csv";
    assert_eq!(sandbox.json(run)["scenarios"][0]["name"], "007");
    let csv = sandbox.run(&format!("{run} --format csv")).out;
    assert!(csv.contains("\n007,") && csv.contains("\n'=A1,"), "{csv}");
    for format in ["html", "svg"] {
        let page = sandbox.run(&format!("{run} --format {format}")).out;
        assert!(page.contains("&lt;b&gt;&amp;") && !page.contains("<b>"), "{format}");
    }
    assert_eq!(sandbox.run(&format!("{run} -o list.xlsx")).status, 0);
    let mut workbook: calamine::Xlsx<_> =
        calamine::open_workbook(sandbox.path("list.xlsx")).unwrap();
    let sheet = calamine::Reader::worksheet_range(&mut workbook, "scenarios").unwrap();
    for (row, name) in [(1, "007"), (2, "=A1")] {
        assert_eq!(sheet[(row, 0)], calamine::Data::String(name.to_owned()));
    }
}

#[test]
fn sweep_stress_and_pins_value_the_book_as_book_does() {
    let data = "us-2000 --keep cancer,heart_disease --policies synthetic-book";
    let joined = json(&format!("book {data} --eliminate cancer --copula frank --tau 0.2"));
    let sweep = json(&format!("sweep {data} --eliminate cancer --copulas frank --taus 0.2"));
    assert_same(&sweep["rows"][0]["book"], &joined["total"], "/change");
    let pinned = json(&format!("book {data} --eliminate cancer --pin '--copula frank --tau 0.2'"));
    assert_same(&pinned["pins"][1], &joined, "/total/change");

    let stress = json(&format!("stress {data} --preset sii-longevity"));
    assert_same(
        &stress["rows"][1]["book"],
        &json(&format!("book {data} --preset sii-longevity"))["total"],
        "/change",
    );
}

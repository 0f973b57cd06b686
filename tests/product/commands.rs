//! The command line's contract: formats, streams, exit statuses and messages.

use calamine::Reader;

use crate::support::*;

#[test]
fn bad_requests_get_one_message_with_the_value_and_the_remedy() {
    let sandbox = Sandbox::new();
    let cases: [(&str, &[&str]); 15] = [
        ("run --shock cancer=+20%", &["1.2", "+0.002"]),
        ("run --output a.xls", &[".xlsx"]),
        ("run us-2000 --eliminate cancr", &["'cancr'", "did you mean 'cancer'"]),
        ("run --copula clayton --tau -0.2", &["tau -0.2", "from 0 to 0.99"]),
        ("run --tau nan", &["tau NaN", "from -0.99"]),
        ("run --copula t --df 2", &["df 2"]),
        ("run --shock cancer=-1", &["cancer=-1", "give 0"]),
        ("run us-2000 --tau 0.3", &["--copula"]),
        ("run us-2000 --copula plackett --tau 0.3", &["two causes", "--keep"]),
        ("run us-2000 --copula frank --tau -0.3", &["two causes only"]),
        (
            "run us-2000 --keep hiv,cancer --copula gaussian --param -0.9",
            &["not positive definite", "--nearest-corr", "hiv:cancer=-0.49"],
        ),
        ("price --interest -100%", &["interest -1", "-90%"]),
        ("price --term 80", &["age 145", "120"]),
        ("fit synthetic-panel --law other=gomperts", &["did you mean 'gompertz'"]),
        ("run synthetic-panel --year 1950", &["1950", "2000 to 2019"]),
    ];
    for (arguments, parts) in cases {
        sandbox.refuses(arguments, 2, parts);
    }
    sandbox.refuses("run us-200", 1, &["did you mean 'us-2000'"]);
    assert!(warns(
        &sandbox
            .json("run us-2000 --keep hiv,cancer --copula gaussian --param -0.9 --nearest-corr"),
        "nearest valid"
    ));
}

#[test]
fn flags_have_the_forms_that_are_promised() {
    let same = [
        "--tau -0.35 --interest 0.05 --eliminate cancer",
        "--tau=-0.35 --interest 5% --shock CANCER=0",
    ];
    let [a, b] = same.map(|flags| json(&format!("run us-females-1990 --copula Frank {flags}")));
    assert_eq!((&a["schema"], &a["scenario"]), (&1.into(), &b["scenario"]));
    // With no command and no terminal it runs the worked example.
    assert_eq!(
        json("")["scenario"],
        json("run us-females-1990 --copula gaussian --tau 0.35 --eliminate cancer")["scenario"]
    );
    let late = json("run us-2000 --ages 70+ --age 75 --shock cancer=0.5");
    assert!(
        late["baseline"]["e0"].is_null()
            && late["gain"]["e65"].is_null()
            && late["bounds"].is_null()
            && number(&late["gain"]["ex"]) > 0.0
    );
}

#[test]
fn a_table_written_as_csv_reads_back_the_same() {
    let sandbox = Sandbox::new();
    for data in ["us-2000", "synthetic-panel", "us-females-1990"] {
        let flags = "--copula frank --tau 0.3 --eliminate other";
        let written = sandbox.run(&format!("table {data} {flags} --format csv")).out;
        let again: serde_json::Value = serde_json::from_str(
            &sandbox.pipe(&written, &format!("run - {flags} --format json")).out,
        )
        .unwrap();
        let original = sandbox.json(&format!("run {data} {flags}"));
        assert_eq!(again["causes"], original["causes"]);
        for part in ["baseline", "scenario"] {
            assert_near(&again[part]["e0"], number(&original[part]["e0"]), 1e-5, (data, part));
        }
    }
}

#[test]
fn names_cannot_become_formulas_or_reach_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.csv", "age,exposure,=1+1,\x1b[31mred\x07\n0,100,1,2\n1+,900,30,40\n");
    for command in [
        "run odd.csv --eliminate =1+1",
        "gains odd.csv",
        "table odd.csv",
        "run odd.csv --eliminate \x1b[2J",
    ] {
        let ran = sandbox.run(command);
        assert!(!(ran.out + &ran.err).contains(['\x1b', '\x07']), "{command}");
    }
    let written = sandbox.run("table odd.csv --format csv").out;
    assert!(
        written.contains(",'=1+1,") && sandbox.pipe(&written, "run - --eliminate =1+1").status == 0
    );
    assert_eq!(sandbox.run("gains odd.csv --output gains.xlsx").status, 0);
    let mut book = calamine::open_workbook_auto(sandbox.path("gains.xlsx")).unwrap();
    assert!(
        book.worksheet_range("rows")
            .unwrap()
            .cells()
            .any(|cell| *cell.2 == calamine::Data::String("=1+1".to_owned()))
    );
    assert!(book.worksheet_formula("rows").unwrap().is_empty());
}

#[test]
fn a_failure_leaves_files_as_they_were() {
    let sandbox = Sandbox::new();
    sandbox.write("out.csv", "mine");
    sandbox.write("data.csv", &text("examples/us-2000.csv"));
    sandbox.refuses("run --eliminate nothing --output out.csv", 2, &["nothing"]);
    sandbox.refuses("table data.csv --output ./data.csv", 2, &["being read"]);
    sandbox.refuses("run --output missing/out.csv", 1, &["missing/out.csv"]);
    assert_eq!(std::fs::read_to_string(sandbox.path("out.csv")).unwrap(), "mine");
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let mut child =
        Sandbox::new().command("table us-2000 --width 1 --format json").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn every_page_of_every_command_is_ascii_in_the_c_locale() {
    let sandbox = Sandbox::new();
    for command in [
        "run",
        "table",
        "sweep",
        "gains",
        "target",
        "price",
        "stress",
        "fit",
        "liability",
        "logit",
        "forecast",
        "project",
    ] {
        let output = sandbox
            .command(&format!("{command} ROOT/tests/frozen/scenario-1.toml --page all"))
            .env("LC_ALL", "C")
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && text.is_ascii() && output.stderr.is_ascii(),
            "{command}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        assert!(text.contains("SYNTHETIC") && !text.contains("NaN"), "{command}");
    }
}

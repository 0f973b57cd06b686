//! What holds for every setting of a kind. The settings are taken from `--help`, so that a new one
//! cannot be left out.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::*;

/// Each command and flag, of those whose value the help calls by a name with one of these in it.
fn flags_with(value_names: &[&str]) -> Vec<(String, String)> {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.filter_map(|line| line.split_whitespace().next());
    let mut found = Vec::new();
    for command in commands.take_while(|&command| command != "inspect") {
        for line in sandbox.run(&format!("{command} --help")).out.lines() {
            if let Some((flag, value_name)) = line.trim().split_once(" <")
                && flag.starts_with("--")
                && value_names.iter().any(|part| value_name.contains(part))
            {
                found.push((command.to_owned(), flag.to_owned()));
            }
        }
    }
    found
}

/// The table of a scenario file in which each such setting has its key.
const FILE_KEYS: [(&str, &str); 10] = [
    ("--scenarios", "batch.scenarios = 'FILE'"),
    ("--exposures", "data.exposures = 'FILE'"),
    ("--base", "data.base = 'FILE'"),
    ("--presets", "stress.presets = 'FILE'"),
    ("--curve", "valuation.curve = 'FILE'"),
    ("--improve", "valuation.improve = ['male=FILE']"),
    ("--policies", "book.policies = 'FILE'"),
    ("--start", "project.start = 'FILE'"),
    ("--pin", "run.pin = ['FILE']"),
    ("--with", "compare.with = 'FILE'"),
];

#[test]
fn no_output_can_replace_a_file_that_is_named_however_deeply() {
    const KEPT: &str = "age,qx\n0,0.5\n";
    let sandbox = Sandbox::new();
    sandbox.write("sub/kept.csv", KEPT);
    let check = |arguments: &str| {
        sandbox.refuses(&format!("{arguments} -o sub/../sub/kept.csv"), 2, &["being read"]);
        assert_eq!(sandbox.read("sub/kept.csv"), KEPT);
    };
    let mut flags = flags_with(&["FILE"]);
    flags.retain(|(_, flag)| flag != "--save");
    for (command, flag) in &flags {
        check(&format!("{command} us-2000 {flag} sub/kept.csv"));
        assert!(FILE_KEYS.iter().any(|(known, _)| known == flag), "{flag} needs its key");
    }
    for flag in ["--exposures", "--base", "--presets", "--curve", "--improve", "", "--mistyped"] {
        check(&format!("run us-2000 --pin '{flag} sub/kept.csv'"));
        check(&format!("compare us-2000 --with '{flag} sub/kept.csv'"));
    }
    let in_sections = FILE_KEYS.map(|(_, key)| format!("data.source = 'us-2000'\n{key}"));
    for keys in in_sections.iter().map(String::as_str).chain(["data.source = 'FILE'"]) {
        sandbox
            .write("sub/inner.toml", &format!("format = 1\n{}", keys.replace("FILE", "kept.csv")));
        // It names itself too, by a path that would grow for ever.
        let outer = "data.source = 'us-2000'\ndata.base = 'inner.toml'\nrun.pin = ['./outer.toml']";
        sandbox.write("sub/outer.toml", &format!("format = 1\n{outer}"));
        for file in ["sub/inner.toml", "sub/outer.toml"] {
            check(&format!("run {file}"));
            check(&format!("run us-2000 --base {file}"));
            check(&format!("run us-2000 --pin {file}"));
            check(&format!("compare us-2000 --with '--base {file}'"));
        }
    }
    sandbox.refuses("inspect sub/inner.toml -o sub/inner.toml", 2, &["being read"]);
    sandbox.refuses(
        "fit synthetic-panel --save sub/inner.toml --base sub/outer.toml",
        2,
        &["being read"],
    );
    sandbox.refuses("fit synthetic-panel --save m.toml -o ./m.toml", 2, &["both name"]);
}

/// Some years of the synthetic panel, with some of its neoplasms also given as lung or breast cancer.
fn with_lung_cancer() -> Sandbox {
    let mut file =
        "population,sex,year,age,exposure,Circulatory (I00-I99),Neoplasms (C00-D48),Lung cancer (C34),Breast cancer (C50),Other\n"
            .to_owned();
    for line in text("examples/synthetic-panel.csv").lines() {
        let ["Alder", sex, year, age, exposure, deaths @ ..] = &Vec::from_iter(line.split(','))[..]
        else {
            continue;
        };
        let deaths: Vec<u32> = deaths.iter().map(|count| count.parse().unwrap()).collect();
        let [circulatory, neoplasms, lung, breast, other] =
            [deaths[0], deaths[1], deaths[1] * 2 / 5, deaths[1] / 5, deaths[2..].iter().sum()];
        if *year >= "2013" {
            file += &format!(
                "Alder,{sex},{year},{age},{exposure},{circulatory},{neoplasms},{lung},{breast},{other}\n"
            );
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("panel.csv", &file);
    sandbox
}

const PROJECT: &str = "project --start synthetic-people --to 2022 --model shares";

/// A command that gives each flag, with `CAUSE` for the name. A preset is not a cause, and nor is
/// the name of a new one.
const CAUSE_USES: [(&str, &str); 19] = [
    ("run --eliminate other --copula frank", "--saved-ratio 'CAUSE=1.3'"),
    ("run", "--shock 'CAUSE=0.5'"),
    ("run", "--eliminate 'CAUSE'"),
    ("run", "--keep 'CAUSE'"),
    ("run", "--group 'both=CAUSE+other'"),
    ("run", "--split 'CAUSE'"),
    ("run --eliminate other --copula frank --tau 0.2", "--cluster 'CAUSE+other=0.5'"),
    ("run --eliminate other --copula gaussian", "--corr 'CAUSE:other=0.5'"),
    ("run --eliminate other --copula frank --tau 0.2", "--independent 'CAUSE'"),
    ("run --shock all=0.5", "--exit 'CAUSE'"),
    ("run", "--like 'CAUSE=2015'"),
    ("gains", "--combine 'CAUSE,other'"),
    ("target --gain e0=0.1", "--cause 'CAUSE'"),
    ("liability", "--cause 'CAUSE'"),
    ("forecast --to 2020", "--cause 'CAUSE'"),
    ("price", "--benefit 'CAUSE=5'"),
    ("fit --copula independent --ages 50-79", "--law 'CAUSE=weibull'"),
    (PROJECT, "--across 'CAUSE=0.5'"),
    ("compare", "--with \"--shock 'CAUSE=0.5'\""),
];

const SPELLINGS: [&str; 4] = ["Lung cancer (C34)", "C34", "c34", "LUNG_CANCER"];

/// The report without the settings, which repeat the spelling.
fn figures(sandbox: &Sandbox, arguments: &str) -> Value {
    let mut report = sandbox.json(arguments);
    report.as_object_mut().unwrap().remove("assumptions");
    report
}

#[test]
fn every_setting_that_names_a_cause_takes_the_spellings_that_a_shock_takes() {
    let first_word = |text: &'static str| text.split(' ').next().unwrap();
    let tried =
        BTreeSet::from(CAUSE_USES.map(|(command, flag)| (first_word(command), first_word(flag))));
    for (command, flag) in flags_with(&["CAUSE", "A,B", "A+B", "A:B"]) {
        let is_tried = tried.contains(&(&command, &flag)) || tried.contains(&("run", &flag));
        assert!(is_tried || flag == "--copulas", "{command} {flag} needs a use");
    }
    let sandbox = with_lung_cancer();
    for (command, flag) in CAUSE_USES {
        let ask = |spelling: &str| {
            figures(&sandbox, &format!("{command} panel.csv {}", flag.replace("CAUSE", spelling)))
        };
        let expected = ask(SPELLINGS[0]);
        for spelling in &SPELLINGS[1..] {
            assert_eq!(ask(spelling), expected, "{flag} as {spelling}");
        }
    }
}

#[test]
fn a_policys_benefit_takes_those_spellings_too() {
    let sandbox = with_lung_cancer();
    // The shock is on the cause that holds the one with the benefit.
    let what_if = "panel.csv --shock neoplasms=0.5";
    let price = sandbox.json(&format!("price {what_if} --from-now --age 50 --benefit C34=1000"));
    for spelling in SPELLINGS {
        sandbox.write("book.csv", &format!("age,death_benefit:{spelling}\n50,1000\n"));
        let book = sandbox.json(&format!("book {what_if} --policies book.csv"));
        assert_near(&book["total"]["scenario"], number(&price["total"]), 1e-7, spelling);
    }
}

#[test]
fn a_shock_tried_across_a_projection_is_the_same_as_that_shock_alone() {
    let sandbox = with_lung_cancer();
    let across =
        sandbox.json(&format!("{PROJECT} panel.csv --across C34=0.5 --across neoplasms=0.5"));
    let last_years: Vec<&Value> =
        rows(&across["compared"]).iter().filter(|row| row["year"] == 2022).collect();
    assert_eq!(last_years.len(), 3);
    for (row, shock) in last_years[1..].iter().zip(["C34=0.5", "neoplasms=0.5"]) {
        let alone = sandbox.json(&format!("{PROJECT} panel.csv --split C34 --shock {shock}"));
        assert_near(
            &row["dependency_ratio"],
            number(&alone["years"][2]["dependency_ratio"]),
            1e-12,
            shock,
        );
    }
}

/// Under independence, a factor on the force of each part is that factor on the force of the whole.
#[test]
fn a_shock_on_a_cause_acts_once_on_each_part_that_is_split_off() {
    let sandbox = with_lung_cancer();
    let data = "panel.csv --basis force";
    let e0 = |flags: &str| number(&sandbox.json(&format!("run {data} {flags}"))["scenario"]["e0"]);
    let halved = "--shock neoplasms=0.5 --split C34";
    assert!((e0(halved) - e0("--shock neoplasms=0.5")).abs() < 1e-4);
    for (other_side, alone) in [
        ("--shock neoplasms=0.8", "--shock neoplasms=0.8"),
        ("--split C50", "--shock neoplasms=0.5"),
    ] {
        let compared = sandbox.json(&format!("compare {data} {halved} --with '{other_side}'"));
        assert_near(&compared["first"]["e0"], e0(halved), 1e-4, other_side);
        assert_near(&compared["other"]["e0"], e0(alone), 1e-4, other_side);
    }
    let rest = "--shock 'rest of Neoplasms (C00-D48)=0.5'";
    for same in [
        format!("--shock C34=0.5 {rest}"),
        format!("{rest} --shock C34=0.5"),
        format!("{halved} --split C50"),
        format!("--split C50 {halved}"),
    ] {
        assert!((e0(&same) - e0(halved)).abs() < 1e-4, "{same}");
    }
    // A flag replaces the shock on its part, and a part that is split off later keeps the rest's.
    let uneven = format!("{rest} --shock C34=0.2");
    for (first, other_side) in [(halved, "--shock C34=0.2"), (&uneven, "--split C50")] {
        let compared = sandbox.json(&format!("compare {data} {first} --with '{other_side}'"));
        assert_near(&compared["other"]["e0"], e0(&uneven), 1e-4, other_side);
    }
    sandbox.write("book.csv", "age,death_benefit:C50\n50,1000\n");
    let value = |flags: &str| {
        let book = sandbox.json(&format!("book {data} --policies book.csv {flags}"));
        number(&book["total"]["scenario"])
    };
    assert!((value(halved) - value("--shock neoplasms=0.5")).abs() < 1e-3);
    assert!((value(&uneven) - value(&format!("{uneven} --shock C50=0.5"))).abs() < 1e-3);
}

//! Every flag of every command changes the result, or is named in a warning or a refusal.

use serde_json::Value;

use crate::support::*;

/// A value for each flag that is neither its default nor the one in any base below.
const SAMPLES: &[&str] = &[
    "--eliminate other",
    "--shock other=0.7",
    "--basis odds",
    "--from-now",
    "--preset sii-longevity",
    "--presets presets.toml",
    "--new-cause flu=0.001",
    "--copula clayton",
    "--tau 0.5",
    "--spearman 0.2",
    "--saved-ratio external=1.4",
    "--scenarios listed.csv",
    "--param 1.5",
    "--df 6",
    "--corr external:other=0.2",
    "--cluster external+other=0.6",
    "--nearest-corr",
    "--independent other",
    "--interest 0.02",
    "--force-of-interest 0.02",
    "--age 70",
    "--population Birch",
    "--sex male",
    "--years 2008-2017",
    "--ages 0-79",
    "--keep neoplasms,external,respiratory",
    "--group external=external+respiratory",
    "--exposures exposures.csv",
    "--shares",
    "--bands 10",
    "--split external",
    "--where population=Birch",
    "--measure dx",
    "--per 1000",
    "--probabilities single",
    "--duration-unit days",
    "--alive lost",
    "--whole-ages last-birthday",
    "--closure constant",
    "--smooth 8",
    "--limit 100",
    "--sheet 2",
    "--column ignore=respiratory",
    "--encoding utf-16",
    "--decimal comma",
    "--forecast-year 2030",
    "--trend-year 2025",
    "--fit-years 2005-2015",
    "--model lee-carter",
    "--jump-off observed",
    "--damping 0.5",
    "--scale-to-all-cause",
    "--method ols",
    "--formula cause*age+t",
    "--pin '--age 50'",
    "--width 10",
    "--copulas joe",
    "--taus 0.6",
    "--combine external,other",
    "--cause other",
    "--gain e65=0.05",
    "--benefit 5",
    "--to-age 80",
    "--term 10",
    "--defer 5",
    "--per-year 4",
    "--paid end-of-year",
    "--within-year uniform",
    "--issue-ages 30-40",
    "--law other=makeham",
    "--equation 5.4",
    "--against cause:age",
    "--outlook 9",
    "--compare gumbel:0.4",
    "--to 2023",
    "--shock-from 2021",
    "--paths 20",
    "--bootstrap 2",
    "--seed 5",
    "--backtest 2016",
    "--start synthetic-people",
    "--from 2021",
    "--births 100",
    "--interval",
    "--lost-before 60",
    "--by year",
    "--with '--years 2005'",
    "--with-population Cedar",
    "--with-sex total",
    "--with-years 2010",
    "--skip-years 2010",
    "--rolling",
    "--across external=0.5",
    "--curve synthetic-curve",
    "--base us-females-1990",
    "--base-measure qx",
    "--base-per 1000",
    "--improve 1%",
    "--improve-per 100",
    "--improve-sheet 2",
    "--improve-cells A1:B3",
    "--table-year 2005",
    "--now 2030",
    "--path over10y",
    "--cohort",
    "--factor-years 2",
    "--premium-term 5",
    "--exit external",
    "--like other=2005",
    "--standard who",
    "--first-payment 0.5",
    "--escalation 3%",
    "--lapse 5%",
    "--duration 1",
    "--spouse-share 0.5 --spouse-age 60",
    "--spouse-age 60",
    "--spouse-sex female",
    "--policies other.csv",
    "--exact",
    "--policies-column ignore=annuity",
    "--policies-sheet 2",
    "--policies-decimal comma",
    "--policies-cells A1:B2",
    "--policies-label premium=death_benefit",
    "--cells A1:I",
    "--label respiratory=ignore",
    "--part-of respiratory=other",
    "--exposures-sheet 2",
    "--exposures-cells A1:B3",
    "--curve-column rate=Euro",
    "--curve-sheet 2",
    "--curve-cells A1:B3",
    "--curve-label ON=ignore",
    "--curve-per 100",
    "--curve-rates forward",
];

/// These say where a result goes and how it looks.
const OUTPUT: [&str; 8] =
    ["--title", "--format", "--output", "--page", "--ascii", "--unicode", "--save", "--help"];

/// The flags that the panel cannot take, with what the refusal must say. Each is tried on data that
/// can in [`the_flags_that_the_panel_refuses_work_on_other_data`].
const NOT_FOR_THE_PANEL: [(&str, &str); 9] = [
    ("--corr", "the frank copula has no correlations"),
    ("--exposures", "the deaths have no exposures"),
    ("--shares", "drop --shares"),
    ("--split", "no such cause lies within another"),
    ("--probabilities", "which is no probability"),
    ("--sheet", "not a workbook"),
    ("--encoding", "found no header"),
    ("--policies-sheet", "not a workbook"),
    ("--part-of", "less than the"),
];

/// These are refused where no family is given.
const NEED_A_FAMILY: [&str; 6] =
    ["--saved-ratio", "--tau", "--spearman", "--param", "--corr", "--cluster"];

const ALTERNATIVES: [&str; 4] = ["--saved-ratio", "--tau", "--spearman", "--param"];

fn name(sample: &str) -> &str {
    sample.split(' ').next().unwrap()
}

fn flags_of(command: &str) -> Vec<String> {
    let help = Sandbox::new().run(&format!("{command} --help")).out;
    let lines = help.lines().filter(|line| line.starts_with("      --") || line.starts_with("  -"));
    let flags =
        lines.filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")));
    flags.filter(|flag| !OUTPUT.contains(flag)).map(str::to_owned).collect()
}

/// The report without what only repeats the question.
fn result(ran: &Ran) -> Value {
    let mut report: Value = serde_json::from_str(&ran.out).unwrap();
    for echo in [
        "warnings",
        "assumptions",
        "data",
        "damping",
        "jump_off",
        "simulation",
        "shocked_from_birth",
    ] {
        report.as_object_mut().unwrap().remove(echo);
    }
    report
}

fn is_rightly_refused(flag: &str, has_family: bool, ran: &Ran) -> bool {
    let says = |reason: &str| {
        ran.out.is_empty() && ran.err.starts_with("error: ") && ran.err.contains(reason)
    };
    let lacks_family = !has_family && NEED_A_FAMILY.contains(&flag) && says("needs a family");
    lacks_family
        || NOT_FOR_THE_PANEL.iter().any(|&(refused, reason)| refused == flag && says(reason))
}

fn check(command: &str, needed: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("presets.toml", &text("tests/frozen/presets-1.toml"));
    let people = text("examples/synthetic-people.csv");
    let next_year = people
        .lines()
        .filter(|line| line.contains(",2020,"))
        .map(|line| line.replace(",2020,", ",2021,") + "\n");
    sandbox.write("people.csv", &(people.clone() + &String::from_iter(next_year)));
    sandbox.write("exposures.csv", "age,exposure\n0,1000\n1+,9000\n");
    sandbox.write("book.csv", "age,annuity,premium\n70,100,5\n");
    sandbox.write("other.csv", "age,annuity\n60,100\n");
    sandbox.write("listed.csv", "name,shock\nlow,other=0.9\n");
    let flags = flags_of(command);
    assert!(flags.len() >= 43, "{flags:?}");
    let plain = [&["--sex female", "--keep external,neoplasms"], needed].concat();
    let shocked = [&plain[..], &["--copula frank", "--tau 0.3", "--shock neoplasms=0.5"]].concat();
    let mut faults = Vec::new();
    for base in [plain, shocked] {
        let run = |flags: &[&str]| {
            sandbox.run(&format!("{command} synthetic-panel {} --format json", flags.join(" ")))
        };
        let before = run(&base);
        assert_eq!(before.status, 0, "{command} {base:?}: {}", before.err);
        for flag in &flags {
            let sample = SAMPLES.iter().find(|sample| name(sample) == flag);
            let sample = sample.unwrap_or_else(|| panic!("{flag} needs a sample"));
            let is_displaced = |other: &str| {
                other == flag
                    || (ALTERNATIVES.contains(&other) && ALTERNATIVES.contains(&&flag[..]))
            };
            let mut given: Vec<&str> =
                base.iter().copied().filter(|other| !is_displaced(name(other))).collect();
            given.push(sample);
            let after = run(&given);
            let is_about_a_flag =
                |line: &&str| line.contains(" not used") || line.contains("so tau is 0");
            let mut warnings = after.err.lines().filter(is_about_a_flag);
            let is_named =
                warnings.any(|line| line.split([' ', ',', '/', ':']).any(|word| word == flag));
            let line = format!("{command} {}", given.join(" "));
            if after.status != 0 {
                if !is_rightly_refused(flag, base.contains(&"--copula frank"), &after) {
                    faults.push(format!("{line}: {}", after.err));
                }
            } else if !is_named && result(&after) == result(&before) {
                faults.push(format!("{line}: the last flag does nothing, and is not named"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! every_flag_of {
    ($($command:ident: $needed:expr,)+) => {
        $(
            #[test]
            fn $command() {
                check(stringify!($command), &$needed);
            }
        )+

        #[test]
        fn no_command_is_left_out() {
            let help = Sandbox::new().run("--help").out;
            let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
            let commands = listed.map(|line| name(line.trim())).take_while(|name| *name != "inspect");
            assert_eq!(Vec::from_iter(commands), [$(stringify!($command)),+]);
        }
    };
}

every_flag_of! {
    run: [],
    table: [],
    sweep: ["--eliminate external", "--copulas gumbel", "--taus 0.2"],
    gains: [],
    target: ["--cause external", "--gain e0=0.1"],
    compare: ["--with '--sex male'"],
    price: ["--issue-ages 60-60"],
    book: ["--policies book.csv"],
    stress: [],
    fit: ["--ages 50-79"],
    liability: ["--cause external"],
    logit: [],
    forecast: ["--to 2021"],
    project: ["--to 2021", "--start people.csv"],
}

/// A workbook with a sheet for each text, whose cells have commas between them.
fn write_workbook(sandbox: &Sandbox, name: &str, sheets: [&str; 2]) {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for text in sheets {
        let sheet = workbook.add_worksheet();
        for (row, line) in (0..).zip(text.lines()) {
            sheet.write_row(row, 0, line.split(',')).unwrap();
        }
    }
    workbook.save(sandbox.path(name)).unwrap();
}

/// Each is set beside a command that asks the same of a plain file.
#[test]
fn the_flags_that_the_panel_refuses_work_on_other_data() {
    const COUNTS: &str = "age,exposure,cancer,other\n0,9000,1,40\n1-39,400000,60,200\n40-69,300000,900,1500\n70+,80000,1400,4600\n";
    const POLICY: &str = "age,annuity\n60,100\n";
    let sandbox = Sandbox::new();

    sandbox.write("counts.csv", COUNTS);
    sandbox.write(
        "deaths.csv",
        "age,cancer,other\n0,1,40\n1-39,60,200\n40-69,900,1500\n70+,1400,4600\n",
    );
    sandbox.write("exposures.csv", "age,exposure\n0,9000\n1-39,400000\n40-69,300000\n70+,80000\n");
    sandbox.write("policy.csv", POLICY);
    write_workbook(&sandbox, "counts.xlsx", [&COUNTS.replace("4600", "9000"), COUNTS]);
    write_workbook(&sandbox, "policies.xlsx", ["age,annuity\n80,5\n", POLICY]);
    // In windows-1250 the byte E8 is č, and in windows-1252 it is è.
    let (before, after) = COUNTS.split_once("cancer").unwrap();
    std::fs::write(
        sandbox.path("czech.csv"),
        [before.as_bytes(), b"n\xe8", after.as_bytes()].concat(),
    )
    .unwrap();
    sandbox.write("nested.csv", "age,exposure,C00-D48,C34,other\n0,9000,1,0,40\n1-39,400000,60,5,200\n40-69,300000,900,300,1500\n70+,80000,1400,400,4600\n");
    sandbox.write("apart.csv", "age,exposure,rest,lung,other\n0,9000,1,0,40\n1-39,400000,55,5,200\n40-69,300000,600,300,1500\n70+,80000,1000,400,4600\n");
    sandbox
        .write("within.csv", &sandbox.read("nested.csv").replace("C00-D48,C34", "growths,chest"));
    sandbox.write("shares.csv", "age,lx,cancer,other\n0,1000,1,9\n40,900,1,2\n70,600,1,3\n");
    sandbox
        .write("split.csv", "age,lx,cancer,other\n0,1000,10,90\n40,900,100,200\n70,600,150,450\n");
    // Acting alone, each takes a fifth, so that 1 - 0.8² die of the two.
    let by_age = |header: &str, cells: &str| {
        (60..100).fold(format!("{header}\n"), |text, age| text + &format!("{age},{cells}\n"))
    };
    sandbox.write("single.csv", &by_age("age,q_cancer,q_other", "0.2,0.2"));
    sandbox.write("crude.csv", &by_age("age,q_cancer,q_other", "0.18,0.18"));
    let cases = [
        (
            "run counts.csv --copula gaussian --eliminate cancer",
            "--corr cancer:other=0.4",
            "run counts.csv --copula gaussian --eliminate cancer --param 0.4",
            "/scenario/e0",
        ),
        ("run deaths.csv", "--exposures exposures.csv", "run counts.csv", "/baseline/e0"),
        (
            "run shares.csv --eliminate cancer",
            "--shares",
            "run split.csv --eliminate cancer",
            "/scenario/e0",
        ),
        ("gains nested.csv", "--split C34", "gains apart.csv", "/rows/2/gain/e0"),
        ("run single.csv", "--probabilities single", "run crude.csv", "/baseline/e65"),
        ("run counts.xlsx", "--sheet 2", "run counts.csv", "/baseline/e0"),
        (
            "run czech.csv --eliminate nč",
            "--encoding windows-1250",
            "run counts.csv --eliminate cancer",
            "/scenario/e0",
        ),
        (
            "book counts.csv --policies policies.xlsx",
            "--policies-sheet 2",
            "book counts.csv --policies policy.csv",
            "/total/baseline",
        ),
        ("run within.csv", "--part-of chest=growths", "run counts.csv", "/baseline/e0"),
    ];
    for ((command, flag, plain, figure), (refused, _)) in cases.into_iter().zip(NOT_FOR_THE_PANEL) {
        assert_eq!(name(flag), refused);
        let expected = number(sandbox.json(plain).pointer(figure).unwrap());
        let found = sandbox.json(&format!("{command} {flag}"));
        assert_near(found.pointer(figure).unwrap(), expected, 1e-6, flag);
        let without = sandbox.run(&format!("{command} --format json"));
        assert!(
            without.status != 0 || result(&without).pointer(figure) != found.pointer(figure),
            "{flag}"
        );
    }
}

#[test]
fn flags_for_output_and_reading_that_change_nothing_are_named() {
    let sandbox = Sandbox::new();
    for (flags, named) in [
        ("run --format json --page by-age", "--page"),
        ("run --format csv -o a.xlsx", "--format"),
        ("--theme dark", "--theme"),
        ("run --format csv --title Cure", "--title"),
        ("run us-females-1990 --shares", "--shares"),
        ("run synthetic-panel --bands 1", "--bands"),
    ] {
        assert!(sandbox.run(flags).err.contains(&format!("{named} is not used")), "{flags}");
    }
}

#[test]
fn what_is_used_or_was_not_asked_for_is_not_named() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "config/decrement/config.toml",
        "format = 1\n[valuation]\ninterest = 0.03\nage = 60",
    );
    for flags in [
        "liability --cause cancer",
        "table us-2000",
        "forecast synthetic-panel --to 2021 --preset sii-cat --from-now",
        "sweep us-2000 --keep cancer --eliminate cancer --copula frank --tau 0.2",
        "sweep us-2000 --keep cancer,hiv --independent hiv --df 5 --eliminate cancer --taus 0.2",
        "run synthetic-panel --jump-off observed --pin '--forecast-year 2030'",
        "stress us-2000 --copula frank --tau 0.3 --basis q --from-now",
    ] {
        let ran = sandbox.run(flags);
        assert!(ran.status == 0 && !ran.err.contains("not used"), "{flags}: {}", ran.err);
    }
    assert!(warns(&json("run us-2000 --pin '--damping 0.9'"), "pin A: --damping is not used"));
}

//! Every flag of every command changes the result, or is named in a warning or a refusal.

use serde_json::Value;

use crate::support::*;

/// A value for each flag that is neither its default nor the one in any base below.
const SAMPLES: [&str; 102] = [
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
    "--bands 20",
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
    "--column ignore=deaths",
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
    "--start people.csv",
    "--from 2019",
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
    "--premium-term 5",
    "--policies other.csv",
    "--exact",
    "--policies-column ignore=annuity",
    "--policies-sheet 2",
    "--policies-decimal comma",
];

/// These say where a result goes and how it looks.
const OUTPUT: [&str; 7] =
    ["--format", "--output", "--page", "--ascii", "--unicode", "--save", "--help"];

const ALTERNATIVES: [&str; 3] = ["--tau", "--spearman", "--param"];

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

fn check(command: &str, own: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("presets.toml", &text("tests/frozen/presets-1.toml"));
    sandbox.write("people.csv", &text("examples/synthetic-people.csv"));
    sandbox.write("exposures.csv", "age,exposure\n0,1000\n1+,9000\n");
    sandbox.write("book.csv", "age,annuity,premium\n70,100,5\n");
    sandbox.write("other.csv", "age,annuity\n60,100\n");
    let flags = flags_of(command);
    assert!(flags.len() >= 43, "{flags:?}");
    let plain = [&["--sex female", "--keep external,neoplasms"], own].concat();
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
            let is_displaced = |own: &str| {
                own == flag || (ALTERNATIVES.contains(&own) && ALTERNATIVES.contains(&&flag[..]))
            };
            let mut given: Vec<&str> =
                base.iter().copied().filter(|own| !is_displaced(name(own))).collect();
            given.push(sample);
            let after = run(&given);
            let is_named = after.err.split([' ', ',', '/', ':']).any(|word| word == flag);
            if after.status == 0 && !is_named && result(&after) == result(&before) {
                faults.push(format!("{command} {}", given.join(" ")));
            }
        }
    }
    assert!(faults.is_empty(), "the last flag does nothing, unnamed:\n{}", faults.join("\n"));
}

macro_rules! every_flag_of {
    ($($command:ident: $own:expr,)+) => {
        $(
            #[test]
            fn $command() {
                check(stringify!($command), &$own);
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
    project: ["--to 2021"],
}

#[test]
fn flags_for_output_and_reading_that_change_nothing_are_named() {
    let sandbox = Sandbox::new();
    for (flags, named) in [
        ("run --format json --page by-age", "--page"),
        ("run --format csv -o a.xlsx", "--format"),
        ("--theme dark", "--theme"),
        ("run us-females-1990 --shares", "--shares"),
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

//! Each finding's figures and directions are those of the JSON, and a report says nothing idle.

use serde_json::Value;

use crate::interface::CASES;
use crate::support::*;

/// A command's finding, on one line, with its JSON.
struct Found {
    words: String,
    report: Value,
}

impl Found {
    fn of(sandbox: &Sandbox, arguments: &str) -> Self {
        let text = sandbox.run(arguments).out;
        let words = text
            .split("\n\n")
            .nth(1)
            .unwrap_or_else(|| panic!("{arguments}: {text}"))
            .replace('\n', " ");
        Self { words, report: sandbox.json(arguments) }
    }

    fn new(arguments: &str) -> Self {
        Self::of(&Sandbox::new(), arguments)
    }

    #[track_caller]
    fn figure(&self, pointer: &str) -> f64 {
        number(self.report.pointer(pointer).unwrap_or_else(|| panic!("no {pointer}")))
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert!(self.words.contains(words), "no '{words}' in: {}", self.words);
        self
    }

    /// Checks that the number after `lead` is `expected`, to the last digit that is written.
    #[track_caller]
    fn gives(&self, lead: &str, expected: f64) -> &Self {
        self.says(lead);
        let rest = self.words.split_once(lead).unwrap().1.trim_start();
        let length = rest.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c)).unwrap();
        let digits = rest[..length].trim_end_matches(['.', ',']).replace(',', "");
        let unit = if rest[length..].starts_with('m') { 1e6 } else { 1.0 };
        let last_digit =
            0.1_f64.powi(digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32));
        let written: f64 = digits
            .parse()
            .unwrap_or_else(|_| panic!("no number after '{lead}' in: {}", self.words));
        assert!(
            (written - expected / unit).abs() <= 0.501 * last_digit,
            "'{lead}' is not {expected} in: {}",
            self.words
        );
        self
    }

    /// Checks the direction and the size of a change. `verbs` are those for a rise and a fall.
    #[track_caller]
    fn moves(&self, subject: &str, verbs: [&str; 2], change: f64) -> &Self {
        self.gives(&format!("{subject} {} by", verbs[usize::from(change < 0.0)]), change.abs())
    }
}

const IS: [&str; 2] = ["rises", "falls"];
const WOULD: [&str; 2] = ["would rise", "would fall"];

#[test]
fn a_gain_or_a_loss_has_the_figures_and_directions_of_the_json() {
    for (shock, words) in [
        ("--eliminate neoplasms", "If deaths from neoplasms are eliminated,"),
        (
            "--shock neoplasms=0.8 --shock external=0.8",
            "If mortality from neoplasms and external causes is cut by 20%,",
        ),
        (
            "--shock neoplasms=1.5@40-69",
            "If mortality from neoplasms is raised by 50% at ages 40-69,",
        ),
        ("--shock external=3", "If mortality from external causes is multiplied by 3,"),
        ("--shock neoplasms=0.98", "is cut by 2%,"),
    ] {
        for (copula, other) in [
            ("", "(the Frank copula at tau 0.15)"),
            ("--copula gaussian --tau 0.3", "with independent causes"),
        ] {
            let found = Found::new(&format!("run synthetic-panel {shock} {copula}"));
            let annuity = 100.0 * found.figure("/gain/annuity") / found.figure("/baseline/annuity");
            let averted = found.figure("/deaths_a_year/averted");
            found
                .says(words)
                .moves("life expectancy at birth", IS, found.figure("/gain/e0"))
                .gives("years, from", found.figure("/baseline/e0"))
                .gives(" to ", found.figure("/scenario/e0"))
                .moves("Life expectancy at 65", IS, found.figure("/gain/e65"))
                .gives("costs", annuity.abs())
                .says(if annuity > 0.0 { "% more" } else { "% less" })
                .gives("there are", averted.abs())
                .says(if averted > 0.0 { "fewer deaths" } else { "more deaths" })
                .moves(
                    &format!("{other} life expectancy at birth"),
                    WOULD,
                    found.figure("/other_copula/gain/e0"),
                );
            if !copula.is_empty() && averted > 0.0 {
                found.gives("Those saved die of other causes at", found.figure("/saved_ratio"));
            }
        }
    }
}

#[test]
fn a_path_leads_with_the_cohort_and_from_now_with_the_valuation_age() {
    let path = Found::new(
        "run us-2000 --shock cancer=0.8/over15y --improve 1% --age 60 --copula frank --tau 0.15",
    );
    let subject = "cohort life expectancy for those now 60";
    path.says("cut by 20% (phased in over 15 years), on top of the assumed trend")
        .moves(subject, IS, path.figure("/cohort/gain/ex"))
        .gives("years, from", path.figure("/cohort/baseline/ex"))
        .moves(subject, WOULD, path.figure("/other_copula/cohort/gain/ex"));
    let now = Found::new("run us-2000 --eliminate cancer --from-now --age 70");
    now.moves("life expectancy at 70", IS, now.figure("/gain/ex"));
}

#[test]
fn no_change_and_no_shock_are_said_as_such() {
    let same = Found::new("run us-2000 --shock cancer=1");
    same.gives("life expectancy at birth stays at", same.figure("/scenario/e0"))
        .says("costs the same");
    assert!(!same.words.contains("rise") && !same.words.contains("fall"));
    let plain = Found::new("run us-2000");
    plain
        .gives("With no shock, life expectancy at birth is", plain.figure("/baseline/e0"))
        .gives("is worth", plain.figure("/baseline/annuity"))
        .says("heart disease");
}

#[test]
fn a_missing_figure_is_never_given() {
    let late = Found::new("run synthetic-panel --ages 50+ --eliminate neoplasms");
    assert!(late.report["gain"]["e0"].is_null() && !late.words.contains("at birth"));
    late.moves("life expectancy at 65", IS, late.figure("/gain/e65"));
    let short = Found::new("run synthetic-panel --ages 20-49 --eliminate neoplasms --age 30");
    assert!(short.report["gain"]["ex"].is_null());
    short.says("gives no life expectancy");
}

#[test]
fn the_findings_on_money_have_the_figures_of_the_json() {
    for shock in ["cancer=0", "cancer=2"] {
        let book = Found::new(&format!(
            "book us-2000 --policies synthetic-book --shock {shock} --copula frank --tau 0.15"
        ));
        book.moves(" lives", IS, book.figure("/total/change"))
            .gives("(", 100.0 * book.figure("/total/change").abs() / book.figure("/total/baseline"))
            .gives("%), from", book.figure("/total/baseline"))
            .moves("spouses' pensions", IS, book.figure("/spouses/change"))
            .moves("claims in the next year", IS, book.figure("/claims_next_year/change"))
            .moves(
                "with independent causes the liability",
                WOULD,
                book.figure("/other_copula/change"),
            );
        let price = Found::new(&format!(
            "price us-2000 --benefit 10000 --age 40 --to-age 65 --shock {shock}"
        ));
        price.moves(
            "the cost of the insurance",
            IS,
            price.figure("/total") - price.figure("/baseline_total"),
        );
    }
}

#[test]
fn the_findings_on_several_rows_have_the_figures_of_the_json() {
    let listed =
        Found::new("book us-2000 --policies synthetic-book --scenarios illustrative-scenarios");
    listed
        .gives("changes by", listed.figure("/scenarios/0/total/change"))
        .gives("under low,", listed.figure("/scenarios/1/total/change"))
        .gives("under central and", listed.figure("/scenarios/2/total/change"));
    let sweep = Found::new("sweep us-females-1990 --eliminate cancer --copulas joe");
    sweep
        .moves("life expectancy at birth", IS, sweep.figure("/supported/2/gain/e0"))
        .gives("a range from", sweep.figure("/supported/1/gain/e0"))
        .gives("at tau 0.05 to", sweep.figure("/supported/3/gain/e0"))
        .gives("independent causes the change is", sweep.figure("/supported/0/gain/e0"));
    let gains = Found::new("gains us-2000");
    gains.says("eliminating heart disease").moves(
        "life expectancy at birth",
        IS,
        gains.figure("/rows/0/gain/e0"),
    );
    let stress = Found::new("stress us-2000 --preset sii-longevity --preset pandemic");
    stress.gives("changes by", stress.figure("/rows/1/gain/e0"));
    let sexes = Found::new("run synthetic-panel --by sex --eliminate external");
    sexes.gives("changes by", sexes.figure("/rows/0/gain/e0"));
    for (wanted, verb) in [(1.0, "cut"), (-1.0, "raised")] {
        let target = Found::new(&format!("target us-2000 --cause cancer --gain e0={wanted}"));
        target.gives(&format!("must be {verb} by"), 100.0 * (target.figure("/factor") - 1.0).abs());
    }
    let beyond = Found::new("target us-2000 --cause hiv --gain e0=1");
    beyond
        .says("No change in mortality from hiv can")
        .gives("the most that it gives is", beyond.figure("/most/gain"));
}

#[test]
fn a_comparison_says_which_side_is_higher() {
    for years in [[2005, 2019], [2019, 2005]] {
        let found = Found::new(&format!(
            "compare synthetic-panel --year {} --with-year {}",
            years[0], years[1]
        ));
        let [difference, excess] =
            ["/difference/e0", "/deaths_a_year/other/excess"].map(|pointer| found.figure(pointer));
        found
            .gives("Life expectancy at birth is", difference.abs())
            .says(&format!(
                "{} for {} than for {}",
                if difference > 0.0 { "higher" } else { "lower" },
                years[1],
                years[0]
            ))
            .gives("the same people have", excess.abs())
            .says(if excess > 0.0 { "more deaths" } else { "fewer deaths" });
    }
}

#[test]
fn the_findings_of_models_have_the_figures_of_the_json() {
    let forecast = Found::new("forecast synthetic-panel --sex male --model shares --to 2021");
    forecast
        .gives("is forecast to be", forecast.figure("/years/1/e65"))
        .gives("interval runs from", forecast.figure("/years/1/e65_interval/low_95"));
    for (factor, verb) in [(0.5, "gained"), (2.0, "lost")] {
        let project = Found::new(&format!(
            "project synthetic-panel --model shares --to 2030 --shock external={factor}"
        ));
        project
            .gives(",", project.figure("/life_years_gained").abs())
            .says(&format!("life-years are {verb}"));
    }
    let liability = Found::new("liability us-white-males-1960 --cause cancer");
    liability.gives("model,", 100.0 * liability.figure("/liable"));
}

#[test]
fn every_report_begins_with_two_to_four_sentences_and_ends_with_its_assumptions() {
    let sandbox = Sandbox::new();
    for (command, cases) in CASES.into_iter().filter(|(command, _)| *command != "examples") {
        let arguments = format!("{command} {}", cases[0]);
        let Found { words, .. } = Found::of(&sandbox, &arguments);
        assert!((2..=4).contains(&(words.matches(". ").count() + 1)), "{arguments}: {words}");
        let page = sandbox.run(&format!("{arguments} --format html")).out;
        let place =
            |part: &str| page.find(part).unwrap_or_else(|| panic!("{arguments}: no {part}"));
        assert!(
            place("id=\"finding\"") < place("<table")
                && place("<table") < place("id=\"assumptions\""),
            "{arguments}"
        );
    }
}

#[test]
fn a_books_page_names_its_policies_only_when_they_are_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("book.csv", "id,age,annuity\nMEMBER-17,70,48506541\n");
    let book = "book us-2000 --policies book.csv --eliminate cancer --format html";
    let page = sandbox.run(book).out;
    assert!(!page.contains("MEMBER-17") && page.contains("m</td>"));
    let asked = sandbox.run(&format!("{book} --page policies"));
    assert!(asked.out.contains("MEMBER-17") && !asked.err.contains("not used"));
}

#[test]
fn an_ordinary_run_has_no_warning_and_json_keeps_the_notes() {
    let sandbox = Sandbox::new();
    sandbox.write("term.csv", "age,sex,death_benefit,term\n40,male,1000,10\n");
    let term_book = "book synthetic-panel --ages 20+ --policies term.csv --shock all=1.2/1y";
    for arguments in [
        "run",
        "sweep",
        "gains",
        "stress us-2000",
        "run us-2000 --eliminate cancer",
        "forecast synthetic-panel --model shares --sex male --to 2025",
        term_book,
    ] {
        assert_eq!(sandbox.run(arguments).err, "", "{arguments}");
    }
    assert!(
        !sandbox.run(term_book).out.contains("no e0") && warns(&sandbox.json(term_book), "no e0")
    );
}

#[test]
fn rows_at_different_ages_are_all_given_at_65() {
    let sandbox = Sandbox::new();
    sandbox
        .write("list.csv", "name,shock,age\nbetter,cancer=0.5/over5y,\nworse,cancer=2/over5y,40\n");
    let listed = Found::of(&sandbox, "run us-2000 --scenarios list.csv");
    listed.gives("under better and", listed.figure("/scenarios/1/cohort/gain/e65"));
}

#[test]
fn a_small_warning_of_the_limiting_age_does_not_hide_a_large_one() {
    let run = json("run us-2000 --improve 2% --shock all=0.5/over10y");
    assert!(warns(&run, "now aged 65") && warns(&run, "now aged 0"));
}

#[test]
fn with_no_shock_of_its_own_a_report_is_about_its_pins() {
    let pins = "us-2000 --pin '--shock cancer=0.9/over5y --title low' --pin '--shock cancer=0.5/over5y --title high'";
    let run = Found::new(&format!("run {pins}"));
    run.gives("under low and", run.figure("/pins/2/cohort/gain/e65"));
    let book = Found::new(&format!("book {pins} --policies synthetic-book"));
    book.gives("under low and", book.figure("/pins/2/total/change"));
}

//! Words alone never change a figure, and a user can always correct a reading. All data are synthetic.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;

use crate::support::*;
use crate::testing::seeded;

const AGES: [&str; 5] = ["0", "1-39", "40-59", "60-79", "80+"];
const EXPOSURES: [u32; 5] = [100_000, 3_900_000, 2_000_000, 1_500_000, 400_000];
const DEATHS: [[u32; 3]; 5] = [
    [10, 200, 300],
    [400, 300, 1500],
    [2500, 1500, 2600],
    [12_000, 9000, 12_500],
    [7000, 18_000, 20_000],
];

/// Names that have misled a reader, besides those of the vocabulary.
const PHRASES: [&str; 12] = [
    "Old age",
    "Isle of Man",
    "(revised)",
    "Synthetic opioids",
    "Exposure to smoke",
    "Total War",
    "Sample of 10000 records",
    "Heart rate disorders",
    "Male genital cancers",
    "Population health unit",
    "Deaths of despair",
    "Sex-related causes",
];

/// Every word and phrase that the reader knows.
fn vocabulary() -> Vec<String> {
    let source = text("src/input/words/vocabulary.rs");
    let lists = source.split('"').skip(1).step_by(2);
    let words = lists.flat_map(|list| list.split(',')).map(|word| word.replace(['*', '\\'], ""));
    let words: BTreeSet<String> = words.map(|word| word.trim().to_owned()).collect();
    assert!(words.len() > 500);
    words.into_iter().filter(|word| !word.is_empty()).chain(PHRASES.map(str::to_owned)).collect()
}

#[derive(Clone, Debug)]
struct Wording {
    title: String,
    sheet: String,
    ages: [String; 5],
    causes: [String; 3],
    places: [String; 2],
}

#[derive(Clone, Copy, Debug)]
enum Layout {
    Wide,
    Long,
}

impl Wording {
    fn plain() -> Self {
        Self {
            title: String::new(),
            sheet: "Sheet1".to_owned(),
            ages: AGES.map(str::to_owned),
            causes: ["cancer", "heart", "other"].map(str::to_owned),
            places: ["Alder", "Birch"].map(str::to_owned),
        }
    }

    /// The second place has the same deaths among twice the people.
    fn rows(&self, layout: Layout) -> Vec<Vec<String>> {
        let mut header = ["country", "age", "exposure"].map(str::to_owned).to_vec();
        match layout {
            Layout::Wide => header.extend(self.causes.clone()),
            Layout::Long => header.extend(["cause", "deaths"].map(str::to_owned)),
        }
        let mut rows = vec![vec![self.title.clone()], header];
        for (place, size) in self.places.iter().zip(1..) {
            for ((age, exposure), deaths) in self.ages.iter().zip(EXPOSURES).zip(DEATHS) {
                let start = vec![place.clone(), age.clone(), (size * exposure).to_string()];
                let deaths = deaths.map(|count| count.to_string());
                match layout {
                    Layout::Wide => rows.push([start, deaths.to_vec()].concat()),
                    Layout::Long => {
                        for (cause, count) in self.causes.iter().zip(deaths) {
                            rows.push([start.clone(), vec![cause.clone(), count]].concat());
                        }
                    }
                }
            }
        }
        rows
    }

    fn write(&self, sandbox: &Sandbox, layout: Layout) {
        write_csv(sandbox, &self.rows(layout));
        let mut workbook = rust_xlsxwriter::Workbook::new();
        let sheet = workbook.add_worksheet();
        sheet.set_name(self.sheet.chars().take(31).collect::<String>().replace('/', " ")).unwrap();
        for (line, row) in (0..).zip(self.rows(layout)) {
            sheet.write_row(line, 0, row).unwrap();
        }
        workbook.save(sandbox.path("data.xlsx")).unwrap();
    }
}

fn write_csv(sandbox: &Sandbox, rows: &[Vec<String>]) {
    let lines: Vec<String> = rows.iter().map(|row| row.join(",") + "\n").collect();
    sandbox.write("data.csv", &lines.concat());
}

fn plain_figures() -> Value {
    let sandbox = Sandbox::new();
    Wording::plain().write(&sandbox, Layout::Wide);
    sandbox.json("run data.csv --population Alder")["baseline"].clone()
}

fn assert_same(found: &Value, expected: &Value, what: impl std::fmt::Debug) {
    for figure in ["e0", "e65"] {
        assert_near(&found[figure], number(&expected[figure]), 1e-9, &what);
    }
}

fn layouts() -> impl Strategy<Value = Layout> {
    select(vec![Layout::Wide, Layout::Long])
}

#[test]
fn other_words_give_the_same_figures_or_a_refusal() {
    let expected = plain_figures();
    let opened = std::cell::Cell::new(0);
    let word = select(vocabulary());
    // One cause is renamed at a time. With a second called "deaths", the file can be a sound table of
    // other figures, which nothing could tell from this one.
    let cases = (word.clone(), word, 0..7_usize, 3..7_usize, layouts());
    proptest!(seeded(600), |((first, second, here, there, layout) in cases)| {
        let mut wording = Wording::plain();
        for (word, place) in [(first, here), (second, there)] {
            match place {
                0..3 => wording.causes[place] = word,
                3..5 => wording.places[place - 3] = word,
                5 => wording.title = format!("Mortality {word}"),
                _ => wording.sheet = word,
            }
        }
        let sandbox = Sandbox::new();
        wording.write(&sandbox, layout);
        let file = if here == 6 || there == 6 { "data.xlsx" } else { "data.csv" };
        let place = shlex::try_quote(&wording.places[0]).unwrap();
        let ran = sandbox.run(&format!("run {file} --population={place} --format json"));
        if ran.status == 0 {
            let report: Value = serde_json::from_str(&ran.out).unwrap();
            assert_same(&report["baseline"], &expected, (&wording, layout));
            opened.set(opened.get() + 1);
        }
    });
    assert!(opened.get() > 400, "only {} of 600 opened", opened.get());
}

#[test]
fn a_cause_is_not_lost_or_rescaled_by_its_name() {
    let expected = plain_figures();
    for name in PHRASES.into_iter().chain(["e", "thousands", "ignore"]) {
        for layout in [Layout::Wide, Layout::Long] {
            let mut wording = Wording::plain();
            wording.causes[0] = name.to_owned();
            let sandbox = Sandbox::new();
            wording.write(&sandbox, layout);
            let is_refused = sandbox.run("run data.csv --population Alder").status != 0;
            let flag = if is_refused { format!("--label '{name}=cancer'") } else { String::new() };
            let report = sandbox.json(&format!("run data.csv --population Alder {flag}"));
            assert_same(&report["baseline"], &expected, (name, layout));
        }
    }
}

/// The flags that a refusal names, with each placeholder filled in as the file's author would.
fn advised(refusal: &str, wording: &Wording) -> String {
    let mut flags = String::new();
    for (label, age) in wording.ages.iter().zip(AGES) {
        let offered = [format!("--label {label}=AGE"), format!("--label '{label}=AGE'")];
        if offered.iter().any(|flag| refusal.contains(flag)) {
            flags += &format!(" --label '{label}={age}'");
        }
    }
    if let Some((_, rest)) = refusal.split_once("--cells ") {
        let block: String = rest.chars().take_while(|&c| c.is_alphanumeric() || c == ':').collect();
        flags += &format!(" --cells {block}");
    }
    flags
}

#[derive(Clone, Copy, Debug)]
enum Stray {
    None,
    Beside,
    Below,
}

#[test]
fn a_refusals_advice_opens_the_file_in_one_round_and_can_be_saved() {
    let expected = plain_figures();
    let unknown = prop::array::uniform5(prop::option::of("[qxz]{3}( [qxz]{3})?"));
    let strays = select(vec![Stray::None, Stray::Beside, Stray::Below]);
    proptest!(seeded(80), |(unknown in unknown, stray in strays, layout in layouts())| {
        let mut wording = Wording::plain();
        for (position, label) in unknown.iter().enumerate() {
            if let Some(label) = label {
                wording.ages[position] = format!("{label}{}", ["k", "kk", "j", "jj", "v"][position]);
            }
        }
        let mut rows = wording.rows(layout);
        let block = [["ward", "beds", "nurses"], ["east", "14", "9"], ["west", "31", "12"]];
        for (line, cells) in block.map(|cells| cells.map(str::to_owned)).into_iter().enumerate() {
            match stray {
                Stray::None => {}
                Stray::Beside => rows[line + 1].extend([String::new()].into_iter().chain(cells)),
                Stray::Below if line == 0 => rows.extend([Vec::new(), cells.to_vec()]),
                Stray::Below => rows.push(cells.to_vec()),
            }
        }
        let sandbox = Sandbox::new();
        write_csv(&sandbox, &rows);
        let first = sandbox.run("run data.csv --population Alder");
        assert!(first.status != 0 || unknown.iter().all(Option::is_none));
        let flags = if first.status == 0 { String::new() } else { advised(&first.err, &wording) };
        let report = sandbox.json(&format!("run data.csv --population Alder {flags}"));
        assert_same(&report["baseline"], &expected, &first.err);

        sandbox.json(&format!("inspect data.csv {flags} --save reading.toml"));
        let saved = sandbox.json("run reading.toml --population Alder");
        assert_eq!(saved["baseline"], report["baseline"]);
    });
}

#[test]
fn a_saved_reading_can_be_edited_and_never_replaces_its_data() {
    let sandbox = Sandbox::new();
    Wording::plain().write(&sandbox, Layout::Wide);
    sandbox.json("inspect data.csv --save reading.toml");
    let edited = sandbox.read("reading.toml").replace("one-cause=heart", "ignore=heart");
    sandbox.write("reading.toml", &edited);
    assert_eq!(
        sandbox.json("inspect reading.toml")["causes"],
        serde_json::json!(["cancer", "other"])
    );
    sandbox.refuses("inspect reading.toml --save reading.toml", 2, &["being read"]);
    sandbox.refuses("inspect data.csv --save reading.txt", 2, &[".toml"]);
    sandbox.refuses("run data.csv --label 1-39=", 2, &["ignore"]);
}

#[test]
fn a_title_of_several_years_or_part_of_one_is_not_taken_for_one_year() {
    let expected = plain_figures();
    let sandbox = Sandbox::new();
    let with_title = |title: &str| {
        let wording = Wording { title: title.to_owned(), ..Wording::plain() };
        let mut rows = wording.rows(Layout::Wide);
        rows[1][2] = "population".to_owned();
        write_csv(&sandbox, &rows);
    };
    let command = "run data.csv --population Alder";
    for title in ["Deaths 2015 to 2019", "Deaths 2015-2019; mid-2017 population"] {
        with_title(title);
        sandbox.refuses(command, 1, &["2015-2019", "--column exposure=population"]);
    }
    for title in ["Deaths January to June 2020", "Deaths Jan-Jun 2020", "Deaths in March 2020"] {
        with_title(title);
        sandbox.refuses(command, 1, &["part of a year"]);
    }
    for title in ["Deaths January to December 2020", "Deaths and population at 30 June 2020"] {
        with_title(title);
        assert_same(&sandbox.json(command)["baseline"], &expected, title);
    }
}

#[test]
fn a_users_words_settle_the_ages_the_divisions_and_the_nesting() {
    let expected = plain_figures();
    let sandbox = Sandbox::new();
    // Each of two wards has the first place's figures, and so together they have its rates.
    let mut rows = vec![["ward", "code", "band", "exposure", "deaths"].map(str::to_owned).to_vec()];
    for ward in ["east", "west"] {
        for ((age, exposure), deaths) in AGES.iter().zip(EXPOSURES).zip(DEATHS) {
            for (code, count) in ["C34", "I21", "J44"].iter().zip(deaths) {
                rows.push(
                    [ward, code, age, &exposure.to_string(), &count.to_string()]
                        .map(str::to_owned)
                        .to_vec(),
                );
            }
        }
    }
    write_csv(&sandbox, &rows);
    let flags = "--column age=band --column cause=code --column sum=ward --cells A1:";
    assert_same(&sandbox.json(&format!("run data.csv {flags}"))["baseline"], &expected, flags);

    Wording::plain().write(&sandbox, Layout::Wide);
    let twice = "run data.csv --population Alder --part-of cancer=heart --part-of cancer=other";
    sandbox.refuses(twice, 2, &["two causes"]);
}

/// Nobody dies before 100, so that a maturity is worth its discount factor.
fn with_certain_lives() -> Sandbox {
    let sandbox = Sandbox::new();
    let rows = (20..=110).map(|age| format!("{age},{}\n", if age < 100 { 0.0 } else { 0.5 }));
    sandbox.write("table.csv", &format!("age,qx\n{}", String::from_iter(rows)));
    sandbox.write("policy.csv", "age,term,maturity\n30,2,1\n");
    sandbox
}

#[test]
fn a_curve_is_read_in_its_own_units_or_refused_with_the_flag() {
    let sandbox = with_certain_lives();
    let spot = 1.04_f64.powi(-2);
    let cases = [
        ("term (mths),rate\n12,0.02\n24,0.04\n", "", spot),
        ("maturity,zero-coupon rate\n6 Mo,2%\n2 Yr,4%\n", "", spot),
        ("Spot rates in %\nterm,rate\n1,2\n2,4\n", "", spot),
        ("Spot rates (UFR 3.3%)\nterm,rate\n1,0.02\n2,0.04\n", "", spot),
        ("term,rate (bp)\n1,200\n2,400\n", "--curve-per 10000", spot),
        ("term,rate\n1,-0.12\n2,0.09\n", "--curve-per 100", 1.0009_f64.powi(-2)),
        ("Forward rates\nterm,rate\n1,0.02\n2,0.04\n", "--curve-rates forward", 1.0 / 1.02 / 1.04),
        ("term,continuous rate\n1,0.02\n2,0.04\n", "--curve-rates continuous", (-0.08_f64).exp()),
        (
            "term,rate\n(months),\n24,0.04\n",
            "--curve-label 'term=term in months' --curve-label '(months)=ignore'",
            spot,
        ),
        ("term_m,rate\n24,0.04\n", "--curve-label 'term_m=term in months'", spot),
        (
            "term,rate\n24,0.04\n\nNote: terms are in months\n",
            "--curve-label 'term=term in months'",
            spot,
        ),
        ("term,rate\nON,0.01\n2,0.04\n", "--curve-label ON=ignore", spot),
        ("term,rate\n2,0.04\n2,0.09\n", "--curve-cells A1:B2", spot),
        (
            "menu,Euro,Yen\nLLP,20,30\n1,0.02,0\n2,0.04,0\n3,0.05,0\n",
            "--curve-column rate=Euro",
            spot,
        ),
    ];
    let command = "book table.csv --policies policy.csv --curve curve.csv";
    for (curve, flag, value) in cases {
        sandbox.write("curve.csv", curve);
        if let Some((name, _)) = flag.split_once(' ') {
            sandbox.refuses(command, 1, &[name]);
        }
        assert_near(
            &sandbox.json(&format!("{command} {flag}"))["total"]["baseline"],
            value,
            1e-9,
            curve,
        );
    }
    sandbox.write("curve.csv", "Forward rates in %\nterm,rate\n1,0.02\n2,0.04\n");
    sandbox.refuses(command, 1, &["--curve-per", "--curve-rates"]);
}

#[test]
fn policies_are_read_in_their_own_units_or_refused_with_the_flag() {
    let sandbox = with_certain_lives();
    let cases = [
        ("age,term_months,annuity\n30,24,60\n", ""),
        ("age,term,monthly annuity\n30,2,5\n", ""),
        ("Terms in months\nage,term,annuity\n30,24,60\n", "--policies-label 'term=term in months'"),
        (
            "age,term,Pension (thousands)\n30,2,0.06\n",
            "--policies-column 'annuity=Pension (thousands)'",
        ),
        (
            "age,term,annuity\n30,24,60\n\nTerms are in months\n",
            "--policies-label 'term=term in months'",
        ),
        ("age,term,six-monthly annuity\n30,2,30\n", ""),
        (
            "id,age,term,annuity\na,30,2,20\nb,30,2,40\nAll policies,30,2,60\n",
            "--policies-label 'All policies=ignore'",
        ),
        ("id,age,term,annuity\na,30,2,20\nb,30,2,40\n,30,2,60\n", "--policies-cells A1:D3"),
        ("id,age,term,annuity\na,30,2,10\nb,30,2,20\nc,30,2,30\n", ""),
        ("group,age,term,annuity\nA,30,2,60\nTotal,30,2,60\n", "--policies-label Total=ignore"),
        ("age,term,annuity\n30,2,60\nmean,2,60\n", "--policies-cells A1:C2"),
    ];
    let command = "book table.csv --interest 0 --policies policy.csv";
    for (policies, flag) in cases {
        sandbox.write("policy.csv", policies);
        if !flag.is_empty() {
            sandbox.refuses(command, 1, &[]);
        }
        let report = sandbox.json(&format!("{command} {flag}"));
        assert_near(&report["total"]["baseline"], 120.0, 1e-9, policies);
    }
    sandbox.write("policy.csv", "age,annuity,bonus,fee\n30,1,2,3\n");
    sandbox.refuses(command, 1, &["ignore=bonus", "ignore=fee"]);
    for heading in ["annuity (£m)", "annuity 4-weekly", "annuity payable monthly", "annuity_k"] {
        sandbox.write("policy.csv", &format!("age,{heading}\n30,1\n"));
        let named = format!("{command} --policies-column 'annuity={heading}'");
        sandbox.refuses(&named, 1, &["--policies-label"]);
    }
}

#[test]
fn no_figure_is_given_that_would_be_mostly_extrapolation() {
    let sandbox = Sandbox::new();
    let young = sandbox.json("run us-2000 --ages 0-24");
    assert!(young["baseline"]["e65"].is_null() && warns(&young, "mostly extrapolation"));
    let to_old_age = sandbox.json("run us-2000 --ages 0-84");
    assert!(to_old_age["baseline"]["e65"].is_number() && !warns(&to_old_age, "mostly"));
    sandbox.refuses("price us-2000 --ages 0-24 --age 40", 2, &["mostly extrapolation"]);
    sandbox.json("price us-2000 --ages 0-24 --age 20 --term 5");
    let bounds = &sandbox.json("run us-2000 --ages 0-24 --eliminate cancer")["bounds"];
    assert!(bounds.is_object() && bounds["e0_gain"].is_null() && bounds["annuity_gain"].is_null());
    sandbox.refuses("compare us-2000 --ages 0-24 --with '--eliminate cancer'", 2, &["too young"]);
    sandbox.write("policy.csv", "age,annuity\n65,1\n");
    sandbox.refuses(
        "book us-2000 --ages 0-24 --policies policy.csv",
        2,
        &["line 2", "extrapolation"],
    );
}

#[test]
fn a_column_with_endless_labels_is_not_searched_for_ages() {
    let rows = (0..6000).map(|i| format!("q{i}x,100,1\n"));
    let ran =
        Sandbox::new().pipe(&format!("age,exposure,deaths\n{}", String::from_iter(rows)), "run -");
    assert!(ran.status == 1 && ran.err.contains("limit of 5000 different ages"), "{}", ran.err);
}

#[test]
fn the_leading_causes_at_each_age_are_not_taken_for_all() {
    let sandbox = Sandbox::new();
    let leading = "age,exposure,cause,deaths\n0-54,900000,cancer,300\n0-54,900000,suicide,200\n\
                   55-64,100000,cancer,400\n55-64,100000,suicide,90\n65-79,90000,cancer,900\n\
                   65-79,90000,heart,800\n80+,30000,heart,1500\n80+,30000,dementia,1200\n";
    sandbox.write("data.csv", leading);
    sandbox.refuses("run data.csv", 1, &["leading causes", "--column one-cause=suicide"]);
    assert!(warns(&sandbox.json("run data.csv --column one-cause=suicide"), "no row"));
}

//! The files here are synthetic, written for these tests in each publisher's layout.

mod damage;
mod generated;
mod publishers;
mod shapes;

use publishers::WONDER;

use super::*;
use crate::data::{Base, Dataset, Observed, Selection, Sex};
use crate::engine::table::{Band, Closure};
use crate::warning::Warnings;

const COUNTS: &str = "age,exposure,cancer,other\n0,1200,1,6\n1-4,4800,0,2\n5-9,6100.5,3,1\n10-14,6000,2,2\n15-64,52000,90,140\n65+,9000,1110,2400\n";

fn select(data: &Dataset, selection: &Selection) -> Result<(Observed, Vec<String>)> {
    let mut notes = data.warnings();
    Ok((selection.table(data, &mut notes)?.0, notes.sentences()))
}

fn table_with(bytes: impl AsRef<[u8]>, options: &Options) -> Result<(Observed, Vec<String>)> {
    select(&read(bytes.as_ref(), options)?, &Selection::default())
}

fn table(bytes: impl AsRef<[u8]>) -> (Observed, Vec<String>) {
    table_with(bytes, &Options::default()).unwrap()
}

fn read(bytes: impl Read, options: &Options) -> Result<Dataset> {
    Source::of_bytes(bytes, None, options)?.dataset(&[])
}

fn joined(deaths: &str, exposures: &str, options: &Options) -> Dataset {
    let source = Source::of_bytes(deaths.as_bytes(), Some(exposures.as_bytes()), options);
    source.unwrap().dataset(&[]).unwrap()
}

fn deaths_of(table: &Observed, cause: &str) -> Vec<f64> {
    let j = crate::names::find("cause", cause, &table.causes).unwrap();
    table.deaths.iter().map(|band| band[j]).collect()
}

#[track_caller]
fn assert_refused(text: &str, parts: &[&str]) {
    let outcome = table_with(text, &Options::default())
        .and_then(|(table, _)| table.life_table(None, &mut Warnings::default()));
    let message = format!("{:#}", outcome.expect_err(text));
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

fn mentions(notes: &[String], part: &str) -> bool {
    notes.iter().any(|note| note.contains(part))
}

#[test]
fn wide_counts_are_read_as_written() {
    let (found, notes) = table(COUNTS);
    assert_eq!(
        found.bands,
        [
            Band::closed(0, 1),
            Band::closed(1, 5),
            Band::closed(5, 10),
            Band::closed(10, 15),
            Band::closed(15, 65),
            Band::open(65)
        ]
    );
    assert_eq!(deaths_of(&found, "cancer"), [1.0, 0.0, 3.0, 2.0, 90.0, 1110.0]);
    assert_eq!(found.counts().unwrap().exposures[2], 6100.5);
    assert_eq!(notes, [""; 0]);
}

#[test]
fn files_as_people_save_them_match_the_clean_one() {
    let utf16 = |bom: &[u8], swap: bool| {
        [
            bom,
            &COUNTS
                .encode_utf16()
                .flat_map(|unit| if swap { unit.to_be_bytes() } else { unit.to_le_bytes() })
                .collect::<Vec<u8>>(),
        ]
        .concat()
    };
    let mut reversed: Vec<&str> = COUNTS.lines().collect();
    reversed[1..].reverse();
    let texts = [
        format!("\u{feff}{COUNTS}"),
        COUNTS.replace('\n', "\r\n"),
        COUNTS.replace('\n', "\r"),
        COUNTS.replace(',', "\t"),
        COUNTS.replace(',', "   "),
        COUNTS.replace(',', " , ").replace('\n', "\n\n,,,\n"),
        COUNTS.replace(',', ";").replace("6100.5", "6.100,5").replace("52000", "52.000"),
        COUNTS.replace("52000", "\"52,000\"").replace("1110", "1\u{a0}110"),
        COUNTS.replace("age,exposure", "AGE GROUP,Person-Years"),
        COUNTS
            .replace("\n0,", "\n<1,")
            .replace("1-4", "1–4")
            .replace("5-9", "5 to 9 years")
            .replace("65+", "65 and over"),
        COUNTS
            .replace("1-4", "1-5")
            .replace("5-9", "5-10")
            .replace("10-14", "10-15")
            .replace("15-64", "15-65"),
        COUNTS.replace("1-4", "04-Jan").replace("5-9", "09-May").replace("10-14", "Oct-14"),
        format!(
            "Deaths by age, sex and cause\nAge, in years\n\n{COUNTS}\nSource: made up, 2020\n1 \
             Provisional"
        ),
        format!("{COUNTS}Total,79100.5,1206,2551\n"),
        reversed.join("\n"),
    ];
    let clean = table(COUNTS).0;
    for bytes in texts.map(String::into_bytes).into_iter().chain([
        utf16(&[0xff, 0xfe], false),
        utf16(&[0xfe, 0xff], true),
        utf16(&[], false),
    ]) {
        assert_eq!(table(&bytes).0, clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_legacy_code_page_is_read_and_named() {
    let (found, notes) =
        table(encoding_rs::WINDOWS_1252.encode(&COUNTS.replace("cancer", "tumeur bénigne")).0);
    assert!(found.causes[0] == "tumeur bénigne" && mentions(&notes, "Windows-1252"));
    let czech =
        encoding_rs::WINDOWS_1250.encode(&COUNTS.replace("cancer", "oběhová")).0.into_owned();
    assert_eq!(
        table_with(
            czech,
            &Options { encoding: Some("windows-1250".to_owned()), ..Options::default() }
        )
        .unwrap()
        .0
        .causes[0],
        "oběhová"
    );
}

#[test]
fn a_workbook_is_read_from_the_sheet_with_the_table() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().set_name("About").unwrap().write(0, 0, "Synthetic").unwrap();
    let sheet = book.add_worksheet().set_name("Data").unwrap();
    let date = rust_xlsxwriter::Format::new().set_num_format("d-mmm");
    for (row, line) in (2..).zip(COUNTS.lines()) {
        for (column, cell) in (1..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number),
                Err(_) if cell == "1-4" => sheet.write_with_format(
                    row,
                    column,
                    rust_xlsxwriter::ExcelDateTime::from_ymd(2024, 1, 4).unwrap(),
                    &date,
                ),
                Err(_) => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    let bytes = book.save_to_buffer().unwrap();
    let (found, notes) = table(&bytes);
    assert!(
        found == table(COUNTS).0 && mentions(&notes, "sheet 'Data'") && mentions(&notes, "dates")
    );
    let wrong =
        table_with(&bytes, &Options { sheet: Some("Dta".to_owned()), ..Options::default() })
            .unwrap_err();
    assert!(format!("{wrong:#}").contains("did you mean 'Data'"));
}

#[test]
fn bad_cells_and_ages_are_refused_with_their_place() {
    assert_refused(
        &COUNTS.replace("6100.5,3", "6100.5,-3"),
        &["line 4", "age 5-9", "'cancer'", "-3", "0 or more"],
    );
    assert_refused(
        &COUNTS.replace("6100.5,3", "6100.5,"),
        &["line 4", "age 5-9", "'cancer'", "missing"],
    );
    assert_refused(
        &COUNTS.replace("\n5-9,6100.5,3", "\n\n\n5-9,6100.5,three"),
        &["line 6", "'three'"],
    );
    assert_refused(&COUNTS.replace("5-9,6100.5,3,1\n", ""), &["line 4", "gap", "5-9"]);
    assert_refused(&COUNTS.replace("5-9", "3-9"), &["line 4", "overlaps"]);
    assert_refused(&COUNTS.replace("5-9", "1-4"), &["line 4", "repeats"]);
    assert_refused(&COUNTS.replace("52000", "52,000"), &["line 6", "no heading"]);
    assert_refused(&COUNTS.replace("1-4", "45295"), &["line 3", "date"]);
    assert_refused(&COUNTS.replace("4800", "0"), &["age 1-4", "exposure of 0"]);
    assert_refused(&format!("{COUNTS}Total,79100.5,1500,2551\n"), &["line 8", "1500", "1206"]);
    assert_refused(
        "age;exposure;deaths\n0;1.200;7\n1+;4.800;90\n",
        &["line 2", "1.200", "--decimal"],
    );
    assert_refused(
        "age,a,b\n0,1,1\n1,1,1\n2,1,1\n4,1,1\n5,1,1\n6+,1,1\n",
        &["line 5", "gap", "age 3"],
    );
    assert_refused(
        "age,lx,a,b\n0,1000,10,20\n1,900,400,500\n",
        &["line 2", "30", "100", "--shares"],
    );
    assert_refused("age,qx\n0,4.5\n1,1\n", &["line 2", "4.5", "per 1,000"]);
    assert_refused("age,deaths\n0,5\n1+,9\n", &["--exposures"]);
    assert_refused("", &["empty"]);
}

#[test]
fn totals_are_checked_and_never_counted_as_a_cause() {
    let (found, notes) =
        table("age,exposure,a,b,All causes\n0,100,1,2,3\n1+,900,30,40,75\nunknown,,31,0,31\n");
    assert_eq!(found.causes, ["a", "b", "other"]);
    assert_eq!(found.deaths, [[2.0, 2.0, 0.0], [60.0, 40.0, 5.0]]);
    assert!(mentions(&notes, "31 deaths of unknown age") && mentions(&notes, "5 deaths beyond"));
    assert_eq!(
        table("age,exposure,a,b,Insgesamt\n0,100,1,2,3\n1,100,5,2,7\n2+,900,30,40,70\n").0.causes,
        ["a", "b"]
    );
    assert_refused(
        "age,exposure,a,b,total\n0,100,1,2,3\n1+,900,30,40,50\n",
        &["line 3", "70", "50"],
    );
    let long = "cause,age,deaths,exposure\na,0E+00,1,100\na,1+,30,900\n";
    assert_eq!(table(format!("{long}Total,,31,1000\n")).0.deaths, [[1.0], [30.0]]);
    assert_refused(&format!("{long}Total,,20,1000\n"), &["31", "20"]);
    let yearly = "year,age,exposure,a\n2001,0,100,1\n2001,1+,900,30\nTotal,,1000,31\n";
    assert_eq!(table(yearly).0.deaths, [[1.0], [30.0]]);
}

#[test]
fn a_late_number_that_can_be_read_only_one_way_needs_no_note() {
    let whole: String =
        (0..1500).map(|year| format!("{0},0,100,1\n{0},1+,900,30\n", 1000 + year)).collect();
    for (cell, is_doubtful) in [("0.125", false), ("1.125", true)] {
        let (_, notes) =
            table(format!("year,age,exposure,a\n{whole}2500,0,100,{cell}\n2500,1+,900,30\n"));
        assert_eq!(mentions(&notes, "--decimal"), is_doubtful, "{cell}");
    }
}

#[test]
fn columns_that_are_not_causes_are_never_counted_as_deaths() {
    let with = |heading: &str| {
        format!("age,Exposure (person-years),a,b,\"{heading}\"\n0,100,1,2,4\n1+,900,30,40,71\n")
    };
    for heading in ["Deaths (all causes)", "All-cause deaths", "All causes (A00-Y89)"] {
        assert_eq!(
            table(with(heading)).0.deaths,
            [[1.0, 2.0, 1.0], [30.0, 40.0, 1.0]],
            "{heading}"
        );
    }
    for heading in ["No.", "age_end", "Source"] {
        let (found, notes) = table(with(heading));
        assert!(found.causes == ["a", "b"] && mentions(&notes, heading), "{heading}");
    }
    let (found, notes) = table("age,exposure,a,b,of which lung\n0,100,1,2,1\n1+,900,30,40,25\n");
    assert!(found.causes == ["a", "b"] && mentions(&notes, "of which lung"));
    // These are the rates, and the share of `a`, that the other columns give.
    for (heading, young, old) in
        [("rate", 0.03, 0.0778), ("Rate per 100,000", 3000.0, 7778.0), ("a %", 33.0, 43.0)]
    {
        let text =
            format!("age,exposure,a,b,\"{heading}\"\n0,100,1,2,{young}\n1+,900,30,40,{old}\n");
        let (found, notes) = table(text);
        assert!(found.causes == ["a", "b"] && mentions(&notes, heading), "{heading}");
    }
    // Here the figures do not bear the heading out.
    for heading in ["of which lung", "rate", "a %", "Population (000s)", "exposure_male"] {
        assert_refused(&with(heading), &[heading, "--column"]);
    }
    let columns = vec!["one-cause=a %".parse().unwrap()];
    assert_eq!(
        table_with(with("a %"), &Options { columns, ..Options::default() }).unwrap().0.causes.len(),
        3
    );
    assert_eq!(
        table("age,exposure,C,N,Q,M\n0,100,1,2,3,4\n1+,900,5,6,7,8\n").0.causes,
        ["C", "N", "Q", "M"]
    );
}

#[test]
fn doubtful_files_get_a_note_or_a_refusal() {
    let long = "sex,age,cause,deaths,exposure\nF,0+,a,5,100\nM,0+,a,5,100\nM,0+,b,5,100\n";
    assert!(mentions(
        &table(long).1,
        "female: 1 combinations of age and cause have no row (the first is b"
    ));
    assert_eq!(
        table("age,mx,ax\n0-4,0.001,0.2\n5-14,0.001,0.5\n15-64,0.01,0.7\n65+,0.1,1\n").0.lived,
        [1.0, 5.0, 35.0, 10.0].map(Some)
    );
    assert_refused(&COUNTS.replace("65+", "#VALUE!"), &["line 7", "not an age"]);
    assert_refused(&COUNTS.replace("65+", ">64"), &["line 7", "overlaps"]);
    assert_refused("age\texposure\tdeaths\n0\t1.200\t7\n1+\t4.800\t90\n", &["1.200", "--decimal"]);
    assert_refused("entry_age,exit_age,cause,count\n60,61.5,a,20\n", &["'count'"]);
    let row = WONDER.lines().nth(2).unwrap();
    assert_refused(&WONDER.replace(row, &format!("{row}\n{row}")), &["line 4", "given before"]);
}

#[test]
fn long_counts_pool_sexes_once_and_default_to_the_latest_year() {
    let mut text = String::from("sex,year,age,cause,deaths,exposure\n");
    for (sex, size) in [("F", 1), ("M", 2), ("Total", 3)] {
        for (year, age, cause) in [2001, 2002].into_iter().flat_map(|year| {
            [(year, "0", "a"), (year, "0", "b"), (year, "1+", "a"), (year, "1+", "b")]
        }) {
            text +=
                &format!("{sex},{year},{age},{cause},{},{}\n", size * (year - 2000), size * 100);
        }
    }
    let data = read(text.as_bytes(), &Options::default()).unwrap();
    let counts = |selection: Selection| {
        select(&data, &selection)
            .unwrap()
            .0
            .counts()
            .map(|counts| (counts.deaths[0][0], counts.exposures[0]))
            .unwrap()
    };
    assert_eq!(counts(Selection::default()), (6.0, 300.0));
    assert_eq!(
        counts(Selection {
            sex: Some(Sex::Male),
            years: Some("2001-2002".parse().unwrap()),
            ..Selection::default()
        }),
        (6.0, 400.0)
    );
    assert_refused(
        &text.replace("F,2001,0,b,1,100", "F,2001,0,b,1,50"),
        &["line 3", "50 differs from 100"],
    );
}

#[test]
fn counts_rates_probabilities_and_survivors_give_the_same_table() {
    // With every ax given, q = n m / (1 + (n - a) m) ties the four together.
    let bands = [
        ("0", 1.0, 0.1, 0.004),
        ("1-39", 39.0, 25.0, 0.0005),
        ("40-79", 40.0, 29.0, 0.012),
        ("80+", f64::INFINITY, 8.0, 0.125),
    ];
    let mut files =
        ["deaths,exposure", "mx", "qx", "lx"].map(|columns| format!("age,ax,{columns}\n"));
    let mut alive = 1.0;
    let mut years = 0.0;
    for (age, n, a, m) in bands {
        let q = if n.is_finite() { n * m / (1.0 + (n - a) * m) } else { 1.0 };
        for (file, cells) in files.iter_mut().zip([
            format!("{},1e6", 1e6 * m),
            m.to_string(),
            q.to_string(),
            (1e5 * alive).to_string(),
        ]) {
            *file += &format!("{age},{a},{cells}\n");
        }
        (alive, years) = (alive * (1.0 - q), years + alive * q / m);
    }
    for file in files {
        let curve = table(&file)
            .0
            .life_table(None, &mut Warnings::default())
            .unwrap()
            .graduate(Closure::Observed, None, &mut Vec::new())
            .unwrap();
        assert!((curve.survival().expectancy(0.0).unwrap() - years).abs() < 1e-6, "{file}");
    }
}

#[test]
fn shares_split_the_deaths_that_lx_implies() {
    let (found, _) = table_with(
        "age,lx,a,b\n0,1000,30,90\n1+,600,5,1\n",
        &Options { shares: true, ..Options::default() },
    )
    .unwrap();
    assert_eq!(
        (found.deaths, found.base),
        (vec![vec![100.0, 300.0], vec![500.0, 100.0]], Base::Cohort { survivors: 0.0 })
    );
    assert!(mentions(
        &table("age,a,b\n0,30,90\n1+,500,380\n").1,
        "life-table deaths and not observed counts"
    ));
    assert_refused("age,a,b\n0,30,90\n1+,5,1\n", &["--exposures", "--measure dx"]);
}

#[test]
fn an_open_group_with_nothing_in_it_is_merged_downwards() {
    let mut notes = Warnings::default();
    let found = table("age,deaths,exposure\n80-89,50,500\n90-99,20,80\n100-104,0,2\n105+,0,0\n")
        .0
        .life_table(None, &mut notes)
        .unwrap();
    assert!(
        found.bands[1] == Band::open(90)
            && (found.lived[1].unwrap() - 82.0 / 20.0).abs() < 1e-12
            && mentions(&notes.sentences(), "90+")
    );
}

#[test]
fn individual_lives_become_exposures_by_year_of_age() {
    let (found, _) = table("entry_age,exit_age,cause\n60.5,62.25,a\n60,61,b\n61.5,62.5,\n");
    assert_eq!(found.counts().unwrap().exposures, [1.5, 1.5, 0.75]);
    assert_eq!(
        (deaths_of(&found, "a"), deaths_of(&found, "b")),
        (vec![0.0, 0.0, 1.0], vec![1.0, 0.0, 0.0])
    );
}

//! The publishers' own layouts.

use super::*;

pub fn lung() -> Options {
    Options {
        groups: Groups(vec![("lung".to_owned(), Codes::parse("C33-C34").unwrap())]),
        ..Options::default()
    }
}

pub const WONDER: &str = "\"Notes\"\t\"Ten-Year Age Groups\"\t\"Ten-Year Age Groups Code\"\t\"ICD-10 113 Cause List\"\t\"ICD-10 113 Cause List Code\"\tDeaths\tPopulation\tCrude Rate
\t\"< 1 year\"\t\"1\"\t\"#Tumours (C00-C97)\"\t\"GR113-901\"\tSuppressed\t5000\tSuppressed
\t\"< 1 year\"\t\"1\"\t\"#Heart (I00-I09,I20-I51)\"\t\"GR113-903\"\t12\t5000\tUnreliable
\"Total\"\t\"< 1 year\"\t\"1\"\t\t\t15\t5000\t3.0
\t\"1+ years \"\t\"1+\"\t\"#Tumours (C00-C97)\"\t\"GR113-901\"\t400\t90000\t4.4
\t\"1+ years \"\t\"1+\"\t\"Lung (C33-C34)\"\t\"GR113-902\"\t150\t90000\t1.7
\t\"1+ years \"\t\"1+\"\t\"#Heart (I00-I09,I20-I51)\"\t\"GR113-903\"\t588\t90000\t6.5
\"Total\"\t\"1+ years \"\t\"1+\"\t\t\t1000\t90000\t11.1
\t\"Not Stated\"\t\"NS\"\t\"#Heart (I00-I09,I20-I51)\"\t\"GR113-903\"\t50\tNot Applicable\tNot Applicable
\"Total\"\t\"Not Stated\"\t\"NS\"\t\t\t50\tNot Applicable\tNot Applicable
\"Total\"\t\t\t\t\t1065\t95000\t11.2
\"---\"
\"Query Parameters:\"
\"Group By: Ten-Year Age Groups; ICD-10 113 Cause List\"
";

#[test]
fn wonder_counts_nested_causes_once_and_fills_suppressed_cells() {
    let (found, notes) = table_with(WONDER, &lung()).unwrap();
    assert_eq!(found.bands, [Band::closed(0, 1), Band::open(1)]);
    assert_eq!(found.counts().unwrap().exposures, [5000.0, 90000.0]);
    let expected = [
        ("neoplasms", [3.0, 250.0]),
        ("lung", [0.0, 150.0]),
        ("Heart (I00-I09,I20-I51)", [13.0, 637.0]),
        ("other", [0.0, 12.0]),
    ];
    for (cause, deaths) in expected {
        assert_eq!(deaths_of(&found, cause), deaths, "{cause}");
    }
    assert!(mentions(&notes, "1 suppressed") && mentions(&notes, "nests"));
    let notes_last = |line: &str| {
        line.split_once('\t')
            .map_or(format!("{line}\n"), |(note, rest)| format!("{rest}\t{note}\n"))
    };
    assert_eq!(
        table_with(WONDER.lines().map(notes_last).collect::<String>(), &lung()).unwrap().0.deaths,
        found.deaths
    );
}

#[test]
fn wonder_exports_that_cannot_be_used_say_what_they_lack() {
    assert_refused(
        &WONDER.replace("\"Group By", "\"ICD-10 Codes: C00-D48 (Neoplasms)\"\n\"Group By"),
        &["lacks the other causes"],
    );
    assert_refused(&WONDER.replace("Ten-Year Age Groups", "Weekday"), &["lacks ages"]);
    assert_refused(&WONDER.replace("\"ICD-10 113", "\"MCD - ICD-10 113"), &["exclusive causes"]);
}

/// A WHO row whose cells, in age format 08 (0, 1-4, 5-14, ... 65+), are all `each`.
fn who_row(keys: &str, each: u32) -> String {
    let cell = |column: usize| match column {
        0 => (9 * each).to_string(),
        1 | 2 | 6 | 8 | 10 | 12 | 14 | 16 | 18 => each.to_string(),
        _ => String::new(),
    };
    format!("{keys},{}\n", (0..26).map(cell).collect::<Vec<_>>().join(","))
}

pub fn who_files() -> (String, String) {
    let numbered =
        |name: &str| (1..=26).map(|i| format!("{name}{i}")).collect::<Vec<_>>().join(",");
    let mut deaths = format!(
        "Country,Admin1,SubDiv,Year,List,Cause,Sex,Frmat,IM_Frmat,{}\n",
        numbered("Deaths")
    );
    let rows = [
        ("2001,104,AAA", 20),
        ("2001,104,C349", 3),
        ("2001,104,C61", 4),
        ("2001,104,I219", 11),
        ("2000,101,1000", 20),
        ("2000,101,1026", 7),
        ("2000,101,1034", 3),
        ("2000,101,1064", 13),
    ];
    for (keys, each) in rows.iter() {
        deaths += &who_row(&format!("9999,,,{keys},2,08,08"), *each);
    }
    let people: String =
        [2000, 2001].map(|year| who_row(&format!("9999,,,{year},2,08"), 5000)).concat();
    (deaths, format!("Country,Admin1,SubDiv,Year,Sex,Frmat,{}\n{people}", numbered("Pop")))
}

#[test]
fn who_codes_go_to_chapters_and_nested_lists_count_once() {
    let (deaths, people) = who_files();
    let (found, _) = select(&joined(&deaths, &people, &lung()), &Selection::default()).unwrap();
    assert_eq!((found.bands[2], found.bands[8]), (Band::closed(5, 15), Band::open(65)));
    assert_eq!(
        ["lung", "neoplasms", "circulatory", "other"].map(|cause| deaths_of(&found, cause)[4]),
        [3.0, 4.0, 11.0, 2.0]
    );
    let earlier = Selection { years: Some("2000".parse().unwrap()), ..Selection::default() };
    assert_eq!(
        select(&joined(&deaths, &people, &Options::default()), &earlier).unwrap().0.deaths[0],
        [7.0, 13.0]
    );
}

pub const HCD: &str = "country,year,sex,list,agf,cause,total,d0,d1,d85p,d85,d90p\nXYZ,2001,1,interm,2,0,100,4,36,60,25,35\nXYZ,2001,1,interm,2,1,70,1,29,40,15,25\nXYZ,2001,1,interm,2,2,30,3,7,20,10,10\n";

#[test]
fn hcd_open_groups_are_not_counted_twice() {
    let (found, _) = select(
        &joined(
            HCD,
            "country,year,sex,agf,total,e0,e1,e85p\nXYZ,2001,1,1,9500,100,9000,400\n",
            &Options::default(),
        ),
        &Selection::default(),
    )
    .unwrap();
    assert_eq!(
        (found.bands[2], found.deaths),
        (Band::open(85), vec![vec![1.0, 3.0], vec![29.0, 7.0], vec![40.0, 20.0]])
    );
}

pub fn hmd(content: &str, first: &str) -> String {
    format!(
        "Nowhere, {content} (period 5x1), \tLast modified: never\n\n  Year   Age   Female   \
         Male   Total\n  2001   0   {first}   5.00   9.00\n  2001   1-4   2.00   1.00   3.00\n  \
         2001   5+   70.00   80.00   150.00\n"
    )
}

#[test]
fn hmd_files_are_joined_by_sex_and_a_missing_cell_spoils_only_its_own() {
    let data = joined(&hmd("Deaths", "."), &hmd("Exposure to risk", "4.00"), &Options::default());
    let of = |sex| select(&data, &Selection { sex: Some(sex), ..Selection::default() });
    assert_eq!(of(Sex::Male).unwrap().0.deaths, [[5.0], [1.0], [80.0]]);
    assert!(of(Sex::Female).unwrap_err().to_string().contains("line 4, age 0, column 'Female'"));
    assert_refused(&hmd("Exposure to risk", "4.00"), &["exposures, not deaths"]);
}

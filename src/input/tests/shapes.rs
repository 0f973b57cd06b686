//! The shapes that offices and actuaries keep. Each is held to a plain table or a worked figure.

use super::*;
use crate::data::Populations;

/// Options from flags, each written as `name value`.
fn options(flags: &[&str]) -> Options {
    let mut options = Options::default();
    for (name, value) in flags.iter().map(|flag| flag.split_once(' ').unwrap()) {
        match name {
            "column" => options.columns.push(value.parse().unwrap()),
            "where" => options.filters.push(value.parse().unwrap()),
            "per" => options.per = Some(value.parse().unwrap()),
            "measure" => options.measure = Some(value.parse().unwrap()),
            "probabilities" => options.probabilities = Some(value.parse().unwrap()),
            "duration-unit" => options.duration_unit = Some(value.parse().unwrap()),
            "alive" => options.alive.push(value.to_owned()),
            other => panic!("{other}"),
        }
    }
    options
}

#[track_caller]
fn with(text: &str, flags: &[&str]) -> Observed {
    table_with(text, &options(flags)).unwrap_or_else(|fault| panic!("{fault:#}\n{text}")).0
}

#[track_caller]
fn of_sex(text: &str, flags: &[&str], sex: Sex) -> Observed {
    let data = read(text.as_bytes(), &options(flags)).unwrap();
    select(&data, &Selection { sex: Some(sex), ..Selection::default() }).unwrap().0
}

#[track_caller]
fn assert_close(found: &[f64], right: &[f64]) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * b.abs();
    assert!(
        found.len() == right.len() && found.iter().zip(right).all(is_close),
        "{found:?}, not {right:?}"
    );
}

/// [`COUNTS`] with one more column.
fn beside_counts(heading: &str, cells: [&str; 6]) -> String {
    COUNTS
        .lines()
        .zip([heading].into_iter().chain(cells))
        .map(|(line, cell)| format!("{line},{cell}\n"))
        .collect()
}

#[test]
fn a_column_that_is_no_cause_is_refused_and_the_advice_works() {
    for (cells, sign) in [
        (["1000", "990", "985", "980", "970", "700"], "only falls"),
        (["0.1", "0.02", "0.03", "0.04", "0.2", "0.9"], "within 0 and 1"),
        (["8", "3", "5", "4", "260", "3600"], "at or above the sum"),
        (["2.5", "1.5", "3.25", "2.5", "40.5", "90.5"], "has fractions"),
    ] {
        let text = beside_counts("Zahl", cells);
        assert_refused(&text, &["'Zahl'", sign, "--column"]);
        assert_eq!(with(&text, &["column ignore=Zahl"]), table(COUNTS).0);
        assert_eq!(with(&text, &["column one-cause=Zahl"]).causes.len(), 3);
    }
    for cells in [["7"; 6], ["1", "2", "3", "4", "5", "6"]] {
        let (found, notes) = table(beside_counts("Zahl", cells));
        assert!(found == table(COUNTS).0 && mentions(&notes, "Zahl"));
    }
}

#[test]
fn all_doubts_come_at_once() {
    let text = "age,exposure,cancer,other,Aa,Bb\n0,900,1,6,90,0.1\n1,900,2,3,80,0.3\n2,900,9,2,70,0.2\n3,900,4,9,60,0.5\n4+,900,70,90,50,0.4\n";
    assert_refused(text, &["2 things", "'Aa'", "'Bb'"]);
}

#[test]
fn a_cause_that_may_hold_another_or_stands_alone_is_refused() {
    let text = beside_counts("lung cancer", ["0", "0", "1", "1", "20", "300"]);
    assert_refused(&text, &["'cancer' may include 'lung cancer'"]);
    assert_eq!(with(&text, &["column ignore=lung cancer"]), table(COUNTS).0);
    assert_refused("age,exposure,cancer\n0,100,1\n1+,900,30\n", &["only cause"]);
}

#[test]
fn commutation_columns_and_annuities_are_left_out_of_a_life_table() {
    let mut text =
        "Year,x,q(x),l(x),d(x),L(x),T(x),e(x),D(x),M(x),A(x),N(x),a(x),12a(x)\n".to_owned();
    let mut plain = "year,age,qx,lx,dx,ex\n".to_owned();
    for (age, q, alive, ex) in [
        (60, 0.1, 1000.0, 2.48),
        (61, 0.2, 900.0, 1.7),
        (62, 0.5, 720.0, 1.0),
        (63, 1.0, 360.0, 0.5),
    ] {
        let (dead, years) = (q * alive, alive * (1.0 - q / 2.0));
        text +=
            &format!("2020,{age},{q},{alive},{dead},{years},9999,{ex},77,55,0.9,888,14.2,165\n");
        plain += &format!("2020,{age},{q},{alive},{dead},{ex}\n");
    }
    assert_eq!(with(&text, &[]), with(&plain, &[]));
    assert_eq!(with(&text, &["column ignore=a(x)", "column qx=q(x)"]), with(&plain, &[]));
}

#[test]
fn sexes_stand_side_by_side_under_labels_written_anywhere_over_them() {
    let right = with("age,qx\n0,0.2\n1,0.5\n2,1\n", &[]).deaths;
    for top in
        [",Male,,,Female,,", ",,Male,,,Female,", "Exact age,Male,Male,Male,Female,Female,Female"]
    {
        let text = format!(
            "{top}\nAge,Death probability,Number of lives,Life expectancy,Death probability,Number of lives,Life expectancy\n0,0.3,1,1,0.2,1,1\n1,0.5,0.7,1,0.5,0.8,1\n2,1,0.35,0.5,1,0.4,0.5\n"
        );
        assert_close(&of_sex(&text, &[], Sex::Female).deaths.concat(), &right.concat());
    }
    let bare = "age,male,female\n0,0.3,0.2\n1,0.5,0.5\n2,1,1\n";
    assert_refused(bare, &["--measure qx"]);
    for (text, flags) in [
        (bare, &["measure qx"][..]),
        (bare, &["column qx=male"]),
        (&bare.replace("male,female", "qx_m,qx_f"), &[]),
    ] {
        assert_eq!(of_sex(text, flags, Sex::Female).deaths, right);
    }
}

#[test]
fn tables_side_by_side_are_populations_and_never_causes() {
    let text = "age,AM92,AF92\n0,0.3,0.2\n1,0.5,0.5\n2,1,1\n";
    let data = read(text.as_bytes(), &options(&["measure qx"])).unwrap();
    assert_eq!(data.populations(), ["AF92", "AM92"]);
    let chosen = Selection { population: Some(Populations::new("AF92")), ..Selection::default() };
    assert_close(&select(&data, &chosen).unwrap().0.deaths.concat(), &[0.2, 0.4, 0.4]);
    assert_close(&with(text, &["column qx=AF92"]).deaths.concat(), &[0.2, 0.4, 0.4]);
}

#[test]
fn probabilities_by_decrement_are_crude_or_single() {
    let text = "age,q_death,q_lapse\n60,0.1,0.2\n61,0.25,0.75\n";
    let crude = with(text, &[]);
    assert_close(&deaths_of(&crude, "q_death"), &[0.1, 0.7 * 0.25]);
    // q = 1 - 0.9 * 0.8, shared as ln 0.9 is to ln 0.8.
    let share = 0.9f64.ln() / 0.72f64.ln();
    let primed = text.replace("q_", "q'_");
    for single in [with(text, &["probabilities single"]), with(&primed, &[])] {
        assert_close(&single.deaths[0], &[0.28 * share, 0.28 * (1.0 - share)]);
    }
}

#[test]
fn rates_and_exposures_are_counts_and_so_are_deaths_and_rates() {
    let right = with("age,exposure,cancer,other\n0,2000,2,6\n1+,8000,40,80\n", &[]);
    for (text, flags) in [
        ("age,exposure,m_cancer,m_other\n0,2000,0.001,0.003\n1+,8000,0.005,0.01\n", &[][..]),
        ("age,exposure,cancer,other\n0,2000,1,3\n1+,8000,5,10\n", &["per 1000"]),
        (
            "age,cause,Rate per 1000,Population (thousands)\n0,cancer,1,2\n0,other,3,2\n1+,cancer,5,8\n1+,other,10,8\n",
            &[],
        ),
        (
            "age,cause,deaths,rate\n0,cancer,2,0.001\n0,other,6,0.003\n1+,cancer,40,0.005\n1+,other,80,0.01\n",
            &[],
        ),
    ] {
        let found = with(text, flags);
        assert_close(&found.deaths.concat(), &right.deaths.concat());
        assert_close(&found.counts().unwrap().exposures, &[2000.0, 8000.0]);
    }
    assert_refused(
        "age,exposure,cancer,other\n0,2000,0.001,0.003\n1+,8000,0.005,0.01\n",
        &["--measure mx"],
    );
}

#[test]
fn initial_exposures_lose_half_the_deaths() {
    let found = with("age,initial exposure,deaths\n60,100,10\n61,80,20\n", &[]);
    assert_eq!(found.counts().unwrap().exposures, [95.0, 70.0]);
}

#[test]
fn a_select_table_gives_its_ultimate_rates_only_by_attained_age() {
    let rows = "60,0.05,0.08,0.1\n61,0.2,0.3,0.5\n62,0.6,0.8,1\n";
    let (found, notes) = table(format!("age,Duration 0,Duration 1,Durations 2+\n{rows}"));
    assert_close(&found.deaths.concat(), &[0.1, 0.45, 0.45]);
    assert!(mentions(&notes, "ultimate"));
    assert_refused(&format!("x,q[x],q[x]+1,qx+2\n{rows}"), &["select table"]);
    assert_refused(&format!("Issue age,1,2,Ultimate\n{rows}"), &["select table"]);
}

const EUROSTAT: &str = "freq,unit,sex,age,icd10,resid,geo\\TIME_PERIOD\t2020 \t2021 
A,NR,F,Y_LT1,A-R_V-Y,TOT_RESID,XX\t10 p\t: 
A,NR,F,Y1-64,A-R_V-Y,TOT_RESID,XX\t200 \t: 
A,NR,F,Y_LT65,A-R_V-Y,TOT_RESID,XX\t210 \t: 
A,NR,F,Y_GE65,A-R_V-Y,TOT_RESID,XX\t900 \t: 
A,NR,F,Y1-64,C00-D48,TOT_RESID,XX\t80 \t: 
A,NR,F,Y_GE65,C00-D48,TOT_RESID,XX\t300 \t: 
A,NR,F,Y1-64,C,TOT_RESID,XX\t70 \t: 
A,NR,F,Y_GE65,C,TOT_RESID,XX\t280 \t: 
A,NR,F,Y_GE65,A-R_V-Y,TOT_IN,XX\t950 \t: 
";

#[test]
fn eurostat_deaths_go_with_the_mean_of_two_stocks() {
    let people = "freq,unit,age,sex,geo\\TIME_PERIOD\t2020 \t2021 \nA,NR,Y_LT1,F,XX\t1000 \t1200 e\nA,NR,Y1-64,F,XX\t60000 \t62000 \nA,NR,Y_OPEN,F,XX\t15000 \t17000 \nA,NR,UNK,F,XX\t0 \t0 \n";
    let mut long =
        "DATAFLOW,LAST UPDATE,freq,unit,sex,age,icd10,resid,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
            .to_owned();
    for line in EUROSTAT.lines().skip(1) {
        let [keys, figure, _] = line.split('\t').collect::<Vec<_>>()[..] else { panic!() };
        long += &format!(
            "ESTAT:HLTH_CD_ARO(1.0),01/01/25 11:00:00,{keys},2020,{}\n",
            figure.replace(' ', ",")
        );
    }
    for deaths in [EUROSTAT, &long] {
        let (found, notes) =
            select(&joined(deaths, people, &Options::default()), &Selection::default()).unwrap();
        assert_eq!(found.counts().unwrap().exposures, [1100.0, 61000.0, 16000.0]);
        assert_eq!(found.deaths, [[0.0, 10.0], [80.0, 120.0], [300.0, 600.0]]);
        assert!(mentions(&notes, "--where resid=TOT_IN"), "{notes:?}");
    }
}

#[test]
fn where_keeps_rows_and_never_passes_a_cause_off_as_all() {
    let text = "age,region,smoker,deaths,exposure\n0,N,yes,1,10\n1+,N,yes,5,50\n0,N,no,2,90\n1+,N,no,7,350\n";
    assert_refused(text, &["'smoker'", "--where smoker=yes"]);
    assert_eq!(with(text, &["where smoker=no"]).deaths, [[2.0], [7.0]]);
    let fault =
        |text: &str, flag: &str| format!("{:#}", table_with(text, &options(&[flag])).unwrap_err());
    assert!(fault(text, "where smoker=maybe").contains("no row has that"));
    assert!(fault(text, "where smokes=no").contains("did you mean 'smoker'"));
    let long = "age,cause,deaths,exposure\n0+,a,1,100\n0+,b,2,100\n";
    assert!(fault(long, "where cause=a").contains("selection"));
}

#[test]
fn part_of_a_year_is_refused() {
    assert_refused(
        "year,age,deaths,exposure\n2020Q1,0,1,100\n2020Q1,1+,9,900\n",
        &["part of a year"],
    );
    assert_refused(
        "month,age,deaths,exposure\n1,0,1,100\n1,1+,9,900\n",
        &["'month'", "part of a year"],
    );
    assert_refused(&format!("Deaths in the first half of 2020\n{COUNTS}"), &["part of a year"]);
}

#[test]
fn a_blank_spoils_only_its_own_year() {
    let text =
        "year,age,exposure,a,b\n2000,0,100,,2\n2000,1+,900,3,4\n2001,0,100,1,2\n2001,1+,900,<5,4\n";
    assert_eq!(with(text, &[]).deaths, [[1.0, 2.0], [2.5, 4.0]]);
}

#[test]
fn lives_may_have_a_duration_and_a_status() {
    let right = with("entry_age,exit_age,cause\n60,61.5,a\n60.5,61,\n61,61.25,b\n", &[]);
    let flags = ["column entry_age=age", "duration-unit months"];
    assert_eq!(with("age,futime,died,cause\n60,18,1,a\n60.5,6,0,\n61,3,1,b\n", &flags), right);
    assert_eq!(
        with("entry age,duration (years),cause\n60,1.5,a\n60.5,0.5,9\n61,0.25,b\n", &["alive 9"]),
        right
    );
    assert_refused("entry_age,duration,cause\n60,18,a\n", &["--duration-unit"]);
    assert_refused(
        "entry_age,exit_age,status,cause\n60,61,0,cancer\n",
        &["'0'", "'cancer'", "--alive"],
    );
    let coded = "entry_age,exit_age,status\n60,61.5,2\n60.5,61,1\n";
    assert_refused(coded, &["--alive"]);
    assert_eq!(with(coded, &["alive 1"]).total_deaths(), 1.0);
}

fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (0..).zip(text.lines()) {
            sheet.write_row(row, 0, line.split(',')).unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn sheets_for_each_sex_and_for_exposures_are_read_together() {
    let (found, _) = table(workbook(&[
        ("Deaths, males", "age,a,b\n0,3,4\n1+,50,60"),
        ("Deaths, females", "age,a,b\n0,1,2\n1+,30,40"),
        ("Population", "age,Males,Females\n0,110,100\n1+,800,900"),
        ("Draft", "age,a,b\n0,9,9\n1+,9,9"),
    ]));
    assert_eq!(found, table("age,exposure,a,b\n0,210,4,6\n1+,1700,80,100\n").0);
}

#[test]
fn bands_pool_ages_and_keep_infants_apart() {
    let data = read(COUNTS.as_bytes(), &Options::default()).unwrap();
    let banded =
        |width: u32| select(&data, &Selection { bands: Some(width), ..Selection::default() });
    assert!(banded(10).unwrap_err().to_string().contains("15-64"));
    let (found, _) = banded(15).unwrap();
    assert_eq!(found.bands[..2], [Band::closed(0, 1), Band::closed(1, 15)]);
    assert_eq!(
        (found.counts().unwrap().exposures[1], &found.deaths[1]),
        (16900.5, &vec![5.0, 5.0])
    );
    assert_eq!(banded(5).unwrap().0, table(COUNTS).0);
}

#[test]
fn a_cause_with_no_figures_stays_in_the_rest_of_its_total() {
    let (found, notes) = table("age,exposure,total,cancer,COVID-19\n0,100,4,1,:\n1+,900,70,30,:\n");
    assert_eq!(found.deaths, [[1.0, 3.0], [30.0, 40.0]]);
    assert!(mentions(&notes, "missing for COVID-19"));
}

#[test]
fn a_total_is_known_through_its_numbering_and_footnotes() {
    for heading in
        ["All causes [note 2]", "All causes (a)", "1. All causes", "All causes1", "Tutte le cause"]
    {
        let found = with(&beside_counts(heading, ["9", "3", "5", "4", "260", "3600"]), &[]);
        assert_eq!(found.total_deaths(), 3881.0, "{heading}");
    }
    assert_refused(
        &beside_counts("Kaikki causes", ["9", "3", "5", "4", "260", "3600"]),
        &["at or above"],
    );
    assert_refused(
        &beside_counts("Avoidable deaths", ["1", "0", "1", "1", "90", "300"]),
        &["other causes have too"],
    );
}

#[test]
fn several_years_deaths_need_person_years_and_not_a_headcount() {
    let text = "period,age,deaths,population\n2020-2022,0,3,100\n2020-2022,1+,90,900\n";
    assert_refused(text, &["multiply it by 3", "--column exposure=population"]);
    assert_eq!(
        with(text, &["column exposure=population"]),
        with(&text.replace("population", "person-years"), &[])
    );
    let apart = joined(
        "period,age,deaths\n2020-2022,0,3\n2020-2022,1+,90\n",
        "age,population\n0,100\n1+,900\n",
        &Options::default(),
    );
    assert!(
        select(&apart, &Selection::default()).unwrap_err().to_string().contains("multiply it by 3")
    );
}

#[test]
fn a_life_table_that_contradicts_its_own_expectancy_is_refused() {
    assert_refused(
        "age,qx,ex\n60,0.01,22\n70,0.02,14\n80,0.06,8\n90,0.2,4\n",
        &["ex is 22", "every age"],
    );
}

#[test]
fn persons_are_both_sexes_and_one_exposure_takes_both() {
    let text = "age,Persons,Males,Females\n0,0.25,0.3,0.2\n1,1,1,1\n";
    assert_eq!(of_sex(text, &["measure qx"], Sex::Total).deaths, [[0.25], [0.75]]);
    assert_eq!(
        with("age,male deaths,female deaths,population\n0,1,2,100\n1+,30,40,900\n", &[]).deaths,
        [[3.0], [70.0]]
    );
}

#[test]
fn the_living_are_never_counted_as_dead() {
    for (heading, dead, alive) in [
        ("censored", "0", "1"),
        ("alive", "FALSE", "TRUE"),
        ("vital", "D", "A"),
        ("outcome", "Dead", "Alive with disease"),
    ] {
        let text =
            format!("entry_age,exit_age,{heading}\n60,61.5,{dead}\n60,62,{alive}\n60,63,{alive}\n");
        assert_eq!(
            with(&text, &[&format!("column status={heading}")]).total_deaths(),
            1.0,
            "{heading}"
        );
    }
}

#[test]
fn sheets_of_other_places_are_not_joined_and_no_cause_is_dropped() {
    let sheet = |deaths: u32| format!("age,deaths,exposure\n0,1,100\n1+,{deaths},900");
    let (found, _) = table(workbook(&[("Alder 2021", &sheet(30)), ("Birch 2022", &sheet(50))]));
    assert_eq!(found.total_deaths(), 31.0);
    let by_cause = workbook(&[("Cancer", &sheet(30)), ("Other", &sheet(50)), ("Resp", &sheet(9))]);
    assert!(
        format!("{:#}", table_with(by_cause, &Options::default()).unwrap_err()).contains("'Resp'")
    );
    let parts = [
        ("Males", "age,deaths,exposure\n0,1,100\n1,1,100"),
        ("Males (cont.)", "age,deaths,exposure\n2,1,100\n3+,9,100"),
    ];
    assert_eq!(table(workbook(&parts)).0.total_deaths(), 12.0);
}

#[test]
fn a_damaged_first_age_and_a_lone_probability_are_refused() {
    assert_refused(
        "Age,inf,1-4,5-64,65+\nPopulation,90,400,5000,900\nDeaths,1,2,30,70\n",
        &["no age"],
    );
    assert_refused("age,Q_CANCER\n60,0.1\n61,0.2\n", &["only cause"]);
}

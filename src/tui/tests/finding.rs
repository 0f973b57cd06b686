//! Nothing to memorise: the palette, lists, the file browser and the first screen.

use std::fmt::Write;
use std::path::Path;

use super::*;

/// Two made-up countries with one open age group, so that life expectancy is 1 over the rate.
fn write_deaths_and_exposures(folder: &Path) {
    let deaths = "country,age,cancer,heart\nNorthland,0+,1000,1000\nSouthland,0+,6000,4000\n";
    std::fs::write(folder.join("deaths by cause.csv"), deaths).unwrap();
    std::fs::write(
        folder.join("population.csv"),
        "country,age,population\nNorthland,0+,100000\nSouthland,0+,100000\n",
    )
    .unwrap();
}

#[test]
fn a_whole_job_is_done_with_no_name_or_flag_typed_in_full() {
    let folder = tempfile::tempdir().unwrap();
    write_deaths_and_exposures(folder.path());
    let mut dashboard = Dashboard::open("");
    // Only the folder is typed, since a test cannot start in it.
    let folder_name = folder.path().display();
    dashboard.press(&format!("o{folder_name}/dea")).shows(&[
        "▶ deaths by cause.csv",
        "Northland, Southland",
        "cancer, heart",
    ]);
    dashboard
        .press("\n")
        .shows(&["These deaths need their exposures", "▶ Choose a file of exposures"]);
    assert!(!dashboard.screen(80, 24).contains("Rejected"));
    dashboard.press("\npop\n").shows(&["Which population?"]);
    dashboard.press("sou\n").shows(&["Southland", "e0 10.00"]);
    dashboard.press(":hal can\n").shows(&["cancer × 0.5"]);
    dashboard.press(":set tau\n0.2\np>>>4").shows(&["τ 0.23", "now ", " A "]);
    dashboard.press(&format!(":exp\n{folder_name}/r.html\n")).shows(&["Exported"]);
    let page = std::fs::read_to_string(folder.path().join("r.html")).unwrap();
    for part in [
        "Pinned scenarios",
        "<svg",
        "--population Southland",
        "population.csv",
        "--tau 0.23",
        "--tau 0.2 ",
    ] {
        assert!(page.contains(part), "no {part}");
    }
}

#[test]
fn a_columns_role_is_asked_for_where_the_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("odd.csv");
    std::fs::write(&path, "age,zork,cancer,heart\n0+,100000,6000,4000\n").unwrap();
    let mut dashboard = Dashboard::open("");
    dashboard.press(&format!("o{}\n", path.display())).shows(&["Column zork"]);
    dashboard.press("zork\nexpos\n").shows(&["odd.csv", "e0 10.00"]);
}

#[test]
fn a_sheet_is_asked_for_when_there_are_several_tables() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two.xlsx");
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, heading, rate) in [("Old basis", "qx", 0.2), ("New basis", "mx", 0.1)] {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet.write_row(0, 0, ["age", heading]).unwrap();
        for age in 0..100 {
            sheet.write_row(age + 1, 0, [f64::from(age), rate]).unwrap();
        }
    }
    book.save(&path).unwrap();
    Dashboard::open("")
        .press(&format!("o{}\n", path.display()))
        .shows(&["Which sheet?"])
        .press("new\n")
        .shows(&["e0 10.0"]);
}

#[test]
fn a_refused_line_comes_back() {
    let mut dashboard = Dashboard::open("");
    dashboard
        .press("j\n1.25\n")
        .shows(&["Rejected", "Enter brings back"])
        .press("\n")
        .shows(&["> 1.25"]);
    // The worker finds this one.
    dashboard.press("\x1b4vj\n150\n").shows(&["Rejected"]).press("\n").shows(&["> 150"]);
    dashboard.press("\x1beno/such/folder.html\n").shows(&["Not written", "> no/such/folder.html"]);
}

#[test]
fn r_reads_the_files_again_and_a_broken_one_leaves_the_figures_marked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rates.csv");
    let write = |rate: &str| std::fs::write(&path, format!("age,mx\n0+,{rate}\n")).unwrap();
    write("0.1");
    let mut dashboard = Dashboard::open(path.to_str().unwrap());
    write("0.2");
    dashboard.shows(&["e0 10.00"]).press("r").shows(&[" e0 5.00"]);
    write("abc");
    dashboard.press("r").shows(&["~e0 5.00", "No new figures"]);
}

#[test]
fn a_tab_that_the_data_cannot_serve_offers_an_example() {
    Dashboard::open("")
        .press("7")
        .shows(&["Press a to try this on synthetic-panel"])
        .press("a")
        .shows(&["SYNTHETIC", "e65, years"])
        .press("u")
        .shows(&["us-females-1990"]);
}

#[test]
fn causes_are_narrowed_sorted_and_picked_as_a_set() {
    let mut dashboard = Dashboard::open("us-2000");
    // Arias et al. have gains of 3.75 and 3.24 by Chiang's method, which is a little coarser.
    dashboard.press("3SS").shows(&["▶ heart disease 1.00", "% ███████ 3.7", "cancer 1.00"]);
    dashboard.press("/canc\nx").shows(&["cancer eliminated", "/canc"]);
    assert_eq!(dashboard.0.fields().len(), 1);
    dashboard.press("\x1b:keep\ncanc\thiv\t\n");
    assert_eq!(*dashboard.0.assumptions.causes, ["hiv", "cancer", "other"].map(String::from));
    dashboard.press("u:set show\nnet q\n").shows(&["Show net q", "hiv cancer"]);
    dashboard.press("4:gains\n/ne\n").shows(&["nephritis", "pneumonitis"]);
    assert!(!dashboard.screen(80, 24).contains("heart disease"));
}

#[test]
fn the_cursor_reads_the_tables_own_survivors() {
    // The file has those who reach 60, of 10,000,000.
    let lx =
        crate::input::builtin::ALL[0].text.lines().find(|line| line.starts_with("60")).unwrap();
    let alive = lx.split(',').nth(1).unwrap().parse::<f64>().unwrap() / 1e5;
    Dashboard::open("")
        .press(":survival curves\nc")
        .shows(&["at age 60", &format!("baseline {alive:.2}")])
        .press("Lhh")
        .shows(&["at age 68"]);
}

#[test]
fn the_first_screen_edits_tau_and_the_shocks_in_place() {
    Dashboard::open("--tau 0.5")
        .press("j\n0\n")
        .shows(&["from 78.81 to 82.14"])
        .press("jx")
        .shows(&["With no shock"]);
}

#[test]
fn clusters_are_made_and_dissolved_in_the_members_view() {
    let mut dashboard = Dashboard::open(
        "us-2000 --keep cancer,copd,hiv --copula frank --tau 0.1 --eliminate cancer",
    );
    dashboard.press("2vj\nwith cop\n").shows(&[
        "cancer cluster A",
        "Cluster A's tau 0.30",
        "+clusters",
    ]);
    assert!(dashboard.press("jjjl").0.command().contains("--cluster cancer+copd=0.31"));
    assert!(!dashboard.press("x").0.command().contains("--cluster"));
}

#[test]
fn one_of_200_populations_and_one_of_500_causes_are_a_few_keys_away() {
    let mut text =
        (0..500).fold("country,age,exposure".to_owned(), |text, j| text + &format!(",ailment {j}"));
    for country in 0..200 {
        write!(text, "\nLand {country},0+,{}{}", 5000 + 10 * country, ",1".repeat(500)).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("many.csv");
    std::fs::write(&path, text).unwrap();
    let mut dashboard = Dashboard::open("");
    dashboard.press(&format!("o{}\n", path.display())).shows(&["1 of 200"]);
    dashboard.press("150\n").shows(&["Land 150", "e0 13.00"]);
    dashboard.press(":elim 437\n").shows(&["ailment 437 eliminated"]);
}

#[test]
fn a_file_that_changes_unasked_takes_every_report_with_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rates.csv");
    std::fs::write(&path, "age,mx\n0+,0.1\n").unwrap();
    let mut dashboard = Dashboard::open(path.to_str().unwrap());
    dashboard.press("4");
    std::fs::write(&path, "age,mx\n0+,0.25\n").unwrap();
    dashboard.press("5").shows(&["e0 4.00", "has changed"]);
    let export = folder.path().join("summary.json");
    dashboard.press(&format!("4e{}\n", export.display()));
    let report: serde_json::Value =
        serde_json::from_slice(&std::fs::read(export).unwrap()).unwrap();
    assert!((report["baseline"]["e0"].as_f64().unwrap() - 4.0).abs() < 1e-3);
}

#[test]
fn a_pin_at_another_age_is_not_shown_under_this_one() {
    let mut dashboard = Dashboard::open("");
    dashboard
        .press("p:from now\nyes\n:set valuation age\n70\n")
        .shows(&["life expectancy at 70", "change in survivors"]);
    dashboard
        .press(":pins\n")
        .shows(&["ex annuity", "A: gaussian", "age 65"])
        .press("GL")
        .shows(&["70.0", "65.0"]);
}

#[test]
fn with_an_improvement_the_strip_leads_with_the_cohort() {
    let mut dashboard = Dashboard::open("");
    dashboard.press(":improvement\n1%\n").shows(&["cohort e0 "]);
    assert!(!dashboard.screen(80, 24).contains("e0 78.81"));
}

#[test]
fn the_arrow_keys_edit_a_path() {
    let mut dashboard = Dashboard::open("us-2000 --shock cancer=0.8");
    dashboard.press("3vvjlljLLLjllh").shows(&["[How soon]", "cohort e0", "years from now"]);
    dashboard.press("y").shows(&["cancer=0.8/in2y/over16y/half1y"]);
}

#[test]
fn the_palette_puts_the_likeliest_first() {
    for (typed, shown) in [
        ("frank", "frank τ 0.35"),
        ("cluster", "[Which causes are joined]"),
        ("against", "[Against tau]"),
        ("tau", "> 0.3"),
        ("which cause m", "[Which cause matters most]"),
        ("book", "[Book's liability]"),
        ("liability", "[Book's liability]"),
        ("elandt", "[Elandt-Johnson's share]"),
    ] {
        Dashboard::open("").press(&format!(":{typed}\n")).shows(&[shown]);
    }
}

//! Fits and forecasts.

use std::fmt::Write;

use decrement::Scenario;

use crate::measure::*;

/// The built-in synthetic panel, repeated over more years or more populations.
fn enlarged(folder: &std::path::Path, years: i32, populations: i32) -> String {
    let mut lines = include_str!("../../examples/synthetic-panel.csv").lines().skip(1);
    let mut text = format!("{}\n", lines.next().unwrap());
    for cells in lines.map(|line| line.splitn(4, ',').collect::<Vec<_>>()) {
        for (run, copy) in (0..years).flat_map(|run| (0..populations).map(move |copy| (run, copy)))
        {
            writeln!(
                text,
                "{}{copy},{},{},{}",
                cells[0],
                cells[1],
                cells[2].parse::<i32>().unwrap() - 20 * run,
                cells[3]
            )
            .unwrap();
        }
    }
    let path = folder.join(format!("{years}-{populations}.csv"));
    std::fs::write(&path, text).unwrap();
    format!("forecast {} --population Alder0", path.display())
}

pub fn run() {
    let tidy = |name: &str| shared(&format!("data/tidy/{name}.csv"));
    let england = tidy("england_wales_males_1961_2011");
    // Opening a forecast year reads the file, fits the model and builds one table.
    let file = format!("format = 1\n[data]\nsource = {england:?}\n[models]\nforecast-year = 2012");
    let theirs = baseline(3, "lee_carter.R", std::slice::from_ref(&england));
    report_ratio(
        "Lee-Carter, England and Wales: read and fit",
        seconds(21, || drop(Scenario::from_toml(&file).unwrap().run().unwrap())),
        theirs,
        "100 times",
    );
    report_ratio(
        "  the whole command for one year, less start-up",
        less_start_up(&format!("forecast {england} --to 2012")),
        theirs,
        "100 times",
    );
    report_ratio(
        "  the whole command, with 30 years forecast",
        command(11, &format!("forecast {england}")).0,
        theirs,
        "none",
    );

    let europe = format!(
        "forecast {} --population NLD --to 2060 --copula frank --param 2 --independent other",
        tidy("europe8_1990_2013")
    );
    report_command("Li-Lee on europe8, both sexes, to 2060", 5, &europe, "0.5 s");
    let plain =
        format!("forecast {} --population NLD --to 2060 --model", tidy("europe8_1990_2013"));
    let [shares, li_lee] =
        ["shares", "li-lee"].map(|model| command(15, &format!("{plain} {model}")).0);
    report(
        "Shares with intervals, against Li-Lee without",
        format!("{:.2} of the time", shares / li_lee),
        "under 1",
    );
    let shocked = format!("{europe} --shock respiratory=0.5 --shock-from 2020");
    report_command("  with a shock from 2020", 5, &shocked, "none");
    report_command(
        "  with 1,000 bootstrap replicates",
        1,
        &format!("{europe} --bootstrap 1000"),
        "60 s, 200 MB",
    );
    let folder = tempfile::tempdir().unwrap();
    let [base, longer, wider] = [(1, 1), (10, 1), (1, 10)]
        .map(|(years, populations)| command(5, &enlarged(folder.path(), years, populations)).0);
    report(
        "  ten times the years",
        format!("{:.1} times the time", longer / base),
        "about 10 at most",
    );
    report(
        "  ten times the populations",
        format!("{:.1} times the time", wider / base),
        "about 10 at most",
    );

    let laws =
        "--year 1992 --ages 20-64 --keep external --law external=exponential --law other=gompertz";
    report_command(
        "Parametric fit, US 1992",
        5,
        &format!("fit {} {laws}", tidy("usa_hcd_1979_2018")),
        "2 s",
    );
    report_command(
        "Logit, Czechia",
        5,
        &format!("logit {} --sex male", tidy("czechia_hcd_1994_2014")),
        "0.1 s",
    );
    report_command(
        "Logit, US single ages, 18 causes",
        5,
        &format!("logit {}", tidy("usa_chapters_single_age_2000_2020")),
        "2 s, 200 MB",
    );
}

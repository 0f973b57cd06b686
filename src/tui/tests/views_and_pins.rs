//! Which views there are, what they export, and pins as a list of scenarios.

use super::*;
use crate::analysis::book::BookValues;

/// The views of each tab, as a state of the last release names them.
const RELEASED: [&str; 8] = [
    "Decrements,Causes,Scenario,Reading,Factors",
    "Curves,Matrix,Members,Densities",
    "Profile,Stress,Path,Like",
    "Summary,By cause,By age,Pins,Against tau,Sweep,Gains,Target,Intervals,Spread,Years lost,Compare,Compare ages,All,All rows,Deaths,Deaths by age,Excess",
    "Prices,By cause,By age,Chart,Fit,Fitted rates,Profile,Liability,Columns,Survival,Deaths,Cost by cause,Book,Groups,Capital,Book by age,Cash flows,Policies,Parts,By shock",
    "e0,e65,Years,Coefficients,Residuals,QQ,Scale,Observed,Shocks,Rates,By age,Deaths",
    "e65,e0,Years,Causes,Fits,b by age,k by year,Residuals,Backtest,Rates,Shares,Models,Horizons",
    "Dependency,Pyramid,Years,Compared,Averted",
];

#[test]
fn v_goes_round_at_most_32_views_and_every_stored_name_has_one() {
    assert!(Tab::ALL.iter().map(|tab| tab.cycle_from(0).len()).sum::<usize>() <= 32);
    for (tab, names) in Tab::ALL.iter().zip(RELEASED) {
        for name in names.split(',') {
            assert!(tab.view_stored_as(name).is_some(), "{tab}: {name}");
        }
        for (position, view) in tab.views().iter().enumerate() {
            assert_eq!(tab.view_stored_as(view.name), Some(position));
        }
    }
    let liable = Tab::Value.views()[Tab::Value.view_stored_as("Liability").unwrap()];
    assert!(liable.question == crate::question::Question::Liability && !liable.is_in_cycle);
}

#[test]
fn opening_data_goes_to_the_answer() {
    Dashboard::open("")
        .press("5ous-2000\n")
        .shows(&["[The answer]", "life expectancy at birth is 76.86"]);
}

#[test]
fn an_svg_has_the_chart_on_screen() {
    let folder = tempfile::tempdir().unwrap();
    let mut dashboard = Dashboard::open("");
    for (keys, axis) in [
        ("4", "change in survivors"),
        ("2", "net cancer"),
        ("3", "factor on cancer"),
        (":against tau\n", "evidence supports"),
    ] {
        let path = folder.path().join(format!("{}.svg", axis.replace(' ', "-")));
        dashboard.press(keys).shows(&[axis]).press(&format!("e{}\n", path.display()));
        assert!(std::fs::read_to_string(path).unwrap().contains(axis), "{axis}");
    }
}

#[test]
fn the_saved_ratio_sets_tau() {
    // Frank's copula gives cancer a ratio of 1.29 at tau 0.15, by an independent integration.
    Dashboard::open("--copula frank --tau 0.35")
        .press(":saved ratio\n1.29\n")
        .shows(&["frank τ 0.15", "at 1.29 times the rate"]);
}

#[test]
fn named_pins_are_saved_loaded_and_compared_on_the_book() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pins.csv");
    let book = |dashboard: &mut Dashboard| {
        let report = dashboard.press(":book\n").shows(&["cure"]).0.report().unwrap();
        let pins = &report.result::<Answer<BookValues>>().unwrap().result.pins;
        Vec::from_iter(
            pins.iter().map(|pin| (pin.name.clone(), pin.figures.as_ref().unwrap().total.change)),
        )
    };
    let mut first =
        Dashboard::open("us-2000 --keep cancer --eliminate cancer --copula frank --tau 0.15");
    let alone = first
        .press(":book\n")
        .0
        .report()
        .unwrap()
        .result::<Answer<BookValues>>()
        .unwrap()
        .result
        .total
        .change;
    first.press(&format!("p:halve cancer\np:pins comp\n\ncure\nP{}\n", path.display()));

    let mut second = Dashboard::open("us-2000 --keep cancer");
    second.press(&format!("O{}\n", path.display()));
    let loaded = book(&mut second);
    assert_eq!(loaded[1], ("cure".to_owned(), alone));
    assert_eq!(loaded[1..], book(&mut first)[1..]);
}

#[test]
fn two_years_are_compared_as_the_later_less_the_earlier() {
    Dashboard::open("synthetic-panel")
        .press(":why\n\n2014\n")
        .shows(&["higher for 2019 than for 2014"]);
}

#[test]
fn a_chapter_is_found_by_its_everyday_name() {
    Dashboard::open("synthetic-panel").press(":elim cancer\n").shows(&["neoplasms eliminated"]);
}

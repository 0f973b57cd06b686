//! Scoring a forecast against the years that were kept from it.

use anyhow::Result;

use super::{Setup, Year};
use crate::report::{Column, Page, Style, Table, row};

/// One figure in one year.
struct Score {
    error: f64,
    all_cause_error: f64,
    /// Whether the 80% and the 95% interval held.
    held: Option<[bool; 2]>,
}

pub fn pages(setup: &Setup, sexes: &[Vec<Year>]) -> Result<[Page; 2]> {
    let mut summary = Vec::new();
    let mut details = Vec::new();
    for (sex, years) in sexes.iter().enumerate() {
        let observed = setup.observed(sex)?;
        for (figure, name) in ["e0", "e65"].into_iter().enumerate() {
            let mut scores = Vec::new();
            for (own, actual) in years
                .iter()
                .filter_map(|own| Some((own, observed.iter().find(|entry| entry.0 == own.year)?.1)))
            {
                let [Some(actual), Some(forecast), Some(all_cause)] =
                    [actual, own.scenario, own.all_cause]
                        .map(|figures| [figures.e0, figures.e65][figure])
                else {
                    continue;
                };
                let held = own.limits()[figure].map(|limits| {
                    [(1, 2), (0, 3)]
                        .map(|(low, high)| (limits[low]..=limits[high]).contains(&actual))
                });
                details.push(row![
                    setup.sex(sex),
                    name,
                    own.year,
                    actual,
                    forecast,
                    forecast - actual,
                    held.map(|held| held[0]),
                    held.map(|held| held[1])
                ]);
                scores.push(Score {
                    error: forecast - actual,
                    all_cause_error: all_cause - actual,
                    held,
                });
            }
            let mean = |value: &dyn Fn(&Score) -> Option<f64>| {
                scores.iter().map(value).sum::<Option<f64>>().map(|sum| sum / scores.len() as f64)
            };
            let errors = [
                mean(&|own| Some(own.error)),
                mean(&|own| Some(own.error.abs())),
                scores.last().map(|own| own.error),
                mean(&|own| Some(own.all_cause_error.abs())),
            ];
            let held = [0, 1].map(|level| mean(&|own| Some(f64::from(u8::from(own.held?[level])))));
            if !scores.is_empty() {
                summary.push(row![setup.sex(sex), name; errors, held]);
            }
        }
    }
    let columns = [
        Column::new("sex", Style::Text),
        Column::new("figure", Style::Text),
        Column::new("mean_error", Style::Signed(2)).headed("mean\nerror"),
        Column::new("mean_absolute_error", Style::Fixed(2)).headed("mean\n|error|"),
        Column::new("last_error", Style::Signed(2)).headed("last\nerror"),
        Column::new("all_cause_mean_absolute_error", Style::Fixed(2))
            .headed("all-cause\nmean |error|"),
        Column::new("held_80", Style::Percent(0)).headed("80%\nheld"),
        Column::new("held_95", Style::Percent(0)).headed("95%\nheld"),
    ];
    let text = Style::Text;
    let years = Style::Fixed(2);
    let each = Table::columns([
        ("sex", text),
        ("figure", text),
        ("year", text),
        ("observed", years),
        ("forecast", years),
        ("error", Style::Signed(2)),
        ("within_80", text),
        ("within_95", text),
    ]);
    Ok([
        Page::new("backtest", "Backtest: forecast less observed, in years")
            .table(Table::new(columns, summary)),
        Page::new("backtest_years", "Backtest by year").table(Table::new(each, details)).detail(),
    ])
}

//! How a forecast fared on the years that were kept from it.

use super::FIGURE;
use crate::analysis::forecast::{BacktestScore, BacktestYear, RollingScore};
use crate::report::{Column, Page, PageId, Style, Table};

const ERROR: Style = Style::Signed(2);

pub fn scores(rows: &[BacktestScore]) -> Page {
    let all_cause =
        Column::new("all_cause_mean_absolute_error", FIGURE).headed("all-cause", "mean |error|");
    let table = Table::of(rows)
        .label("sex", |row| row.sex)
        .label("figure", |row| row.figure)
        .with(Column::within("mean", "error", ERROR), |row| row.mean_error)
        .with(Column::new("mean_absolute_error", FIGURE).headed("mean", "|error|"), |row| {
            row.mean_absolute_error
        })
        .with(Column::within("last", "error", ERROR), |row| row.last_error)
        .with(all_cause, |row| row.all_cause_mean_absolute_error)
        .with(Column::new("held_80", Style::Percent(0)).headed("80%", "held"), |row| row.held_80)
        .with(Column::new("held_95", Style::Percent(0)).headed("95%", "held"), |row| row.held_95);
    Page::new(PageId::Backtest, "Backtest: forecast less observed, in years").table(table)
}

pub fn years(rows: &[BacktestYear]) -> Page {
    let table = Table::of(rows)
        .label("sex", |row| row.sex)
        .label("figure", |row| row.figure)
        .column("year", Style::Text, |row| row.year)
        .column("observed", FIGURE, |row| row.observed)
        .column("forecast", FIGURE, |row| row.forecast)
        .column("error", ERROR, |row| row.error)
        .column("within_80", Style::Text, |row| row.within_80)
        .column("within_95", Style::Text, |row| row.within_95);
    Page::new(PageId::BacktestYears, "Backtest by year").table(table).detail()
}

/// The scores over all horizons, and then by horizon.
pub fn rolling(rows: &[RollingScore]) -> [Page; 2] {
    let table = |rows: &[RollingScore]| -> Table {
        Table::of(rows)
            .label("horizon", |row| row.horizon.map_or("all".to_owned(), |years| years.to_string()))
            .label("figure", |row| row.figure)
            .label("model", |row| &row.model)
            .with(Column::new("forecasts", Style::Fixed(0)).headed("", "n"), |row| {
                row.forecasts as f64
            })
            .with(Column::new("mean_absolute_error", FIGURE).headed("mean", "|error|"), |row| {
                row.mean_absolute_error
            })
            .column("bias", ERROR, |row| row.bias)
            .with(Column::new("held_80", Style::Percent(0)).headed("80%", "held"), |row| {
                row.held_80
            })
            .with(Column::new("held_95", Style::Percent(0)).headed("95%", "held"), |row| {
                row.held_95
            })
            .with(Column::new("width_95", FIGURE).headed("95%", "width"), |row| row.width_95)
            .with(Column::new("score_95", FIGURE).headed("95%", "score"), |row| row.score_95)
            .into()
    };
    let (overall, by_horizon) = rows.split_at(rows.partition_point(|row| row.horizon.is_none()));
    let remark = "Errors are the forecast less the observed, in years. The score is the interval's width plus 40 times any miss, and lower is better.";
    [
        Page::new(PageId::Rolling, "Backtest from every origin, 1 to 10 years ahead")
            .table(table(overall))
            .remark(remark),
        Page::new(PageId::Horizons, "Backtest by horizon")
            .table(table(by_horizon))
            .remark(remark)
            .detail(),
    ]
}

//! The Results tab: baseline against scenario, with any pins, and their curves.

use ratatui::layout::Rect;

use super::panes::Waiting;
use super::{Canvas, split_left, split_top};
use crate::analysis::curves::Curves;
use crate::analysis::run::{Breakdown, FigureRow};
use crate::analysis::{Answer, Bounds};
use crate::draw::{Role, sparkline};
use crate::engine::curve::{Curve, MONTHS};
use crate::engine::numeric::range;
use crate::pages::curves::{deaths, survival};
use crate::pages::run::{describe_bounds, describe_starts, figure_table};
use crate::report::{Chart, PageId, Style, Table};
use crate::sorting;
use crate::study::WhatIf;
use crate::text::signed;

impl Canvas<'_> {
    fn gains_by_age(&mut self, lines: Rect, what_if: &WhatIf, curves: &Curves) {
        let [before, after] = what_if.leading_curves().map(Curve::survival);
        let expectancies = after.expectancies().into_iter().zip(before.expectancies());
        let by_year = expectancies.step_by(MONTHS).take(before.years());
        let alive = curves.scenario.iter().zip(&curves.baseline);
        let gains: [(&str, Vec<f64>); 2] = [
            ("gain in ex", by_year.map(|(after, before)| after - before).collect()),
            ("gain % alive", alive.map(|(after, before)| 100.0 * (after - before)).collect()),
        ];
        for (y, (label, values)) in gains.iter().enumerate() {
            let limits = range(values.iter().copied().chain([0.0]));
            let x = self.put(
                lines,
                (2, y),
                &format!("{label:<12} age {} ", before.first_age()),
                Role::Text,
            );
            let width = usize::from(lines.width).saturating_sub(x + 23).clamp(4, 120);
            let x = self.put(
                lines,
                (x, y),
                &sparkline(values, width, limits, &self.app.look),
                Role::Accent,
            );
            self.put(
                lines,
                (x, y),
                &format!(
                    " {}  {} to {}",
                    before.limit(),
                    signed(limits.least, 2),
                    signed(limits.most, 2)
                ),
                Role::Muted,
            );
        }
    }

    pub(super) fn summary(&mut self, area: Rect, what_if: &WhatIf) {
        let curves = Curves::leading(what_if);
        let run = self.app.report().and_then(|report| report.result::<Answer<Breakdown>>());
        let pins = run.map(|run| run.result.drawn_pins()).unwrap_or_default();
        let rows = FigureRow::all(&what_if.study, what_if.leading_figures());
        let mut table = figure_table(&rows, true, true);
        for pin in pins {
            table = table.column(&format!("pin {}", pin.pin), Style::Fixed(3), |row| {
                pin.beside(row.figure, what_if.study.assumptions.valuation.age)
            });
        }
        let table = Table::from(table);
        // The bounds go beside the table, or under it once pins take that room.
        let has_pins = !pins.is_empty();
        let bounds = Bounds::of(&what_if.study, &what_if.study.shocks())
            .filter(|_| what_if.cohort.is_none());
        let under = if has_pins && bounds.is_some() { 2 } else { usize::from(area.height > 20) };
        let (top, rest) = split_top(area, table.rows.len() + 1 + under);
        let (for_table, beside) =
            if has_pins { split_top(top, table.rows.len() + 1) } else { split_left(top, 34) };
        self.table(for_table, &table, &table.rows_with(""), false);
        if let Some(bounds) = bounds {
            let inset = Rect { x: beside.x + 2, width: beside.width.saturating_sub(2), ..beside };
            self.paragraph(
                split_top(inset, usize::from(!has_pins)).1,
                &describe_bounds(bounds, &what_if.study.assumptions),
                Role::Muted,
            );
        }

        let starts = match &what_if.cohort {
            Some(cohort) => Some(format!(
                "Cohort figures, each for a life of that age now. The curves are from {}.",
                cohort.age
            )),
            None => run.and_then(|run| describe_starts(&run.result, &run.assumptions)),
        };
        let unlike = pins.iter().filter(|pin| !pin.unlike.is_empty());
        let mut remarks =
            Vec::from_iter(unlike.map(|pin| format!("pin {}: {}", pin.pin, pin.unlike.join("; "))));
        remarks.extend(starts);
        if run.is_some_and(|run| run.result.pinned().len() > pins.len()) {
            remarks.push(
                "A pin has a path or an improvement: see the cohort figures under Pins.".to_owned(),
            );
        }
        let (lines, rest) = split_top(rest, remarks.len());
        for (y, remark) in remarks.iter().enumerate() {
            self.put(lines, (2, y), remark, Role::Text);
        }

        let (lines, charts) = split_top(rest, 2 + usize::from(area.height > 20));
        self.gains_by_age(lines, what_if, &curves);
        let (upper, lower) = split_top(
            charts,
            if charts.height >= 24 {
                usize::from(charts.height) * 11 / 20
            } else {
                charts.height.into()
            },
        );
        let halves = |area: Rect| {
            <[Rect; 2]>::from(split_left(area, (usize::from(area.width) / 2).saturating_sub(1)))
        };
        for (pane, page) in
            halves(upper).into_iter().zip([survival(&curves, pins), deaths(&curves, pins)])
        {
            if let Some(chart) = page.chart {
                self.chart(pane, chart);
            }
        }
        let splits =
            [PageId::ByCause, PageId::ByAge].map(|id| self.app.report()?.page(id)?.figure());
        let mut waiting = Waiting::new([], &[PageId::Survival, PageId::Deaths]);
        if lower.height > 0 {
            for (pane, split) in halves(split_top(lower, 1).1).into_iter().zip(splits) {
                match split {
                    Some(Chart::Bars(mut bars)) if bars.bars.len() * 3 > pane.height.into() => {
                        if bars.ages.is_none() {
                            sorting::sort_by(&mut bars.bars, |(_, a), (_, b)| b.total_cmp(a));
                        }
                        self.chart(pane, bars);
                    }
                    _ => self.fill_column(pane, &mut waiting),
                }
            }
        }
    }
}

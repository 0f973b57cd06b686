//! The Results tab: baseline against scenario, with any pins, and their curves.

use ratatui::layout::Rect;

use super::{Canvas, split_left, split_top};
use crate::analysis::run::{deaths, survivors};
use crate::analysis::{cells, describe_bounds, figure_names};
use crate::draw::{Role, sparkline};
use crate::engine::curve::{MONTHS, Survival};
use crate::engine::numeric::range;
use crate::report::{Cell, Column, Plot, Series, Style, Table, row};
use crate::study::WhatIf;
use crate::text::signed;

impl Canvas<'_> {
    pub(super) fn summary(&mut self, area: Rect, what_if: &WhatIf) {
        let before = what_if.study.net.curve.survival();
        let after = what_if.curve.survival();
        let table = self.figures(what_if);
        // The bounds go beside the table, or under it once pins take that room.
        let has_pins = table.columns.len() > 4;
        let bounds = what_if.study.bounds(&what_if.study.shocks());
        let (top, rest) = split_top(
            area,
            table.rows.len() + 1 + usize::from(area.height > 20 || (has_pins && bounds.is_some())),
        );
        let (for_table, beside) =
            if has_pins { split_top(top, table.rows.len() + 1) } else { split_left(top, 34) };
        self.table(for_table, &table, false);
        if let Some(bounds) = bounds {
            let inset = Rect { x: beside.x + 2, width: beside.width.saturating_sub(2), ..beside };
            self.paragraph(
                split_top(inset, usize::from(!has_pins)).1,
                &describe_bounds(bounds),
                Role::Muted,
            );
        }

        let (lines, charts) = split_top(rest, 2 + usize::from(area.height > 20));
        let yearly = |values: Vec<f64>| {
            values.into_iter().step_by(MONTHS).take(before.years()).collect::<Vec<f64>>()
        };
        let difference = |value: &dyn Fn(&Survival) -> Vec<f64>| {
            value(after)
                .iter()
                .zip(value(before))
                .map(|(after, before)| after - before)
                .collect::<Vec<f64>>()
        };
        let gains = [
            ("gain in ex ", difference(&|own| yearly(own.expectancies()))),
            (
                "gain % alive",
                difference(&|own| survivors(own).into_iter().map(|point| point.1).collect()),
            ),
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
        let both = |points: fn(&Survival) -> Vec<(f64, f64)>| {
            [Series::line("baseline", points(before)), Series::line("scenario", points(after))]
        };
        let (left, right) = split_left(charts, usize::from(charts.width) / 2 - 1);
        self.chart(left, Plot::new("age", "% alive", both(survivors)));
        self.chart(right, Plot::new("age", "% dying", both(deaths)));
    }

    /// A row for each figure, with a column for each pin after the gain.
    fn figures(&self, what_if: &WhatIf) -> Table {
        let pins = self.app.report().and_then(|report| report.page("pins").ok()?.table.as_ref());
        let pins: &[Vec<Cell>] = pins.map_or(&[], |table| &table.rows[1..]);
        let mut columns = Table::columns([
            ("", Style::Text),
            ("baseline", Style::Fixed(3)),
            ("scenario", Style::Fixed(3)),
            ("gain", Style::Signed(3)),
        ]);
        columns.extend(
            pins.iter().map(|pin| {
                Column::new(&format!("pin {}", pin[0].show(Style::Text)), Style::Fixed(3))
            }),
        );
        let line = |(i, name): (usize, Option<String>)| {
            // A pin's row has its letter and its description, and then its four figures.
            Some(
                row![name?, cells(what_if.baseline)[i], cells(what_if.scenario)[i], cells(what_if.gain)[i]; pins.iter().map(|pin| pin[2 + i].clone())],
            )
        };
        Table::new(
            columns,
            figure_names(&what_if.study.assumptions).into_iter().enumerate().filter_map(line),
        )
    }
}

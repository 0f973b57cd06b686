//! The Table tab: the decrement table, and a sparkline for each cause.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, scroll, split_top};
use crate::analysis::table::DecrementTable;
use crate::draw::{Role, sparkline};
use crate::engine::numeric::{Limits, range};
use crate::report::{Column, Style, Table};
use crate::study::WhatIf;
use crate::text::{clip, fixed};
use crate::typeset::pad;

/// The columns before the causes', and how many each cause has.
const LEADING: usize = 3;
const EACH: usize = 3;

/// How many rows and columns the table has.
pub(super) fn size(what_if: &WhatIf) -> (usize, usize) {
    (
        DecrementTable::bands(what_if).len(),
        LEADING + EACH * what_if.study.assumptions.origin.causes.len(),
    )
}

fn table(what_if: &WhatIf) -> Table {
    let rows = DecrementTable::rows(what_if);
    let mut table = Table::of(&rows)
        .label("age", |row| row.age)
        .column("alive", Style::Fixed(0), |row| row.lx)
        .column("ex", Style::Fixed(2), |row| row.ex);
    for (j, name) in what_if.study.assumptions.origin.causes.iter().enumerate() {
        let column = |part: &str, decimals: usize, room: usize| {
            Column::new(part, Style::Fixed(decimals)).headed(&clip(name, room), part)
        };
        table = table
            .with(column("deaths", 0, 20), |row| row.deaths.values()[j])
            .with(column("crude q", 5, 11), |row| row.crude_q.values()[j])
            .with(column("net q", 5, 11), |row| row.net_q.values()[j]);
    }
    table.into()
}

impl Canvas<'_> {
    pub(super) fn decrements(&mut self, area: Rect, what_if: &WhatIf) {
        let table = table(what_if);
        let count = what_if.study.assumptions.origin.causes.len();
        let rows = usize::from(area.height)
            .saturating_sub(table.rows.len() + 3)
            .max(usize::from(area.height) / 6)
            .max(2)
            .min(count);
        let (main, below) =
            split_top(area, (usize::from(area.height) - rows).min(table.rows.len() + 3));
        let shown = self.table(main, &table, true);
        // The sparklines follow the causes whose columns are on screen.
        let first = (shown.start.saturating_sub(LEADING) / EACH).min(count - rows);
        self.sparklines(below, what_if, first..first + rows, None);
    }

    pub(super) fn causes(&mut self, area: Rect, what_if: &WhatIf) {
        let count = what_if.study.assumptions.origin.causes.len();
        self.put(
            area,
            (2, 0),
            "Deaths in each year of age, of 100,000, and the share of all deaths",
            Role::Heading,
        );
        if count >= area.height.into() {
            self.put(area, (usize::from(area.width) - 2, 0), "↑↓", Role::Accent);
        }
        let list = split_top(area, 1).1;
        let chosen = self.table_row();
        let first = scroll(chosen.unwrap_or(0), count, list.height.into());
        self.sparklines(list, what_if, first..count.min(first + usize::from(list.height)), chosen);
    }

    /// Each cause's deaths by age, scaled to its own peak, which the line names.
    fn sparklines(
        &mut self,
        area: Rect,
        what_if: &WhatIf,
        causes: std::ops::Range<usize>,
        chosen: Option<usize>,
    ) {
        let curve = &what_if.study.net.curve;
        let names = &what_if.study.assumptions.origin.causes;
        let first = curve.survival().first_age();
        let limit = curve.survival().limit();
        let deaths: Vec<Vec<f64>> =
            (first..limit).map(f64::from).map(|age| curve.deaths(age, age + 1.0)).collect();
        let label =
            names[causes.clone()].iter().map(|name| name.width()).max().unwrap_or(0).min(19);
        let width =
            usize::from(area.width).saturating_sub(label + 36).clamp(4, deaths.len().max(4));
        for (y, j) in causes.enumerate() {
            let own: Vec<f64> = deaths.iter().map(|year| 1e5 * year[j]).collect();
            let most = range(own.iter().copied()).most;
            let marker = if chosen == Some(j) { "▶" } else { " " };
            let x = self.put(
                area,
                (0, y),
                &format!("{marker} {} age {first} ", pad(&clip(&names[j], label), label)),
                if chosen == Some(j) { Role::Accent } else { Role::Text },
            );
            let x = crate::draw::put(
                self.buffer,
                area,
                (x, y),
                &sparkline(&own, width, Limits::new(0.0, most), &self.app.look),
                self.app.look.theme.series(j),
            );
            self.put(
                area,
                (x, y),
                &format!(
                    " {limit}  peak {:>5} {:>5}%",
                    fixed(most, 0),
                    fixed(own.iter().sum::<f64>() / 1e3, 1)
                ),
                Role::Muted,
            );
        }
    }
}

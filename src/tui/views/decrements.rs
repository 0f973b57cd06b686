//! The Table tab: the decrement table, and a sparkline for each cause.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::panes::{EDGES, LEAST_ROWS};
use super::{Canvas, scroll, split_top};
use crate::analysis::curves::Curves;
use crate::analysis::table::DecrementTable;
use crate::draw::{Role, sparkline};
use crate::engine::numeric::{Limits, range};
use crate::pages::curves::stacked_deaths;
use crate::report::{Column, Page, Style, Table};
use crate::study::WhatIf;
use crate::text::{clip, clip_apart, fixed};
use crate::tui::viewing::{TableMeasure, Viewing};
use crate::typeset::{pad, readable};

const DEATHS_BY_AGE: &str = "Deaths in each year of age, of 100,000, and the share of all deaths";
/// The columns before the causes'.
const LEADING: usize = 3;

/// The causes that are left after narrowing. If that leaves none, it is the ages that are narrowed.
fn kept(what_if: &WhatIf, viewing: &Viewing) -> Vec<usize> {
    let names = &what_if.study.assumptions.origin.causes;
    (0..names.len()).filter(|&j| viewing.keeps(&names[j])).collect()
}

/// The causes that have columns, and what the rows must have in them.
fn narrowed<'a>(what_if: &WhatIf, viewing: &'a Viewing) -> (Vec<usize>, &'a str) {
    match kept(what_if, viewing) {
        none if none.is_empty() => {
            ((0..what_if.study.assumptions.origin.causes.len()).collect(), &viewing.narrowing)
        }
        causes => (causes, ""),
    }
}

fn measures(shown: &TableMeasure) -> &[TableMeasure] {
    match shown {
        TableMeasure::All => &[TableMeasure::Deaths, TableMeasure::CrudeQ, TableMeasure::NetQ],
        one => std::slice::from_ref(one),
    }
}

/// How many rows and columns the table has.
pub(super) fn size(what_if: &WhatIf, viewing: &Viewing) -> (usize, usize) {
    let (causes, ages) = narrowed(what_if, viewing);
    let bands = DecrementTable::bands(what_if);
    let rows = Table::from(Table::of(&bands).label("age", |band| *band)).rows_with(ages).len();
    (rows, LEADING + measures(&viewing.measure).len() * causes.len())
}

/// A cause's name on two short lines.
fn two_lines(name: &str) -> [String; 2] {
    const ROOM: usize = 7;
    let (upper, lower) = name.split_once([' ', '_']).unwrap_or(("", name));
    [upper, lower].map(|part| clip(part, ROOM))
}

fn table(what_if: &WhatIf, causes: &[usize], shown: TableMeasure) -> Table {
    let rows = DecrementTable::rows(what_if);
    let mut table = Table::of(&rows)
        .label("age", |row| row.age)
        .column("alive", Style::Fixed(0), |row| row.lx)
        .column("ex", Style::Fixed(2), |row| row.ex);
    for &j in causes {
        let name = &readable(&what_if.study.causes()[j]);
        for &measure in measures(&shown) {
            let is_count = [TableMeasure::Deaths, TableMeasure::ScenarioDeaths].contains(&measure);
            let [upper, lower] = match shown {
                TableMeasure::All => {
                    [clip(name, if is_count { 20 } else { 11 }), measure.to_string()]
                }
                _ => two_lines(name),
            };
            let column = Column::new(name, Style::Fixed(if is_count { 0 } else { 5 }))
                .headed(&upper, &lower);
            table = table.with(column, |row| match measure {
                TableMeasure::All | TableMeasure::Deaths => Some(row.deaths.values()[j]),
                TableMeasure::CrudeQ => row.crude_q.values()[j],
                TableMeasure::NetQ => Some(row.net_q.values()[j]),
                TableMeasure::NetSurvival => Some(row.net_survival.values()[j]),
                TableMeasure::ScenarioDeaths => Some(row.scenario_deaths.values()[j]),
            });
        }
    }
    table.into()
}

impl Canvas<'_> {
    pub(super) fn decrements(&mut self, area: Rect, what_if: &WhatIf) {
        let viewing = &self.app.viewing;
        let (causes, ages) = narrowed(what_if, viewing);
        let table = table(what_if, &causes, viewing.measure);
        let rows = table.rows_with(ages);
        let height = usize::from(area.height);
        let needed = rows.len() + 2 + EDGES;
        // A small screen has room for the table alone.
        let lines = if height < 18 {
            0
        } else {
            height.saturating_sub(needed + EDGES).max(height / 6).min(causes.len())
        };
        let (top, below) =
            split_top(area, if lines == 0 { height } else { height - lines - EDGES }.min(needed));
        let main = self.panel(top, "Life table by cause, of 100,000");
        let shown = self.table(main, &table, &rows, true);
        // The sparklines follow the causes whose columns are on screen.
        let first = (shown.start.saturating_sub(LEADING) / measures(&viewing.measure).len())
            .min(causes.len() - lines);
        let inside = self.panel(split_top(below, lines + EDGES).0, DEATHS_BY_AGE);
        self.sparklines(inside, what_if, &causes[first..first + lines], None);
    }

    pub(super) fn causes(&mut self, area: Rect, what_if: &WhatIf) {
        let causes = kept(what_if, &self.app.viewing);
        let count = causes.len();
        let (panel, below) = split_top(area, count + EDGES);
        let list = self.panel(panel, DEATHS_BY_AGE);
        if count > list.height.into() {
            self.footnote(panel, "↑↓ shows more");
        }
        let first = scroll(self.table_row().unwrap_or(0), count, list.height.into());
        let chosen = self.table_row().and_then(|row| causes.get(row)).copied();
        self.sparklines(
            list,
            what_if,
            &causes[first..count.min(first + usize::from(list.height))],
            chosen,
        );
        if usize::from(below.height) > LEAST_ROWS
            && let Page { title, chart: Some(chart), .. } = stacked_deaths(&Curves::of(what_if))
        {
            self.chart(below, &title, chart);
        }
    }

    /// Each cause's deaths by age, scaled to its own peak, which the line names.
    fn sparklines(
        &mut self,
        area: Rect,
        what_if: &WhatIf,
        causes: &[usize],
        chosen: Option<usize>,
    ) {
        let curve = &what_if.study.net.curve;
        let names = &what_if.study.assumptions.origin.causes;
        let first = curve.survival().first_age();
        let limit = curve.survival().limit();
        let deaths: Vec<Vec<f64>> =
            (first..limit).map(f64::from).map(|age| curve.deaths(age, age + 1.0)).collect();
        let label = causes.iter().map(|&j| names[j].width()).max().unwrap_or(0).min(19);
        let width =
            usize::from(area.width).saturating_sub(label + 36).clamp(4, deaths.len().max(4));
        let labels =
            clip_apart(&Vec::from_iter(causes.iter().map(|&j| readable(&names[j]))), label);
        for (y, &j) in causes.iter().enumerate() {
            let of_cause: Vec<f64> = deaths.iter().map(|year| 1e5 * year[j]).collect();
            let most = range(of_cause.iter().copied()).most;
            let marker = if chosen == Some(j) { "▶" } else { " " };
            let x = self.put(
                area,
                (0, y),
                &format!("{marker} {} age {first} ", pad(&labels[y], label)),
                if chosen == Some(j) { Role::Accent } else { Role::Text },
            );
            let x = crate::draw::put(
                self.buffer,
                area,
                (x, y),
                &sparkline(&of_cause, width, Limits::new(0.0, most), &self.app.look),
                self.app.look.theme.series(j),
            );
            self.put(
                area,
                (x, y),
                &format!(
                    " {limit}  peak {:>5} {:>5}%",
                    fixed(most, 0),
                    fixed(of_cause.iter().sum::<f64>() / 1e3, 1)
                ),
                Role::Muted,
            );
        }
    }
}

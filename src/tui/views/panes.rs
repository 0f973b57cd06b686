//! Filling the room that a view leaves with further pages, so that none of it stands empty.

use std::borrow::Cow;

use ratatui::layout::Rect;

use super::sizes::{can_stretch, height_of, width_of};
use super::{Canvas, WIDE, split_left, split_top};
use crate::analysis::curves::Curves;
use crate::draw::Role;
use crate::pages::curves;
use crate::report::{Page, PageId};

/// Less room than this is no use to a chart.
pub(super) const LEAST_ROWS: usize = 9;
/// From this height, two charts share a column.
const TWO_CHARTS: usize = 34;

/// The pages that are waiting for room, the most wanted first.
pub(super) struct Waiting<'a> {
    pages: Vec<Cow<'a, Page>>,
    /// Those that are on screen in some other way.
    shown: Vec<PageId>,
    has_curves: bool,
}

impl<'a> Waiting<'a> {
    pub fn new(pages: impl IntoIterator<Item = Cow<'a, Page>>, shown: &[PageId]) -> Self {
        Self { pages: pages.into_iter().collect(), shown: shown.to_vec(), has_curves: false }
    }

    fn has_chart(&self) -> bool {
        self.pages.iter().any(|page| page.chart.is_some())
    }

    /// The first that suits an area: a chart, or a whole table that leaves little or room for one.
    fn take(&mut self, area: Rect) -> Option<Cow<'a, Page>> {
        let rows = usize::from(area.height);
        let suits = |page: &Cow<'_, Page>| {
            let fits_across = width_of(page) <= area.width.into();
            match (&page.table, &page.chart) {
                (None, chart) => chart.is_some(),
                (Some(_), Some(_)) => fits_across && rows >= 2 * LEAST_ROWS,
                (Some(_), None) => {
                    fits_across
                        && rows
                            .checked_sub(height_of(page, area) + 1)
                            .is_some_and(|left| !(4..=LEAST_ROWS + 1).contains(&left))
                }
            }
        };
        let page = self.pages.remove(self.pages.iter().position(suits)?);
        self.shown.push(page.id);
        Some(page)
    }
}

impl<'a> Canvas<'a> {
    /// The scenario's own curves come last, and are made only if nothing else is left to draw.
    fn add_curves(&self, waiting: &mut Waiting<'a>) {
        if waiting.has_curves {
            return;
        }
        let Some(what_if) = self.app.what_if.as_deref() else {
            return;
        };
        let by_age = Curves::of(what_if);
        let [_, net, alone, stacked] = curves::by_cause(&by_age, &what_if.study.assumptions);
        let pages =
            [curves::survival(&by_age, &[]), curves::deaths(&by_age, &[]), stacked, net, alone];
        waiting.pages.extend(
            pages.into_iter().filter(|page| !waiting.shown.contains(&page.id)).map(Cow::Owned),
        );
        waiting.has_curves = true;
    }

    /// One column of titled panes.
    pub(super) fn fill_column(&mut self, area: Rect, waiting: &mut Waiting<'a>) {
        let mut rest = area;
        while usize::from(rest.height) >= LEAST_ROWS && rest.width >= 30 {
            if !waiting.has_chart() {
                self.add_curves(waiting);
            }
            let Some(page) = waiting.take(rest) else { return };
            let rows = match usize::from(rest.height) {
                _ if !can_stretch(&page) => height_of(&page, rest) + 2,
                rows @ TWO_CHARTS.. => rows / 2,
                rows => rows,
            };
            let (pane, below) = split_top(rest, rows);
            self.put(pane, (0, 0), &page.title, Role::Accent);
            self.page(split_top(pane, 1).1, &page, false);
            rest = below;
        }
    }

    /// One column, or two where there is room.
    pub(super) fn fill(&mut self, area: Rect, waiting: &mut Waiting<'a>) {
        if area.width < WIDE {
            return self.fill_column(area, waiting);
        }
        let (left, right) = split_left(area, usize::from(area.width) / 2 - 1);
        self.fill_column(left, waiting);
        self.fill_column(right, waiting);
    }
}

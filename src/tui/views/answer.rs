//! The first screen: the finding in words, the settings that it rests on, and its chart.

use ratatui::layout::Rect;

use super::page::table_height;
use super::panes::{EDGES, LEAST_ROWS};
use super::{Canvas, split_left, split_top};
use crate::analysis::Answer;
use crate::analysis::run::Breakdown;
use crate::findings::tells_of_those_saved;
use crate::report::{PageId, Report};

/// The least room beside the settings in which the figures and a second chart are shown too.
const ROOMY: (u16, u16) = (60, 20);

/// The finding, with what the copula says of those saved even where a report leaves that out.
fn in_words(report: &Report) -> String {
    let mut text = report.outline.finding.paragraph();
    if let Some(Answer { assumptions, result, .. }) = report.result::<Answer<Breakdown>>() {
        let is_left_out = !tells_of_those_saved(assumptions);
        if let Some(saved) = assumptions.saved.as_ref().filter(|_| is_left_out) {
            text += &format!(" {saved}");
        }
        if assumptions.shocks.is_empty() && result.pins.is_empty() {
            text += " Choose a cause below, and press x to eliminate it or Enter to type a factor.";
        }
    }
    crate::typeset::readable(&text)
}

impl Canvas<'_> {
    pub(super) fn answer(&mut self, body: Rect) {
        let Some(report) = self.app.report() else {
            let rest = self.form(body);
            return self.pages(rest);
        };
        let rest = self.sentences(
            body,
            "Finding",
            &in_words(report),
            usize::from(body.height).saturating_sub(LEAST_ROWS),
        );
        let mut area = self.form(rest);
        let finding = &report.outline.finding;
        let is_roomy = area.width >= ROOMY.0 && area.height >= ROOMY.1;
        let figures = report.page(PageId::Pins).or(report.page(PageId::Figures));
        if let Some(page) = figures.filter(|_| is_roomy || finding.chart.is_none()) {
            let most = if finding.chart.is_some() { area.height / 2 } else { area.height };
            let (charts, panel) = split_top(
                area,
                usize::from(area.height)
                    .saturating_sub(table_height(page, &page.remarks, area.width).min(most.into())),
            );
            self.table_panel(panel, page, &page.remarks, false);
            area = charts;
        }
        let Some(chart) = finding.chart.clone() else { return };
        let by_cause = report.page(PageId::ByCause).and_then(|page| Some((page, page.figure()?)));
        match by_cause.filter(|_| is_roomy && area.width >= 100) {
            Some((page, bars)) => {
                let (left, right) = split_left(area, usize::from(area.width) * 3 / 5 - EDGES);
                self.chart(left, &finding.headline, chart);
                self.chart(right, &page.title, bars);
            }
            None => self.chart(area, &finding.headline, chart),
        }
    }
}

//! The room that a page needs.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::report::{Chart, Page, Table};
use crate::typeset::wrap;

/// The width that a page's table needs.
pub(super) fn width_of(page: &Page) -> usize {
    page.table.as_ref().map_or(0, table_width)
}

pub(super) fn table_width(table: &Table) -> usize {
    let grid = table.grid(&Vec::from_iter(0..table.rows.len().min(50)));
    grid.columns.iter().map(|column| column[0].width() + 2).sum::<usize>() + 2
}

/// Whether its chart can use any height. Bars, like tables, need a row each.
pub(super) fn can_stretch(page: &Page) -> bool {
    !matches!(page.chart, None | Some(Chart::Bars(_)))
}

/// About the rows that a page's table or bars and its remarks need in an area.
pub(super) fn height_of(page: &Page, area: Rect) -> usize {
    let table =
        page.table.as_ref().map_or(0, |table| table.rows.len() + table.grid(&[]).heading_lines);
    let remarks = page
        .remarks
        .iter()
        .map(|remark| wrap(remark, usize::from(area.width).saturating_sub(2)).len());
    let main = match &page.chart {
        Some(Chart::Bars(bars))
            if table > 0 && page.table.iter().all(|rows| rows.rows.len() <= 3) =>
        {
            table + bars.bars.len() + 2
        }
        Some(Chart::Bars(bars)) => table.max(bars.bars.len() + 1),
        _ => table,
    };
    main + remarks.sum::<usize>() + 2 * page.topics.len()
}

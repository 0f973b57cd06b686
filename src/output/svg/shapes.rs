//! Bars, heat maps and pyramids.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use unicode_width::UnicodeWidthStr;

use super::{Area, CHARACTER, INK, Key, SHADES, axes, padded, pixels, write};
use crate::engine::numeric::{Limits, range};
use crate::report::{Bar, Bars, HeatMap, Pyramid};

/// So many bars fit the first printed sheet, under the finding.
const MOST_BARS: usize = 26;

/// The upper limits of the classes of residuals, and their shades. These darken as they rise.
const RESIDUALS: [(f64, &str, RGBColor); 5] = [
    (-2.0, "under -2", RGBColor(0xff, 0xf8, 0xdc)),
    (-1.0, "-2 to -1", RGBColor(0xf0, 0xd9, 0xa0)),
    (1.0, "-1 to 1", RGBColor(0xb0, 0xb0, 0xb0)),
    (2.0, "1 to 2", RGBColor(0x3a, 0x76, 0xa8)),
    (f64::INFINITY, "over 2", RGBColor(0x10, 0x2a, 0x4c)),
];

pub(super) fn rows(chart: &Bars) -> Vec<Bar> {
    chart.fitted(MOST_BARS, 40)
}

pub(super) fn bars(chart: &Bars, area: &Area<'_>) -> Result<()> {
    let rows = rows(chart);
    let Limits { least, most } =
        range(rows.iter().filter_map(|bar| Some(bar.value.as_ref()?.0)).chain([0.0]));
    // Each bar's value stands beyond its end.
    let room = 0.16 * if most > least { most - least } else { 1.0 };
    let x = Limits::new(
        if least < 0.0 { least - room } else { 0.0 },
        if most > 0.0 || least == 0.0 { most + room } else { 0.0 },
    );
    let widest = rows.iter().map(|bar| bar.name.width()).max().unwrap_or(0);
    let gutter = 14 + CHARACTER * widest as i32;
    let mut axes = axes(
        area,
        [x, Limits::new(-(rows.len().max(1) as f64), 0.0)],
        [&chart.label, ""],
        false,
        gutter,
    )?;
    for (row, Bar { name, value }) in rows.iter().enumerate() {
        let middle = -(row as f64) - 0.5;
        let [end, down] =
            pixels(area, &axes, (value.as_ref().map_or(0.0, |(value, _)| *value), middle));
        write(area, name, [gutter, down], 12, HPos::Right)?;
        let Some((value, text)) = value.clone() else { continue };
        let (shade, gap, side) =
            if value < 0.0 { (SHADES[3], -4, HPos::Right) } else { (SHADES[2], 4, HPos::Left) };
        axes.draw_series([Rectangle::new(
            [(0.0, middle - 0.36), (value, middle + 0.36)],
            shade.filled(),
        )])?;
        write(area, &text, [end + gap, down], 11, side)?;
    }
    Ok(())
}

/// The only heat maps in reports are of residuals.
pub(super) fn heat_legend() -> Vec<(Key, String)> {
    RESIDUALS.map(|(_, name, shade)| (Key::Patch(shade.into()), name.to_owned())).into()
}

pub(super) fn heat_map(map: &HeatMap, area: &Area<'_>) -> Result<()> {
    let mut axes = axes(area, [map.x_range, map.y_range], [&map.x_label, &map.y_label], true, 76)?;
    let edge = |limits: Limits, cell: usize, cells: usize| {
        limits.least + (limits.most - limits.least) * cell as f64 / cells as f64
    };
    let mut row = 0;
    for alike in map.values.chunk_by(|a, b| a == b) {
        let [low, high] =
            [row, row + alike.len()].map(|place| edge(map.y_range, place, map.values.len()));
        let cell = |(column, value): (usize, &f64)| {
            let [left, right] =
                [column, column + 1].map(|place| edge(map.x_range, place, alike[0].len()));
            let (_, _, shade) =
                RESIDUALS[RESIDUALS.partition_point(|(limit, ..)| limit <= value).min(4)];
            Rectangle::new([(left, low), (right, high)], shade.filled())
        };
        axes.draw_series(alike[0].iter().enumerate().map(cell))?;
        row += alike.len();
    }
    Ok(())
}

pub(super) fn pyramid_legend(pyramid: &Pyramid) -> Vec<(Key, String)> {
    let (name, _) = &pyramid.outline;
    vec![
        (Key::Patch(SHADES[2].into()), format!("males in {}, at the left", pyramid.year)),
        (Key::Patch(SHADES[3].into()), format!("females in {}, at the right", pyramid.year)),
        (Key::Line(0), name.clone()),
    ]
}

pub(super) fn pyramid(pyramid: &Pyramid, area: &Area<'_>) -> Result<()> {
    let (_, [other_females, other_males]) = &pyramid.outline;
    let sides = [
        (-1.0, &pyramid.males, other_males, SHADES[2]),
        (1.0, &pyramid.females, other_females, SHADES[3]),
    ];
    let all = sides.iter().flat_map(|(_, people, other, _)| people.iter().chain(*other));
    let most = padded(range(all.copied().chain([0.0])), 0.04).most;
    let ages = Limits::new(0.0, pyramid.females.len() as f64);
    let mut axes = axes(
        area,
        [Limits::new(-most, most), ages],
        ["people in each year of age; males are below 0", "age; the top row has all who are older"],
        false,
        60,
    )?;
    for (sign, filled, other, shade) in sides {
        let steps = |people: &[f64]| {
            Vec::from_iter((0..).zip(people).flat_map(|(age, count)| {
                [age, age + 1].map(|edge| (sign * count, f64::from(edge)))
            }))
        };
        let spine = [(0.0, ages.most), (0.0, 0.0)];
        axes.draw_series([Polygon::new([&steps(filled)[..], &spine].concat(), shade)])?;
        axes.draw_series([PathElement::new(steps(other), INK.stroke_width(5))])?;
    }
    Ok(())
}

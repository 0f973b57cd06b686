//! Lines, dots, fans and stacks.

use anyhow::Result;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::{Area, COLOURS, FINE, INK, Key, SHADES, axes, padded};
use crate::report::{Fan, Plot, Series};

type Point = (i32, i32);

/// The length of each dash and of each gap, in pixels. The first line is solid.
const DASHES: [Option<[i32; 2]>; 4] = [None, Some([9, 4]), Some([2, 3]), Some([18, 5])];
/// The opacity of a marked span, of the 95% band of a fan, and of the 80% band on top of that.
const FAN: f64 = 0.13;
/// The widths of a line, and of the edges of its fan, which tell the fans apart in grey.
const THICK: u32 = 7;
const THIN: u32 = 2;
/// Beyond this many, dots are drawn small.
const MANY_DOTS: usize = 200;

/// One of four shapes, open and then filled.
fn mark(area: &Area<'_>, (x, y): Point, kind: usize, colour: RGBColor, radius: i32) -> Result<()> {
    let style =
        ShapeStyle { color: colour.into(), filled: kind / 4 % 2 == 1, stroke_width: FINE as u32 };
    let corners = match kind % 4 {
        0 => return Ok(area.draw(&Circle::new((x, y), radius, style))?),
        1 => vec![(-1, -1), (1, -1), (1, 1), (-1, 1)],
        2 => vec![(0, -1), (1, 1), (-1, 1)],
        _ => vec![(0, -1), (1, 0), (0, 1), (-1, 0)],
    };
    let mut path: Vec<Point> =
        corners.iter().map(|(across, down)| (x + across * radius, y + down * radius)).collect();
    if style.filled {
        return Ok(area.draw(&Polygon::new(path, style))?);
    }
    path.push(path[0]);
    Ok(area.draw(&PathElement::new(path, style))?)
}

fn tint(index: usize) -> RGBAColor {
    COLOURS[index % COLOURS.len()].mix(FAN)
}

/// A path with the colour and the dashes of the line with this index.
fn stroke(area: &Area<'_>, points: &[Point], index: usize, width: u32) -> Result<()> {
    let style = COLOURS[index % COLOURS.len()].stroke_width(width);
    match DASHES[index % DASHES.len()] {
        None => area.draw(&PathElement::new(points, style))?,
        Some([dash, gap]) => area.draw(&DashedPathElement::new(
            points.iter().copied(),
            dash * FINE,
            gap * FINE,
            style,
        ))?,
    }
    Ok(())
}

/// Once the dashes are used up, lines take marks as well, at the points `marked`.
fn line(area: &Area<'_>, points: &[Point], marked: &[Point], index: usize) -> Result<()> {
    let colour = COLOURS[index % COLOURS.len()];
    if let [only] = points {
        return mark(area, *only, index, colour, 3 * FINE);
    }
    stroke(area, points, index, THICK)?;
    if index >= DASHES.len() {
        for &point in marked.iter() {
            mark(area, point, index - DASHES.len(), colour, 3 * FINE)?;
        }
    }
    Ok(())
}

/// Lines are counted apart from dots, so that a fit and its observations can look alike.
fn keys(plot: &Plot) -> Vec<Key> {
    let key = |(i, series): (usize, &Series)| {
        let before =
            plot.series[..i].iter().filter(|earlier| earlier.joined == series.joined).count();
        match series.joined {
            _ if plot.is_stacked => Key::Patch(SHADES[i % SHADES.len()].into()),
            true => Key::Line(before),
            false => Key::Dots(before),
        }
    };
    plot.series.iter().enumerate().map(key).collect()
}

pub(super) fn legend(plot: &Plot) -> Vec<(Key, String)> {
    let mut entries: Vec<(Key, String)> =
        keys(plot).into_iter().zip(plot.series.iter().map(|series| series.name.clone())).collect();
    // The axis names a line that is alone.
    if entries.len() == 1 && plot.fans.is_empty() && plot.marked.is_none() {
        entries.clear();
    }
    entries.extend(plot.marked_span().map(|(_, name)| (Key::Patch(INK.mix(FAN)), name.to_owned())));
    for fan in &plot.fans {
        entries.push((
            Key::Fan(fan.series),
            format!("{}: 80% and 95% intervals", plot.series[fan.series].name),
        ));
    }
    entries
}

/// Draws a legend's sample, from a point in pixels.
pub(super) fn key(area: &Area<'_>, key: Key, [x, y]: [i32; 2]) -> Result<()> {
    let at = |across: i32, down: i32| ((x + across) * FINE, (y + down) * FINE);
    match key {
        Key::Line(index) => line(area, &[at(0, 0), at(34, 0)], &[at(17, 0)], index),
        Key::Dots(index) => mark(area, at(26, 0), index, COLOURS[index % COLOURS.len()], 3 * FINE),
        Key::Fan(index) => {
            for half in [7, 3] {
                area.draw(&Rectangle::new([at(0, -half), at(34, half)], tint(index).filled()))?;
            }
            [-7, 7]
                .into_iter()
                .try_for_each(|down| stroke(area, &[at(0, down), at(34, down)], index, THIN))
        }
        Key::Patch(colour) => {
            let corners = [at(14, -5), at(34, 5)];
            area.draw(&Rectangle::new(corners, colour.filled()))?;
            Ok(area.draw(&Rectangle::new(corners, INK.stroke_width(2)))?)
        }
    }
}

/// One of a fan's levels.
fn edge(fan: &Fan, level: usize) -> impl DoubleEndedIterator<Item = (f64, f64)> {
    fan.levels.iter().map(move |(x, levels)| (*x, levels[level]))
}

pub(super) fn draw(plot: &Plot, area: &Area<'_>) -> Result<()> {
    if plot.series.is_empty() {
        return super::write(
            area,
            "There is nothing to draw.",
            [12, 20],
            13,
            plotters::style::text_anchor::HPos::Left,
        );
    }
    let [x, y] = plot.extent();
    let has_dots = plot.series.iter().any(|series| !series.joined);
    let mut axes = axes(
        area,
        [padded(x, if has_dots { 0.015 } else { 0.0 }), padded(y, 0.04)],
        [&plot.x_label, &plot.y_label],
        plot.has_whole_steps(),
        84,
    )?;
    if let Some((span, _)) = plot.marked_span() {
        let heights = axes.y_range();
        axes.draw_series([Rectangle::new(
            [(span.least, heights.start), (span.most, heights.end)],
            INK.mix(FAN).filled(),
        )])?;
    }
    for fan in &plot.fans {
        let band = |(low, high)| Vec::from_iter(edge(fan, low).chain(edge(fan, high).rev()));
        axes.draw_series(
            [(0, 3), (1, 2)].map(|levels| Polygon::new(band(levels), tint(fan.series))),
        )?;
    }
    let (left, top) = area.get_base_pixel();
    let place = |point: &(f64, f64)| {
        let (across, down) = axes.backend_coord(point);
        (across - left, down - top)
    };
    for (fan, level) in plot.fans.iter().flat_map(|fan| [(fan, 0), (fan, 3)]) {
        stroke(
            area,
            &Vec::from_iter(edge(fan, level).map(|point| place(&point))),
            fan.series,
            THIN,
        )?;
    }
    let outlines = plot.outlines();
    let mut drawn: Vec<(&Series, Key)> = outlines.iter().zip(keys(plot)).collect();
    // Each part of a stack covers the lower part of the one above it.
    if plot.is_stacked {
        drawn.reverse();
    }
    for (series, key) in drawn {
        let points: Vec<Point> = series.points.iter().map(place).collect();
        match key {
            Key::Line(index) => {
                let marked = Vec::from_iter(
                    points.iter().copied().skip(index % 3).step_by(points.len().div_ceil(10)),
                );
                line(area, &points, &marked, index)?;
            }
            Key::Fan(_) => {}
            Key::Dots(index) => {
                let radius = if points.len() > MANY_DOTS { 3 * FINE / 2 } else { 3 * FINE };
                for point in points {
                    mark(area, point, index, COLOURS[index % COLOURS.len()], radius)?;
                }
            }
            Key::Patch(colour) => {
                let floor = [place(&(x.most, 0.0)), place(&(x.least, 0.0))];
                area.draw(&Polygon::new([&points[..], &floor].concat(), colour))?;
                area.draw(&PathElement::new(points, INK.stroke_width(2)))?;
            }
        }
    }
    Ok(())
}

//! A chart as SVG. Dashes, marks and shades tell its parts apart, so that it reads in greyscale.

mod plot;
mod shapes;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthStr;

use crate::engine::numeric::Limits;
use crate::report::Chart;
use crate::report::ticks::ticks;
use crate::text::{clip_apart, printable};
use crate::typeset::{readable, wrap};

/// Points are whole numbers to the library, so there are this many to a pixel for smooth curves.
const FINE: i32 = 4;
const WIDTH: i32 = 720;
const LINE: i32 = 18;
/// About the width of a character in ordinary text.
const CHARACTER: i32 = 7;
const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
const GREY: RGBColor = RGBColor(0x88, 0x88, 0x88);
const FAINT: RGBColor = RGBColor(0xe2, 0xe2, 0xe2);
/// Okabe and Ito's colours, which suit colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    INK,
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
];
/// From dark to light.
const SHADES: [RGBColor; 6] = [
    RGBColor(0x10, 0x2a, 0x4c),
    RGBColor(0x8c, 0x3b, 0x14),
    RGBColor(0x3a, 0x86, 0xb8),
    RGBColor(0xdd, 0x99, 0x44),
    RGBColor(0xa9, 0xd4, 0xc2),
    RGBColor(0xee, 0xea, 0xe0),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Axes<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

fn font(pixels: i32) -> TextStyle<'static> {
    // The library takes a size for the whole line's height.
    ("sans-serif", 1.24 * f64::from(pixels * FINE)).into_font().color(&INK)
}

/// Writes text at a point in pixels, with its middle at that height.
fn write(area: &Area<'_>, text: &str, [x, y]: [i32; 2], pixels: i32, side: HPos) -> Result<()> {
    Ok(area.draw_text(
        &printable(text),
        &font(pixels).pos(Pos::new(side, VPos::Center)),
        (x * FINE, y * FINE),
    )?)
}

/// Where a point of the chart is, in pixels within its area.
fn pixels(area: &Area<'_>, axes: &Axes<'_, '_>, point: (f64, f64)) -> [i32; 2] {
    let (left, top) = area.get_base_pixel();
    let (across, down) = axes.backend_coord(&point);
    [(across - left) / FINE, (down - top) / FINE]
}

/// Two labelled axes with a faint grid. `gutter` is the room at the left, in pixels.
fn axes<'a, 'b>(
    area: &'a Area<'b>,
    [x, y]: [Limits; 2],
    labels: [&str; 2],
    has_whole_steps: bool,
    gutter: i32,
) -> Result<Axes<'a, 'b>> {
    let mut axes = ChartBuilder::on(area)
        .margin_top(8 * FINE)
        .margin_right(24 * FINE)
        .margin_left(6 * FINE)
        .x_label_area_size(44 * FINE)
        .y_label_area_size(gutter * FINE)
        .build_cartesian_2d(x.least..x.most, y.least..y.most)?;
    axes.configure_mesh()
        .x_desc(printable(labels[0]))
        .y_desc(printable(labels[1]))
        .x_labels(0)
        .y_labels(0)
        .axis_style(INK.stroke_width(FINE as u32))
        .set_all_tick_mark_size(0)
        .axis_desc_style(font(13))
        .draw()?;
    let rule = |value: f64| if value == 0.0 { GREY } else { FAINT }.stroke_width(FINE as u32);
    for (value, label) in ticks(x, 8, has_whole_steps) {
        axes.draw_series([PathElement::new([(value, y.least), (value, y.most)], rule(value))])?;
        let [across, down] = pixels(area, &axes, (value, y.least));
        write(area, &label, [across, down + 13], 12, HPos::Center)?;
    }
    // Bars have names there, and no scale.
    for (value, label) in ticks(y, 7, false).into_iter().filter(|_| !labels[1].is_empty()) {
        axes.draw_series([PathElement::new([(x.least, value), (x.most, value)], rule(value))])?;
        let [across, down] = pixels(area, &axes, (x.least, value));
        write(area, &label, [across - 6, down], 12, HPos::Right)?;
    }
    Ok(axes)
}

/// Limits that have room between them, and a little more.
fn padded(Limits { least, most }: Limits, share: f64) -> Limits {
    let margin = if most - least > 1e-9 * most.abs() {
        share * (most - least)
    } else {
        most.abs().max(1.0) * 0.05
    };
    let is_from_zero = least == 0.0 || (0.0..0.05 * most).contains(&least);
    Limits::new(if is_from_zero { 0.0 } else { least - margin }, most + margin)
}

/// How a legend shows what a name stands for.
#[derive(Clone, Copy)]
enum Key {
    Line(usize),
    Dots(usize),
    Patch(RGBAColor),
    /// The two bands about the line with this index.
    Fan(usize),
}

/// Each entry with its place in pixels, flowing from left to right.
fn flow(entries: Vec<(Key, String)>) -> Vec<(Key, String, [i32; 2])> {
    let mut x = 12;
    let mut y = LINE / 2;
    let mut placed = Vec::new();
    let names = clip_apart(&Vec::from_iter(entries.iter().map(|(_, name)| name.clone())), 60);
    for ((key, _), name) in entries.into_iter().zip(names) {
        let width = 56 + CHARACTER * name.width() as i32;
        if x + width > WIDTH && x > 12 {
            x = 12;
            y += LINE;
        }
        placed.push((key, name, [x, y]));
        x += width;
    }
    placed
}

/// One chart under its title, with any `caption` below it.
pub fn draw(chart: &Chart, title: &str, caption: &[String]) -> Result<String> {
    let (entries, body) = match chart {
        Chart::Plot(lines) => (plot::legend(lines), 340),
        Chart::Bars(bars) => (Vec::new(), 60 + LINE * shapes::rows(bars).len() as i32),
        Chart::HeatMap(_) => (shapes::heat_legend(), 340),
        Chart::Pyramid(people) => (shapes::pyramid_legend(people), 400),
    };
    let legend = flow(entries);
    let caption: Vec<String> = caption.iter().flat_map(|line| wrap(&readable(line), 112)).collect();
    let mut heading = wrap(&readable(title), 76);
    heading.truncate(4);
    let top = 12 + 20 * heading.len() as i32;
    let head = top + legend.last().map_or(0, |(_, _, [_, y])| y + LINE / 2);
    let height = head + body + 15 * caption.len() as i32 + 8;
    let mut text = String::new();
    {
        let whole =
            SVGBackend::with_string(&mut text, ((WIDTH * FINE) as u32, (height * FINE) as u32))
                .into_drawing_area();
        whole.fill(&WHITE)?;
        for (row, line) in (0..).zip(&heading) {
            write(&whole, line, [12, 16 + 20 * row], 16, HPos::Left)?;
        }
        for (key, name, [x, y]) in legend {
            plot::key(&whole, key, [x, y + top])?;
            write(&whole, &name, [x + 40, y + top], 12, HPos::Left)?;
        }
        let area = whole.clone().shrink((0, head * FINE), (WIDTH * FINE, body * FINE));
        match chart {
            Chart::Plot(lines) => plot::draw(lines, &area)?,
            Chart::Bars(bars) => shapes::bars(bars, &area)?,
            Chart::HeatMap(map) => shapes::heat_map(map, &area)?,
            Chart::Pyramid(people) => shapes::pyramid(people, &area)?,
        }
        for (row, line) in (0..).zip(&caption) {
            write(&whole, line, [12, head + body + 12 + 15 * row], 11, HPos::Left)?;
        }
        whole.present()?;
    }
    // The library's own root element would be shown at the size of its points.
    let inside =
        text.split_once('>').map_or("", |(_, inside)| inside).trim_end().trim_end_matches("</svg>");
    let root = maud::html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" width=(WIDTH) height=(height)
            viewBox={ "0 0 " (WIDTH * FINE) " " (height * FINE) } stroke-linejoin="round" {
            title { (readable(title)) }
            (maud::PreEscaped(inside))
        }
    };
    Ok(root.into_string())
}

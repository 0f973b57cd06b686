//! Makes the README's pictures, and fails if those in `docs` are not what the program now draws.
//! `INSTA_UPDATE=always cargo test pictures` writes them again.

use std::fmt::Write;

use maud::html;
use ratatui::style::{Color, Modifier};

use super::*;
use crate::output::{Format, render};

const SCENARIO: &str = "us-2000 --copula frank --tau 0.15 --eliminate cancer";
const SCREEN: Rect = Rect::new(0, 0, 110, 28);
const CELL: [u16; 2] = [8, 16];

fn colour(cell: &ratatui::buffer::Cell) -> &'static str {
    match cell.fg {
        Color::Cyan => "#56c8d8",
        Color::Magenta => "#e08fd8",
        Color::Green => "#8fd47c",
        Color::Red => "#f08070",
        Color::Blue => "#7fa8f0",
        _ if cell.modifier.contains(Modifier::DIM) => "#8b939c",
        _ => "#e6e6e6",
    }
}

/// Rectangles for the characters that are shapes, so that the picture rests on no font's. Each is
/// its left, top, width and height within the cell.
fn shapes(symbol: char) -> Option<Vec<[u16; 4]>> {
    const DOTS: [[u16; 2]; 8] = [[0, 0], [0, 1], [0, 2], [1, 0], [1, 1], [1, 2], [0, 3], [1, 3]];
    let code = symbol as u32;
    Some(match symbol {
        '⠁'..='⣿' => (0..8)
            .filter(|bit| code >> bit & 1 == 1)
            .map(|bit| [1 + 4 * DOTS[bit][0], 1 + 4 * DOTS[bit][1], 2, 2])
            .collect(),
        '▁'..='█' => {
            let height = (code - 0x2580) as u16 * 7 / 4;
            vec![[0, 15 - height, 8, height]]
        }
        '▌' => vec![[0, 1, 4, 14]],
        '▐' => vec![[4, 1, 4, 14]],
        '│' => vec![[4, 0, 1, 16]],
        '─' => vec![[0, 8, 8, 1]],
        '┤' => vec![[4, 0, 1, 16], [0, 8, 4, 1]],
        '┬' => vec![[0, 8, 8, 1], [4, 8, 1, 8]],
        '└' => vec![[4, 0, 1, 9], [4, 8, 4, 1]],
        '┘' => vec![[4, 0, 1, 9], [0, 8, 4, 1]],
        '┌' => vec![[4, 8, 1, 8], [4, 8, 4, 1]],
        '┐' => vec![[4, 8, 1, 8], [0, 8, 4, 1]],
        _ => return None,
    })
}

fn picture(buffer: &Buffer) -> String {
    let [across, down] = CELL;
    let mut body = String::new();
    for (y, line) in (0..).zip(buffer.content.chunks(SCREEN.width.into())) {
        let mut x = 0;
        for run in line.chunk_by(|a, b| a.style() == b.style()) {
            let is_reversed = run[0].modifier.contains(Modifier::REVERSED);
            let ink = if is_reversed { "#15191e" } else { colour(&run[0]) };
            if is_reversed {
                body += &html!(rect x=(x) y=(y * down) width=(across * run.len() as u16) height=(down) fill=(colour(&run[0])) {}).0;
            }
            let mut path = String::new();
            let mut letters = String::new();
            let mut places = Vec::new();
            for symbol in run.iter().filter_map(|cell| cell.symbol().chars().next()) {
                match shapes(symbol) {
                    Some(all) => {
                        for [left, top, width, height] in all {
                            write!(
                                path,
                                "M{} {}h{width}v{height}h-{width}z",
                                x + left,
                                y * down + top
                            )
                            .unwrap();
                        }
                    }
                    None if symbol == ' ' => {}
                    None => {
                        letters.push(symbol);
                        places.push(x.to_string());
                    }
                }
                x += across;
            }
            let weight = run[0].modifier.contains(Modifier::BOLD).then_some("bold");
            body += &html! {
                @if !path.is_empty() { path d=(path) fill=(ink) {} }
                @if !letters.is_empty() { text x=(places.join(" ")) y=(y * down + 12) fill=(ink) font-weight=[weight] { (letters) } }
            }
            .0;
        }
        body.push('\n');
    }
    let [width, height] = [SCREEN.width * across + 16, SCREEN.height * down + 16];
    let root = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "-8 -8 " (width) " " (height) } font-family="monospace" font-size="13" {
            rect x="-8" y="-8" width=(width) height=(height) fill="#15191e" {}
            (maud::PreEscaped(body))
        }
    };
    root.0 + "\n"
}

fn keep_current(name: &str, drawn: &[u8]) {
    let path = format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var("INSTA_UPDATE").is_ok_and(|value| value == "always") {
        std::fs::write(&path, drawn).unwrap();
    }
    assert!(
        std::fs::read(&path).unwrap() == drawn,
        "docs/{name} is stale: see the top of this file"
    );
}

#[test]
fn the_readmes_pictures_are_current() {
    let mut dashboard = Dashboard::open(SCENARIO);
    dashboard.press("j");
    let mut buffer = Buffer::empty(SCREEN);
    views::render(&dashboard.0, &mut buffer);
    keep_current("dashboard.svg", picture(&buffer).as_bytes());
    let sweep = dashboard.press(":against tau\n").0.report().unwrap();
    keep_current("chart.svg", &render(sweep, Format::Svg, None, Charset::Unicode, "").unwrap());
}

//! The Copula tab: crude against net survival, the joint density, and the matrix.

use ratatui::layout::Rect;

use super::panes::{EDGES, LEAST_ROWS, inset};
use super::{Canvas, scroll, split_left, split_top};
use crate::analysis::curves::Curves;
use crate::draw::Role;
use crate::engine::copula::{Copula, Family, Pair, Tails};
use crate::engine::numeric::Limits;
use crate::names::letter;
use crate::pages::curves::{ALIVE, DYING, dying, percent_alive};
use crate::report::{HeatMap, Plot, Series};
use crate::study::{Dependence, WhatIf};
use crate::text::{clip, fixed};
use crate::tui::fields::Focus;
use crate::typeset::{pad, pad_left, readable};

const SURVIVAL: &str = "Survival from each cause: net and crude";

/// The pair that joins two causes, if both are in the copula.
fn joining(dependence: &Dependence, causes: [usize; 2]) -> Option<Pair> {
    let [i, j] = causes.map(|cause| dependence.members.iter().position(|&member| member == cause));
    Some(dependence.between(i?, j?))
}

impl Canvas<'_> {
    /// The two causes that are drawn, or the only one twice.
    fn drawn(&self, what_if: &WhatIf) -> [usize; 2] {
        let count = what_if.study.assumptions.origin.causes.len();
        let [first, second] = self.app.viewing.drawn.map(|chosen| chosen % count);
        [first, if second == first { (first + 1) % count } else { second }]
    }

    /// Their net and crude survival, as percentages.
    fn drawn_curves(&self, what_if: &WhatIf, area: Rect) -> Vec<Series> {
        let names = &what_if.study.assumptions.origin.causes;
        let curves = Curves::of(what_if);
        let lines = |&j: &usize| {
            let name = clip(&readable(&names[j]), if area.width < 100 { 11 } else { 30 });
            [("net", &curves.net), ("crude", &curves.crude)].map(|(kind, all)| {
                percent_alive(&format!("{kind} {name}"), &curves, &all.values()[j])
            })
        };
        self.drawn(what_if)[..names.len().min(2)].iter().flat_map(lines).collect()
    }

    pub(super) fn densities(&mut self, area: Rect, what_if: &WhatIf) {
        let lines = self.drawn_curves(what_if, area).into_iter().map(dying);
        self.chart(
            area,
            "When each cause kills: alone (net), and beside the others (crude)",
            Plot::new("age", DYING, lines),
        );
    }

    pub(super) fn matrix_and_curves(&mut self, area: Rect, what_if: &WhatIf) {
        let (top, below) =
            split_top(area, self.app.assumptions.dependence.members.len() + 1 + EDGES);
        self.matrix(top);
        if usize::from(below.height) >= LEAST_ROWS {
            self.chart(below, SURVIVAL, Plot::new("age", ALIVE, self.drawn_curves(what_if, below)));
        }
    }

    pub(super) fn net_curves(&mut self, area: Rect, what_if: &WhatIf) {
        let names = &what_if.study.assumptions.origin.causes;
        let drawn = self.drawn(what_if);
        let pair = if names.len() > 1 {
            joining(&what_if.study.assumptions.dependence, drawn)
        } else {
            None
        };
        let Tails { longest_lives: long, earliest_deaths: early } =
            pair.map_or(Tails::NONE, Pair::tail_dependence);
        let tails = format!(
            "Tail dependence: {} among the longest lives, {} among the earliest deaths.",
            fixed(long, 2),
            fixed(early, 2)
        );
        let mut charts = area;
        for sentence in
            what_if.study.assumptions.saved.iter().map(ToString::to_string).chain([tails])
        {
            let used = self.paragraph(inset(charts), &readable(&sentence), Role::Text);
            charts = split_top(charts, used).1;
        }
        let (left, right) = split_left(charts, usize::from(charts.width) * 11 / 20);
        self.chart(left, SURVIVAL, Plot::new("age", ALIVE, self.drawn_curves(what_if, area)));
        if names.len() > 1 {
            self.chart(right, "The two lifetimes together", density(what_if, drawn, pair, right));
        }
    }

    /// Each pair's correlation, or its tau where the family has one strength.
    fn matrix(&mut self, panel: Rect) {
        const CELL: usize = 6;
        let dependence = &self.app.assumptions.dependence;
        let names = &self.app.assumptions.origin.causes;
        let members = &dependence.members;
        let family = dependence.pair.family;
        let tau = dependence.pair.kendall();
        let title = if family.is_elliptical() {
            "Correlations"
        } else if family == Family::Independent {
            "Tau: the causes are independent"
        } else if dependence.clusters.is_empty() {
            "Tau, the same for all pairs"
        } else {
            "Tau, with each cluster marked by its letter"
        };
        let area = self.panel(panel, title);
        let chosen = match self.focus() {
            Focus::Pair(i, j) => Some((i, j)),
            Focus::Cause(cause) => {
                members.iter().position(|&member| member == cause).map(|i| (i, i))
            }
            Focus::Nothing => None,
        };
        let cluster = |i: usize| {
            dependence.clusters.iter().position(|cluster| cluster.positions.contains(&i))
        };
        let label = if area.width > 70 { 22 } else { 12 };
        let rows = usize::from(area.height).saturating_sub(1);
        let columns = usize::from(area.width).saturating_sub(label + 1) / CELL;
        let (top, left) = chosen.map_or((0, 0), |(i, j)| {
            (scroll(i, members.len(), rows), scroll(j, members.len(), columns))
        });
        let across = left..members.len().min(left + columns);
        for j in across.clone() {
            self.put(
                area,
                (label + (j - left) * CELL, 0),
                &pad_left(&(j + 1).to_string(), CELL),
                Role::Muted,
            );
        }
        for (y, i) in (top..members.len()).take(rows).enumerate() {
            self.put(
                area,
                (0, y + 1),
                &pad(
                    &clip(
                        &format!(
                            "{:>2}{}{}",
                            i + 1,
                            cluster(i).map_or(" ".to_owned(), |place| letter(place) + " "),
                            readable(&names[members[i]])
                        ),
                        label,
                    ),
                    label,
                ),
                Role::Muted,
            );
            for j in across.clone() {
                let shared = cluster(i).filter(|&place| cluster(j) == Some(place));
                let value = match shared {
                    _ if family.is_elliptical() => dependence.between(i, j).parameter,
                    Some(place) => dependence.clusters[place].tau,
                    None => tau,
                };
                let text = if i == j { "1".to_owned() } else { fixed(value, 2) };
                let (text, role) = if chosen == Some((i, j)) {
                    (format!("▶{text}"), Role::Selected)
                } else if shared.is_some() {
                    (text, Role::Accent)
                } else {
                    (text, if i < j { Role::Text } else { Role::Muted })
                };
                self.put(area, (label + (j - left) * CELL, y + 1), &pad_left(&text, CELL), role);
            }
        }
    }
}

/// The probability that two latent lifetimes fall in each cell of a grid of ages.
fn density(what_if: &WhatIf, [a, b]: [usize; 2], pair: Option<Pair>, area: Rect) -> HeatMap {
    let net = &what_if.study.net;
    let names = what_if.study.causes();
    let copula =
        pair.and_then(|pair| Copula::exchangeable(pair, 2).ok()).unwrap_or(Copula::INDEPENDENT);
    let limit = net.curve.survival().limit();
    let survival = net.curve.survival();
    let from = survival.first_age().max(40.min(limit / 3));
    let edges = |cause: usize, cells: u16| -> Vec<f64> {
        let at = |edge: u16| {
            let age =
                f64::from(from) + f64::from(limit - from) * f64::from(edge) / f64::from(cells);
            net.hazard(cause, age as u32) * (1.0 - age.fract())
                + net.hazard(cause, age as u32 + 1) * age.fract()
        };
        (0..=cells).map(at).collect()
    };
    let across = edges(a, (area.width / 2).clamp(4, 32));
    let up = edges(b, area.height.saturating_sub(3).clamp(4, 32));
    let corners: Vec<Vec<f64>> = up
        .iter()
        .map(|&y| across.iter().map(|&x| copula.ln_cdf(&[x, y]).exp()).collect())
        .collect();
    let cells = |rows: &[Vec<f64>]| {
        (1..across.len())
            .map(|i| (rows[0][i - 1] - rows[0][i] - rows[1][i - 1] + rows[1][i]).max(0.0))
            .collect()
    };
    let ages = Limits::new(f64::from(from), f64::from(limit));
    let x_label = format!("{} age", clip(&readable(&names[a]), 14));
    let y_label = format!("density: {}", clip(&readable(&names[b]), 14));
    HeatMap {
        x_label,
        y_label,
        x_range: ages,
        y_range: ages,
        values: corners.windows(2).map(cells).collect(),
        signed: false,
    }
}

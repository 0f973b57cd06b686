//! The Path view: each shock's strength in the years from now, and what that does to one cohort.

use ratatui::layout::Rect;

use super::{Canvas, split_top};

use crate::engine::curve::Curve;
use crate::engine::life::Planned;
use crate::engine::numeric::probability;
use crate::report::{Plot, Series};
use crate::study::WhatIf;

const STRENGTH: &str = "How each shock unfolds";
/// The years from now that are drawn.
const YEARS: i32 = 50;

/// A strength has a simple shape, which needs no more rows than this.
const TALLEST: usize = 14;

impl Canvas<'_> {
    pub(super) fn path(&mut self, area: Rect, what_if: &WhatIf) {
        let assumptions = &what_if.study.assumptions;
        let (top, bottom) = split_top(
            area,
            if area.height < 16 {
                area.height.into()
            } else {
                (usize::from(area.height) / 2).min(TALLEST)
            },
        );
        let line = |Planned { shock, path }: &Planned| {
            let name = shock.cause.map_or("all causes", |j| &assumptions.causes[j]);
            let strength = |year: i32| path.as_ref().map_or(1.0, |path| path.in_year(year));
            Series::line(name, (0..=YEARS).map(|year| (f64::from(year), 100.0 * strength(year))))
        };
        if assumptions.shocks.is_empty() {
            self.sentences(
                top,
                STRENGTH,
                "There is no shock to give a path to. Add one under What changes.",
                usize::MAX,
            );
        } else {
            let plot = Plot::new(
                "years from now",
                "% of the shock in force",
                assumptions.shocks.planned.iter().map(line),
            );
            self.chart(top, STRENGTH, Plot { spanning: vec![0.0, 100.0], ..plot });
        }
        if bottom.height == 0 {
            return;
        }
        let age = what_if.cohort.as_ref().map_or(assumptions.valuation.age, |cohort| cohort.age);
        let [baseline, scenario] = what_if.leading_curves();
        let table = what_if.study.net.curve.survival();
        let against_table = |name: &str, curve: &Curve| {
            let point = |year: i32| {
                let age = age + f64::from(year);
                let [q, now] = [curve.survival(), table]
                    .map(|survival| probability(survival.ln_at(age) - survival.ln_at(age + 1.0)));
                (now > 0.0 && curve.survival().reaches(age + 1.0))
                    .then(|| (f64::from(year), 100.0 * q / now))
            };
            Series::line(name, (0..=YEARS).filter_map(point))
        };
        let lines = [against_table("baseline", baseline), against_table("scenario", scenario)];
        self.chart(
            bottom,
            "Mortality as those lives age",
            Plot::new("years from now", &format!("% of today's q, from {age}"), lines),
        );
    }
}

//! The Shocks tab: the chosen cause's factor by age, and what it does to that cause's deaths.

use ratatui::layout::Rect;

use super::{Canvas, split_left, split_top};
use crate::engine::curve::Curve;
use crate::engine::shock::Shock;
use crate::report::{Plot, Series};
use crate::study::WhatIf;
use crate::tui::fields::Focus;

impl Canvas<'_> {
    pub(super) fn profile(&mut self, area: Rect, what_if: &WhatIf) {
        let assumptions = &self.app.assumptions;
        let cause = if let Focus::Cause(j) = self.focus() {
            Some(j).filter(|&j| j < what_if.curve.causes())
        } else {
            None
        };
        let name =
            cause.and_then(|j| assumptions.causes.get(j)).map_or("all causes", String::as_str);
        let shocks: Vec<Shock> = assumptions
            .shocks
            .by_age()
            .into_iter()
            .filter(|shock| shock.cause.is_none() || shock.cause == cause)
            .collect();
        let survival = what_if.curve.survival();
        let ages = || survival.first_age()..survival.limit();
        let line = |name: &str, value: &dyn Fn(u32) -> f64| {
            Series::line(name, ages().map(|age| (f64::from(age), value(age))))
        };
        let effects = |age: u32| shocks.iter().map(move |shock| shock.at(f64::from(age) + 0.5));
        let added = |age| effects(age).map(|effect| effect.addition).sum::<f64>();
        let mut profile = Plot::new(
            "age",
            &format!("factor on {name}"),
            [line("factor", &|age| effects(age).map(|effect| effect.factor).product())],
        );
        if ages().any(|age| added(age) > 0.0) {
            profile.series.push(line("added per 1,000", &|age| 1e3 * added(age)));
        }
        let (top, bottom) = if area.height < 16 {
            split_left(area, usize::from(area.width) * 2 / 5)
        } else {
            split_top(area, usize::from(area.height) * 9 / 20)
        };
        self.chart(top, "The shock by age", Plot { spanning: vec![0.0, 1.0], ..profile });

        let dying = |curve: &Curve, age: u32| {
            let deaths = curve
                .deaths(f64::from(age), f64::from(age + 1).min(f64::from(survival.limit()) - 1e-6));
            1e5 * cause.map_or(deaths.iter().sum(), |j| deaths[j])
        };
        let lines = [
            line("baseline", &|age| dying(&what_if.study.net.curve, age)),
            line("scenario", &|age| dying(&what_if.curve, age)),
        ];
        self.chart(bottom, &format!("Deaths from {name}"), Plot::new("age", "of 100,000", lines));
    }
}

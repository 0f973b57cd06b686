//! What figures are where their own labels do not say, and what they are out of.

use super::omission::Omission;
use super::series::{Series, Task};
use super::table::Table;
use crate::input::mapping::flag;
use crate::input::options::{Figures, Options};
use crate::input::reading::Reading;
use crate::input::words::Plain;
use crate::input::words::cause::is_known;
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;
use crate::input::words::vocabulary::{AT_SELECTION, SELECT, ULTIMATE};
use crate::names;

/// An `ax` that starts above this, and falls, is an annuity's value.
const MIN_ANNUITY: f64 = 5.0;

pub const LEVELS: [Measure; 3] = [Measure::Survivors, Measure::Probability, Measure::Rate];

impl Figures {
    fn measure(self) -> Measure {
        match self {
            Self::Deaths => Measure::Deaths,
            Self::CohortDeaths => Measure::CohortDeaths,
            Self::Survivors => Measure::Survivors,
            Self::Probabilities => Measure::Probability,
            Self::Rates => Measure::Rate,
        }
    }
}

/// Whether a sum is a power of ten, to within `slack`.
pub fn is_radix(sum: f64, slack: f64) -> bool {
    let radix = 10f64.powf(sum.log10().round());
    radix >= 1.0 && (sum - radix).abs() <= slack.clamp(1e-5 * radix, 2e-3 * radix)
}

impl Table {
    fn unstated(&self) -> impl Iterator<Item = &Series> + Clone {
        self.series.iter().filter(|own| own.is_unstated())
    }

    fn state(&mut self, measure: Measure) {
        for series in self.series.iter_mut().filter(|own| own.is_unstated()) {
            (series.meaning.measure, series.meaning.precedence) =
                (Some(measure), Precedence::Number);
        }
    }

    /// Keeps the ultimate rates of a table that has a column for each duration since selection.
    fn take_ultimate(&mut self, reading: &mut Reading) {
        let words = |own: &Series| Plain::new(&own.heading);
        let is_select = |own: &Series| {
            own.is_live() && (SELECT.occur_in(&words(own)) || own.heading.contains("[x"))
        };
        let is_ultimate = |own: &Series| {
            let is_shifted = own.heading.replace(' ', "").contains("x+");
            own.is_live()
                && own.given.is_none()
                && !is_shifted
                && (ULTIMATE.occur_in(&words(own)) || is_select(own) && own.heading.ends_with('+'))
        };
        let is_duration =
            |own: &Series| is_select(own) || own.is_live() && own.heading.parse::<u8>().is_ok();
        let has_ultimate = self.series.iter().any(is_ultimate);
        let Some(last) = self.series.iter().rfind(|own| own.is_live()).filter(|_| {
            has_ultimate || self.series.iter().filter(|own| is_select(own)).count() > 1
        }) else {
            return;
        };
        let is_settled = self.series.iter().any(|own| own.is_live() && own.given.is_some());
        let ages = self
            .head
            .columns
            .iter()
            .filter(|own| self.ages == crate::input::grid::Ages::Down(own.index));
        let is_by_issue = ages
            .into_iter()
            .any(|own| own.given().is_none() && AT_SELECTION.occur_in(&Plain::new(&own.heading)));
        if !is_settled && (!has_ultimate || is_by_issue) {
            reading.doubt(format!(
                "this is a select table, and it does not plainly give ultimate rates by attained \
                 age: name them and their ages, as with {} --column age=HEADING",
                flag("column", "qx", &last.heading)
            ));
        }
        for series in self.series.iter_mut().filter(|own| own.given.is_none()) {
            if is_ultimate(series) && !is_settled {
                if series.is_unstated() {
                    series.meaning.measure = Some(if series.profile.falls() {
                        Measure::Survivors
                    } else {
                        Measure::Probability
                    });
                }
                series.levels.iter_mut().for_each(|own| own.1.name = None);
            } else if is_duration(series) || is_ultimate(series) {
                series.task = Task::Unused(Omission::Select);
            }
        }
        if !is_settled {
            self.notes
                .push("this is a select table, of which the ultimate rates are used".to_owned());
        }
    }

    /// What the user says: of the unexplained figures, or of the like of a column named by hand.
    fn state_as_given(&mut self, options: &Options, has_exposures: bool) -> bool {
        let mut has_changed = false;
        let like = self.series.iter().find(|own| {
            own.meaning.precedence == Precedence::ByHand
                && own.is_live()
                && (own.address.sex.is_some() || own.address.period.is_some())
                && own.levels.iter().all(|own| own.1.meaning.measure.is_none())
        });
        let like = like.and_then(|own| own.meaning.measure);
        let has_unstated = self.unstated().next().is_some();
        for series in self
            .series
            .iter_mut()
            .filter(|own| own.is_live() && own.meaning.precedence != Precedence::ByHand)
        {
            let wanted = options.measure.map(Figures::measure);
            // Words such as `deaths` and `mortality rate` are used of life tables too.
            let is_loose = !has_unstated
                && !has_exposures
                && matches!(
                    (series.meaning.measure, wanted),
                    (Some(Measure::Deaths), Some(Measure::CohortDeaths))
                        | (Some(Measure::CohortDeaths), Some(Measure::Deaths))
                        | (Some(Measure::Rate), Some(Measure::Probability))
                );
            if wanted.is_some() && (series.is_unstated() || is_loose) {
                (series.meaning.measure, series.meaning.precedence) = (wanted, Precedence::Count);
                // Beside exposures, the deaths are observed ones whatever they are called.
                has_changed |= !(has_exposures && wanted == Some(Measure::CohortDeaths));
            } else if series.is_unstated() && like.is_some() && series.names().next().is_none() {
                series.meaning.measure = like;
            }
        }
        if options.probabilities.is_some() {
            self.state(Measure::Probability);
        }
        has_changed
    }

    fn state_from_titles(&mut self, options: &Options, has_exposures: bool, reading: &mut Reading) {
        let said = self.context.meaning.clone();
        let has_level = LEVELS.iter().any(|&own| self.has(own));
        let are_whole = self.unstated().all(|own| !own.profile.has_fractions);
        let is_by_cause = self.has_axis(ColumnRole::Cause)
            || self.unstated().flat_map(Series::names).any(is_known);
        match said.measure.filter(|_| self.unstated().next().is_some() && !has_level) {
            None | Some(Measure::Unused) => {}
            Some(measure)
                if !measure.is_by_cause()
                    && (is_by_cause || self.has(measure) || self.has(Measure::Deaths)) => {}
            Some(Measure::Rate | Measure::Probability)
                if has_exposures && are_whole && options.per.is_none() =>
            {
                if said.scale.is_some() {
                    reading.doubt("the title speaks of rates, and the figures are whole numbers beside exposures: say which they are with --measure deaths or --measure mx".to_owned());
                }
            }
            Some(Measure::Rate) if self.has(Measure::Deaths) => {}
            Some(measure) => {
                reading.decide(
                    format!("the title says that the figures are {}", measure.role()),
                    "--measure deaths|dx|lx|qx|mx",
                );
                self.state(measure);
            }
        }
        if options.per.is_some() && !has_level {
            self.state(Measure::Rate);
        }
    }

    fn state_from_figures(
        &mut self,
        options: &Options,
        has_exposures: bool,
        reading: &mut Reading,
    ) {
        let headings: Vec<&String> = self.unstated().map(|own| &own.heading).collect();
        if headings.is_empty() {
            return;
        }
        let listed = names::list(&headings, 4);
        let starts_round =
            |own: &Series| own.profile.figures().next().is_some_and(|first| is_radix(first, 0.0));
        let sum: f64 = self.unstated().flat_map(|own| own.profile.figures()).sum();
        let measure = if options.as_exposures {
            if self.has(Measure::Exposure) { Measure::Unused } else { Measure::Exposure }
        } else if LEVELS.iter().any(|&own| self.has(own)) && (!has_exposures || options.shares) {
            Measure::CohortDeaths
        } else if !has_exposures
            && !self.has(Measure::Deaths)
            && self.unstated().all(|own| own.profile.falls() && starts_round(own))
        {
            self.notes.push(format!("the figures under {listed} only fall, from a round number, and were read as survivors (lx)"));
            Measure::Survivors
        } else {
            let are_small = self.unstated().all(|own| own.profile.largest <= 1.0)
                && self.unstated().any(|own| own.profile.has_fractions);
            let are_unknown = self.unstated().all(|own| !own.names().any(is_known));
            if are_small && are_unknown && self.has(Measure::Deaths) {
                for series in self.series.iter_mut().filter(|own| own.is_unstated()) {
                    series.task = Task::Unused(Omission::WithinOne);
                }
                return;
            }
            if let Some(per) = self
                .body
                .per
                .filter(|_| has_exposures && self.unstated().any(|own| own.profile.has_fractions))
            {
                reading.doubt(format!("a note speaks of rates, and nothing says what the figures under {listed} are: give --per {per} or --measure deaths"));
            }
            let are_tenths = |own: &Series| {
                own.profile.has_fractions
                    && own
                        .profile
                        .figures()
                        .all(|own| ((own * 100.0).round() - own * 100.0).abs() < 1e-6)
            };
            if has_exposures && !are_small && self.unstated().all(are_tenths) {
                self.notes.push(format!("the figures under {listed} have fractions, and were read as deaths; if they are rates, say what they are out of with --per"));
            }
            if are_small && (has_exposures || !is_radix(sum, 0.0)) {
                reading.doubt(format!(
                    "the figures under {listed} stay within 0 and 1, and nothing says what they \
                     are: give --measure qx for probabilities, --measure mx for rates or \
                     --measure dx for a life table's deaths"
                ));
            }
            Measure::Deaths
        };
        self.state(measure);
    }

    /// The number that `qx` is out of, as `lx` shows it.
    fn scale_from_survivors(&self) -> Option<f64> {
        let first = |measure: Measure| {
            self.series
                .iter()
                .find(|own| own.is(measure) && own.meaning.scale.is_none())
                .map(|own| &own.profile.first)
        };
        let (alive, dying) = (first(Measure::Survivors)?, first(Measure::Probability)?);
        let steps = || alive.windows(2).zip(dying).filter(|(pair, q)| pair[0].0 == q.0);
        let ratio = steps().map(|(pair, q)| pair[0].1 * q.1).sum::<f64>()
            / steps().map(|(pair, _)| pair[0].1 - pair[1].1).sum::<f64>();
        (ratio > 50.0 && is_radix(ratio, ratio)).then(|| 10f64.powf(ratio.log10().round()))
    }

    /// Returns whether `--per` was of use.
    fn settle_scales(&mut self, options: &Options, reading: &mut Reading) -> bool {
        let shown = self.scale_from_survivors();
        if let Some(scale) = shown {
            self.notes.push(format!("lx shows that qx is per {scale}"));
        }
        let said = &self.context.meaning;
        let mut is_used = false;
        let has_whole_deaths = self.series.iter().any(|own| {
            own.is(Measure::Deaths) && !own.profile.has_fractions && own.meaning.scale.is_none()
        });
        let largest_q = self
            .series
            .iter()
            .filter(|own| own.is(Measure::Probability))
            .map(|own| own.profile.largest)
            .fold(0.0, f64::max);
        for series in self.series.iter_mut().filter(|own| own.is_live()) {
            let meaning = &mut series.meaning;
            let is_ratio = matches!(meaning.measure, Some(Measure::Rate | Measure::Probability));
            let is_meant = said.measure.is_none() && is_ratio || said.measure == meaning.measure;
            meaning.stock = meaning.stock.or(said.stock);
            let is_large = series.profile.largest > 1.0
                || series.profile.first.is_empty()
                || meaning.precedence == Precedence::Number;
            let of_title = said.scale.filter(|_| {
                (is_meant || is_ratio && said.measure == Some(Measure::Rate)) && is_large
            });
            let of_people = self
                .context
                .exposure_scale
                .filter(|_| meaning.measure == Some(Measure::Exposure) && has_whole_deaths);
            meaning.scale = meaning.scale.or(of_title).or(of_people);
            if !is_ratio {
                continue;
            }
            let of_lx = shown.filter(|_| series.profile.largest * 20.0 > largest_q);
            let of_publisher =
                self.publisher.per.filter(|_| meaning.measure == Some(Measure::Rate));
            match (meaning.scale.or(of_lx).or(of_publisher), options.per) {
                (Some(own), Some(per)) if own != per => reading.doubt(format!(
                    "the file says that '{}' is per {own}, and --per says {per}: drop --per",
                    series.heading
                )),
                (own, per) => {
                    is_used |= own.is_none() && per.is_some();
                    meaning.scale = own.or(per);
                }
            }
            let kind =
                if meaning.measure == Some(Measure::Rate) { "rates" } else { "probabilities" };
            reading
                .decide(format!("the {kind} are per {}", meaning.scale.unwrap_or(1.0)), "--per N");
        }
        is_used
    }

    /// Gives every series a measure and a scale. Returns the flags that were of use.
    pub fn settle_measures(
        &mut self,
        options: &Options,
        has_exposures: bool,
        reading: &mut Reading,
    ) -> Vec<&'static str> {
        self.take_ultimate(reading);
        let has_changed = self.state_as_given(options, has_exposures);
        self.state_from_titles(options, has_exposures, reading);
        self.state_from_figures(options, has_exposures, reading);
        for series in self.series.iter_mut().filter(|own| own.is_live() && own.given.is_none()) {
            let profile = &series.profile;
            let later = profile.figures().skip(profile.first.len() / 2);
            let is_annuity = profile.figures().next() > Some(MIN_ANNUITY)
                && later.is_sorted_by(|a, b| a >= b)
                && profile.first.windows(2).all(|pair| pair[1].0 - pair[0].0 <= 5);
            if series.is(Measure::Lived) && is_annuity {
                series.task = Task::Unused(Omission::Annuities);
            } else if series.is(Measure::Unused) {
                series.task = Task::Unused(Omission::NotTheValues);
            }
        }
        let is_scaled = self.settle_scales(options, reading);
        [("measure", has_changed), ("per", is_scaled)]
            .into_iter()
            .filter(|own| own.1)
            .map(|own| own.0)
            .collect()
    }
}

//! What the names over columns of figures, or among the measures, are names of.

use std::collections::{BTreeSet, HashMap};

use super::address::{Address, Subject};
use super::axes::{are_causes, is_whole};
use super::omission::Omission;
use super::series::{HEADER, Series, Task};
use super::table::Table;
use crate::input::icd::Codes;
use crate::input::ledger::{Label, left_out};
use crate::input::mapping::{Mapping, flag};
use crate::input::options::Options;
use crate::input::reading::Reading;
use crate::input::words::cause::{is_decrement, is_known, is_part, is_placeholder, is_rest};
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;
use crate::input::words::vocabulary::{ADDITIVE, DEATHS, PREFERRED};
use crate::input::words::{Plain, identity};

/// What is left of a name without its measure, as `France` is of `deaths_France`.
fn bare(series: &Series, level: usize) -> Option<String> {
    let facets = &series.levels[level].1;
    let name = facets.name.as_ref()?;
    let rest = &facets.meaning.rest;
    let is_left = |word: &&str| rest.words().any(|own| Plain::new(word).as_str() == own);
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(is_left).collect();
    Some(if facets.meaning.measure.is_none() || words.is_empty() {
        name.clone()
    } else {
        words.join(" ")
    })
}

impl Table {
    fn live(&self) -> impl Iterator<Item = &Series> + Clone {
        self.series.iter().filter(|own| own.is_live())
    }

    fn names_at(&self, level: usize, test: impl Fn(&Series) -> bool) -> BTreeSet<String> {
        self.live().filter(|own| test(own)).filter_map(|own| bare(own, level)).collect()
    }

    /// Whether the names at a level are of populations, and not of causes.
    fn has_populations(&self, level: usize, options: &Options) -> bool {
        let names = self.names_at(level, |_| true);
        let has_several = |measure: Measure| self.names_at(level, |own| own.is(measure)).len() > 1;
        if [Measure::Exposure, Measure::Survivors].into_iter().any(has_several) {
            return !are_causes(names.iter().map(String::as_str));
        }
        let is_cause = |name: &String| {
            is_known(name) || Codes::of_label(name).is_some_and(|own| own.is_list())
        };
        if names.len() < 2 || names.iter().any(is_cause) || self.live().any(Series::is_stated_cause)
        {
            return false;
        }
        let count = self.series[0].levels.len();
        let is_crossed = |other: usize| {
            let pairs: BTreeSet<_> =
                self.live().filter_map(|own| bare(own, level).zip(bare(own, other))).collect();
            let others = self.names_at(other, |_| true);
            other != level
                && others.len() > 1
                && pairs.len() == names.len() * others.len()
                && (other > level || are_causes(others.iter().map(String::as_str)))
        };
        let named = || self.live().filter(|own| own.levels[level].1.name.is_some());
        let are_ratios = [Measure::Probability, Measure::Rate].into_iter().any(has_several);
        let are_numbered = named().all(|own| own.levels[level].1.meaning.letter.is_some())
            && names.iter().all(|own| is_placeholder(own));
        let has_whole = self.live().any(|own| {
            own.names().next().is_none()
                && named().any(|part| part.meaning.measure == own.meaning.measure)
        });
        self.has_axis(ColumnRole::Cause)
            && named().all(|own| {
                own.meaning.measure == named().next().and_then(|own| own.meaning.measure)
            })
            && !has_whole
            || (0..count).any(is_crossed)
            || are_ratios && !are_numbered && !has_whole && options.probabilities.is_none()
    }

    /// Keeps the whole where the names at a level divide the people, or else adds them up.
    fn take_divisions(&mut self, level: usize) -> bool {
        let names = self.names_at(level, |_| true);
        let is_chosen = |text: &str| is_whole(text) || PREFERRED.occur_in(&Plain::new(text));
        let parts: Vec<&String> = names.iter().filter(|own| !is_chosen(own)).collect();
        if parts.len() < 2 || !parts.iter().all(|own| ADDITIVE.occur_in(&Plain::new(own))) {
            return false;
        }
        let has_whole = self.live().any(|own| is_chosen(&own.levels[level].0));
        for series in &mut self.series {
            let (text, facets) = &mut series.levels[level];
            if facets.name.is_some() && has_whole && !is_chosen(text) {
                series.task = Task::Unused(Omission::Division);
            }
            if let Some(name) = facets.name.take().filter(|_| !has_whole) {
                series.division += &name;
            }
            facets.is_total = false;
        }
        if !has_whole {
            self.notes
                .push(format!("the counts were added up over {}", crate::names::list(&parts, 4)));
        }
        true
    }

    fn take_populations(&mut self, level: usize, reading: &mut Reading) {
        let names = self.names_at(level, |_| true);
        if self.has_axis(ColumnRole::Population)
            || self.live().any(|own| own.address.population.is_some())
        {
            let first = names.first().map_or("", String::as_str);
            reading.doubt(format!(
                "the columns are divided into {}, which is not known: keep one, as with {}",
                crate::names::list(&names.iter().collect::<Vec<_>>(), 4),
                flag("where", HEADER, first)
            ));
        }
        reading.decide("the names that run across are of populations", "--column cause=header");
        let is_only_level = self.series.iter().all(|own| own.names().count() <= 1);
        for series in self.series.iter_mut().filter(|own| own.is_live()) {
            let (text, facets) = &series.levels[level];
            let name = bare(series, level).or(facets
                .is_total
                .then(|| if is_only_level { "Total".to_owned() } else { text.clone() }));
            series.address.population = name.map(|name| self.names.population(&name));
            let facets = &mut series.levels[level].1;
            (facets.name, facets.is_total) = (None, false);
        }
    }

    /// Beside withdrawals or retirements, deaths are one decrement and not the total.
    fn take_deaths_for_a_decrement(&mut self, reading: &mut Reading) {
        if !self.live().flat_map(Series::names).any(is_decrement) {
            return;
        }
        let cause = self
            .live()
            .flat_map(Series::names)
            .find(|own| is_known(own) && !is_decrement(own) && !is_rest(own))
            .map(str::to_owned);
        let has_survivors = self.has(Measure::Survivors);
        for series in self
            .series
            .iter_mut()
            .filter(|own| own.is_live() && own.names().next().is_none() && !own.is_total())
        {
            let is_said = |text: &str| {
                DEATHS.occur_in(&Plain::new(text))
                    || Plain::new(text).words().any(|own| own == "mortality")
            };
            let Some(level) = series
                .levels
                .iter()
                .rposition(|own| is_said(&own.0))
                .filter(|_| series.meaning.measure.is_some_and(Measure::is_by_cause))
            else {
                continue;
            };
            let (text, facets) = &mut series.levels[level];
            facets.name = Some(text.clone());
            if let Some(cause) = cause.as_ref().filter(|_| !has_survivors && series.given.is_none())
            {
                reading.doubt(format!(
                    "'{text}' may include '{cause}' or not: give {} or {}",
                    flag("column", "ignore", text),
                    flag("column", "one-cause", text)
                ));
            }
        }
    }

    fn take_causes(&mut self, reading: &mut Reading) {
        let key = |own: &Series, name: Option<&str>| {
            (own.address, own.meaning.measure, own.division.clone(), name.map(identity))
        };
        let mut counts = HashMap::new();
        for series in self.live() {
            for name in [None].into_iter().chain(series.names().next_back().map(Some)) {
                *counts.entry(key(series, name)).or_insert(0) += 1;
            }
        }
        let has_axis = self.has_axis(ColumnRole::Cause);
        for series in self
            .series
            .iter_mut()
            .filter(|own| own.is_live() && own.meaning.measure.is_some_and(Measure::is_by_cause))
        {
            let mut names: Vec<String> = series.names().map(str::to_owned).collect();
            let is_alone =
                counts[&key(series, None)] == 1 && series.meaning.precedence > Precedence::Number;
            let is_of_deaths =
                names.len() == 1 && DEATHS.occur_in(&Plain::new(&names[0])) && !has_axis;
            let is_cause =
                series.is_stated_cause() || is_of_deaths || names.iter().any(|own| is_known(own));
            if names.is_empty() || is_alone && !is_cause {
                series.address.subject =
                    (series.is_total() && !has_axis).then_some(Subject::AllCauses);
                continue;
            }
            if has_axis {
                if counts[&key(series, None)] > 1 {
                    series.task = Task::Unused(Omission::CausesRunDown);
                } else if series.meaning.precedence == Precedence::Number {
                    self.notes.push(format!(
                        "the figures were read from the column '{}'",
                        series.heading
                    ));
                }
                continue;
            }
            let is_shared = counts[&key(series, series.names().next_back())] > 1;
            let code =
                names.pop_if(|last| Codes::parse(last).is_some() && series.names().count() > 1);
            let mut name = if is_shared { names.join(" ") } else { names[names.len() - 1].clone() };
            if series.levels.last().is_some_and(|own| own.1.is_total) {
                name += " total";
            }
            if is_part(&name) {
                series.task = Task::Unused(Omission::PartOfCause);
                self.notes.push(left_out(&name));
                continue;
            }
            let bare = (0..series.levels.len()).rev().find_map(|level| bare(series, level));
            let aliases = bare.filter(|bare| *bare != name && !is_shared).into_iter().collect();
            series.address.subject = Some(self.names.cause(Label {
                name,
                code,
                aliases,
                is_stated: series.is_stated_cause(),
                ..Label::default()
            }));
            reading.decide("the names that run across are of causes", "--column population=header");
        }
    }

    /// A year that only some columns name holds for the other measures too.
    fn share_year(&mut self) {
        let Some(period) = super::titles::only(self.live().filter_map(|own| own.address.period))
        else {
            return;
        };
        let dated: Vec<_> = self
            .live()
            .filter(|own| own.address.period.is_some())
            .map(|own| own.meaning.measure)
            .collect();
        for series in self.series.iter_mut().filter(|own| !dated.contains(&own.meaning.measure)) {
            series.address = Address { period: Some(period), ..series.address };
        }
    }

    /// Gives every series its population and its cause, where its labels name them.
    pub fn settle_subjects(
        &mut self,
        options: &Options,
        mapping: &Mapping<'_>,
        reading: &mut Reading,
    ) {
        let given = mapping.role(HEADER);
        let levels = 0..self.series.first().map_or(0, |own| own.levels.len());
        let named: Vec<usize> =
            levels.filter(|&level| !self.names_at(level, |_| true).is_empty()).collect();
        for &level in &named {
            let is_told = named.len() == 1 || level == named[0];
            let are_populations = match given.filter(|_| is_told) {
                Some(role) => role == ColumnRole::Population,
                None => !self.take_divisions(level) && self.has_populations(level, options),
            };
            if are_populations {
                self.take_populations(level, reading);
            }
        }
        self.take_deaths_for_a_decrement(reading);
        self.take_causes(reading);
        self.share_year();
    }
}

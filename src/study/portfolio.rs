//! A book of policies tied to the tables that value it.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::assumptions::{Assumptions, Improving};
use super::base::BaseKey;
use super::book::{BookKey, ChangeKey, TableTerms, Unshocked, UnshockedKey};
use super::cache::CacheKey;
use super::files::{ListKey, SourceKey};
use super::improving;
use super::origin::{Origin, Selected};
use super::what_if::Study;
use super::workspace::Workspace;
use crate::data::Sex;
use crate::engine::book::{self, BookTable, Class, MOST_DIRECT, Policy, Route, ValuationBasis};
use crate::engine::life::Planned;
use crate::engine::progress::Progress;
use crate::engine::select::SelectRates;
use crate::error::refuse;
use crate::input::{Policies, PolicyOptions, SEXES, builtin};
use crate::names;
use crate::scenario::{BookSettings, Name, Scenario};

pub struct Portfolio {
    pub policies: Arc<Policies>,
    pub segments: Vec<Segment>,
    pub unshocked: Arc<Unshocked>,
    pub sex_use: SexUse,
    /// Those of the whole book, whose shocks start now. Each segment has its own table's warnings.
    pub assumptions: Assumptions,
    key: UnshockedKey,
}

/// What differs between the sexes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SexUse {
    Nothing,
    /// The level of mortality.
    Tables,
    /// The mix of causes, under one base for both.
    Causes,
    /// The improvement, on one table for both.
    Scales,
}

/// One of the tables that value the lives.
pub struct Segment {
    /// Their sex, if the tables go by sex and they have one.
    pub sex: Option<Sex>,
    pub study: Study,
    pub has_select_rates: bool,
}

impl Portfolio {
    pub fn route(&self) -> Route {
        self.key.route
    }

    /// One segment's table under some shocks.
    pub fn table<'a>(&'a self, segment: usize, shocks: &'a [Planned]) -> BookTable<'a> {
        self.key.tables[segment].under(&self.segments[segment].study.net, shocks)
    }

    /// `shocks` are for each segment in turn.
    pub fn basis<'a>(
        &'a self,
        shocks: impl Iterator<Item = &'a [Planned]>,
        is_summed: bool,
    ) -> ValuationBasis<'a> {
        self.key.basis(
            shocks.enumerate().map(|(segment, shocks)| self.table(segment, shocks)).collect(),
            is_summed,
        )
    }

    /// The change in the total under some shocks, which are for each segment in turn.
    pub fn change_under<'a>(
        &'a self,
        shocks: impl Iterator<Item = &'a [Planned]>,
        progress: &Progress,
    ) -> Result<f64> {
        let after =
            book::value(&self.policies.book, &self.basis(shocks, true), self.route(), progress)?;
        Ok(after
            .values
            .iter()
            .zip(&self.unshocked.valued.values)
            .map(|(after, before)| after - before)
            .sum())
    }

    /// Under the scenario's own shocks.
    pub fn shocked(&self) -> ValuationBasis<'_> {
        self.basis(
            self.segments.iter().map(|segment| &segment.study.assumptions.shocks.planned[..]),
            false,
        )
    }

    /// The policies whose members a segment's table values, in order of age.
    pub fn members(&self, segment: usize) -> impl Iterator<Item = &Policy> {
        let policies = self.policies.book.policies.iter();
        policies.filter(move |policy| self.key.of_class[usize::from(policy.class.0)] == segment)
    }
}

fn book_key(settings: &BookSettings) -> Result<BookKey> {
    let Some(source) = &settings.policies else {
        refuse!(
            "a book needs its policies: give --policies FILE, or try --policies {}",
            builtin::SYNTHETIC_BOOK
        );
    };
    let options = PolicyOptions {
        sheet: settings.policies_sheet.clone(),
        decimal: settings.policies_decimal,
        columns: settings.policies_column.clone(),
        cells: settings.policies_cells.clone(),
        labels: settings.policies_label.clone(),
    };
    Ok(BookKey { file: ListKey::new(source), options })
}

/// Where the causes of the policies' columns are in a table. `named` has them as the data spell them.
fn positions(policies: &Policies, named: &[Name], study: &Study) -> Result<Vec<usize>> {
    let mut positions = Vec::new();
    for (heading, cause) in policies.causes.iter().zip(named) {
        let column = || format!("the policies' column 'death_benefit:{heading}'");
        let found = names::find("cause", cause.as_str(), study.causes()).with_context(column)?;
        if positions.contains(&found) {
            refuse!("{} is for the same cause as an earlier one: remove one of them", column());
        }
        positions.push(found);
    }
    Ok(positions)
}

/// The sexes of the members and their spouses, with females first and those of no sex last.
fn sexes_met(policies: &Policies) -> Vec<Option<Sex>> {
    let mut is_met = [false; Class::COUNT];
    for policy in &policies.book.policies {
        for class in [policy.class].into_iter().chain(policy.spouse.map(|spouse| spouse.class)) {
            is_met[usize::from(class.0)] = true;
        }
    }
    [1, 2, 0].into_iter().filter(|&class| is_met[class]).map(|class| SEXES[class]).collect()
}

impl CacheKey<(&Portfolio, &Progress)> for ChangeKey {
    type Value = f64;

    fn make(&self, (portfolio, progress): (&Portfolio, &Progress)) -> Result<f64> {
        portfolio.change_under(self.tables.iter().map(|(_, shocks)| &shocks[..]), progress)
    }
}

impl Workspace {
    /// The change in a book's total under its own shocks. It is kept, since the dashboard asks for the
    /// same one beside every step of tau.
    pub fn change_in_total(&self, portfolio: &Portfolio, progress: &Progress) -> Result<f64> {
        let table = |Segment { study, .. }: &Segment| {
            (study.key.clone(), study.assumptions.shocks.planned.clone())
        };
        let key = ChangeKey {
            unshocked: portfolio.key.clone(),
            tables: portfolio.segments.iter().map(table).collect(),
        };
        Ok(*self.books.changes.get(&key, (portfolio, progress))?)
    }

    pub fn sex_use(&self, scenario: &Scenario) -> Result<SexUse> {
        let of_base =
            BaseKey::of(&scenario.data)?.map(|base| base.is_by_sex(&self.files)).transpose()?;
        Ok(match (of_base, self.dataset(scenario)?.has_both_sexes()) {
            (Some(true), _) | (None, true) => SexUse::Tables,
            (Some(false), true) => SexUse::Causes,
            _ if improving::goes_by_sex(&scenario.valuation, &self.files)? => SexUse::Scales,
            _ => SexUse::Nothing,
        })
    }

    /// The scenario on one sex's table. That has every cause of the data which the scenario or
    /// `named` has, even one that only the other sex dies of.
    pub fn study_of_sex(
        &self,
        scenario: &Scenario,
        sex: Option<Sex>,
        named: &[Name],
        progress: &Progress,
    ) -> Result<Study> {
        let mut of_sex = scenario.clone();
        of_sex.data.sex = sex.or(scenario.data.sex);
        let mut names = named.to_vec();
        of_sex.for_each_cause(&mut |name, _| names.push(name.clone()));
        if sex.is_some() && !names.is_empty() {
            let causes = self.dataset(scenario)?.causes();
            let is_named = |cause: &&String| names.iter().any(|name| name.means(cause, &causes));
            of_sex.further_causes = causes.iter().filter(is_named).cloned().collect();
        }
        self.study(&of_sex, progress)
    }

    /// The select rates of the file that sets a study's level: its base, or else its data.
    pub fn select_rates(&self, study: &Study) -> Result<Option<Arc<SelectRates>>> {
        let Assumptions { scenario, origin, .. } = &study.assumptions;
        let Some(base) = BaseKey::of(&scenario.data)? else {
            return self.files.select_rates(&SourceKey::new(&scenario.data));
        };
        let source = base.source(scenario.data.sex.or(origin.sex))?;
        source.map_or(Ok(None), |source| self.files.select_rates(source))
    }

    /// Those of lives on the tables of several sexes, whose shocks start now.
    pub fn assumptions_of_sexes(
        &self,
        scenario: &Scenario,
        studies: &[Study],
    ) -> Result<Assumptions> {
        let first = &studies[0].baseline;
        let mut tables: Vec<String> =
            studies.iter().map(|study| study.baseline.origin.selected.to_string()).collect();
        tables.dedup();
        let origin = Origin {
            causes: first.origin.causes.clone(),
            makeups: first.origin.makeups.clone(),
            selected: Selected::in_words(tables.join("; ")),
            exits: first.origin.exits.clone(),
            synthetic: first.origin.synthetic,
            ..Origin::default()
        };
        let mut assumptions = self.assumptions(scenario, &origin, first.model.as_ref())?;
        assumptions.shocks.from_now = true;
        let each = studies.iter().filter_map(|study| {
            Some((study.assumptions.scenario.data.sex, study.assumptions.improving.as_ref()?))
        });
        let each: Vec<(Option<Sex>, &Improving)> = each.collect();
        let joined = |words: fn(&Improving) -> &String| {
            if each.iter().all(|other| words(other.1) == words(each[0].1)) {
                return words(each[0].1).clone();
            }
            let whom =
                |sex: Option<Sex>| sex.map_or("other lives".to_owned(), |sex| format!("{sex}s"));
            Vec::from_iter(each.iter().map(|&(sex, of)| format!("for {} {}", whom(sex), words(of))))
                .join("; and ")
        };
        assumptions.improving = each.first().map(|(_, first)| Improving {
            improvement: first.improvement.clone(),
            about: joined(|of| &of.about),
            source: joined(|of| &of.source),
        });
        Ok(assumptions)
    }

    pub fn portfolio(&self, scenario: &Scenario, progress: &Progress) -> Result<Portfolio> {
        let book = book_key(&scenario.book)?;
        let policies = self.books.policies.get(&book, ())?;
        let mut scenario = scenario.clone();
        let mut named: Vec<Name> = policies.causes.iter().map(|cause| Name::new(cause)).collect();
        self.resolve_causes_with(&mut scenario, &mut named)?;
        // One tau holds for all the lives, whatever their tables.
        if scenario.dependence.saved_ratio.is_some() {
            scenario.implied_tau =
                self.implied_tau(&self.on_one_table(&scenario, progress), progress)?;
        }
        let sex_use = self.sex_use(&scenario)?;
        let sexes = if sex_use == SexUse::Nothing { vec![None] } else { sexes_met(&policies) };
        let has_durations = policies.book.policies.iter().any(|policy| policy.duration.is_some());
        let (mut studies, mut tables) = (Vec::new(), Vec::new());
        for &sex in &sexes {
            let study = self.study_of_sex(&scenario, sex, &named, progress)?;
            tables.push(TableTerms {
                table: study.key.table.clone(),
                new_causes: study.assumptions.shocks.new_causes.len(),
                named: positions(&policies, &named, &study)?,
                improvement: study.assumptions.improvement().cloned(),
                select: if has_durations { self.select_rates(&study)? } else { None },
            });
            studies.push(study);
        }
        let assumptions = self.assumptions_of_sexes(&scenario, &studies)?;
        let is_direct = scenario.book.exact || policies.labels.len() <= MOST_DIRECT;
        let key = UnshockedKey {
            book,
            tables,
            of_class: SEXES.map(|sex| sexes.iter().position(|&met| met == sex).unwrap_or(0)),
            discount: assumptions.valuation.discount.clone(),
            route: if is_direct { Route::Direct } else { Route::Grid },
        };
        let baselines = Vec::from_iter(studies.iter().map(|study| &*study.baseline));
        let unshocked = self.books.unshocked.get(&key, (&*policies, &baselines[..], progress))?;
        let segment = |((sex, study), terms): ((Option<Sex>, Study), &TableTerms)| Segment {
            sex,
            study,
            has_select_rates: terms.select.is_some(),
        };
        let segments = sexes.into_iter().zip(studies).zip(&key.tables).map(segment).collect();
        Ok(Portfolio { policies, segments, unshocked, sex_use, assumptions, key })
    }
}

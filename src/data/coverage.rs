//! What a selection turned out to cover.

use super::{Sex, Stratum};
use crate::names;
use crate::sorting;
use crate::span::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coverage {
    pub populations: Vec<String>,
    /// It is the total where the sexes are pooled.
    pub sex: Option<Sex>,
    pub years: Option<Span>,
    pub ages: Option<Span>,
    /// The years that were left out of a series.
    pub skipped: Vec<i32>,
    /// Whether any ages were pooled into wider bands.
    pub is_banded: bool,
}

impl Coverage {
    pub(super) fn of(strata: &[&Stratum], ages: Option<Span>) -> Self {
        let mut coverage = Self { ages, ..Self::default() };
        for Stratum { key, last_year, .. } in strata {
            coverage.populations.extend(key.population.clone());
            if let Some(sex) = key.sex {
                let is_pooled = coverage.sex.is_some_and(|earlier| earlier != sex);
                coverage.sex = Some(if is_pooled { Sex::Total } else { sex });
            }
            for year in [key.year, *last_year].into_iter().flatten() {
                let span = coverage.years.get_or_insert(Span::only(year));
                span.first = span.first.min(year.into());
                span.last = span.last.max(year.into());
            }
        }
        coverage.populations = sorting::distinct(coverage.populations);
        coverage
    }

    /// A phrase for each thing that is known. Pooled sexes are called `both_sexes`.
    pub fn phrases(&self, both_sexes: &str) -> Vec<String> {
        let mut phrases = Vec::new();
        if !self.populations.is_empty() {
            phrases.push(self.populations.join("+"));
        }
        match self.sex {
            Some(Sex::Total) => phrases.push(both_sexes.to_owned()),
            Some(sex) => phrases.push(sex.to_string()),
            None => {}
        }
        phrases.extend(self.years.map(|years| years.to_string()));
        phrases.extend(self.ages.map(|ages| format!("ages {ages}")));
        if !self.skipped.is_empty() {
            phrases.push(format!("without {}", names::list(&self.skipped, 4)));
        }
        phrases
    }
}

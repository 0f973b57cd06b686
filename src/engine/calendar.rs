//! Shocks in calendar time. Nobody is selected by a shock before it begins.

use super::net::Net;
use super::shock::{Shock, Window};
use super::shocked::{Shocked, Spell};
use super::table::MAX_AGE;

/// A shock that is in force from the year `from` up to but not including `until`.
#[derive(Clone, Debug)]
pub struct Dated {
    pub shock: Shock,
    /// With none, everyone alive has had it since birth.
    pub from: Option<i32>,
    pub until: Option<i32>,
}

impl Dated {
    fn has_begun(&self, year: i32) -> bool {
        self.from.is_none_or(|from| from <= year)
    }

    fn is_in_force(&self, year: i32) -> bool {
        self.has_begun(year) && self.until.is_none_or(|until| year < until)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Calendar(pub Vec<Dated>);

impl Calendar {
    /// Whether any shock has acted by the end of a year.
    pub fn has_begun(&self, year: i32) -> bool {
        self.0.iter().any(|dated| dated.has_begun(year))
    }

    pub fn in_force(&self, year: i32) -> Vec<Shock> {
        let current = self.0.iter().filter(|dated| dated.is_in_force(year));
        current.map(|dated| dated.shock.clone()).collect()
    }

    /// Whether lives of different ages have been selected differently from one that always had
    /// the shocks now in force.
    pub fn has_past(&self, net: &Net) -> bool {
        !net.members.is_empty()
            && self.0.iter().any(|dated| dated.from.is_some() && dated.shock.basis.is_net())
    }

    /// The years before this one, the latest first, as far back as anyone has lived.
    fn past(&self, year: i32) -> Vec<Spell> {
        let earliest = year - MAX_AGE as i32;
        let dates = self.0.iter().flat_map(|dated| [dated.from, dated.until]).flatten();
        let mut edges: Vec<i32> = dates.filter(|date| (earliest..year).contains(date)).collect();
        edges.extend([earliest, year]);
        edges.sort_unstable();
        edges.dedup();
        let spell = |pair: &[i32]| Spell {
            shocks: self.in_force(pair[0]),
            years: (pair[1] - pair[0]) as usize,
        };
        edges.windows(2).rev().map(spell).collect()
    }

    /// Takes something from the mortality at every age in one year, whose table is `net`'s.
    pub fn in_year<T>(&self, net: &Net, year: i32, take: impl FnOnce(&Shocked<'_>) -> T) -> T {
        let shocks = self.in_force(year);
        if self.has_past(net) {
            return take(&Shocked::in_period(net, &shocks, &self.past(year)));
        }
        take(&Shocked::new(net, &shocks))
    }

    /// For a life that reaches `age` in `year`: the shocks that it has had, and from there on
    /// those of that year.
    pub fn of_life(&self, year: i32, age: f64) -> Vec<Shock> {
        let age_in = |date: i32| age - (f64::from(year) - f64::from(date));
        let place = |dated: &Dated| {
            dated.shock.within(Window {
                from: dated.from.map_or(0.0, age_in),
                to: dated.until.filter(|&until| until <= year).map_or(f64::INFINITY, age_in),
            })
        };
        self.0.iter().filter(|dated| dated.has_begun(year)).map(place).collect()
    }

    /// The same factors, with nothing added, if anything is.
    pub fn without_additions(&self) -> Option<Self> {
        let plain =
            |dated: &Dated| Dated { shock: dated.shock.without_addition(), ..dated.clone() };
        let adds = self.0.iter().any(|dated| !dated.shock.addition.is(0.0));
        adds.then(|| Self(self.0.iter().map(plain).collect()))
    }
}

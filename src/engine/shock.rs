//! Shocks: what is done to a cause, at which ages, and on which scale.

use super::curve::{CERTAIN, MONTHS, hazard_of};
use super::numeric::probability;
use super::path::Strengths;
use crate::names::named_enum;

named_enum! {
    /// The quantity that a shock multiplies.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Basis ("basis") {
        /// The cause's net one-year probability, up to 1.
        #[default]
        Q = "q",
        /// The cause's net force.
        Force = "force",
        /// The crude odds of dying of the cause against surviving, with no copula.
        Odds = "odds",
        /// The one-year probability that is observed after all other shocks.
        Observed = "observed",
    }
}

impl Basis {
    /// Whether it acts on net mortality, through the copula.
    pub(crate) fn is_net(self) -> bool {
        matches!(self, Self::Q | Self::Force)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knot {
    pub age: f64,
    pub value: f64,
}

/// A value by age: linear between knots, and flat outside them.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// With rising ages, and never empty.
    pub knots: Vec<Knot>,
}

impl Profile {
    pub fn flat(value: f64) -> Self {
        Self { knots: vec![Knot { age: 0.0, value }] }
    }

    pub fn at(&self, age: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot.age <= age);
        match (next.checked_sub(1).map(|i| self.knots[i]), self.knots.get(next)) {
            (Some(a), Some(b)) => a.value + (b.value - a.value) * (age - a.age) / (b.age - a.age),
            (Some(only), None) | (None, Some(&only)) => only.value,
            (None, None) => 0.0,
        }
    }

    fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        let knots = self.knots.iter().map(|&knot| Knot { value: change(knot.value), ..knot });
        Self { knots: knots.collect() }
    }

    pub fn is(&self, value: f64) -> bool {
        self.knots.iter().all(|knot| knot.value == value)
    }
}

/// The ages from `from` up to but not including `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub from: f64,
    pub to: f64,
}

impl Window {
    pub const ALL: Self = Self::onwards(0.0);

    pub const fn onwards(from: f64) -> Self {
        Self { from, to: f64::INFINITY }
    }

    /// The ages that are in both.
    pub fn and(self, other: Self) -> Self {
        Self { from: self.from.max(other.from), to: self.to.min(other.to) }
    }

    pub fn is_empty(self) -> bool {
        self.to <= self.from
    }
}

/// Multiplies a quantity by `factor`, then adds the probability `addition`, within `window`.
#[derive(Clone, Debug, PartialEq)]
pub struct Shock {
    /// `None` for all causes of death.
    pub cause: Option<usize>,
    /// The table's decrements that are no deaths.
    pub exits: Vec<usize>,
    pub factor: Profile,
    pub addition: Profile,
    /// Whether a select life meets less of the addition, as it does of the table's own deaths.
    pub is_underwritten: bool,
    pub window: Window,
    pub basis: Basis,
    /// With none it is at full strength throughout its window.
    pub course: Option<Course>,
}

/// A shock's strengths, year by year from an age. A life born after they began has one below 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Course {
    pub from: f64,
    pub strengths: Strengths,
}

/// What a shock does in one year of age.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    pub factor: f64,
    pub addition: f64,
}

impl Effect {
    pub const NONE: Self = Self { factor: 1.0, addition: 0.0 };
}

impl Shock {
    pub fn scale(cause: Option<usize>, factor: f64, basis: Basis) -> Self {
        Self {
            cause,
            exits: Vec::new(),
            factor: Profile::flat(factor),
            addition: Profile::flat(0.0),
            is_underwritten: false,
            window: Window::ALL,
            basis,
            course: None,
        }
    }

    /// The same shock, at no ages outside `window`.
    pub fn within(&self, window: Window) -> Self {
        Self { window: self.window.and(window), ..self.clone() }
    }

    /// The same shock, with these strengths for a life that is aged `age` when they begin.
    pub fn along(&self, strengths: &Strengths, age: f64) -> Self {
        let (first, end) = strengths.extent();
        let age_in = |year: Option<i32>| year.map_or(f64::INFINITY, |year| age + f64::from(year));
        let course =
            (!strengths.is_level()).then(|| Course { from: age, strengths: strengths.clone() });
        Self { course, ..self.within(Window { from: age_in(first), to: age_in(end) }) }
    }

    /// The same shock, at one strength throughout.
    pub fn at_strength(&self, strength: f64) -> Self {
        Self {
            factor: self.factor.map(|factor| factor_at(factor, strength)),
            addition: self.addition.map(|addition| strength * addition),
            course: None,
            ..self.clone()
        }
    }

    /// How much of it is in force at an age.
    pub fn strength(&self, age: f64) -> f64 {
        if !(self.window.from..self.window.to).contains(&age) {
            return 0.0;
        }
        let of_course =
            |course: &Course| course.strengths.in_year((age - course.from).floor() as i32);
        self.course.as_ref().map_or(1.0, of_course)
    }

    /// The ages at which its strength changes.
    pub fn edges(&self) -> Vec<f64> {
        let mut edges = vec![self.window.from, self.window.to];
        if let Some(Course { from, strengths }) = &self.course {
            edges.extend(strengths.changes().map(|year| from + f64::from(year)));
        }
        edges
    }

    pub fn without_addition(&self) -> Self {
        Self { addition: Profile::flat(0.0), ..self.clone() }
    }

    /// Whether it removes its cause, from some age to the end of life.
    pub fn is_elimination(&self) -> bool {
        self.factor.is(0.0)
            && self.addition.is(0.0)
            && self.window.to == f64::INFINITY
            && self.course.is_none()
    }

    /// Whether it lowers mortality at any age.
    pub fn reduces(&self) -> bool {
        self.factor.knots.iter().any(|knot| knot.value < 1.0)
    }

    pub fn touches(&self, cause: usize) -> bool {
        self.cause.map_or(!self.exits.contains(&cause), |only| only == cause)
    }

    /// The factor and the addition in force at an age, which are those of its last birthday.
    pub fn at(&self, age: f64) -> Effect {
        let strength = self.strength(age);
        if strength == 0.0 {
            return Effect::NONE;
        }
        Effect {
            factor: factor_at(self.factor.at(age.floor()), strength),
            addition: strength * self.addition.at(age.floor()),
        }
    }
}

/// `1 + w (r - 1)`, written so that a strength of 1 gives exactly `r`.
pub fn factor_at(factor: f64, strength: f64) -> f64 {
    (1.0 - strength) + strength * factor
}

/// What the net shocks do to one cause in one year: its net force is multiplied by `scale`, and
/// the hazard `extra` is added evenly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NetChange {
    pub scale: f64,
    pub extra: f64,
}

impl NetChange {
    pub const NONE: Self = Self { scale: 1.0, extra: 0.0 };

    /// What it makes of one month's hazard.
    pub fn of_month(self, hazard: f64) -> f64 {
        self.scale * hazard + self.extra / MONTHS as f64
    }

    /// Applies the shocks in force at `age` in turn, to a year whose net hazard is `hazard`. An
    /// addition to all causes is split by `share`, this cause's part of the year's deaths.
    pub fn of(
        shocks: &[Shock],
        cause: usize,
        age: f64,
        hazard: f64,
        share: impl Fn() -> f64,
    ) -> Self {
        let mut change = Self::NONE;
        for shock in shocks.iter().filter(|shock| shock.basis.is_net() && shock.touches(cause)) {
            let Effect { factor, addition } = shock.at(age);
            let addition =
                if shock.cause.is_none() && addition > 0.0 { addition * share() } else { addition };
            let before = change.scale * hazard + change.extra;
            let (scaled, after) = match shock.basis {
                _ if (factor, addition) == (1.0, 0.0) => continue,
                Basis::Q => {
                    let q = factor * probability(before);
                    (if factor == 1.0 { before } else { hazard_of(q) }, hazard_of(q + addition))
                }
                _ => {
                    let scaled = (factor * before).min(CERTAIN);
                    (scaled, scaled + hazard_of(addition))
                }
            };
            let ratio = if before > 0.0 { scaled / before } else { factor };
            let added = if addition > 0.0 { (after - scaled).max(0.0) } else { 0.0 };
            change = Self { scale: change.scale * ratio, extra: change.extra * ratio + added };
        }
        change
    }
}

//! Model formulas such as `cause + log(t) + age`, and the columns they stand for.

use crate::engine::{Error, Result};
use crate::names;
use crate::sorting;

/// A function of `t`, which is 1 in the first year.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Time {
    #[default]
    Constant,
    Linear,
    Log,
}

impl Time {
    pub fn at(self, t: f64) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Linear => t,
            Self::Log => t.ln(),
        }
    }

    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Constant => None,
            Self::Linear => Some("t"),
            Self::Log => Some("log(t)"),
        }
    }
}

/// A product of the factors `cause` and `age` and a function of time. The default is the intercept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Term {
    pub cause: bool,
    pub age: bool,
    pub time: Time,
}

impl Term {
    /// The term for one of [`Formula::VARIABLES`].
    fn named(name: &str) -> Result<Self> {
        let intercept = Self::default();
        let terms = [
            Self { cause: true, ..intercept },
            Self { age: true, ..intercept },
            Self { time: Time::Linear, ..intercept },
            Self { time: Time::Log, ..intercept },
        ];
        let position = names::position(name, &Formula::VARIABLES);
        position.map(|i| terms[i]).ok_or_else(|| Error::UnknownTerm(name.to_owned()))
    }

    fn times(self, other: Self) -> Option<Self> {
        let clash = self.time != other.time && self.time.min(other.time) != Time::Constant;
        (!clash).then_some(Self {
            cause: self.cause || other.cause,
            age: self.age || other.age,
            time: self.time.max(other.time),
        })
    }

    /// Whether this term's columns, with their margins, can stand in for `other`'s.
    fn covers(self, other: Self) -> bool {
        self.time == other.time && self.cause >= other.cause && self.age >= other.age
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    /// Simpler terms first.
    pub terms: Vec<Term>,
}

impl Formula {
    pub const VARIABLES: [&str; 4] = ["cause", "age", "t", "log(t)"];

    /// `cause:age + cause:age:t`.
    pub fn cell_trends() -> Self {
        let level = Term { cause: true, age: true, time: Time::Constant };
        Self { terms: vec![level, Term { time: Time::Linear, ..level }] }
    }

    /// Reads terms joined by `+`. `a:b` is an interaction, and `a*b` is `a + b + a:b`.
    pub fn parse(text: &str) -> Result<Self> {
        let mut terms: Vec<Term> = Vec::new();
        for summand in text
            .rsplit('~')
            .next()
            .unwrap_or(text)
            .split('+')
            .filter(|summand| summand.trim() != "1")
        {
            let mut expanded = vec![Term::default()];
            for product in summand.split('*') {
                let mut factor = Some(Term::default());
                for name in product.split(':') {
                    let variable = Term::named(name.trim())?;
                    factor = factor.and_then(|factor| factor.times(variable));
                }
                let Some(crossed) =
                    expanded.iter().map(|term| term.times(factor?)).collect::<Option<Vec<_>>>()
                else {
                    return Err(Error::TimeTimesTime(summand.trim().to_owned()));
                };
                expanded.extend(crossed);
            }
            for term in expanded {
                if term != Term::default() && !terms.contains(&term) {
                    terms.push(term);
                }
            }
        }
        // `cause:age` with neither margin already has a level for every cell.
        let levels: Vec<&Term> = terms.iter().filter(|term| term.time == Time::Constant).collect();
        if !matches!(levels[..], [only] if only.cause && only.age) {
            terms.push(Term::default());
        }
        sorting::sort_by_key(&mut terms, |term| {
            u8::from(term.cause) + u8::from(term.age) + u8::from(term.time != Time::Constant)
        });
        Ok(Self { terms })
    }

    /// Whether the term leaves out the first cause, and the first age, because a simpler term
    /// already covers them (treatment coding).
    pub fn contrasts(&self, term: Term) -> (bool, bool) {
        let earlier = || self.terms.iter().take_while(|&&other| other != term);
        let covered = |margin: Term| earlier().any(|other| other.covers(margin));
        (
            term.cause && covered(Term { cause: false, ..term }),
            term.age && covered(Term { age: false, ..term }),
        )
    }

    pub fn contains(&self, smaller: &Self) -> bool {
        smaller.terms.iter().all(|&term| self.terms.iter().any(|larger| larger.covers(term)))
    }
}

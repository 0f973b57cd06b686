//! A series is one column's figures in the rows that have one measure.

use super::address::Address;
use super::plan::Task;
use crate::input::evidence::{Evidence, Strength};
use crate::input::words::facets::Facets;
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::role::ColumnRole;

/// What `--where` and `--column` call the labels that run across.
pub const HEADER: &str = "header";

/// With fewer ages than this, any pattern could be chance.
const LEAST_AGES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Undecided,
    Read(Task),
    Omitted,
    /// Another series has its figures, or the user left it out, so it needs no note.
    Covered,
}

/// What a series' figures look like.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub count: usize,
    pub largest: f64,
    pub has_fractions: bool,
    pub has_blanks: bool,
    /// Those of its first table, in order of age.
    pub first: Vec<(u32, f64)>,
    pub table: Option<Address>,
}

/// A label over or beside a series, and what it says.
pub type Level = (String, Facets);

#[derive(Clone, Debug)]
pub struct Series {
    pub stack: usize,
    /// Its position among the columns of figures.
    pub column: usize,
    /// What messages and `--column` call it.
    pub heading: String,
    pub address: Address,
    pub meaning: Meaning,
    /// For its measure, or for leaving it out.
    pub evidence: Evidence,
    pub scale_evidence: Option<Evidence>,
    /// Each row of the header, and then each column of measures.
    pub levels: Vec<Level>,
    pub given: Option<ColumnRole>,
    /// The division of the people that it counts, where those are added up.
    pub division: String,
    pub profile: Profile,
    pub state: State,
}

impl Profile {
    pub fn figures(&self) -> impl Iterator<Item = f64> + Clone {
        self.first.iter().map(|&(_, figure)| figure)
    }

    pub fn at(&self, age: u32) -> Option<f64> {
        let found = self.first.binary_search_by_key(&age, |&(age, _)| age).ok()?;
        Some(self.first[found].1)
    }

    /// Whether it has enough ages to tell, and each step from one to the next passes a test.
    fn always(&self, test: impl Fn(f64) -> bool) -> bool {
        self.first.len() >= LEAST_AGES
            && self.first.windows(2).all(|pair| test(pair[1].1 - pair[0].1))
    }

    pub fn falls(&self) -> bool {
        let drops = self.first.windows(2).filter(|pair| pair[1].1 < pair[0].1).count();
        self.always(|step| step <= 0.0) && drops * 2 >= self.first.len()
    }

    /// Whether it falls at every age past infancy, as life expectancy does.
    pub fn falls_after_infancy(&self) -> bool {
        self.first.len() >= LEAST_AGES && self.figures().skip(2).is_sorted_by(|a, b| a > b)
    }

    /// Whether it is constant, or numbers the rows.
    pub fn is_steady(&self) -> bool {
        self.largest > 0.0 && self.always(|step| step == 0.0) || self.always(|step| step == 1.0)
    }

    pub fn is_within_one(&self) -> bool {
        self.has_fractions && self.largest <= 1.0
    }

    /// Whether these are some other figures over a third, times a power of ten, to within rounding.
    pub fn is_ratio(
        &self,
        above: impl Fn(u32) -> Option<f64>,
        below: impl Fn(u32) -> Option<f64>,
    ) -> bool {
        let ratio = |&(age, figure): &(u32, f64)| {
            Some((figure, above(age)? / below(age).filter(|&it| it > 0.0)?))
        };
        let pairs: Vec<(f64, f64)> = self.first.iter().filter_map(ratio).collect();
        let (sum, sum_of_ratios) =
            pairs.iter().fold((0.0, 0.0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
        let scale = 10f64.powf((sum / sum_of_ratios).log10().round());
        let rounding = if self.has_fractions { 0.05 } else { 0.5 };
        let fits = |&(figure, ratio): &(f64, f64)| {
            (figure - scale * ratio).abs() <= 0.01 * figure + rounding * self.largest.min(1.0)
        };
        pairs.len() > 1 && pairs.iter().all(fits)
    }
}

impl Series {
    pub fn is_live(&self) -> bool {
        matches!(self.state, State::Undecided | State::Read(_))
    }

    pub fn is(&self, measure: Measure) -> bool {
        self.is_live() && self.meaning.measure == Some(measure)
    }

    pub fn is_unstated(&self) -> bool {
        self.is_live() && matches!(self.meaning.measure, None | Some(Measure::Value))
    }

    pub fn is_ratio(&self) -> bool {
        matches!(self.meaning.measure, Some(Measure::Rate | Measure::Probability))
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.levels.iter().filter_map(|(_, facets)| facets.name.as_deref())
    }

    pub fn is_named(&self) -> bool {
        self.names().next().is_some()
    }

    pub fn is_total(&self) -> bool {
        self.given == Some(ColumnRole::Total)
            || self.levels.iter().any(|(_, facets)| facets.is_total)
    }

    pub fn is_stated_cause(&self) -> bool {
        self.given == Some(ColumnRole::OneCause)
    }

    /// Whether it is for the same sex and period as another, as far as both name any.
    pub fn is_beside(&self, other: &Self) -> bool {
        (self.address.sex, self.address.period) == (other.address.sex, other.address.period)
    }

    pub fn omit(&mut self, strength: Strength, reason: &'static str) {
        (self.state, self.evidence) = (State::Omitted, strength.because(reason, ""));
    }

    pub fn cover(&mut self, strength: Strength, reason: &'static str) {
        (self.state, self.evidence) = (State::Covered, strength.because(reason, ""));
    }

    pub fn new(
        stack: usize,
        column: usize,
        heading: String,
        levels: Vec<Level>,
        given: Option<ColumnRole>,
    ) -> Self {
        let (mut address, mut meaning) = (Address::default(), Meaning::default());
        for (_, facets) in &levels {
            let Facets { sex, period, age, .. } = *facets;
            address = Address { sex, period, age, ..Address::default() }.or(&address);
            meaning.add(&facets.meaning);
        }
        let mut series = Self {
            evidence: given
                .map_or(Strength::Words.because("by its heading", &heading), |_| Evidence::given()),
            scale_evidence: None,
            stack,
            column,
            heading,
            address,
            meaning,
            levels,
            given,
            division: String::new(),
            profile: Profile::default(),
            state: State::Undecided,
        };
        series.take_role();
        series
    }

    fn take_role(&mut self) {
        let said = self.meaning.measure;
        match self.given.map(|role| (role, Measure::of_role(role))) {
            Some((ColumnRole::OneCause, _)) => return self.make_cause(),
            Some((ColumnRole::Value, _)) if said == Some(Measure::Unused) => {
                self.meaning = Meaning::default()
            }
            Some((ColumnRole::Value, _)) => {}
            // A total can be of rates as well as of deaths.
            Some((ColumnRole::Total, _)) => {
                self.meaning.measure = said.filter(|said| said.is_by_cause())
            }
            Some((_, Some(measure))) => {
                let is_alike = said.is_none_or(|said| {
                    said == measure || (said, measure) == (Measure::Rate, Measure::Probability)
                });
                let scale = self.meaning.scale.filter(|_| is_alike);
                self.meaning =
                    Meaning { scale, stock: self.meaning.stock, ..Meaning::by_hand(measure) };
            }
            _ => return,
        }
        for (text, facets) in &mut self.levels {
            facets.name.take_if(|_| self.heading.ends_with(&*text));
        }
    }

    /// Takes the nearest label for a cause's name, whatever else it seems to say.
    fn make_cause(&mut self) {
        let Some((text, facets)) = self.levels.iter_mut().rfind(|(text, _)| !text.is_empty())
        else {
            return;
        };
        if facets.meaning.measure.is_some_and(Measure::is_by_cause)
            && text.len() > 1
            && facets.name.is_some()
        {
            return;
        }
        (facets.name, facets.is_total, facets.meaning) =
            (Some(text.clone()), false, Meaning::default());
        self.address.sex.take_if(|_| facets.sex.is_some());
        self.address.period.take_if(|_| facets.period.is_some());
        self.meaning = Meaning::default();
        for (_, facets) in &self.levels {
            self.meaning.add(&facets.meaning);
        }
    }
}

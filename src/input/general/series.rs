//! A series is one column's figures in the rows that have one measure. This finds what is said of
//! each, and what its figures look like.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::address::Address;
use super::axes::Use;
use super::guides::Says;
use super::head::{Column, Kind};
use super::omission::Omission;
use super::table::Table;
use crate::input::grid::Ages;
use crate::input::mapping::{Filter, Mapping, is_same};
use crate::input::words::cause::is_known;
use crate::input::words::facets::{Facets, of_labels};
use crate::input::words::measure::{Meaning, Measure, settle_capitals};
use crate::input::words::role::{ColumnRole, Sign};

const MAX_SERIES: usize = 100_000;

/// What `--where` and `--column` call the labels that run across.
pub const HEADER: &str = "header";

/// What is done with a series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Undecided,
    /// It has the deaths, or their rates or probabilities.
    Deaths,
    /// It has one figure for each age, whatever the cause.
    Level,
    /// It has the rates that, with the deaths, give the exposure.
    Divisor,
    Unused(Omission),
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
    table: Option<Address>,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub stack: usize,
    /// Its position among the columns of figures.
    pub column: usize,
    /// What messages and `--column` call it.
    pub heading: String,
    pub address: Address,
    pub meaning: Meaning,
    /// What each row of the header, and then each column of measures, says of it.
    pub levels: Vec<(String, Facets)>,
    pub given: Option<ColumnRole>,
    /// The division of the people that it counts, where those are added up.
    pub division: String,
    pub profile: Profile,
    pub task: Task,
}

impl Profile {
    pub fn figures(&self) -> impl Iterator<Item = f64> + Clone {
        self.first.iter().map(|own| own.1)
    }

    /// Whether it has enough ages to tell, and each step from one to the next passes a test.
    pub fn always(&self, test: impl Fn(f64) -> bool) -> bool {
        self.first.len() >= 5 && self.first.windows(2).all(|pair| test(pair[1].1 - pair[0].1))
    }

    pub fn falls(&self) -> bool {
        let drops = self.first.windows(2).filter(|pair| pair[1].1 < pair[0].1).count();
        self.always(|step| step <= 0.0) && drops * 2 >= self.first.len()
    }

    pub fn is_within_one(&self) -> bool {
        self.has_fractions && self.largest <= 1.0
    }
}

impl Series {
    pub fn is_live(&self) -> bool {
        !matches!(self.task, Task::Unused(_))
    }

    pub fn is(&self, measure: Measure) -> bool {
        self.is_live() && self.meaning.measure == Some(measure)
    }

    pub fn is_unstated(&self) -> bool {
        self.is_live() && matches!(self.meaning.measure, None | Some(Measure::Value))
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.levels.iter().filter_map(|own| own.1.name.as_deref())
    }

    pub fn is_total(&self) -> bool {
        self.given == Some(ColumnRole::Total) || self.levels.iter().any(|own| own.1.is_total)
    }

    pub fn is_stated_cause(&self) -> bool {
        self.given == Some(ColumnRole::OneCause)
    }

    fn new(
        stack: usize,
        column: usize,
        heading: String,
        levels: Vec<(String, Facets)>,
        given: Option<ColumnRole>,
    ) -> Self {
        let (mut address, mut meaning) = (Address::default(), Meaning::default());
        for (_, own) in &levels {
            address =
                Address { sex: own.sex, period: own.period, age: own.age, ..Address::default() }
                    .or(&address);
            meaning.add(&own.meaning);
        }
        let mut own = Self {
            stack,
            column,
            heading,
            address,
            meaning,
            levels,
            given,
            division: String::new(),
            profile: Profile::default(),
            task: Task::Undecided,
        };
        match given.map(|role| (role, Measure::of_role(role))) {
            Some((ColumnRole::OneCause, _)) => own.make_cause(),
            Some((ColumnRole::Value, _)) => own.forget_names(),
            // A total can be of rates as well as of deaths.
            Some((ColumnRole::Total, _)) => {
                own.meaning.measure = own.meaning.measure.filter(|own| own.is_by_cause());
                own.forget_names();
            }
            Some((_, Some(measure))) => {
                let scale = own.meaning.scale.filter(|_| {
                    own.meaning.measure.is_none_or(|said| {
                        said == measure || said == Measure::Rate && measure == Measure::Probability
                    })
                });
                own.meaning =
                    Meaning { scale, stock: own.meaning.stock, ..Meaning::by_hand(measure) };
                own.forget_names();
            }
            _ => {}
        }
        own
    }

    fn forget_names(&mut self) {
        let heading = &self.heading;
        for (_, facets) in self.levels.iter_mut().filter(|own| heading.ends_with(&own.0)) {
            facets.name = None;
        }
        if self.given == Some(ColumnRole::Value) && self.meaning.measure == Some(Measure::Unused) {
            self.meaning = Meaning::default();
        }
    }

    /// Takes the nearest label for a cause's name, whatever else it seems to say.
    pub fn make_cause(&mut self) {
        let Some(level) = self.levels.iter().rposition(|own| !own.0.is_empty()) else { return };
        let (text, facets) = &mut self.levels[level];
        if !facets
            .meaning
            .measure
            .is_some_and(|own| own.is_by_cause() && text.len() > 1 && facets.name.is_some())
        {
            (facets.name, facets.is_total, facets.meaning) =
                (Some(text.clone()), false, Meaning::default());
            self.address.sex.take_if(|_| facets.sex.is_some());
            self.address.period.take_if(|_| facets.period.is_some());
            self.meaning = Meaning::default();
            for (_, own) in &self.levels {
                self.meaning.add(&own.meaning);
            }
        }
    }
}

/// What each of some labels says, in the light of the others.
fn facets_of(texts: &[&str], are_ages: bool) -> Vec<(String, Facets)> {
    let mut positions = HashMap::new();
    let mut distinct = Vec::new();
    for &text in texts {
        positions.entry(text).or_insert_with(|| {
            distinct.push(text);
            distinct.len() - 1
        });
    }
    let facets = of_labels(&distinct, are_ages);
    texts.iter().map(|&text| (text.to_owned(), facets[positions[text]].clone())).collect()
}

/// What the header says of each column of figures.
fn of_columns(columns: &[&Column], ages: Ages) -> Vec<Vec<(String, Facets)>> {
    let mut all = vec![Vec::new(); columns.len()];
    let count = columns.first().map_or(0, |own| own.parts.len());
    let level =
        |level: usize| columns.iter().map(|own| own.parts[level].as_str()).collect::<Vec<_>>();
    let aged = |own: &usize| {
        level(*own)
            .into_iter()
            .filter(|text| crate::input::words::facets::age_of_heading(text).is_some())
            .count()
    };
    let of_ages = (0..count).max_by_key(aged).filter(|_| ages == Ages::Across);
    for own in 0..count {
        for (levels, said) in all.iter_mut().zip(facets_of(&level(own), of_ages == Some(own))) {
            levels.push(said);
        }
    }
    all
}

impl Table {
    /// Numbers the rows' combinations of measures. Returns the labels of each, by level.
    fn stack(&mut self) -> Vec<Vec<(String, Facets)>> {
        let mut levels: Vec<(usize, Vec<(String, Facets)>)> = Vec::new();
        for (i, axis) in self.body.axes.iter().enumerate() {
            let guide = self.guides.iter().find(|own| own.axis == i);
            let is_measure =
                |label: usize| guide.is_none_or(|own| matches!(own.says[label], Says::Measure));
            if self.uses[i] == Use::Role(ColumnRole::Measure)
                || guide.is_some() && (0..axis.labels.len()).any(is_measure)
            {
                let texts: Vec<&str> = axis
                    .texts()
                    .enumerate()
                    .map(|(label, text)| if is_measure(label) { text } else { "" })
                    .collect();
                levels.push((i, facets_of(&texts, false)));
            }
        }
        let axes: Vec<usize> = levels.iter().map(|own| own.0).collect();
        let mut by_key = super::body::ByKey::<u32>::default();
        let mut by_texts: HashMap<Vec<&str>, u32> = HashMap::new();
        let mut stacks = Vec::new();
        for row in self.body.rows() {
            self.stacks.push(*by_key.entry(self.body.key(row, &axes)).or_insert_with(|| {
                let said = || levels.iter().map(|(axis, own)| &own[self.body.axes[*axis].at(row)]);
                *by_texts.entry(said().map(|own| own.0.as_str()).collect()).or_insert_with(|| {
                    stacks.push(said().cloned().collect());
                    stacks.len() as u32 - 1
                })
            }));
        }
        stacks
    }

    fn draw_profiles(&mut self) -> Result<()> {
        let width = self.width();
        let mut all = std::mem::take(&mut self.series);
        for row in self.body.rows() {
            let Some(address) = self.address(row)? else { continue };
            for series in &mut all[self.stacks[row] as usize * width..][..width] {
                let profile = &mut series.profile;
                let Ok(figure) = self.body.figure(row, series.column) else {
                    profile.has_blanks = true;
                    continue;
                };
                profile.count += 1;
                profile.largest = profile.largest.max(figure);
                profile.has_fractions |= figure.fract() != 0.0;
                let table = Address { age: None, ..address };
                if *profile.table.get_or_insert(table) == table && profile.first.len() < 400 {
                    profile.first.extend(
                        address
                            .age
                            .or(series.address.age)
                            .and_then(|age| age.start())
                            .map(|age| (age, figure)),
                    );
                }
            }
        }
        for series in &mut all {
            series.profile.first.sort_by_key(|own| own.0);
        }
        self.series = all;
        Ok(())
    }

    /// Leaves out the columns that `--where header=VALUE` does not keep.
    fn sieve_header(&mut self, filters: &[Filter], met: &mut Vec<Filter>) {
        let wanted = |text: &str| {
            filters.iter().any(|own| own.heading == HEADER && is_same(&own.value, text))
        };
        for level in 0..self.series.first().map_or(0, |own| own.levels.len()) {
            let is_wanted = |own: &Series| {
                wanted(&own.levels[level].0)
                    || own.levels[level].1.name.as_deref().is_some_and(wanted)
            };
            if self.series.iter().any(is_wanted) {
                met.extend(filters.iter().filter(|own| own.heading == HEADER).cloned());
                for series in self
                    .series
                    .iter_mut()
                    .filter(|own| !is_wanted(own) && own.levels[level].1.name.is_some())
                {
                    series.task = Task::Unused(Omission::Filtered);
                }
            }
        }
    }

    /// Makes a series of each column of figures in each stack of rows.
    pub fn find_series(
        &mut self,
        mapping: &Mapping<'_>,
        filters: &[Filter],
        met: &mut Vec<Filter>,
    ) -> Result<()> {
        let stacks = self.stack();
        let columns: Vec<&Column> = self.head.of_kind(Kind::Figures).collect();
        if stacks.len() * columns.len() > MAX_SERIES {
            bail!(
                "the table has more than the limit of {MAX_SERIES} combinations of measure and column: keep those you need, as --where can"
            );
        }
        let across = of_columns(&columns, self.ages);
        let has_measure = |levels: &[(String, Facets)], test: fn(Measure) -> bool| {
            levels.iter().any(|own| own.1.meaning.measure.is_some_and(test))
        };
        let is_long = self.has_axis(ColumnRole::Cause) || self.has_axis(ColumnRole::Measure);
        let holds_values = |(column, levels): (&&Column, &Vec<(String, Facets)>)| {
            let is_bare = levels.iter().all(|own| own.1.name.is_none());
            let is_value = has_measure(levels, |own| own == Measure::Value)
                || self.has_axis(ColumnRole::Cause) && has_measure(levels, Measure::is_by_cause);
            column.given().and_then(Measure::of_role).is_some_and(Measure::is_by_cause)
                || is_bare && is_value
        };
        let has_values = is_long && columns.iter().zip(&across).any(holds_values);
        for (stack, down) in stacks.iter().enumerate() {
            let texts = || down.iter().map(|own| own.0.as_str()).filter(|own| !own.is_empty());
            let of_rows = texts().find_map(|text| mapping.role(text));
            for (i, (column, across)) in columns.iter().zip(&across).enumerate() {
                let is_letter = column.role == Some((ColumnRole::OneCause, Sign::Heading));
                let given = of_rows
                    .filter(|_| column.given().is_none_or(|own| own == ColumnRole::Value))
                    .or(column.given());
                let told = down
                    .iter()
                    .filter(|_| stacks.len() > 1 || across.iter().all(|own| own.1.name.is_none()))
                    .max_by_key(|own| (own.1.name.is_some(), own.1.meaning.precedence));
                let heading = told
                    .map(|own| &own.0)
                    .filter(|own| !own.is_empty())
                    .unwrap_or(&column.heading)
                    .clone();
                let mut series = Series::new(
                    stack,
                    i,
                    heading,
                    [&across[..], down].concat(),
                    given.or(is_letter.then_some(ColumnRole::OneCause)),
                );
                let is_unknown =
                    across.iter().any(|own| own.1.name.is_some()) && !has_measure(across, |_| true);
                if has_values && is_unknown && column.given().is_none() {
                    series.heading = column.heading.clone();
                    series.task = Task::Unused(Omission::NotTheValues);
                }
                self.series.push(series);
            }
        }
        self.draw_profiles()?;
        self.sieve_header(filters, met);
        settle_capitals(
            &mut self.series.iter_mut().map(|own| &mut own.meaning).collect::<Vec<_>>(),
        );
        let is_empty = self.series.iter().all(|own| own.profile.count == 0);
        for series in self.series.iter_mut().filter(|own| own.is_live()) {
            let Address { sex, period, age, .. } = series.address;
            let is_needed = series.names().any(is_known)
                || series.given.is_some()
                || series
                    .meaning
                    .measure
                    .is_some_and(|own| [Measure::Deaths, Measure::Exposure].contains(&own))
                || sex.is_some()
                || period.is_some()
                || age.is_some();
            let is_flags =
                series.levels.iter().any(|own| own.0.is_empty()) && self.publisher.has_flags;
            if series.meaning.measure == Some(Measure::Unused) {
                series.task = Task::Unused(if series.given.is_some() {
                    Omission::AsGiven
                } else {
                    Omission::OtherMeasure
                });
            } else if series.profile.count == 0 && !is_empty && (!is_needed || is_flags) {
                series.task = Task::Unused(Omission::NoNumbers);
            }
        }
        Ok(())
    }
}

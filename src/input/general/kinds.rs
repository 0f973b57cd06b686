//! The rules for whether a column holds labels, figures or neither.

use crate::input::Options;
use crate::input::evidence::{Claim, Evidence, Strength};
use crate::input::grid::Ages;
use crate::input::mapping::{by_position, is_same};
use crate::input::words::Plain;
use crate::input::words::age::Age;
use crate::input::words::cause::{is_known, is_total};
use crate::input::words::facets::age_of_heading;
use crate::input::words::measure::Meaning;
use crate::input::words::number::{Decimal, is_figure};
use crate::input::words::period::Period;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::sex::named_in;
use crate::input::words::vocabulary::{NOISE_HEADINGS, PART_OF_YEAR_HEADINGS};

/// `decrement table` writes these beside the table itself.
const OUR_RESULTS: [&str; 4] = ["crude_q_", "net_q_", "net_survival_", "scenario_"];

/// No band is wider, so a number this near a row's age may be its end or its middle.
const WIDEST_BAND: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Labels,
    Figures,
    Ignored,
    Unheaded,
    /// It belongs to another block of cells.
    Stray,
}

#[derive(Debug)]
pub struct Column {
    pub index: usize,
    pub heading: String,
    /// Its label in each row of the header.
    pub parts: Vec<String>,
    pub kind: Claim<Kind>,
    pub role: Option<(ColumnRole, Sign)>,
    /// The first rows have numbers in it.
    pub is_numeric: bool,
    /// Those numbers vary as deaths do, and not as codes or ages do.
    pub could_be_counts: bool,
    /// A label is written once, for its own row and the blank ones under it.
    pub fills_down: bool,
}

impl Column {
    pub fn is_called(&self, typed: &str) -> bool {
        let down = self.heading.split('\\').next().unwrap_or_default();
        typed == by_position(self.index)
            || !typed.starts_with('#')
                && [&self.heading, down].iter().any(|name| is_same(typed, name))
    }

    /// The role that `--column` gives it.
    pub fn given(&self) -> Option<ColumnRole> {
        self.role.filter(|(_, sign)| *sign == Sign::ByHand).map(|(role, _)| role)
    }

    /// Whether its heading says nothing that a table of deaths would.
    pub fn is_foreign(&self) -> bool {
        let heading = &self.heading;
        self.role.is_none()
            && Meaning::of(heading).measure.is_none()
            && !(is_known(heading) || is_total(heading) || age_of_heading(heading).is_some())
            && named_in(&Plain::new(heading)).is_none()
            && Period::within(heading).is_empty()
    }
}

/// What a rule sees: one column, its first cells, and the table around it.
pub struct Facts<'a> {
    pub column: &'a Column,
    pub cells: &'a [&'a str],
    pub table: &'a TableFacts<'a>,
}

pub struct TableFacts<'a> {
    pub ages: Ages,
    /// The first column that can hold figures.
    pub start: usize,
    pub options: &'a Options,
    pub has_exposure: bool,
    pub has_our_results: bool,
    /// The ages run across, from 1.
    pub lacks_infants: bool,
}

/// Whether a cell that is no number looks as if it was meant for one, as `12 (3%)` does.
fn is_like_figure(text: &str) -> bool {
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    is_figure(text)
        || text.starts_with(|c: char| c.is_ascii_digit() || "<~*$€£".contains(c))
            && letters < 3
            && !text.contains(['-', '–'])
}

/// Whether numbers are no flags, row numbers, years, ends of bands or codes that recur.
pub fn could_be_counts(cells: &[&str], ages: &[&str]) -> bool {
    let numbered = cells.iter().zip(ages).take(400);
    let rows: Vec<(f64, &str)> =
        numbered.filter_map(|(cell, age)| Some((Decimal::Point.parse(cell)?, *age))).collect();
    let steps: Vec<f64> = rows.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    let even = steps.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let all =
        |test: &dyn Fn(f64, &str) -> bool| rows.iter().all(|&(number, age)| test(number, age));
    let is_of_age = |number: f64, age: &str| {
        let Some((start, end)) = Age::parse(age).and_then(Age::span) else { return true };
        let (start, end) = (f64::from(start), f64::from(end));
        (start..=end.max(start + WIDEST_BAND)).contains(&number) || number == end - start
    };
    let distinct = crate::sorting::distinct(rows.iter().map(|row| row.0.to_bits()).collect()).len();
    let is_bookkeeping = all(&|number, _| number <= 1.0)
        || all(&|number, _| Period::evident(&number.to_string()).is_some())
        || all(&is_of_age)
        || all(&|number, _| number > 0.0) && (3 * distinct <= rows.len() || 2 * even > steps.len())
        || steps.iter().all(|&step| step == 1.0);
    !is_bookkeeping
}

impl Facts<'_> {
    fn written(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().copied().filter(|cell| !cell.is_empty())
    }

    fn are_years(&self) -> bool {
        self.written().count() > 2 && self.written().all(|cell| Period::evident(cell).is_some())
    }

    fn are_figures(&self) -> bool {
        self.written().filter(|cell| is_like_figure(cell)).count() * 2 >= self.written().count()
    }

    fn by_heading(&self, kind: Kind, reason: &'static str) -> Option<Claim<Kind>> {
        Some(Strength::Words.claim(kind, reason, &self.column.heading))
    }
}

fn as_given(facts: &Facts<'_>) -> Option<Claim<Kind>> {
    let Facts { column, table, .. } = facts;
    let is_filtered = table.options.filters.iter().any(|filter| column.is_called(&filter.heading));
    let kind = match column.given() {
        _ if is_filtered || table.ages == Ages::Down(column.index) => Kind::Labels,
        Some(ColumnRole::Ignore) => Kind::Ignored,
        Some(role) if role.is_of_labels() => Kind::Labels,
        Some(_) => Kind::Figures,
        None if column.parts.iter().any(|part| table.options.leaves_out(part)) => Kind::Ignored,
        None => return None,
    };
    Some(Evidence::given().shows(kind))
}

fn headed_by_an_age(facts: &Facts<'_>) -> Option<Claim<Kind>> {
    let Facts { column, table, .. } = facts;
    let is_among_ages = table.ages == Ages::Across && column.index >= table.start;
    let has_age = || column.parts.iter().any(|part| age_of_heading(part).is_some());
    (is_among_ages && has_age())
        .then(|| facts.by_heading(Kind::Figures, "its heading is an age"))?
}

fn unheaded(facts: &Facts<'_>) -> Option<Claim<Kind>> {
    let Facts { column, table, .. } = facts;
    let could_be_labels = || {
        column.index < table.start
            && (table.ages == Ages::Across || !facts.are_figures() || facts.are_years())
    };
    (column.parts.iter().all(String::is_empty) && !could_be_labels())
        .then(|| Strength::Figures.claim(Kind::Unheaded, "it has no heading", ""))
}

fn headed_as_no_deaths(facts: &Facts<'_>) -> Option<Claim<Kind>> {
    let Column { heading, role, .. } = facts.column;
    if facts.table.has_our_results && OUR_RESULTS.iter().any(|result| heading.starts_with(result)) {
        return Some(Strength::Given.claim(Kind::Ignored, "it is a result", ""));
    }
    let is_noise = NOISE_HEADINGS.occur_in(&Plain::new(heading)) && !is_known(heading);
    (is_noise || matches!(role, Some((ColumnRole::Ignore, _))))
        .then(|| facts.by_heading(Kind::Ignored, "such a heading is over no deaths"))?
}

fn before_the_ages(facts: &Facts<'_>) -> Option<Claim<Kind>> {
    let Facts { column, table, .. } = facts;
    if table.ages != Ages::Across || column.index >= table.start {
        return None;
    }
    // It may be for the first age, under a heading that is none.
    let is_next = table.lacks_infants && column.index > 0 && column.index + 1 == table.start;
    let is_aged = is_next
        && column.role.is_none()
        && column.is_numeric
        && facts.are_figures()
        && !facts.are_years();
    let kind = if is_aged { Kind::Figures } else { Kind::Labels };
    Some(Strength::Figures.claim(kind, "it stands before the ages", ""))
}

fn headed_as_labels(facts: &Facts<'_>) -> Option<Claim<Kind>> {
    let Facts { column, cells, table } = facts;
    let words = Plain::new(&column.heading);
    // `population` heads both the names of places and their people.
    let counts_people = matches!(column.role, Some((ColumnRole::Population, _)))
        && column.is_numeric
        && facts.are_figures()
        && Meaning::of(&column.heading).measure.is_some()
        && (!table.has_exposure || cells.windows(2).all(|pair| pair[0] != pair[1]))
        && !words.as_str().ends_with("code");
    let kind = if counts_people { Kind::Figures } else { Kind::Labels };
    (column.role.is_some() || PART_OF_YEAR_HEADINGS.hold(&words))
        .then(|| facts.by_heading(kind, "by its heading"))?
}

fn by_its_cells(facts: &Facts<'_>) -> Claim<Kind> {
    let Column { heading, is_numeric, .. } = facts.column;
    let is_said = *is_numeric && (Meaning::of(heading).measure.is_some() || is_known(heading));
    let has_figures = is_said || facts.are_figures() && !facts.are_years();
    Strength::Figures.claim(
        if has_figures { Kind::Figures } else { Kind::Labels },
        "by its cells",
        "",
    )
}

/// The claim of the first rule that has one.
pub fn kind_of(facts: &Facts<'_>) -> Claim<Kind> {
    let rules = [
        as_given,
        headed_by_an_age,
        unheaded,
        headed_as_no_deaths,
        before_the_ages,
        headed_as_labels,
    ];
    rules.iter().find_map(|rule| rule(facts)).unwrap_or_else(|| by_its_cells(facts))
}

//! One table of a file: its labels and figures, and what they have been found to mean.

use anyhow::{Result, bail};

use super::address::{Address, Names};
use super::axes::{self, Across, Use};
use super::body::Body;
use super::guides::{Guide, Guides, Says};
use super::head::{Column, Head, Kind};
use super::omission::Omission;
use super::publishers::{self, Publisher};
use super::scan;
use super::series::{Series, Task};
use super::titles::Context;
use crate::input::grid::{Ages, Rows};
use crate::input::mapping::{Filter, Mapping};
use crate::input::reading::Reading;
use crate::input::words::age::Age;
use crate::input::words::cause::{is_known, is_rest};
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::role::{ColumnRole, Sign};
use crate::names;

pub struct Table {
    pub sheet: Option<String>,
    pub ages: Ages,
    pub head: Head,
    pub body: Body,
    pub publisher: &'static Publisher,
    pub context: Context,
    pub uses: Vec<Use>,
    pub guides: Vec<Guide>,
    pub names: Names,
    /// Each row's combination of measures.
    pub stacks: Vec<u32>,
    /// By stack, and then by column.
    pub series: Vec<Series>,
    pub notes: Vec<String>,
}

fn across(head: &Head) -> Across {
    let columns = || head.of_kind(Kind::Figures);
    let is_cause = |own: &Column| {
        own.role.is_some_and(|own| own.0 == ColumnRole::OneCause)
            || own.given().is_none()
                && is_known(&own.heading)
                && !is_rest(&own.heading)
                && !crate::input::words::cause::is_total(&own.heading)
    };
    let is_exposure = |own: &Column| match own.given() {
        Some(role) => role == ColumnRole::Exposure,
        None => Meaning::of(&own.heading).measure == Some(Measure::Exposure),
    };
    Across { has_causes: columns().any(is_cause), exposure: columns().position(is_exposure) }
}

impl Table {
    pub fn read(
        rows: &mut Rows<'_>,
        mapping: &Mapping<'_>,
        filters: &[Filter],
        met: &mut Vec<Filter>,
        reading: &mut Reading,
    ) -> Result<Self> {
        let head = Head::of(rows, mapping, filters);
        let above = || rows.sample[..head.levels[0]].iter().map(|row| &row.1);
        let titles: Vec<String> = above()
            .filter(|own| scan::setting(own).is_none())
            .map(crate::input::grid::joined)
            .collect();
        let footer = rows.sample.iter().rev().take(4).map(|row| crate::input::grid::joined(&row.1));
        let all_titles: Vec<String> =
            rows.titles().into_iter().chain(footer.filter(|own| own.starts_with('©'))).collect();
        let publisher =
            publishers::of(all_titles.iter().chain(head.columns.iter().flat_map(|own| &own.parts)));
        let context = Context::of(&titles, rows.sheet.as_deref());
        let mut body = scan::read(rows, &head, publisher, filters, met).inspect_err(|_| {
            for column in &head.columns {
                let role = column
                    .role
                    .map(|own| own.0)
                    .or(Meaning::of(&column.heading).measure.map(Measure::role));
                reading.column(
                    &column.heading,
                    role.map_or("unknown".to_owned(), |own| own.to_string()),
                    "by its heading alone",
                );
            }
        })?;
        if body.lines.is_empty() {
            bail!(
                "the table has a header but no rows of data: check that the whole file was saved"
            );
        }
        let across = across(&head);
        body.take_sheet_name(rows.sheet.as_deref().filter(|_| !across.has_causes));
        let ages = rows.frame.ages;
        let uses = axes::judge(&mut body, ages, &across, mapping, reading);
        let (mut names, mut notes) = (Names::default(), Vec::new());
        let guides = Guides {
            body: &body,
            uses: &uses,
            rows,
            mapping,
            names: &mut names,
            notes: &mut notes,
        }
        .all();
        notes.extend(rows.notes());
        let sheet = rows.sheet.clone();
        let mut table = Self {
            sheet,
            ages,
            head,
            body,
            publisher,
            context,
            uses,
            guides,
            names,
            stacks: Vec::new(),
            series: Vec::new(),
            notes,
        };
        if let Err(fault) = table.find_series(mapping, filters, met) {
            table.describe(reading);
            return Err(fault);
        }
        Ok(table)
    }

    /// The number of columns of figures.
    pub fn width(&self) -> usize {
        self.body.width()
    }

    /// A series' column in the file.
    pub fn position(&self, series: &Series) -> usize {
        self.head.of_kind(Kind::Figures).nth(series.column).map_or(0, |own| own.index)
    }

    pub fn has_axis(&self, role: ColumnRole) -> bool {
        self.uses.contains(&Use::Role(role))
    }

    pub fn has(&self, measure: Measure) -> bool {
        self.series.iter().any(|own| own.is(measure))
    }

    /// What a row's labels say, unless the row is left out.
    #[inline]
    pub fn address(&self, row: usize) -> Result<Option<Address>> {
        let mut address = Address::default();
        for guide in &self.guides {
            let axis = &self.body.axes[guide.axis];
            match &guide.says[axis.at(row)] {
                Says::At(own) => address = address.or(own),
                Says::Measure => {}
                Says::Dropped => return Ok(None),
                Says::Fault(fault) => bail!(fault.clone()),
                Says::Blank if address.age == Some(Age::Total) => {
                    if self.uses[guide.axis] != Use::Role(ColumnRole::Cause) {
                        return Ok(None);
                    }
                }
                // An exposure in a stack of its own has no cause.
                Says::Blank
                    if self.uses[guide.axis] == Use::Role(ColumnRole::Cause)
                        && self.has_axis(ColumnRole::Measure) => {}
                Says::Blank => bail!(
                    "line {}, column '{}': the cell is empty: fill it in on every row",
                    self.body.lines[row],
                    axis.heading
                ),
            }
        }
        Ok(Some(address))
    }

    fn role_of_labels(&self, column: &Column) -> (ColumnRole, String) {
        let Some(i) = self.body.axes.iter().position(|own| own.column == Some(column.index)) else {
            return (ColumnRole::Ignore, String::new());
        };
        let axis = &self.body.axes[i];
        match self.uses[i] {
            Use::Role(role) => {
                let reason = match axis.role {
                    Some((own, Sign::ByHand)) if own == role => "as given",
                    Some((own, _)) if own == role => "by its heading",
                    _ => "by its labels",
                };
                (role, reason.to_owned())
            }
            Use::Beside(other) => (
                ColumnRole::Ignore,
                format!("it has other names for '{}'", self.body.axes[other].heading),
            ),
            Use::Chosen(label) => (
                ColumnRole::Ignore,
                format!("only its rows with '{}' are read", axis.labels[label].text),
            ),
            Use::Summed => (ColumnRole::Ignore, "the counts are added up over it".to_owned()),
            Use::Noise if axis.labels.len() == 1 => {
                (ColumnRole::Ignore, "it is the same on every row".to_owned())
            }
            Use::Noise => (ColumnRole::Ignore, "no row needs it".to_owned()),
        }
    }

    fn role_of_figures(&self, column: usize) -> (ColumnRole, String) {
        let all = || self.series.iter().skip(column).step_by(self.width().max(1));
        let Some(series) = all().find(|own| own.is_live()) else {
            let reason = all().find_map(|own| {
                if let Task::Unused(reason) = own.task { Some(reason) } else { None }
            });
            return (ColumnRole::Ignore, reason.map(|own| own.to_string()).unwrap_or_default());
        };
        let role = series.meaning.measure.map_or(ColumnRole::Value, Measure::role);
        let Address { population, sex, period, age, .. } = series.address;
        let population = population.map(|own| self.names.populations[own].clone());
        let parts = [
            population,
            sex.map(|own| own.to_string()),
            period.map(|own| own.to_string()),
            age.map(|own| format!("age {own}")),
        ];
        let mut parts: Vec<String> = parts.into_iter().flatten().collect();
        let role = if self.series.len() > self.width() {
            let kinds: std::collections::BTreeSet<String> = all()
                .filter(|own| own.is_live())
                .filter_map(|own| Some(own.meaning.measure?.role().to_string()))
                .collect();
            parts.extend(kinds);
            ColumnRole::Value
        } else if series.address.cause().is_some() {
            parts.push(role.to_string());
            ColumnRole::OneCause
        } else if series.is_total()
            && role == ColumnRole::Deaths
            && !self.has_axis(ColumnRole::Cause)
        {
            ColumnRole::Total
        } else {
            role
        };
        parts.extend(series.given.map(|_| "as given".to_owned()));
        (role, if parts.is_empty() { "by its heading".to_owned() } else { parts.join(", ") })
    }

    /// Says what each column was taken for, unless another table has.
    pub fn describe(&self, reading: &mut Reading) {
        if !reading.columns.is_empty() {
            return;
        }
        let mut figures = 0..;
        for column in &self.head.columns {
            let (role, reason) = match column.kind {
                Kind::Labels => self.role_of_labels(column),
                Kind::Figures => self.role_of_figures(figures.next().unwrap_or(0)),
                Kind::Ignored(reason) => (ColumnRole::Ignore, reason.to_string()),
            };
            reading.column(&column.heading, role, reason);
        }
        let Context { sex, period, .. } = self.context;
        let is_told = |role: ColumnRole, has: fn(&Address) -> bool| {
            self.has_axis(role) || self.series.iter().any(|own| has(&own.address))
        };
        if let Some(sex) = sex.filter(|_| !is_told(ColumnRole::Sex, |own| own.sex.is_some())) {
            reading.decide(format!("a title gives the sex as {sex}"), "--column sex=HEADING");
        }
        if let Some(period) =
            period.filter(|_| !is_told(ColumnRole::Year, |own| own.period.is_some()))
        {
            reading.decide(format!("a title gives the year as {period}"), "--column year=HEADING");
        }
    }

    /// A note on the columns of numbers that could have been causes.
    pub fn note_unused(&mut self) {
        let has_causes =
            self.series.iter().any(|own| own.is_live() && own.address.cause().is_some());
        let is_unknown = |own: &&Column| {
            own.is_numeric && own.given().is_none() && own.parts.iter().any(|part| !part.is_empty())
        };
        let is_passed_over = |own: &&Column| match own.kind {
            Kind::Ignored(reason) => has_causes && reason != Omission::OurResult,
            Kind::Labels => has_causes && self.role_of_labels(own).0 == ColumnRole::Ignore,
            Kind::Figures => false,
        };
        let is_left = |own: &&Series| {
            let is_plain = own.meaning.precedence
                == crate::input::words::measure::Precedence::Symbol
                && own.names().next().is_none();
            let is_quiet = matches!(
                own.task,
                Task::Unused(
                    Omission::PartOfCause
                        | Omission::Select
                        | Omission::Filtered
                        | Omission::Division
                )
            );
            let could_matter = has_causes && !is_plain
                || own.names().next().is_some()
                    && self.publisher.name == publishers::ANYONE.name
                    && !own.is(Measure::Unused)
                    && own.meaning.measure != Some(Measure::Unused);
            !own.is_live()
                && own.given.is_none()
                && own.profile.count > 0
                && !is_quiet
                && could_matter
        };
        let mut headings: Vec<&String> = self
            .head
            .columns
            .iter()
            .filter(is_unknown)
            .filter(is_passed_over)
            .map(|own| &own.heading)
            .collect();
        headings.extend(self.series.iter().filter(is_left).map(|own| &own.heading));
        headings.sort();
        headings.dedup();
        if !headings.is_empty() {
            self.notes.push(format!(
                "these columns of numbers were not used: {}; say what one holds with --column \
                 ROLE=HEADING, where ROLE is one-cause, exposure or ignore",
                names::list(&headings, 8)
            ));
        }
    }
}

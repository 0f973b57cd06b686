//! A book of policies, one to a row. A row that cannot be read is refused, and never skipped.

mod columns;

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
pub use columns::PolicyColumn;
use columns::{Columns, Factor, Role};

use super::grid::{self, LARGEST, Rows};
use super::mapping::flag;
use super::options::Listing;
use super::reading::refuse_all;
use super::words::number::{Decimal, is_number};
use super::words::sex::Sexes;
use super::words::vocabulary::{FOR_LIFE, SUBTOTAL, SUM_OF_ROWS, TOTAL};
use super::words::{Plain, clean};
use super::{Cells, Options, Relabel, listing, place};
use crate::data::Sex;
use crate::engine::book::{Book, Policy};
use crate::engine::table::MAX_AGE;
use crate::names;

/// What stands for nothing, besides an empty cell: a dash in accounts, and R's and SQL's words.
const BLANKS: [&str; 5] = ["-", "–", "—", "NA", "NULL"];

/// The relative error of adding up amounts in binary.
const ROUNDING: f64 = 1e-9;
const CURRENCIES: [char; 4] = ['$', '£', '€', '¥'];

/// How the file is read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PolicyOptions {
    pub sheet: Option<String>,
    pub decimal: Option<Decimal>,
    pub columns: Vec<PolicyColumn>,
    pub cells: Option<Cells>,
    pub labels: Vec<Relabel>,
}

/// What is known of a policy besides its terms.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// Where its id ends in the text of all the ids.
    id_end: u32,
    pub line: u32,
    pub group: u32,
    /// Female or male, if it is given.
    pub sex: Option<Sex>,
}

#[derive(Debug, Default)]
pub struct Policies {
    pub book: Book,
    pub labels: Vec<Label>,
    ids: String,
    /// In the order met. Policies with no group have the empty name.
    pub groups: Vec<String>,
    /// The causes that have benefits of their own, as the headings spell them.
    pub causes: Vec<String>,
    pub notes: Vec<String>,
    pub is_synthetic: bool,
    /// Whether any number had a point or a comma.
    pub has_marks: bool,
}

/// An amount without its currency's sign, and that sign.
fn bare(text: &str) -> (&str, Option<char>) {
    let sign = text.chars().find(|c| CURRENCIES.contains(c));
    (text.trim_matches(CURRENCIES).trim(), sign)
}

struct Reader<'a> {
    rows: Rows<'a>,
    columns: Columns,
    sexes: Sexes,
    /// The labels of sex and the groups met so far.
    known_sexes: Vec<(String, Option<Sex>)>,
    known_groups: HashMap<String, u32>,
    currency: Option<char>,
    /// A note on the first cell that has a word for nothing.
    first_unknown: Option<String>,
    /// The amounts of each row so far, added up.
    amounts: Vec<f64>,
    policies: Policies,
}

impl Reader<'_> {
    /// The number in a column, unless the cell is blank.
    fn number(&mut self, column: Option<usize>) -> Result<Option<f64>> {
        let Some(column) = column else { return Ok(None) };
        let rows = &self.rows;
        let text = rows.cell(column);
        if text.is_empty() {
            return Ok(None);
        }
        let fault = |problem: String| rows.fault(None, column, &problem);
        let read = |text: &str| rows.number(text).map_err(|error| fault(error.to_string()));
        let mut number = read(text)?;
        if number.is_none() {
            if BLANKS.contains(&text) {
                if text.is_ascii() && text.len() > 1 {
                    self.first_unknown.get_or_insert_with(|| {
                        format!("'{text}' is taken for a blank cell, first on line {}", rows.line())
                    });
                }
                return Ok(None);
            }
            let (digits, sign) = bare(text);
            if let Some(sign) = sign
                && *self.currency.get_or_insert(sign) != sign
            {
                return Err(fault(format!(
                    "'{text}' is in another currency than earlier amounts: give all in one"
                )));
            }
            number = read(digits)?;
        }
        match number {
            Some(value) if (0.0..=LARGEST).contains(&value) => {
                let Factor { times, over } = self.columns.factors[column];
                Ok(Some(value * times / over))
            }
            Some(value) => Err(fault(format!(
                "{value} is out of range: give from 0 to 1e15, with premiums as positive amounts"
            ))),
            None if is_number(bare(text).0) => Err(fault(format!(
                "'{text}' has another decimal mark than the rest: correct it, or set --policies-decimal"
            ))),
            None => Err(fault(format!(
                "'{}' is not a number: correct it, or leave the cell blank for none",
                crate::text::clip(&clean(text), 40)
            ))),
        }
    }

    fn of(&mut self, role: Role) -> Result<Option<f64>> {
        self.number(self.columns.place(role))
    }

    fn cell(&self, role: Role) -> &str {
        self.columns.place(role).map_or("", |column| self.rows.cell(column))
    }

    fn fault(&self, role: Role, problem: &str) -> anyhow::Error {
        self.rows.fault(None, self.columns.place(role).unwrap_or(0), problem)
    }

    fn years(&mut self, role: Role) -> Result<Option<f64>> {
        match self.of(role)? {
            Some(years) if years > f64::from(MAX_AGE) => Err(self
                .fault(role, &format!("{years} is out of range: give the years, up to {MAX_AGE}"))),
            years => Ok(years),
        }
    }

    fn terms(&mut self) -> Result<Policy> {
        let age = self.years(Role::Age)?.ok_or_else(|| {
            self.fault(
                Role::Age,
                "the age is missing: fill it in, or remove the row if it is no policy",
            )
        })?;
        let is_for_life =
            FOR_LIFE.iter().any(|word| self.cell(Role::Term).eq_ignore_ascii_case(word));
        let term = if is_for_life { None } else { self.years(Role::Term)? };
        if term == Some(0.0) {
            return Err(self.fault(Role::Term, "a term of 0 could mean for life or none at all: leave it blank for life, or remove the policy"));
        }
        let maturity = self.of(Role::Maturity)?.unwrap_or(0.0);
        if maturity > 0.0 && term.is_none() {
            return Err(self.fault(Role::Maturity, &format!("the maturity of {maturity} is paid at the end of the term, and there is none: give the term")));
        }
        Ok(Policy {
            age,
            count: self.of(Role::Count)?.unwrap_or(1.0),
            annuity: self.of(Role::Annuity)?.unwrap_or(0.0),
            maturity,
            premium: self.of(Role::Premium)?.unwrap_or(0.0),
            defer: self.years(Role::Defer)?.unwrap_or(0.0),
            term: term.unwrap_or(f64::INFINITY),
        })
    }

    fn sex(&mut self) -> Result<Option<Sex>> {
        let text = self.cell(Role::Sex);
        if let Some(&(_, sex)) = self.known_sexes.iter().find(|(label, _)| label == text) {
            return Ok(sex);
        }
        let is_unsaid = text.is_empty()
            || BLANKS.contains(&text)
            || names::position(text, &["u", "unisex", "unknown"]).is_some();
        let sex = match self.sexes.of(text) {
            _ if is_unsaid => None,
            Some(sex) => Some(sex).filter(|&sex| sex != Sex::Total),
            None => {
                return Err(self.fault(
                    Role::Sex,
                    &format!(
                        "'{}' is not a sex: give {} or male, or leave the cell blank",
                        clean(text),
                        flag("policies-label", clean(text), "female")
                    ),
                ));
            }
        };
        self.known_sexes.push((text.to_owned(), sex));
        Ok(sex)
    }

    /// A label as it was written. A workbook's true numbers come with an exponent for their point.
    fn label(&self, role: Role) -> String {
        let text = self.cell(role);
        match text.parse::<f64>() {
            Ok(number) if !self.rows.is_text() && grid::number_text(number) == text => {
                number.to_string()
            }
            _ => clean(text),
        }
    }

    fn group(&mut self) -> u32 {
        if let Some(&known) = self.known_groups.get(self.cell(Role::Group)) {
            return known;
        }
        let position = self.policies.groups.len() as u32;
        self.known_groups.insert(self.cell(Role::Group).to_owned(), position);
        self.policies.groups.push(self.label(Role::Group));
        position
    }

    fn check_shape(&self) -> Result<()> {
        let rows = &self.rows;
        let cells = rows.record().len();
        let headings =
            rows.header.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1);
        if cells > headings || rows.is_aligned() {
            rows.check_width()?;
        }
        if cells < headings && rows.is_text() {
            bail!(
                "line {}: {cells} cells under {headings} headings: give every cell, with blanks where there is nothing",
                rows.line()
            );
        }
        match self.columns.blank.iter().find(|&&column| is_number(rows.cell(column))) {
            Some(&column) => {
                Err(rows.fault(None, column, &columns::unknown(&[&rows.header[column]])))
            }
            None => Ok(()),
        }
    }

    fn label_columns(&self) -> impl Iterator<Item = usize> {
        let labelled = [Role::Id, Role::Group, Role::Age].map(|role| self.columns.place(role));
        labelled.into_iter().flatten().chain(self.columns.passed_over.iter().copied())
    }

    fn total_fault(&self, column: usize) -> anyhow::Error {
        let text = self.rows.cell(column);
        let problem = if text.is_empty() {
            "the row has no id, and its amounts are the sum of those above: end the policies before \
             it with --policies-cells, or if it is one give --policies-column ignore=HEADING for the ids".to_owned()
        } else {
            format!(
                "'{text}' could be the sum of other rows: leave such rows out with {}, or if they are policies give {}",
                flag("policies-label", text, Relabel::IGNORE),
                flag("policies-label", text, "NAME")
            )
        };
        self.rows.fault(None, column, &problem)
    }

    /// Refuses a row that one of its labels calls a total.
    fn check_not_called_total(&self) -> Result<()> {
        let is_total = |&column: &usize| {
            let text = self.rows.cell(column);
            SUM_OF_ROWS.iter().any(|word| text.eq_ignore_ascii_case(word))
        };
        self.label_columns().find(is_total).map_or(Ok(()), |column| Err(self.total_fault(column)))
    }

    /// Refuses a row whose amounts are the sum of those just above, if its labels bear that out.
    fn check_not_sum(&mut self, amount: f64) -> Result<()> {
        let (mut sum, mut rows_summed) = (0.0, 0);
        for earlier in self.amounts.iter().rev() {
            (sum, rows_summed) = (sum + earlier, rows_summed + 1);
            if sum >= amount * (1.0 - ROUNDING) {
                break;
            }
        }
        self.amounts.push(amount);
        if rows_summed < 2 || (sum - amount).abs() > ROUNDING * amount {
            return Ok(());
        }
        let is_total = |&column: &usize| {
            let text = self.rows.cell(column);
            let is_id = self.columns.place(Role::Id) == Some(column);
            let has_total_word = || {
                let words = Plain::new(text);
                TOTAL.occur_in(&words) || SUBTOTAL.occur_in(&words)
            };
            let is_first_blank = || {
                self.policies
                    .labels
                    .windows(2)
                    .last()
                    .is_some_and(|pair| pair[0].id_end < pair[1].id_end)
            };
            if text.is_empty() { is_id && is_first_blank() } else { has_total_word() }
        };
        self.label_columns().find(is_total).map_or(Ok(()), |column| Err(self.total_fault(column)))
    }

    fn add_row(&mut self) -> Result<()> {
        self.check_not_called_total()?;
        self.check_shape()?;
        let policy = self.terms()?;
        let general = self.of(Role::DeathBenefit)?.unwrap_or(0.0);
        for i in 0..self.columns.named.len() {
            let of_cause = self.number(Some(self.columns.named[i].1))?;
            self.policies.book.benefits.push(of_cause.unwrap_or(general));
        }
        self.check_not_sum(policy.annuity + policy.maturity + policy.premium + general)?;
        self.policies.book.benefits.push(general);
        self.policies.book.policies.push(policy);
        let id = self.columns.place(Role::Id).map_or("", |column| self.rows.cell(column));

        if self.rows.is_text()
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        {
            self.policies.ids += id;
        } else {
            self.policies.ids += &self.label(Role::Id);
        }
        let label = Label {
            id_end: self.policies.ids.len() as u32,
            line: self.rows.line() as u32,
            group: self.group(),
            sex: self.sex()?,
        };
        self.policies.labels.push(label);
        Ok(())
    }
}

fn read(rows: Rows<'_>, given: &[PolicyColumn]) -> Result<Policies> {
    let columns = Columns::of(&rows, given)?;
    let labels = rows.sample[rows.frame.header + 1..]
        .iter()
        .filter_map(|(_, record)| record.get(columns.place(Role::Sex)?));
    let policies = Policies {
        book: Book { named: columns.named.len(), ..Book::default() },
        causes: columns.named.iter().map(|(cause, _)| cause.clone()).collect(),
        is_synthetic: listing::is_synthetic(&rows),
        ..Policies::default()
    };
    let mut reader = Reader {
        sexes: Sexes::among(labels),
        known_sexes: Vec::new(),
        known_groups: HashMap::new(),
        currency: None,
        first_unknown: None,
        amounts: Vec::new(),
        rows,
        columns,
        policies,
    };
    let mut remarks = Vec::new();
    let mut ignored = Vec::new();
    while reader.rows.advance()? {
        if listing::is_remark(&reader.rows) {
            refuse_all(&reader.columns.doubts_from(reader.rows.cell(0)))?;
            remarks.push(reader.rows.line());
        } else if listing::is_ignored(&reader.rows) {
            ignored.push(reader.rows.line());
        } else {
            reader.add_row()?;
        }
    }
    let Reader { rows, columns, mut policies, first_unknown, .. } = reader;
    listing::check_labels(&rows)?;
    if policies.labels.is_empty() {
        bail!("the file has a header but no policies: check that the whole file was saved");
    }
    policies.has_marks = rows.has_marks.get();
    policies.notes = rows.notes();
    policies.notes.extend(first_unknown);
    policies.notes.extend(columns.notes.iter().cloned());
    if !ignored.is_empty() {
        policies.notes.push(format!(
            "these lines are left out, as --policies-label says: {}",
            names::list(&ignored, 8)
        ));
    }
    if !columns.passed_over.is_empty() {
        let headings: Vec<String> =
            columns.passed_over.iter().map(|&i| format!("'{}'", rows.header[i])).collect();
        policies.notes.push(format!("these columns play no part in the values: {}; --policies-column group=HEADING groups by one", names::list(&headings, 8)));
    }
    if !remarks.is_empty() {
        policies
            .notes
            .push(format!("these lines hold only a remark: {}", names::list(&remarks, 8)));
    }
    Ok(policies)
}

impl Policies {
    pub fn open(source: &str, given: &PolicyOptions) -> Result<Self> {
        let wanted = "an age column: name it with --policies-column age=HEADING, or see `decrement examples synthetic-book`";
        let options = Options {
            sheet: given.sheet.clone(),
            decimal: given.decimal,
            cells: given.cells.clone(),
            labels: given.labels.clone(),
            listing: Some(Listing { flag: "policies", needs: wanted }),
            ..Options::default()
        };
        let is_header = |header: &[String]| {
            columns::is_header(header, &given.columns, !given.labels.is_empty())
        };
        listing::open(source, &options, &is_header)
            .and_then(|rows| read(rows, &given.columns))
            .with_context(|| format!("--policies {}", place(source)))
    }

    /// A policy's id, or its place in the file if it has none.
    pub fn id(&self, policy: usize) -> String {
        let start = policy.checked_sub(1).map_or(0, |earlier| self.labels[earlier].id_end);
        match &self.ids[start as usize..self.labels[policy].id_end as usize] {
            "" => (policy + 1).to_string(),
            id => id.to_owned(),
        }
    }
}

//! The rules for what each column of labels is for: from its heading, its labels, and whether the
//! rows need it.

use super::body::{Axis, Body, SECTION};
use super::head::heads_labels;
use super::titles::{Context, only, other_words};
use crate::input::evidence::{Claim, Evidence, Strength};
use crate::input::grid::Ages;
use crate::input::icd::Codes;
use crate::input::mapping::{Mapping, flag};
use crate::input::reading::Reading;
use crate::input::words::Plain;
use crate::input::words::cause::{is_decrement, is_known, is_rest, is_total};
use crate::input::words::measure::{Meaning, Precedence};
use crate::input::words::number::is_number;
use crate::input::words::period::Period;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::sex::Sexes;
use crate::input::words::vocabulary::{
    ADDITIVE, BIRTH_HEADINGS, PART_OF_YEAR_HEADINGS, PREFERRED, TOTAL,
};
use crate::names;

/// So many labels tell what an axis is.
const ENOUGH: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Role(ColumnRole),
    /// It has the codes or the names of another axis's labels.
    Beside(usize),
    /// Only the rows with this label are read.
    Chosen(usize),
    /// Its labels divide the people, and their counts are added.
    Summed,
    Noise,
}

impl Use {
    pub fn tells_rows_apart(self) -> bool {
        !matches!(self, Self::Noise | Self::Beside(_))
    }
}

/// What the columns of figures show of the table.
pub struct Across {
    pub has_causes: bool,
    pub exposure: Option<usize>,
}

pub fn is_whole(label: &str) -> bool {
    let words = Plain::new(label);
    is_total(label)
        || words.words().next().is_some_and(|first| TOTAL.has(first))
            && words.words().count() <= 4
            && !is_known(label)
}

/// Whether names are of causes, as a third of them plainly are.
pub fn are_causes<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let names: Vec<&str> =
        names.filter(|name| !name.is_empty() && !is_total(name)).take(ENOUGH).collect();
    let is_plain = |name: &&&str| {
        is_known(name) && !is_rest(name)
            || Codes::of_label(name).is_some_and(|codes| codes.is_list())
    };
    let plain = names.iter().filter(is_plain).count();
    plain > 0 && (plain * 3 >= names.len() || names.iter().any(|name| is_decrement(name)))
}

fn by_contents(axis: &Axis) -> Option<ColumnRole> {
    let is_constant = axis.labels.len() == 1;
    if is_constant && heads_labels(&axis.labels[0].text) {
        return None;
    }
    let texts = || axis.texts().filter(|text| !text.is_empty()).take(ENOUGH);
    let parts = || texts().filter(|text| !is_total(text));
    parts().next()?;
    let sexes = Sexes::among(texts());
    let is_sex = |text: &str| {
        !is_number(text) && sexes.of(text).is_some() && (text.len() > 1 || !is_constant)
    };
    let is_measure = |text: &&str| {
        let meaning = Meaning::of(text);
        text.len() > 1
            && (meaning.measure.is_some() || meaning.scale.is_some())
            && (meaning.rest.is_empty()
                || meaning.precedence >= Precedence::Phrase && !is_known(text))
    };
    let is_title = is_constant && axis.column.is_none();
    if parts().all(is_sex) {
        Some(ColumnRole::Sex)
    } else if parts().all(|text| Period::evident(text).is_some()) {
        Some(ColumnRole::Year)
    } else if is_title {
        None
    } else if are_causes(texts())
        && (!is_constant || texts().all(|text| text.split(' ').count() < 5))
    {
        Some(ColumnRole::Cause)
    } else {
        (texts().filter(is_measure).count() * 2 > texts().count()).then_some(ColumnRole::Measure)
    }
}

/// What the rules see of an axis that tells rows apart, and has no role that is still free.
struct Further<'a> {
    axes: &'a Axes<'a>,
    position: usize,
    axis: &'a Axis,
    shares_exposure: bool,
    has_causes: bool,
    /// It divides the year, or it numbers the rows.
    is_no_name: bool,
}

fn with_a_usual_label(facts: &Further<'_>) -> Option<Claim<Use>> {
    let label = facts.axis.texts().position(|text| PREFERRED.occur_in(&Plain::new(text)))?;
    Some(Strength::Words.claim(
        Use::Chosen(label),
        "only the usual version is read",
        &facts.axis.labels[label].text,
    ))
}

fn sharing_an_exposure(facts: &Further<'_>) -> Option<Claim<Use>> {
    (facts.shares_exposure && !facts.has_causes && !facts.is_no_name).then(|| {
        Strength::Figures.claim(Use::Role(ColumnRole::Cause), "its labels share one exposure", "")
    })
}

fn with_a_total(facts: &Further<'_>) -> Option<Claim<Use>> {
    let body = facts.axes.body;
    let labels = &facts.axis.labels;
    let whole = only((0..labels.len()).filter(|&label| is_whole(&labels[label].text)))?;
    // A name that only begins like a total, as All Saints does, must have the largest figures.
    let is_largest = |column: usize| {
        let sums = body.sums(facts.position, column);
        sums.iter().all(|&sum| sum <= sums[whole])
    };
    (is_total(&labels[whole].text) || (0..body.width()).any(is_largest)).then(|| {
        Strength::Words.claim(Use::Chosen(whole), "only its total is read", &labels[whole].text)
    })
}

fn dividing_the_people(facts: &Further<'_>) -> Option<Claim<Use>> {
    let axis = facts.axis;
    let is_of_births = BIRTH_HEADINGS.occur_in(&Plain::new(&axis.heading))
        && axis.texts().all(|text| text.contains(|c: char| c.is_ascii_digit()))
        && facts.axes.holder(ColumnRole::Year).is_some()
        && !facts.shares_exposure;
    (is_of_births || axis.texts().all(|text| ADDITIVE.occur_in(&Plain::new(text)))).then(|| {
        Strength::Words.claim(Use::Summed, "the counts are added up over it", &axis.labels[0].text)
    })
}

fn with_tables_of_its_own(facts: &Further<'_>) -> Option<Claim<Use>> {
    let has_other_role = facts.axis.role.is_some_and(|(role, _)| role != ColumnRole::Population);
    let is_free = facts.axes.holder(ColumnRole::Population).is_none();
    (is_free && !facts.shares_exposure && !facts.is_no_name && !has_other_role).then(|| {
        Strength::Assumed.claim(
            Use::Role(ColumnRole::Population),
            "each label has a table of its own",
            "",
        )
    })
}

fn divides_the_year(axis: &Axis) -> bool {
    PART_OF_YEAR_HEADINGS.hold(&Plain::new(&axis.heading))
}

/// The axes of a body, and the use that each has so far.
struct Axes<'a> {
    body: &'a Body,
    uses: Vec<Claim<Use>>,
}

impl Axes<'_> {
    fn holder(&self, role: ColumnRole) -> Option<usize> {
        self.uses.iter().position(|claim| claim.says == Use::Role(role))
    }

    fn is_spare(&self, axis: usize) -> bool {
        self.uses[axis].says == Use::Noise
    }

    /// The axes that tell rows apart so far.
    fn used(&self) -> Vec<usize> {
        let is_used =
            |&i: &usize| self.uses[i].says.tells_rows_apart() && self.body.axes[i].labels.len() > 1;
        (0..self.uses.len()).filter(is_used).collect()
    }

    /// Gives each role to the axis whose heading has the best claim to it, names before codes.
    fn by_headings(&mut self, ages: Ages) {
        let axes = &self.body.axes;
        let is_worded = |text: &&str| text.chars().filter(|c| c.is_lowercase()).count() > 2;
        let worded = |axis: &Axis| axis.texts().take(ENOUGH).filter(is_worded).count();
        let mut claims: Vec<(usize, (ColumnRole, Sign))> =
            (0..axes.len()).filter_map(|i| Some((i, axes[i].role?))).collect();
        claims.sort_by_cached_key(|&(i, (_, sign))| {
            (sign, std::cmp::Reverse((axes[i].labels.len(), worded(&axes[i]))))
        });
        let of_ages = axes.iter().position(|axis| axis.column.map(Ages::Down) == Some(ages));
        if let Some(i) = of_ages {
            self.uses[i] = Strength::Figures.claim(Use::Role(ColumnRole::Age), "by its labels", "");
        }
        for (i, (role, sign)) in claims {
            let is_free = match role {
                ColumnRole::Age => of_ages == Some(i),
                _ if of_ages == Some(i) => false,
                ColumnRole::Measure => sign != Sign::Code,
                ColumnRole::Summed => true,
                _ => self.holder(role).is_none(),
            };
            if role.is_of_labels()
                && is_free
                && !axes[i].texts().all(str::is_empty)
                && sign != Sign::Section
            {
                let by_heading = || Strength::Words.because("by its heading", &axes[i].heading);
                let evidence = if sign == Sign::ByHand { Evidence::given() } else { by_heading() };
                self.uses[i] = evidence.shows(if role == ColumnRole::Summed {
                    Use::Summed
                } else {
                    Use::Role(role)
                });
            }
        }
    }

    /// Those of the other axes without which some rows would be the same.
    fn needed(&self, guesses: &[Option<ColumnRole>]) -> Vec<usize> {
        let axes = &self.body.axes;
        // Row numbers and flags tell apart even rows that are repeats.
        let is_numbering = |axis: &Axis| {
            let numbers = axis.texts().map(|text| text.parse::<u64>().ok());
            axis.labels.len() == self.body.lines.len()
                && numbers.is_sorted_by(|a, b| a.is_some() && a < b)
        };
        let has_blanks = |axis: &Axis| axis.column.is_some() && axis.texts().any(str::is_empty);
        let could_be = |&i: &usize| {
            self.is_spare(i)
                && axes[i].labels.len() > 1
                && (guesses[i].is_some() || !is_numbering(&axes[i]) && !has_blanks(&axes[i]))
        };
        let mut others: Vec<usize> = (0..axes.len()).filter(could_be).collect();
        let count = |others: &[usize]| self.body.combinations(&[&self.used(), others].concat());
        if others.is_empty() || count(&[]) == self.body.lines.len() {
            return Vec::new();
        }
        let all = count(&others);
        let wordiness = |i: usize| axes[i].texts().take(ENOUGH).map(str::len).sum::<usize>();
        others.sort_by_cached_key(|&i| {
            (guesses[i].is_some(), std::cmp::Reverse(axes[i].labels.len()), wordiness(i))
        });
        for axis in others.clone() {
            let rest: Vec<usize> = others.iter().copied().filter(|&other| other != axis).collect();
            if count(&rest) == all {
                others = rest;
            }
        }
        others
    }

    fn further(&self, position: usize, across: &Across, reading: &mut Reading) -> Claim<Use> {
        let axis = &self.body.axes[position];
        let others: Vec<usize> =
            self.used().into_iter().filter(|&other| other != position).collect();
        let is_numbering =
            axis.labels.len() * 2 > self.body.lines.len() && self.holder(ColumnRole::Age).is_some();
        let facts = Further {
            axes: self,
            position,
            axis,
            shares_exposure: across
                .exposure
                .is_some_and(|column| self.body.repeats(column, &others)),
            has_causes: across.has_causes || self.holder(ColumnRole::Cause).is_some(),
            is_no_name: is_numbering || divides_the_year(axis),
        };
        let rules = [
            with_a_usual_label,
            sharing_an_exposure,
            with_a_total,
            dividing_the_people,
            with_tables_of_its_own,
        ];
        rules.iter().find_map(|rule| rule(&facts)).unwrap_or_else(|| {
            let (heading, labels) = (&axis.heading, Vec::from_iter(axis.texts()));
            reading.doubts((!divides_the_year(axis)).then(|| {
                format!(
                    "the column '{heading}' tells rows apart ({}), and is not known: keep one value, \
                     as with {}, add them up with {}, or say what it holds with {} or {}",
                    names::list(&labels, 4),
                    flag("where", heading, labels[0]),
                    flag("column", "sum", heading), flag("column", "cause", heading),
                    flag("column", "population", heading)
                )
            }));
            Strength::Assumed.claim(Use::Chosen(0), "it is in doubt", "")
        })
    }

    /// Finds the codes of the causes and the populations, or their names.
    fn pair(&mut self) {
        let axes = &self.body.axes;
        for role in [ColumnRole::Cause, ColumnRole::Population] {
            let Some(holder) = self.holder(role) else { continue };
            let count = axes[holder].labels.len();
            for (i, axis) in axes.iter().enumerate() {
                let is_next =
                    axis.column.zip(axes[holder].column).is_some_and(|(a, b)| a.abs_diff(b) == 1);
                let is_alike = match axis.role {
                    Some((said, _)) => axes[holder].role.is_some_and(|(held, _)| held == said),
                    None => is_next && count > 1,
                };
                let blanks = axis.texts().filter(|text| text.is_empty()).count();
                let could_be =
                    axis.labels.len() == count || blanks > 0 && axis.labels.len() * 2 > count;
                if self.is_spare(i)
                    && is_alike
                    && could_be
                    && blanks < axis.labels.len()
                    && self.body.combinations(&[holder, i]) == count
                {
                    self.uses[i] = Strength::Figures.claim(
                        Use::Beside(holder),
                        "it has other names for another column",
                        &axes[holder].heading,
                    );
                }
            }
        }
    }

    fn check(&self, context: &Context, reading: &mut Reading) {
        for (axis, claim) in self.body.axes.iter().zip(&self.uses) {
            let heading = &axis.heading;
            let total = axis.texts().find(|text| is_whole(text) && axis.labels.len() > 1);
            if let Some(total) = total.filter(|_| claim.says == Use::Summed) {
                reading.doubt(format!(
                    "adding up the column '{heading}' would count '{total}' twice: give {} in place \
                     of that, or leave those rows out with {}",
                    flag("where", heading, total),
                    flag("label", format!("{heading}:{total}"), "ignore")
                ));
            }
            let is_whole_year = || match claim.says {
                Use::Role(_) => true,
                Use::Summed if claim.evidence.strength == Strength::Given => true,
                Use::Chosen(label) if is_whole(&axis.labels[label].text) => true,
                _ => axis.texts().all(|text| text.is_empty() || is_whole(text)),
            };
            if divides_the_year(axis) && !is_whole_year() {
                reading.doubt(format!(
                    "the column '{heading}' divides the year, and part of a year gives rates that are \
                     too low: if its labels make up whole years give {}, or if each row has its own \
                     person-years give {}",
 flag("column", "sum", heading),
                    flag("column", "population", heading)
                ));
            }
            let is_of_ids = axis.role == Some((ColumnRole::Age, Sign::Code))
                && Plain::new(heading).as_str().ends_with(" id");
            if is_of_ids && claim.says == Use::Role(ColumnRole::Age) {
                reading.doubt(format!(
                    "the column '{heading}' numbers the age groups, and does not give their ages: \
                     give {}, and if they are not ages say what each is with --label NUMBER=AGE",
                    flag("column", "age", heading)
                ));
            }
            if axis.role == Some((ColumnRole::Sex, Sign::Section))
                && claim.says == Use::Role(ColumnRole::Sex)
            {
                reading.doubts(doubt_sexes_of_sections(axis, context));
            }
        }
    }
}

/// Sections are the sexes of one population only if their names differ in nothing else.
fn doubt_sexes_of_sections(axis: &Axis, context: &Context) -> Option<String> {
    let rest = |text: &str| {
        other_words(text)
            .into_iter()
            .filter(|word| !context.others.contains(word))
            .collect::<Vec<_>>()
    };
    let label = axis.labels.iter().find(|label| !rest(&label.text).is_empty())?;
    let is_unsexed = |text: &str| text.is_empty() && context.sex.is_none();
    let differs =
        |text: &str| is_unsexed(text) || !text.is_empty() && rest(text) != rest(&label.text);
    axis.texts().any(differs).then(|| {
        format!(
            "the rows from line {} stand under '{}', which may be a sex or another population: give \
             {}, where NEW is just the sex, or a name with no word for a sex in it",
            label.line,
            label.text,
            flag("label", &label.text, "NEW")
        )
    })
}

/// The use of each axis.
pub fn resolve(
    body: &mut Body,
    ages: Ages,
    across: &Across,
    context: &Context,
    mapping: &Mapping<'_>,
    reading: &mut Reading,
) -> Vec<Claim<Use>> {
    if let Some(sections) = body.axes.last_mut() {
        sections.role = mapping.role(SECTION).map(|role| (role, Sign::ByHand));
    }
    let unneeded = |axis: &Axis| {
        let reason =
            if axis.labels.len() == 1 { "it is the same on every row" } else { "no row needs it" };
        Strength::Figures.claim(Use::Noise, reason, "")
    };
    let mut axes = Axes { body, uses: body.axes.iter().map(unneeded).collect() };
    axes.by_headings(ages);
    let guess = |(i, axis): (usize, &Axis)| match axis.role {
        _ if !axes.is_spare(i) => None,
        Some((role, Sign::Section)) => axis.texts().any(|text| !text.is_empty()).then_some(role),
        Some(_) => None,
        None => by_contents(axis),
    };
    let guesses: Vec<Option<ColumnRole>> = body.axes.iter().enumerate().map(guess).collect();
    let needed = axes.needed(&guesses);
    let mut further = Vec::new();
    for i in needed.iter().copied().chain((0..guesses.len()).filter(|i| !needed.contains(i))) {
        let axis = &body.axes[i];
        let fits = |&role: &ColumnRole| match role {
            ColumnRole::Measure if axis.column.is_some() => true,
            _ if !needed.contains(&i) && axis.labels.len() > 1 => false,
            ColumnRole::Measure => true,
            ColumnRole::Cause if across.has_causes => false,
            _ => axes.holder(role).is_none(),
        };
        if let Some(role) = guesses[i].filter(fits) {
            let example = axis.texts().find(|text| !text.is_empty()).unwrap_or_default();
            axes.uses[i] = Strength::Words.claim(Use::Role(role), "by its labels", example);
        } else if needed.contains(&i) {
            // It tells rows apart, whatever it turns out to be.
            axes.uses[i].says = Use::Summed;
            further.push(i);
        }
    }
    further.sort_unstable();
    for i in further {
        axes.uses[i] = axes.further(i, across, reading);
    }
    axes.pair();
    axes.check(context, reading);
    axes.uses
}

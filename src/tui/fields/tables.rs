//! The settings of the views that set several tables side by side.

use super::questions::valuation;
use super::{Field, FieldContext};
use crate::data::{Dataset, Populations, Sex};
use crate::scenario::{
    CompareSettings, Deferred, Dimension, Pin, RunSettings, Scenario, StrataSettings,
};
use crate::span::Span;

fn or_same<T>(values: Vec<T>) -> impl Iterator<Item = Option<T>> {
    [None].into_iter().chain(values.into_iter().map(Some))
}

pub fn years_lost(context: &FieldContext<'_>) -> Vec<Field> {
    [context.number(&RunSettings::LOST_BEFORE, "Before age")]
        .into_iter()
        .chain(valuation(context))
        .collect()
}

/// Until another side is chosen, it is the first year, or else the same data with no shock.
pub fn start_comparison(asked: &mut Scenario, data: &Dataset) {
    if asked.compare == CompareSettings::default() {
        choose_other_side(asked, data);
    }
    put_earlier_year_first(asked, data);
}

/// A change over time reads as the later year less the earlier, whichever of them is open.
fn put_earlier_year_first(asked: &mut Scenario, data: &Dataset) {
    let by_years_alone =
        CompareSettings { with_years: asked.compare.with_years, ..CompareSettings::default() };
    let latest = data.years().last().map(|&year| Span::only(year));
    if let (Some(open), Some(other)) = (asked.data.years.or(latest), asked.compare.with_years)
        && asked.compare == by_years_alone
        && !asked.models.has_modelled_year()
        && other.last < open.first
    {
        asked.data.years = Some(other);
        asked.compare.with_years = Some(open);
    }
}

fn choose_other_side(asked: &mut Scenario, data: &Dataset) {
    match data.distinct(&[], |key| key.year.map(i64::from))[..] {
        [first, _, ..] => asked.compare.with_years = Some(Span { first, last: first }),
        _ => {
            let unshocked = Scenario { data: asked.data.clone(), ..Scenario::default() };
            asked.compare.with = Some(Deferred::Read(Pin::of(&unshocked)));
        }
    }
}

pub fn deaths(context: &FieldContext<'_>) -> Vec<Field> {
    vec![context.named(&crate::scenario::CountSettings::STANDARD, "Standard").hinting("The population that rates are standardised to. To give a cause another year's rates, type :like.").field()]
}

pub fn compare(context: &FieldContext<'_>) -> Vec<Field> {
    let data = context.dataset;
    let populations: Vec<Populations> =
        data.populations().iter().map(|name| Populations::new(name)).collect();
    let sexes = data.distinct(&[], |key| key.sex.filter(|&sex| sex != Sex::Total));
    let years = data.distinct(&[], |key| key.year.map(i64::from));
    let years: Vec<Span> = years.into_iter().map(|year| Span { first: year, last: year }).collect();
    let start = match years.first() {
        Some(first) if context.scenario.compare == CompareSettings::default() => first.to_string(),
        _ => "same".to_owned(),
    };
    let mut fields = Vec::new();
    if years.len() > 1 {
        fields.push(
            context
                .listed(&CompareSettings::WITH_YEARS, "With year", or_same(years), None, "same")
                .or_shown_as(start)
                .field(),
        );
    }
    if sexes.len() > 1 {
        fields.push(
            context
                .listed(&CompareSettings::WITH_SEX, "With sex", or_same(sexes), None, "same")
                .field(),
        );
    }
    if populations.len() > 1 {
        let choice = context.listed(
            &CompareSettings::WITH_POPULATION,
            "With population",
            or_same(populations),
            None,
            "same",
        );
        fields.push(choice.field());
    }
    fields.push(context.typed(&CompareSettings::WITH, "With file or flags", "none"));
    fields
}

/// The first of year, population and sex that the data have several of.
pub fn usual_dimension(data: &Dataset) -> Dimension {
    match () {
        () if data.years().len() > 1 => Dimension::Year,
        () if data.populations().len() > 1 => Dimension::Population,
        () => Dimension::Sex,
    }
}

pub fn groups(context: &FieldContext<'_>) -> Vec<Field> {
    let usual = usual_dimension(context.dataset).to_string();
    vec![context.typed(&StrataSettings::BY, "By population, sex or year", &usual)]
}

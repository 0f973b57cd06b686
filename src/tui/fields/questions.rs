//! The settings of the Table and Results tabs, and of each question on the later ones.

use super::dependence;
use super::editor::{Change, Editor, Field, Options, Step};
use super::settings::FieldContext;

use crate::analysis::sweep;
use crate::data::{Populations, Sex};
use crate::engine::copula::Family;
use crate::engine::shock::Basis;
use crate::engine::table::Bandwidth;
use crate::input::builtin;
use crate::names::{self, Named};
use crate::scenario::*;
use crate::span::Span;

use crate::tui::viewing::TableMeasure;

const GAINS: Scale = Scale::new(-100.0, 100.0).steps(0.1, 1.0);

const SWEPT_TAUS: [f64; 11] = [-0.35, -0.2, 0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.35, 0.5, 0.7];
/// Where steps set out from when the data have no years.
const SOME_YEAR: i32 = 2020;

/// The values to step round, with "not given" first.
pub(super) fn or_none<T>(values: impl IntoIterator<Item = T>) -> impl Iterator<Item = Option<T>> {
    [None].into_iter().chain(values.into_iter().map(Some))
}

fn years(context: &FieldContext<'_>) -> Vec<i32> {
    let mut chosen = context.dataset.populations();
    chosen.retain(|name| {
        context.scenario.data.population.as_ref().is_some_and(|chosen| chosen.as_str() == name)
    });
    context.dataset.distinct(&chosen, |key| key.year)
}

/// The last year that a model is fitted to.
pub(super) fn last_year(context: &FieldContext<'_>) -> f64 {
    let last = years(context).last().copied().unwrap_or(SOME_YEAR).into();
    let chosen = context.scenario.models.fit_years.or(context.asked.data.years);
    chosen.map_or(last, |span| span.last.min(last)) as f64
}

pub fn data(context: &FieldContext<'_>) -> Vec<Field> {
    let mut fields = Vec::from_iter(year(context));
    let sexes = context.dataset.distinct(&[], |key| key.sex.filter(|&sex| sex != Sex::Total));
    if sexes.len() > 1 {
        fields
            .push(context.listed(&DataSettings::SEX, "Sex", or_none(sexes), None, "both").field());
    }
    let populations: Vec<_> =
        context.dataset.populations().iter().map(|name| Some(Populations::new(name))).collect();
    if let [first, _, ..] = &populations[..] {
        let first = first.clone();
        fields.push(
            context
                .choice(&DataSettings::POPULATION, "Population", populations, first)
                .listing(context.dataset.populations().into_iter().chain(["all".to_owned()]))
                .field(),
        );
    }
    if context.dataset.models.is_empty() {
        let bandwidths =
            [Bandwidth::Auto].into_iter().chain([2.0, 5.0, 10.0].map(Bandwidth::Years));
        let smooth = context.choice(&DataSettings::SMOOTH, "Smooth", or_none(bandwidths), None);
        fields.extend(ages_and_keep(context));
        fields.extend([
            context.typed(&DataSettings::GROUP, "Group", "none"),
            context.typed(&DataSettings::BANDS, "Bands", "as read"),
            context.named(&DataSettings::CLOSURE, "Closure").field(),
            smooth.or_shown_as("no").field(),
        ]);
    }
    fields.push(context.number(&DataSettings::LIMIT, "Limiting age"));
    fields.push(context.file(&DataSettings::BASE, "Base table", "none", builtin::tables()));
    fields.push(context.set_of(&DataSettings::EXIT, "Exits", "by name", context.causes().into()));
    fields
}

pub fn decrements(context: &FieldContext<'_>) -> Vec<Field> {
    let now = context.viewing.measure;
    let hint = "One measure for all causes, or all measures for each.";
    let put = |measure| Change::of_viewing(move |viewing| viewing.measure = measure);
    let measure = Editor::new("Show", hint, TableMeasure::parse, put)
        .holding(now)
        .choosing(&now, TableMeasure::ALL.to_vec())
        .listing(TableMeasure::ALL);
    data(context).into_iter().chain([measure.field()]).collect()
}

fn ages_and_keep(context: &FieldContext<'_>) -> [Field; 2] {
    [
        context.typed(&DataSettings::AGES, "Ages", "all"),
        context.set_of(&DataSettings::KEEP, "Keep", "all causes", context.nameable.clone()),
    ]
}

/// The year of the table, observed or modelled, if there is a choice.
fn year(context: &FieldContext<'_>) -> Option<Field> {
    let models = &context.scenario.models;
    if models.forecast_year.is_some() {
        return Some(open_year(context, &ModelSettings::FORECAST_YEAR, "Forecast for", 1));
    }
    if models.trend_year.is_some() {
        return Some(open_year(context, &ModelSettings::TREND_YEAR, "Trend for", 0));
    }
    let years = years(context);
    let [first, .., last] = years[..] else { return None };
    let spacing = years[1] - first;
    let now = context.scenario.data.years.map_or(last, |span| span.last.min(last.into()) as i32);
    let editor =
        context.setting(&DataSettings::YEARS, "Year").or_shown_as(last).stepping(move |step| {
            let next = now + step.by * spacing * if step.is_coarse { 5 } else { 1 };
            Some(Some(Span::only(next.clamp(first, last))))
        });
    Some(editor.listing(years.iter().rev()).field())
}

/// Opens a modelled year as the table of every tab, starting so many years `after` the data.
pub(super) fn open_year(
    context: &FieldContext<'_>,
    setting: &'static Setting<Option<i32>>,
    label: &str,
    after: i32,
) -> Field {
    let start = last_year(context) + f64::from(after);
    context.optional(setting, label, "no", start).field().also(Scenario::use_whole_series)
}

pub(super) fn interest(context: &FieldContext<'_>) -> Field {
    let rate = context.scenario.valuation.rate();
    let interest = context.number_or(&ValuationSettings::INTEREST, "Interest", rate);
    let mut interest = interest.holding(Rate(rate).as_percentage());
    if context.scenario.valuation.curve.is_some() {
        interest = interest.shown_as("by the curve");
    }
    interest.field()
}

fn curve(context: &FieldContext<'_>) -> Field {
    context.file(
        &ValuationSettings::CURVE,
        "Curve",
        "none",
        builtin::only(builtin::SYNTHETIC_CURVE),
    )
}

pub fn valuation(context: &FieldContext<'_>) -> Vec<Field> {
    vec![
        interest(context),
        context.number(&ValuationSettings::AGE, "Valuation age"),
        curve(context),
    ]
}

fn with_valuation(context: &FieldContext<'_>, first: Field) -> Vec<Field> {
    [first].into_iter().chain(valuation(context)).collect()
}

pub fn stress(context: &FieldContext<'_>) -> Vec<Field> {
    let basis = context.listed(
        &StressSettings::BASIS,
        "Basis",
        or_none(Basis::ALL.to_vec()),
        None,
        "as defined",
    );
    with_valuation(context, basis.field())
}

pub fn sweep(context: &FieldContext<'_>) -> Vec<Field> {
    let alone = sweep::families().into_iter().map(|family| vec![family]);
    let choices = Vec::from_iter([Vec::new(), sweep::families()].into_iter().chain(alone));
    let texts = choices
        .iter()
        .map(|families| Vec::from_iter(families.iter().map(ToString::to_string)).join(","))
        .collect();
    let given = &context.scenario.sweep.copulas;
    let mut families = context
        .setting(&SweepSettings::COPULAS, "Families")
        .or_shown_as(names::list(&context.asked.sweep.copulas, 1))
        .picked_from(Options::of_texts(texts, "the chosen one"));
    if *given == sweep::families() {
        families = families.shown_as("all");
    }
    let taus = context.typed(&SweepSettings::TAUS, "Values of tau", &SWEPT_TAUS.len().to_string());
    vec![families.choosing(given, choices).field(), taus]
}

/// Until others are chosen, the sweep is of the scenario's own family, and closest where the evidence is.
pub fn start_sweep(asked: &mut Scenario) {
    if asked.sweep.copulas.is_empty() {
        let chosen = asked.dependence.copula.filter(|&family| family != Family::Independent);
        asked.sweep.copulas.push(chosen.unwrap_or(Family::Frank));
    }
    if asked.sweep.taus.is_empty() {
        asked.sweep.taus = SWEPT_TAUS.into();
    }
}

pub fn gains(context: &FieldContext<'_>) -> Vec<Field> {
    with_valuation(
        context,
        context.set_of(&GainsSettings::COMBINE, "Combine", "each alone", context.causes().into()),
    )
}

/// A setting that names a cause, showing the one that the view would take.
pub(super) fn cause<S: Slot<Value = Name>>(
    context: &FieldContext<'_>,
    setting: &'static Setting<S>,
) -> Field {
    let causes = context.causes().iter().map(|cause| Some(Name::new(cause)));
    let taken = setting.get(&context.asked).values().first().cloned();
    let default = taken.unwrap_or_else(|| Name::new(&context.causes()[0]));
    context.listed(setting, "Cause", causes, Some(default), "").field()
}

pub fn target(context: &FieldContext<'_>) -> Vec<Field> {
    let wanted = context.scenario.target.gain();
    let now = wanted.get().ok().copied();
    let gain = context.setting(&TargetSettings::GAIN, "Gain wanted").holding(wanted).stepping(
        move |step| {
            let next = now.map(|now| WantedGain { amount: step.from(now.amount, GAINS), ..now });
            Some(next.map(Deferred::Read))
        },
    );
    vec![cause(context, &TargetSettings::CAUSE), gain.field()]
}

/// The arrows step one rate for all, and a scale is typed.
pub(super) fn improvement(context: &FieldContext<'_>) -> Field {
    let editor = context.setting(&ValuationSettings::IMPROVE, "Improvement").hinting("How mortality falls each year: a rate such as 1.5%, a file with a scale, or forecast. With a Sex chosen (type :sex), male=FILE; female=FILE gives each its own.");
    let now = match &context.scenario.valuation.improve[..] {
        [] => Rate(0.0),
        [BySex { sex: None, value: Improve::Flat(rate) }] => *rate,
        _ => return editor.field(),
    };
    let step = move |step: Step| {
        let next = step.from(now.0, IMPROVEMENTS);
        Some(Vec::from_iter((next != 0.0).then_some(BySex::for_all(Improve::Flat(Rate(next))))))
    };
    editor.holding(now.as_percentage()).stepping(step).field()
}

/// The improvement, with the year of the table and the year of valuation.
pub(super) fn improvement_and_years(context: &FieldContext<'_>) -> [Field; 3] {
    let stated = context.assumptions.origin.years.and_then(Span::middle);
    let table_year = f64::from(context.scenario.data.table_year.or(stated).unwrap_or(SOME_YEAR));
    [
        improvement(context),
        context
            .optional(
                &DataSettings::TABLE_YEAR,
                "Table year",
                &stated.map_or("unknown".to_owned(), |year| year.to_string()),
                table_year,
            )
            .field(),
        context.optional(&ValuationSettings::NOW, "Year now", "the table's", table_year).field(),
    ]
}

pub fn scenario_table(context: &FieldContext<'_>) -> Vec<Field> {
    data(context).into_iter().chain([context.switch(&TableSettings::COHORT, "Cohort")]).collect()
}

pub fn price(context: &FieldContext<'_>) -> Vec<Field> {
    const TERM: f64 = 10.0;
    let end = (context.assumptions.valuation.age + TERM).floor();
    let mut fields = valuation(context);
    fields.extend([
        context.typed(&PriceSettings::BENEFIT, "Benefits", "1"),
        context.optional(&PriceSettings::TO_AGE, "To age", "for life", end).field(),
        context.optional(&PriceSettings::TERM, "Term", "-", TERM).field(),
        context.number(&PriceSettings::DEFER, "Deferred"),
        context.number(&PriceSettings::PER_YEAR, "Per year"),
        context.named(&PriceSettings::PAID, "Paid").field(),
        context.named(&PriceSettings::WITHIN_YEAR, "In a year").field(),
        improvement(context),
        context.optional(&PriceSettings::PREMIUM_TERM, "Premium term", "all", TERM).field(),
        context.optional(&PriceSettings::FIRST_PAYMENT, "First payment", "now", 0.5).field(),
        context.number(&PriceSettings::ESCALATION, "Escalation"),
        context.number(&PriceSettings::LAPSE, "Lapses"),
        context.optional(&PriceSettings::DURATION, "Duration", "ultimate", 0.0).field(),
        context
            .optional(
                &PriceSettings::SPOUSE_AGE,
                "Spouse's age",
                "-",
                context.assumptions.valuation.age,
            )
            .field(),
        context.optional(&PriceSettings::SPOUSE_SHARE, "Spouse's share", "none", 0.5).field(),
        context
            .listed(
                &PriceSettings::SPOUSE_SEX,
                "Spouse's sex",
                or_none([Sex::Female, Sex::Male]),
                None,
                "other",
            )
            .field(),
    ]);
    fields
}

pub fn book(context: &FieldContext<'_>) -> Vec<Field> {
    let mut fields = vec![
        context.file(
            &BookSettings::POLICIES,
            "Policies",
            builtin::SYNTHETIC_BOOK,
            builtin::only(builtin::SYNTHETIC_BOOK),
        ),
        dependence::tau(context),
    ];
    fields.extend([
        interest(context),
        curve(context),
        improvement(context),
        context.typed(&BookSettings::POLICIES_COLUMN, "Columns", "as headed"),
        context.typed(&BookSettings::POLICIES_LABEL, "Labels", "as written"),
    ]);
    fields
}

pub fn fit(context: &FieldContext<'_>) -> Vec<Field> {
    let families = Family::ALL.iter().copied();
    let family = match context.scenario.dependence.copula {
        Some(_) => dependence::family(context, "Copula", families),
        None => context
            .listed(
                &DependenceSettings::COPULA,
                "Copula",
                families.map(Some),
                Some(Family::Frank),
                "",
            )
            .field(),
    };
    [context.typed(&FitSettings::LAW, "Laws", "gompertz"), family]
        .into_iter()
        .chain(ages_and_keep(context))
        .collect()
}

pub fn liability(context: &FieldContext<'_>) -> Vec<Field> {
    vec![
        cause(context, &LiabilitySettings::CAUSE),
        context.named(&LiabilitySettings::EQUATION, "Equation").field(),
    ]
}

//! The settings of the Copula tab.

use super::editor::{Change, Editor, Field, Focus, Options};
use super::settings::FieldContext;
use crate::engine::copula::{Family, MAX_TAU, Strength};
use crate::engine::numeric::Limits;
use crate::names::{self, Named};
use crate::scenario::{
    Correlation, DependenceSettings, Name, Scale, Setting, Value, WantedRatio, number,
};
use crate::study::causes_saved;
use crate::text::{fixed, significant};
use crate::tui::choices::{Choice, Pick};

const CORRELATIONS: Scale = Scale::new(-0.99, 0.99).steps(0.05, 0.25);

fn scale(limits: Limits, fine: f64) -> Scale {
    Scale::new(limits.least, limits.most).steps(fine, 10.0 * fine)
}

/// Two decimals for a round value, and otherwise enough to tell it from one.
fn shown(strength: f64) -> String {
    let is_round = (strength * 100.0 - (strength * 100.0).round()).abs() < 1e-6;
    if strength.abs() < 100.0 {
        fixed(strength, if is_round { 2 } else { 4 })
    } else {
        significant(strength, 5)
    }
}

/// Moving the strength off zero needs a family, and Frank's is the one that evidence favours.
fn family_to_strengthen(context: &FieldContext<'_>) -> Family {
    match context.assumptions.dependence.pair.family {
        Family::Independent => Family::Frank,
        family => family,
    }
}

fn strength(
    context: &FieldContext<'_>,
    setting: &'static Setting<Option<f64>>,
    label: &str,
    now: f64,
    scale: Scale,
) -> Field {
    let family = family_to_strengthen(context);
    let typed = setting.get(context.scenario).map(|given| given.to_string());
    context
        .setting(setting, label)
        .holding(typed.unwrap_or_else(|| significant(now, 4)))
        .shown_as(shown(now))
        .stepping_number(now, scale)
        .field()
        .also(move |scenario| scenario.dependence.copula = Some(family))
}

/// Tau stops at that of the weakest cluster.
fn taus(context: &FieldContext<'_>) -> Limits {
    let range =
        family_to_strengthen(context).tau_range(context.assumptions.dependence.members.len());
    let clusters = context.scenario.dependence.cluster.iter().map(|cluster| cluster.tau);
    Limits::new(range.least, clusters.fold(range.most, f64::min).max(range.least))
}

/// Those that can join these causes, and hold any clusters.
pub fn any_family(context: &FieldContext<'_>) -> Field {
    let dependence = &context.assumptions.dependence;
    let clusters = &context.scenario.dependence.cluster;
    let holds = |candidate: Family| {
        clusters
            .iter()
            .all(|cluster| candidate.has_clusters() && candidate.tau_range(2).contains(cluster.tau))
    };
    let usable = Family::ALL
        .iter()
        .copied()
        .filter(|&candidate| holds(candidate) && dependence.with(candidate, 0.0).is_ok());
    family(context, "Family", usable)
}

pub fn tau(context: &FieldContext<'_>) -> Field {
    let now = context.assumptions.dependence.pair.kendall();
    let mut field = strength(
        context,
        &DependenceSettings::TAU,
        "Kendall's tau",
        now,
        scale(taus(context), 0.01),
    );
    if !context.scenario.dependence.cluster.is_empty() {
        "Tau between clusters. It cannot pass the weakest cluster's own."
            .clone_into(&mut field.hint);
    }
    if let Some(saved) = context.saved() {
        field.hint = format!("{saved} {}", field.hint);
    }
    field
}

/// A bare ratio is for the causes that the sentence on screen is about.
pub fn saved_ratio(context: &FieldContext<'_>) -> Field {
    const HINT: &str = "A ratio such as 1.25 sets tau. Evidence puts it near 1.2 to 1.3.";
    const RATIOS: Scale = Scale::new(0.05, 100.0).steps(0.05, 0.25);
    let causes = saved_from(context);
    let for_steps = causes.clone();
    let parse = move |text: &str| {
        let whole = WantedRatio { causes: causes.clone(), ratio: 1.0 }.to_string();
        match whole.rsplit_once('=') {
            Some((causes, _)) if !text.contains('=') => {
                WantedRatio::from_text(&format!("{causes}={text}"))
            }
            _ => WantedRatio::from_text(text),
        }
    };
    let family = family_to_strengthen(context);
    let put = move |wanted: WantedRatio| {
        Change::of(move |scenario| {
            DependenceSettings::SAVED_RATIO.set(scenario, Some(wanted));
            scenario.dependence.copula = Some(family);
        })
    };
    let given = context
        .scenario
        .dependence
        .saved_ratio
        .as_ref()
        .filter(|wanted| wanted.causes == for_steps);
    let now = given
        .map(|wanted| wanted.ratio)
        .or(context.saved().map(|saved| saved.ratio))
        .unwrap_or(1.0);
    let hint = context.saved().map_or(HINT.to_owned(), |saved| format!("{saved} {HINT}"));
    Editor::new("Saved ratio", &hint, parse, put)
        .holding(fixed(now, 2))
        .stepping(move |step| {
            Some(WantedRatio { causes: for_steps.clone(), ratio: step.from(now, RATIOS) })
        })
        .field()
}

/// The causes that the shocks save from, or else those of a ratio that is given, or else the one
/// that most die of.
fn saved_from(context: &FieldContext<'_>) -> Vec<Name> {
    let causes = context.causes();
    let shocks = Vec::from_iter(context.assumptions.shocks.as_given());
    let mut chosen = causes_saved(&shocks, causes.len());
    if chosen.is_empty() || chosen.len() == causes.len() {
        if let Some(wanted) = &context.scenario.dependence.saved_ratio {
            return wanted.causes.clone();
        }
        let known =
            context.what_if.filter(|what_if| what_if.study.assumptions.origin.causes == causes);
        chosen = vec![known.and_then(|what_if| what_if.study.leading_cause()).unwrap_or(0)];
    }
    chosen.into_iter().map(|j| Name::new(&causes[j])).collect()
}

pub fn copula(context: &FieldContext<'_>) -> Vec<Field> {
    let dependence = &context.assumptions.dependence;
    let pair = dependence.pair;
    let family = family_to_strengthen(context);
    let rhos = Limits::new(if taus(context).least < 0.0 { -MAX_TAU } else { 0.0 }, MAX_TAU);
    let parameters = scale(family.parameter_range(), family.parameter_step(pair.parameter));

    let mut fields = vec![
        any_family(context),
        tau(context),
        strength(
            context,
            &DependenceSettings::SPEARMAN,
            "Spearman's rho",
            pair.spearman(),
            scale(rhos, 0.01),
        ),
        strength(context, &DependenceSettings::PARAM, "Parameter", pair.parameter, parameters),
        saved_ratio(context),
    ];
    if pair.family.has_df() {
        fields.push(
            context.number_or(&DependenceSettings::DF, "Degrees of freedom", pair.df).field(),
        );
    }
    if context.causes().len() > 2 {
        fields.extend([drawn(context, 0, "First drawn"), drawn(context, 1, "Second drawn")]);
    }
    fields
}

fn drawn(context: &FieldContext<'_>, slot: usize, label: &str) -> Field {
    let causes = context.causes().to_vec();
    let now = context.viewing.drawn[slot] % causes.len();
    let hint = "The two causes whose curves and joint density are drawn.";
    let parse = move |text: &str| names::find("cause", text, &causes);
    Editor::new(label, hint, parse, move |cause| {
        Change::of_viewing(move |viewing| viewing.drawn[slot] = cause)
    })
    .listing(context.causes())
    .holding(&context.causes()[now])
    .choosing(&now, (0..context.causes().len()).collect())
    .field()
}

/// Changing the family keeps tau, or comes as near to it as the family can.
fn family_changer(context: &FieldContext<'_>) -> impl Fn(Family) -> Change + use<> {
    let dependence = &context.assumptions.dependence;
    let now = dependence.pair.family;
    let count = dependence.members.len();
    let tau = (context.chosen_tau * 1e6).round() / 1e6;
    move |family: Family| {
        Change::of(move |scenario| {
            if family != now {
                let nearest = family.tau_range(count).rounded_inwards(4).clamp(tau) + 0.0;
                set_family(&mut scenario.dependence, family, nearest);
            }
        })
    }
}

/// Drops the settings that the family has no use for.
fn set_family(settings: &mut DependenceSettings, family: Family, tau: f64) {
    settings.copula = Some(family);
    settings.set_strength(Strength::Tau(tau));
    if family == Family::Independent {
        settings.tau = None;
    }
    if !family.has_df() {
        settings.df = None;
    }
    if !family.is_elliptical() {
        settings.corr.clear();
    }
    if !family.has_clusters() {
        settings.cluster.clear();
    }
}

pub fn change_family(context: &FieldContext<'_>, family: Family) -> Change {
    family_changer(context)(family)
}

pub fn family(
    context: &FieldContext<'_>,
    label: &str,
    choices: impl IntoIterator<Item = Family>,
) -> Field {
    let now = context.assumptions.dependence.pair.family;
    let put = family_changer(context);
    let choices: Vec<Family> = choices.into_iter().collect();
    let listed = choices.clone();
    let list = move || {
        listed
            .iter()
            .map(|listed_family| {
                Choice::new(
                    listed_family.to_string(),
                    listed_family.about(),
                    Pick::Text(listed_family.to_string()),
                )
            })
            .collect()
    };
    Editor::new(label, now.about(), Family::parse, put)
        .holding(now)
        .choosing(&now, choices)
        .picked_from(Options::One(Box::new(list)))
        .field()
}

/// A row for each pair of causes in a copula that has a matrix.
pub fn correlations(context: &FieldContext<'_>) -> Vec<Field> {
    let dependence = &context.assumptions.dependence;
    if !dependence.pair.family.is_elliptical() {
        let choices = Family::ALL.iter().copied().filter(|candidate| candidate.is_elliptical());
        return vec![family(context, "Family", choices)];
    }
    let count = dependence.members.len();
    let pairs = (0..count).flat_map(|i| (i + 1..count).map(move |j| (i, j)));
    pairs.map(|(i, j)| Field { focus: Focus::Pair(i, j), ..correlation(context, i, j) }).collect()
}

fn correlation(context: &FieldContext<'_>, i: usize, j: usize) -> Field {
    let dependence = &context.assumptions.dependence;
    let pair = [i, j].map(|position| context.causes()[dependence.members[position]].clone());
    let label = pair.join(":");
    let known = context.known_causes.clone();
    let put = move |rho: Option<f64>| {
        let pair = pair.clone();
        let known = known.clone();
        Change::of(move |scenario| {
            let is_in_pair = |name: &Name| pair.iter().any(|cause| name.means(cause, &known));
            let entries = &mut scenario.dependence.corr;
            entries.retain(|entry| !entry.causes.iter().all(is_in_pair));
            let causes = pair.map(|cause| Name::new(&cause));
            entries.extend(rho.map(|rho| Correlation { causes, rho }));
        })
    };
    let hint = format!("The correlation of {label}. Pairs left alone take the common strength.");
    let parse = |text: &str| if text.is_empty() { Ok(None) } else { number(text).map(Some) };
    let rho = dependence.between(i, j).parameter;
    Editor::new(&label, &hint, parse, put)
        .holding(fixed(rho, 3))
        .stepping_number(rho, CORRELATIONS)
        .resetting_to(None)
        .field()
}

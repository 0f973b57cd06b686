//! Parametric laws and their dependence, by maximum likelihood.

use anyhow::{Result, bail};
use serde_json::json;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::unshocked;
use crate::data::{NamedModel, Observed};
use crate::engine::copula::Family;
use crate::engine::parametric::{Fit, LawKind, Sample, fit};
use crate::engine::progress::Progress;
use crate::error::refuse;
use crate::names::{self};
use crate::report::{Column, Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::Scenario;
use crate::span::Span;
use crate::study::{Assumptions, Workspace};
use crate::text::significant;

const IDENTIFICATION: &str =
    "Only the chosen laws identify the dependence; other laws would give another.";

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let (observed, origin) = workspace.observed(scenario)?;
    // The strength is what is being estimated, and Frank's family is Valdez's.
    let mut asked = unshocked(scenario);
    asked.dependence.set_strength(crate::engine::copula::Strength::Tau(0.0));
    asked.dependence.corr.clear();
    asked.dependence.copula.get_or_insert(if origin.causes.len() > 1 {
        Family::Frank
    } else {
        Family::Independent
    });
    let assumptions = Assumptions::new(workspace, &asked, &origin, None)?;
    let mut report = assumptions.report("Parametric laws and their dependence");
    report.omit(&["shocks", "valuation"]);
    let causes = &origin.causes;
    let dependence = &assumptions.dependence;
    let kinds = laws(scenario, causes, &mut report)?;
    let sample = sample(&observed, &kinds, &mut report)?;
    let found = fit(&sample, &kinds, dependence.pair, &dependence.members, progress)?;

    let pair = found.model.pair;
    let is_dependent = found.independent.is_some();
    report.state(
        "copula",
        if is_dependent {
            format!("{}, its parameter fitted", pair.family)
        } else {
            pair.family.to_string()
        },
    );
    report.state(
        "laws",
        causes
            .iter()
            .zip(&kinds)
            .map(|(cause, kind)| format!("{cause} {kind}"))
            .collect::<Vec<_>>()
            .join(", "),
    );
    let mut labels: Vec<String> = causes
        .iter()
        .zip(&kinds)
        .flat_map(|(cause, kind)| {
            kind.parameter_names().iter().map(move |name| format!("{cause}.{name}"))
        })
        .collect();
    labels.push(if pair.family.is_elliptical() { "rho" } else { "theta" }.to_owned());
    report.warn((!found.converged).then(|| {
        "the fit did not converge, so do not rely on it: try simpler laws, fewer causes or narrower ages".to_owned()
    }));
    report.warn(found.independent.as_ref().filter(|other| !other.converged).map(|_| {
        "the independent fit did not converge, so the test against it is not reliable".to_owned()
    }));
    for (label, estimate) in labels.iter().zip(&found.estimates) {
        report.warn(estimate.on_bound.then(|| {
            format!(
                "{label} sits on its bound at {}, and has no standard error",
                significant(estimate.value, 5)
            )
        }));
        report.warn((!estimate.on_bound && estimate.std_error.is_none()).then(|| {
            "the data cannot tell the parameters apart, so there are no standard errors: use simpler laws".to_owned()
        }));
    }

    let deviance = 2.0 * (sample.log_likelihood(&sample.observed()) - found.log_likelihood);
    let free = sample.bands.len() * causes.len() - found.estimates.len();
    report.warn((deviance > 3.0 * free as f64 + 10.0).then(|| format!("the laws fit badly (deviance {deviance:.0} on {free} degrees of freedom), so the standard errors and the test overstate the certainty")));
    let test =
        found.independent.as_ref().map(|other| likelihood_ratio(&found, other)).transpose()?;
    report.set_all(json!({
        "log_likelihood": found.log_likelihood, "converged": found.converged, "deviance": deviance, "tau": pair.kendall(),
        "on_bound": found.estimates.iter().any(|estimate| estimate.on_bound), "identification": IDENTIFICATION,
        "independent_log_likelihood": found.independent.as_ref().map(|other| other.log_likelihood),
        "likelihood_ratio": test.map(|(statistic, p_value)| json!({"statistic": statistic, "p_value": p_value})),
    }));
    let digits = Style::Significant(6);
    let columns = Table::columns([
        ("name", Style::Text),
        ("estimate", digits),
        ("std_error", Style::Significant(3)),
        ("if_independent", digits),
    ]);
    let rows = labels.iter().zip(&found.estimates).enumerate().map(|(i, (label, estimate))| {
        row![
            label,
            estimate.value,
            estimate.std_error,
            found.independent.as_ref().and_then(|other| Some(other.estimates.get(i)?.value))
        ]
    });
    let mut remarks = vec![format!(
        "Log-likelihood {:.2}; {}.",
        found.log_likelihood,
        if found.converged { "converged" } else { "NOT converged" }
    )];
    remarks.extend(test.map(|(statistic, p_value)| {
        let p_value = p_value
            .map_or("none, since t never gives independence".to_owned(), |p| significant(p, 3));
        format!(
            "Tau {:.3}. Against independence: likelihood ratio {statistic:.2}, p-value {p_value}.",
            pair.kendall()
        )
    }));
    if is_dependent {
        remarks.push(IDENTIFICATION.to_owned());
    }
    report.pages.push(
        Page::new("parameters", "Estimates").table(Table::new(columns, rows)).remarks(remarks),
    );
    report.pages.extend(rates(&sample, &found, causes));
    if is_dependent {
        report.pages.push(profile(&found));
    }

    let ages = Span {
        first: sample.bands[0].start.into(),
        last: i64::from(sample.bands[sample.bands.len() - 1].end.unwrap_or(1)) - 1,
    };
    let named = |own: &Fit| {
        let name = if own.independent.is_some() { "dependent" } else { "independent" }.to_owned();
        NamedModel { name, causes: causes.clone(), model: own.model.clone(), ages: Some(ages) }
    };
    let models: Vec<NamedModel> =
        [&found].into_iter().chain(found.independent.as_deref()).map(named).collect();
    let comments =
        [format!("Fitted to {}.", assumptions.data())].into_iter().chain(report.warnings.clone());
    let comments: String =
        comments.map(|line| format!("# {}\n", crate::text::printable(&line))).collect();
    report.model_file = Some(comments + &crate::input::model::to_toml(&models)?);
    Ok(report)
}

fn laws(scenario: &Scenario, causes: &[String], report: &mut Report) -> Result<Vec<LawKind>> {
    let mut kinds = vec![None; causes.len()];
    for text in &scenario.fit.law {
        let choice = text.get()?;
        kinds[names::find("cause", choice.cause.as_str(), causes)?] = Some(choice.law);
    }
    let unnamed: Vec<&String> = causes
        .iter()
        .zip(&kinds)
        .filter(|(_, kind)| kind.is_none())
        .map(|(cause, _)| cause)
        .collect();
    report.warn((!unnamed.is_empty()).then(|| {
        format!(
            "no law was given for {}, so gompertz is used; set it with --law",
            names::list(&unnamed, 6)
        )
    }));
    Ok(kinds.into_iter().map(|kind| kind.unwrap_or(LawKind::Gompertz)).collect())
}

/// The bands that have survivors to count.
fn sample(observed: &Observed, kinds: &[LawKind], report: &mut Report) -> Result<Sample> {
    let observed = observed.merged(&observed.usable_bands()?)?;
    let counts = observed.counts()?;
    let fates = (observed.bands.iter().enumerate()).map(|(i, &band)| {
        (band, Sample::deaths_and_survivors(band, &counts.deaths[i], counts.exposures[i]))
    });
    let (bands, counts): (Vec<_>, Vec<Vec<f64>>) =
        fates.take_while(|(band, fates)| band.end.is_some() && fates[kinds.len()] > 0.0).unzip();
    report.warn(observed.bands.get(bands.len()).map(|band| {
        format!("ages from {} have no survivors to count, and are left out of the fit", band.start)
    }));
    let parameters = kinds.iter().map(|kind| kind.parameter_names().len()).sum::<usize>() + 1;
    if bands.len() < 2 || bands.len() * kinds.len() < parameters {
        refuse!(
            "{} age bands are too few for these laws: choose wider ages with --ages",
            bands.len()
        );
    }
    if let Some(j) = (0..kinds.len()).find(|&j| counts.iter().all(|fates| fates[j] == 0.0)) {
        bail!(
            "'{}' has no deaths at these ages, so no law can be fitted to it: pool it with --keep or --group",
            observed.causes[j]
        );
    }
    Ok(Sample { bands, counts })
}

/// The statistic and its p-value. Where independence is on the edge of the family, the null
/// distribution is half χ² and half 0 (Self and Liang 1987).
fn likelihood_ratio(dependent: &Fit, independent: &Fit) -> Result<(f64, Option<f64>)> {
    let family = dependent.model.pair.family;
    let members = dependent.model.members.len();
    let statistic = 2.0 * (dependent.log_likelihood - independent.log_likelihood);
    if family == Family::T {
        return Ok((statistic, None));
    }
    let halved = family.tau_range(members).least == 0.0 && statistic > 1e-3;
    Ok((
        statistic.max(0.0),
        Some(ChiSquared::new(1.0)?.sf(statistic.max(0.0)) / if halved { 2.0 } else { 1.0 }),
    ))
}

fn rates(sample: &Sample, found: &Fit, causes: &[String]) -> [Page; 2] {
    // The central rate that a band's probabilities stand for, deaths being at mid-band.
    let central = |fates: &[Vec<f64>]| -> Vec<Vec<f64>> {
        let of_band = |(band, q): (&crate::engine::table::Band, &Vec<f64>)| {
            q[..causes.len()]
                .iter()
                .map(|own| 2.0 * own / (band.nominal_width() * (1.0 + q[causes.len()])))
                .collect()
        };
        sample.bands.iter().zip(fates).map(of_band).collect()
    };
    let observed = central(&sample.observed());
    let fitted = central(&found.probabilities);
    let style = Style::Fixed(6);
    let columns = [
        Table::columns([("age", Style::Text)]),
        Column::each("observed", causes, style),
        Column::each("fitted", causes, style),
    ];
    let rows = sample
        .bands
        .iter()
        .enumerate()
        .map(|(i, band)| row![band.to_string(); observed[i].clone(), fitted[i].clone()]);
    let points = |rates: &[Vec<f64>], j: usize| -> Vec<(f64, f64)> {
        sample.bands.iter().zip(rates).map(|(band, rates)| (band.middle(), rates[j].ln())).collect()
    };
    let series = causes.iter().enumerate().flat_map(|(j, name)| {
        [
            Series::line(format!("{name} fitted"), points(&fitted, j)),
            Series::dots(format!("{} observed", name.to_uppercase()), points(&observed, j)),
        ]
    });
    [
        Page::new("rates_chart", "Observed and fitted rates").chart(Plot::new(
            "age",
            "log death rate",
            series,
        )),
        Page::new("rates", "Observed and fitted rates by age")
            .table(Table::new(columns.concat(), rows))
            .detail(),
    ]
}

fn profile(found: &Fit) -> Page {
    let columns = Table::columns([("tau", Style::Fixed(2)), ("log_likelihood", Style::Fixed(2))]);
    let mut table = Table::new(
        columns,
        found.profile.iter().map(
            |&crate::engine::parametric::ProfilePoint { tau, log_likelihood: value }| {
                row![tau, value]
            },
        ),
    );
    table.digest = Some((0..table.rows.len()).step_by(4).collect());
    let points = found.profile.iter().map(
        |&crate::engine::parametric::ProfilePoint { tau, log_likelihood: value }| {
            (tau, value - found.log_likelihood)
        },
    );
    let chart =
        Plot::new("tau", "log-likelihood below its maximum", [Series::line("profile", points)]);
    Page::new("profile", "Profile likelihood of tau").table(table).chart(chart)
}

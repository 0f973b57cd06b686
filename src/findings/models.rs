//! The findings of `fit`, `liability`, `logit`, `forecast` and `project`.

use super::outcome::no_expectancy;
use super::outcome::{Expectancy, Outcome, percent};
use super::shocks::{if_then, what_changes};
use super::{Finds, capitalised, joined, tau};
use crate::analysis::fit::LawFit;
use crate::analysis::forecast::{ForecastYear, MortalityForecast};
use crate::analysis::liability::Liabilities;
use crate::analysis::logit::{LogitFit, TrendYear};
use crate::analysis::project::Projection;
use crate::data::Sex;
use crate::engine::value::Measure;
use crate::names;
use crate::report::{Finding, Outline, PageId};
use crate::study::Assumptions;
use crate::text::{amount, fixed, significant};

impl Finds for LawFit {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let causes = names::all(&assumptions.causes);
        let family = tau::family_in_words(self.models[0].model.pair.family);
        let finding = match self.likelihood_ratio {
            Some(test) => {
                let tau = fixed(self.tau, 3);
                let verdict = match test.p_value {
                    Some(p) if p < 0.05 => format!(
                        "That fits better than independent causes (p-value {})",
                        significant(p, 2)
                    ),
                    Some(p) => format!(
                        "That fits no better than independent causes, beyond chance (p-value {})",
                        significant(p, 2)
                    ),
                    None => "That cannot be tested against independent causes".to_owned(),
                };
                Finding::new(&format!("The fitted laws give a tau of {tau}"), format!("With a law for each of {causes}, {family} fits best at tau {tau}."))
                    .and(verdict + ", but deaths alone cannot show dependence, so the estimate rests wholly on the laws chosen.")
            }
            None => Finding::new(
                "The laws are fitted with independent causes",
                format!(
                    "A law was fitted to each of {causes}, with the causes taken to be independent."
                ),
            )
            .and(format!("The log-likelihood is {}.", fixed(self.log_likelihood, 2))),
        };
        finding
            .and(
                (!self.converged)
                    .then(|| "The fit did not converge, so do not rely on it.".to_owned()),
            )
            .chart_of(outline, PageId::RatesChart)
    }
}

impl Finds for Liabilities {
    fn finding(&self, _: &Assumptions, outline: &Outline) -> Finding {
        let causes = names::either(&Vec::from_iter(self.shares.iter().map(|row| &row.cause)));
        let [liable, dying] = [self.liable, self.share_of_deaths].map(percent);
        Finding::new(
            &format!("{liable} of lives are liable to {causes}"),
            format!("By Elandt-Johnson's model, {liable} of lives could ever die of {causes}, and {dying} do."),
        )
        .and("The rest of those liable die of another cause first.".to_owned())
        .and("The model takes lifetimes to be independent, so it has no tau.".to_owned())
        .chart_of(outline, PageId::DeathsChart)
    }
}

fn in_years(
    measure: Measure,
    assumptions: &Assumptions,
    before: Option<f64>,
    after: Option<f64>,
) -> Option<Outcome> {
    Some(Expectancy::at(measure, assumptions, false).going(before?, after?))
}

impl Finds for LogitFit {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let [first, last]: [&TrendYear; 2] = [&self.years[0], &self.years[self.years.len() - 1]];
        let at_birth = in_years(Measure::E0, assumptions, first.e0, last.e0)
            .map(|trend| (trend, Measure::E0, PageId::E0));
        let at_65 = in_years(Measure::E65, assumptions, first.e65, last.e65)
            .map(|trend| (trend, Measure::E65, PageId::E65));
        let Some((trend, measure, page)) = at_birth.or(at_65) else {
            return no_expectancy(assumptions);
        };
        let span = if first.year == last.year {
            format!("in {}", first.year)
        } else {
            format!("from {} to {}", first.year, last.year)
        };
        let shocked = in_years(measure, assumptions, Some(trend.after), last.scenario.get(measure))
            .filter(|_| self.shocks.is_some());
        let error = self.e0_error.map(|error| {
            format!(
                "It misses the observed life expectancy at birth by {} years on average.",
                fixed(error.mean, 2)
            )
        });
        Finding::new(
            &format!("{} {span}", trend.headline()),
            format!(
                "In the fitted model and its outlook {span}, with no shock, {}.",
                trend.clause()
            ),
        )
        .and(error)
        .and(shocked.map(|shocked| {
            if_then(assumptions, &format!("then in {} {}", last.year, shocked.clause()))
        }))
        .and("The model uses no copula, so nothing rests on tau.".to_owned())
        .chart_of(outline, page)
    }
}

fn for_sex(sex: Sex) -> String {
    if sex == Sex::Total { String::new() } else { format!(" for {sex}s") }
}

impl Finds for MortalityForecast {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let ends = Vec::from_iter(
            self.years.chunk_by(|a, b| a.sex == b.sex).map(|years| &years[years.len() - 1]),
        );
        let has = |&(measure, _): &(Measure, PageId)| {
            ends.iter().all(|end| end.scenario.get(measure).is_some())
        };
        let Some((measure, page)) =
            [(Measure::E65, PageId::E65), (Measure::E0, PageId::E0)].into_iter().find(has)
        else {
            return no_expectancy(assumptions);
        };
        let each = |words: &dyn Fn(&ForecastYear) -> Option<String>| {
            let parts =
                Vec::from_iter(ends.iter().filter_map(|end| Some(words(end)? + &for_sex(end.sex))));
            (!parts.is_empty()).then(|| names::all(&parts))
        };
        let years = |value: f64| fixed(value, 2) + " years";
        let subject = Expectancy::at(measure, assumptions, false).subject();
        let levels = each(&|end| end.scenario.get(measure).map(years)).unwrap_or_default();
        let headline =
            capitalised(&format!("{subject} is forecast to be {levels} in {}", ends[0].year));

        let [_, last] = self.terms.fitted_years;
        let observed = each(&|end| {
            self.observed
                .iter()
                .find(|seen| seen.sex == end.sex && seen.year == last)?
                .figures
                .get(measure)
                .map(years)
        });
        let against =
            observed.map_or(String::new(), |observed| format!(", against {observed} in {last}"));
        let intervals = each(&|end| {
            end.limits(measure)
                .map(|[low, _, _, high]| format!("from {} to {}", fixed(low, 2), fixed(high, 2)))
        });
        let shocked = each(&|end| {
            Some(
                in_years(
                    measure,
                    assumptions,
                    end.baseline.get(measure),
                    end.scenario.get(measure),
                )?
                .signed(),
            )
        });
        let shocks = what_changes(assumptions).zip(shocked).map(|(change, gains)| {
            format!("It assumes that {change}, which changes it by {gains}.")
        });
        Finding::new(&headline, format!("{headline}{against}."))
            .and(intervals.map(|intervals| format!("The 95% interval runs {intervals}.")))
            .and(shocks)
            .and(format!("The forecast {}.", tau::assumed(assumptions)))
            .chart_of(outline, page)
    }
}

impl Finds for Projection {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let [first, last] = [&self.years[0], &self.years[self.years.len() - 1]];
        let per_hundred = |ratio: f64| fixed(100.0 * ratio, 1);
        let people = |count: f64| amount(count, 0);
        let mut clauses = vec![format!(
            "the population goes from {} in {} to {} in {}",
            people(first.scenario.population),
            first.year,
            people(last.scenario.population),
            last.year
        )];
        if let Some((before, after)) =
            first.scenario.dependency_ratio.zip(last.scenario.dependency_ratio)
        {
            clauses.push(format!(
                "the number aged 65 or over for each 100 aged 15 to 64 goes from {} to {}",
                per_hundred(before),
                per_hundred(after)
            ));
        }
        if assumptions.shocks.is_empty() {
            let headline = capitalised(clauses.last().map_or("", String::as_str));
            return Finding::new(&headline, if_then(assumptions, &clauses[0]))
                .and(clauses.get(1).map(|ratio| capitalised(ratio) + "."))
                .chart_of(outline, PageId::Dependency);
        }
        let lived = format!(
            "{} life-years are {} by {}",
            people(self.life_years_gained.abs()),
            if self.life_years_gained < 0.0 { "lost" } else { "gained" },
            last.year
        );
        let without = last
            .baseline
            .dependency_ratio
            .map_or(String::new(), |ratio| format!(" and {}", per_hundred(ratio)));
        Finding::new(&lived, if_then(assumptions, &lived))
            .and(capitalised(&joined(&clauses)) + ".")
            .and(format!(
                "With no shock the figures for {} would be {}{without}.",
                last.year,
                people(last.baseline.population)
            ))
            .and(format!("This {}.", tau::assumed(assumptions)))
            .chart_of(outline, PageId::Averted)
    }
}

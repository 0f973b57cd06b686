//! The pages of `project`.

use super::{Pages, forecast::state_model, shown_if};
use crate::analysis::project::{ComparedFigures, ComparedYear, ProjectedYear, Projection, Totals};
use crate::input::builtin::SYNTHETIC_PEOPLE;
use crate::report::{Column, Outline, Page, PageId, Plot, Pyramid, Series, Style, Table, Topic};
use crate::study::Assumptions;

const COUNT: Style = Style::Fixed(0);
const RATIO: Style = Style::Fixed(4);

impl Pages for Projection {
    const TITLE: &str = "Population projection";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let from = self.years[0].year;
        let to = self.years[self.years.len() - 1].year;
        let is_shocked = self.terms.shock_from.is_some();
        state_model(&self.terms, assumptions, outline);
        outline.omit(&[Topic::Valuation]);
        let synthetic = if self.start == SYNTHETIC_PEOPLE { " (SYNTHETIC)" } else { "" };
        outline.state(
            Topic::Start,
            format!(
                "{}{synthetic}, on 1 January {from}; 105 boys are born to 100 girls",
                self.start
            ),
        );

        outline.pages.extend(self.compared.as_deref().map(compared));
        let baseline =
            |key: &str, style: Style| Column::within("baseline", key, shown_if(is_shocked, style));
        let years = Table::of(&self.years)
            .column("year", Style::Text, |row| row.year)
            .column("population", COUNT, |row| row.scenario.population)
            .column("births", COUNT, |row| row.scenario.births)
            .column("deaths", COUNT, |row| row.scenario.deaths)
            .column("migration", COUNT, |row| row.scenario.migration)
            .with(Column::within("dependency", "ratio", RATIO), |row| row.scenario.dependency_ratio)
            .with(baseline("population", COUNT), |row| row.baseline.population)
            .with(baseline("births", Style::Hidden), |row| row.baseline.births)
            .with(baseline("deaths", Style::Hidden), |row| row.baseline.deaths)
            .with(baseline("migration", Style::Hidden), |row| row.baseline.migration)
            .with(baseline("dependency_ratio", RATIO).headed("baseline", "ratio"), |row| {
                row.baseline.dependency_ratio
            })
            .by_decade(from, to, |row| row.year);
        let line = |name: &str, part: fn(&ProjectedYear) -> Totals| {
            Series::line(
                name,
                self.years
                    .iter()
                    .filter_map(|row| Some((f64::from(row.year), part(row).dependency_ratio?))),
            )
        };
        let mut lines = vec![line("baseline", |row| row.baseline)];
        if is_shocked {
            lines.push(line("scenario", |row| row.scenario));
        }
        let pyramid = Pyramid {
            year: to,
            females: self.ages.iter().map(|row| row.female).collect(),
            males: self.ages.iter().map(|row| row.male).collect(),
            outline: (
                if is_shocked { "the baseline".to_owned() } else { from.to_string() },
                self.outline.clone(),
            ),
        };
        let ages = Table::of(&self.ages)
            .label("age", |row| row.age)
            .column("female", COUNT, |row| row.female)
            .column("male", COUNT, |row| row.male);
        outline.pages.extend([
            Page::new(PageId::Years, "Population by year").table(years).remark(
                "The population is on 1 January. The dependency ratio is those 65 and over for \
                 each person aged 15-64.",
            ),
            Page::new(PageId::Dependency, "Dependency ratio").chart(Plot::new(
                "year",
                "65 and over per person 15-64",
                lines,
            )),
            Page::new(PageId::Pyramid, format!("Population pyramid in {to}")).chart(pyramid),
            Page::new(PageId::Ages, format!("Population by age in {to}")).table(ages).detail(),
        ]);
    }
}

fn compared(rows: &[ComparedYear]) -> Page {
    type Selector = (&'static str, [&'static str; 2], fn(ComparedFigures) -> Option<f64>);
    let parts: [Selector; 5] = [
        ("dependency_ratio", ["depend.", "ratio"], |figures| figures.dependency_ratio),
        ("female_e65", ["female", "e65"], |figures| figures.female_e65),
        ("male_e65", ["male", "e65"], |figures| figures.male_e65),
        ("female_cohort_e65", ["female", "cohort"], |figures| figures.female_cohort_e65),
        ("male_cohort_e65", ["male", "cohort"], |figures| figures.male_cohort_e65),
    ];
    let mut table = Table::of(rows)
        .label("shock", |row| &row.shock)
        .label("copula", |row| &row.copula)
        .column("tau", Style::Fixed(2), |row| row.tau)
        .column("year", Style::Text, |row| row.year);
    for (i, (key, [upper, lower], part)) in parts.into_iter().enumerate() {
        let style = if i == 0 { RATIO } else { Style::Fixed(2) };
        table = table.with(Column::new(key, style).headed(upper, lower), |row| part(row.figures));
    }
    for (i, (key, _, part)) in parts.into_iter().enumerate() {
        let column = Column::within("change", key, shown_if(i == 0, Style::Signed(4)))
            .headed("ratio less", "independent");
        table = table.with(column, |row| part(row.change));
    }
    Page::new(PageId::Compared, "Across copulas and shocks").table(table)
}

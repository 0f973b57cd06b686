//! The population and its dependency ratio, with and without the shocks.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use serde_json::json;

use super::decades;
use super::forecast::Setup;
use crate::data::{Key, Sex};
use crate::engine::progress::Progress;
use crate::engine::projection::{BySex, Fertility, Flows, advance, aged, dependency_ratio};
use crate::error::refuse;
use crate::input::people::{People, Yearly};
use crate::input::{self, builtin};
use crate::names;
use crate::report::{Column, Page, Plot, Pyramid, Report, Series, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::Workspace;

/// One population's inputs: for each year, females and then males.
struct Inputs {
    years: BTreeMap<i32, [Yearly; 2]>,
    ages: usize,
}

impl Inputs {
    /// Inputs with no year column are for `year`.
    fn choose(
        people: &People,
        population: Option<&String>,
        year: i32,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut known: Vec<&String> =
            people.tables.keys().filter_map(|key| key.population.as_ref()).collect();
        known.dedup();
        let name = match (&known[..], population) {
            ([], _) => None,
            ([only], wanted) => {
                notes
                    .extend(wanted.filter(|wanted| names::position(wanted, &[only]).is_none()).map(
                    |wanted| {
                        format!(
                            "the mortality is {wanted}'s and the starting population is {only}'s"
                        )
                    },
                ));
                Some(*only)
            }
            (_, wanted) => Some(
                known[names::find(
                    "starting population",
                    wanted.map_or("", String::as_str),
                    &known,
                )?],
            ),
        };
        let mut years = BTreeMap::new();
        for key in people.tables.keys().filter(|key| key.population.as_ref() == name) {
            let of = |sex| {
                people.tables.get(&Key { sex: Some(sex), ..key.clone() }).cloned().with_context(
                    || {
                        key.label(
                            "the starting file lacks the other sex: give both female and male",
                        )
                    },
                )
            };
            years.insert(key.year.unwrap_or(year), [of(Sex::Female)?, of(Sex::Male)?]);
        }
        let columns = years
            .values()
            .flatten()
            .flat_map(|own| [&own.population, &own.fertility, &own.births, &own.migration]);
        let sizes: std::collections::BTreeSet<usize> = columns.flatten().map(Vec::len).collect();
        match sizes.iter().collect::<Vec<_>>()[..] {
            [&ages] => Ok(Self { years, ages }),
            _ => bail!(
                "the starting file is empty, or its years and sexes do not all end in the same open age group: give them the same ages"
            ),
        }
    }

    /// What the latest year up to `year` gives, with that year.
    fn latest<T>(&self, year: i32, value: impl Fn(&[Yearly; 2]) -> Option<T>) -> Option<(i32, T)> {
        self.years.range(..=year).rev().find_map(|(&own, sexes)| Some((own, value(sexes)?)))
    }

    fn flows(
        &self,
        year: i32,
        births: Option<f64>,
        notes: &mut Vec<String>,
    ) -> Result<(Fertility, BySex)> {
        let mut held = |what: &str, from: i32| {
            notes.extend((from < year).then(|| {
                format!(
                    "{what} is not given after {from} for every year, so it is held at that year's"
                )
            }))
        };
        let counted = |sexes: &[Yearly; 2]| {
            sexes
                .iter()
                .filter_map(|own| own.births.as_ref())
                .map(|births| births.iter().sum::<f64>())
                .reduce(|a, b| a + b)
        };
        let fertility = match (
            births,
            self.latest(year, |sexes| {
                sexes[0]
                    .fertility
                    .clone()
                    .map(Fertility::Rates)
                    .or(counted(sexes).map(Fertility::Total))
            }),
        ) {
            (Some(births), _) => Fertility::Total(births),
            (None, Some((from, fertility))) => {
                held("fertility", from);
                fertility
            }
            (None, None) => refuse!(
                "the starting file has no asfr or births for {year}: add one of those columns, or give --births"
            ),
        };
        let Some((from, migration)) = self.latest(year, |[females, males]| {
            Some([females.migration.clone()?, males.migration.clone()?])
        }) else {
            notes.push("net migration is taken as 0 until the starting file gives any".to_owned());
            return Ok((fertility, [vec![0.0; self.ages], vec![0.0; self.ages]]));
        };
        held("net migration", from);
        Ok((fertility, migration))
    }
}

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let mut both = scenario.clone();
    let mut notes: Vec<String> = both
        .data
        .sex
        .take()
        .map(|_| "a projection needs both sexes, so --sex is not used".to_owned())
        .into_iter()
        .collect();
    let data_end = workspace.forecast(&both, None, progress)?.model.panel().last_year();
    let own_people =
        (scenario.source() == builtin::SYNTHETIC_PANEL).then_some(builtin::SYNTHETIC_PEOPLE);
    let Some(source) = scenario.project.start.as_deref().or(own_people) else {
        refuse!(
            "a projection needs a starting population: give --start FILE, laid out like `decrement examples {}`",
            builtin::SYNTHETIC_PEOPLE
        );
    };
    let people = input::open_people(source)?;
    notes.extend(people.notes.sentences());
    let population = scenario.data.population.as_ref().map(ToString::to_string).or(workspace
        .dataset(scenario)?
        .populations()
        .into_iter()
        .next());
    let inputs = Inputs::choose(
        &people,
        population.as_ref(),
        scenario.project.from.unwrap_or(data_end + 1),
        &mut notes,
    )?;
    let given: Vec<i32> = inputs.years.keys().copied().collect();
    let from = scenario
        .project
        .from
        .or(given.iter().copied().find(|&year| year > data_end))
        .unwrap_or(given[given.len() - 1]);
    let Some(start) = inputs.years.get(&from).and_then(|[females, males]| {
        Some([females.population.clone()?, males.population.clone()?])
    }) else {
        refuse!(
            "{source} has no population for {from}: give --from a year from {} to {}",
            given[0],
            given[given.len() - 1]
        );
    };

    let setup = Setup::new(workspace, &both, None, Some(from), progress)?;
    let model = &setup.fitted.model;
    let outlook = setup.outlook(setup.to);
    if model.panel().bands[0].start > 0 {
        refuse!(
            "a projection needs mortality from age 0, and these rates start at {}: drop --ages",
            model.panel().bands[0].start
        );
    }
    if model.experiences.len() == 1 {
        notes.push(format!(
            "the mortality data have one sex ({}), whose rates are used for both",
            setup.sex(0)
        ));
    }
    if from <= data_end {
        notes.push(format!("years up to {data_end} use the model's fitted rates"));
    }
    let futures = [0, model.experiences.len() - 1].map(|sex| model.central(sex, &outlook));
    let has_shocks = !setup.assumptions.shocks.is_empty();
    let stage = progress.stage((1 + usize::from(has_shocks)) * (setup.to - from + 1) as usize);
    let mut run = |shocked: bool| {
        let mut population = start.clone();
        let mut years = Vec::new();
        for year in from..=setup.to {
            let [females, males] = [&futures[0], &futures[1]].map(|future| {
                setup.assumptions.survival(
                    &if shocked { future.scenario(year) } else { future.baseline(year) },
                    &mut Vec::new(),
                )
            });
            let (fertility, migration) = inputs.flows(year, scenario.project.births, &mut notes)?;
            let (next, flows) = advance(&population, [&females?, &males?], &fertility, &migration);
            if flows.shortfall > 0.5 {
                notes.push(
                "at some ages more people would emigrate than are there, so only those there leave".to_owned()
            );
            }
            years.push((year, std::mem::replace(&mut population, next), flows));
            stage.advance(1)?;
        }
        Ok::<Vec<(i32, BySex, Flows)>, anyhow::Error>(years)
    };
    let before = run(false)?;
    let after = if has_shocks { run(true)? } else { before.clone() };

    let mut report = setup.report("Population projection");
    report.omit(&["valuation"]);
    let synthetic = if source == builtin::SYNTHETIC_PEOPLE { " (SYNTHETIC)" } else { "" };
    report.state(
        "start",
        format!("{source}{synthetic}, on 1 January {from}; 105 boys are born to 100 girls"),
    );
    report.warn(notes);
    report.set("start", json!(source));
    report.pages = pages(&before, &after, has_shocks);
    Ok(report)
}

fn pages(
    before: &[(i32, BySex, Flows)],
    after: &[(i32, BySex, Flows)],
    shocked: bool,
) -> Vec<Page> {
    let total = |population: &BySex| aged(population, 0, usize::MAX);
    let count = Style::Fixed(0);
    let ratio = Style::Fixed(4);
    let beside = |style| if shocked { style } else { Style::Hidden };
    let mut columns = Table::columns([
        ("year", Style::Text),
        ("population", count),
        ("births", count),
        ("deaths", count),
        ("migration", count),
    ]);
    columns.push(Column::new("dependency_ratio", ratio).headed("dependency\nratio"));
    columns.extend(
        [
            ("population", beside(count)),
            ("births", Style::Hidden),
            ("deaths", Style::Hidden),
            ("migration", Style::Hidden),
        ]
        .map(|(key, style)| Column::within("baseline", key, style)),
    );
    columns.push(
        Column::within("baseline", "dependency_ratio", beside(ratio)).headed("baseline\nratio"),
    );
    let cells = |(_, population, flows): &(i32, BySex, Flows)| {
        [
            Some(total(population)),
            Some(flows.births),
            Some(flows.deaths),
            Some(flows.migration),
            dependency_ratio(population),
        ]
    };
    let mut table = Table::new(
        columns,
        after.iter().zip(before).map(|(after, before)| row![after.0; cells(after), cells(before)]),
    );
    table.digest = Some(decades(after.iter().map(|own| own.0)));

    let line = |name: &str, years: &[(i32, BySex, Flows)]| {
        Series::line(
            name,
            years.iter().filter_map(|own| Some((f64::from(own.0), dependency_ratio(&own.1)?))),
        )
    };
    let lines =
        [line("baseline", before)].into_iter().chain(shocked.then(|| line("scenario", after)));
    let first = &before[0];
    let (year, [females, males], _) = after[after.len() - 1].clone();
    let outline = if shocked {
        ("the baseline".to_owned(), before[before.len() - 1].1.clone())
    } else {
        (first.0.to_string(), first.1.clone())
    };
    let ages = Table::columns([("age", Style::Text), ("female", count), ("male", count)]);
    let by_age = (0..females.len()).map(|age| {
        row![
            if age + 1 < females.len() { age.to_string() } else { format!("{age}+") },
            females[age],
            males[age]
        ]
    });
    let by_age = Page::new("ages", format!("Population by age in {year}"))
        .table(Table::new(ages, by_age))
        .detail();
    let remark =
        "The population is on 1 January. The dependency ratio is those 65 and over for each person aged 15-64."
            .to_owned();
    vec![
        Page::new("years", "Population by year").table(table).remarks([remark]),
        Page::new("dependency", "Dependency ratio").chart(Plot::new(
            "year",
            "65 and over per person 15-64",
            lines,
        )),
        Page::new("pyramid", format!("Population pyramid in {year}")).chart(Pyramid {
            year,
            females,
            males,
            outline,
        }),
        by_age,
    ]
}

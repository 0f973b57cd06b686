//! One synthetic table, written in generated layouts.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select as one_of;
use proptest::test_runner::TestRunner;

use super::*;
use crate::data::Populations;

/// Each band's first age and the one after its last, with its deaths in 100,000.
const BANDS: [(u32, u32, u32); 8] = [
    (0, 1, 410),
    (1, 5, 24),
    (5, 15, 13),
    (15, 45, 120),
    (45, 65, 640),
    (65, 75, 1900),
    (75, 85, 5100),
    (85, OPEN, 15_200),
];
const OPEN: u32 = 200;
const POPULATIONS: [&str; 2] = ["Alder", "Birch"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Dimension {
    Population,
    Sex,
    Year,
    Cause,
    Age,
    Measure,
}
use Dimension::{Age, Cause, Measure, Population, Sex, Year};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Down,
    Across,
    /// On a row of its own, above the rows that it is for.
    Section,
    /// Only the value that is selected, in a title.
    Title,
}

/// How the exposures are given.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Given {
    Beside,
    AsRates,
    Apart,
}

#[derive(Clone, Debug)]
struct Layout {
    places: Vec<(Dimension, Place)>,
    given: Given,
    language: usize,
    separator: char,
    has_wide_ages: bool,
    /// Of the ages, the causes and the sexes.
    totals: [bool; 3],
    /// Row numbers, a constant, a flag and a code for the population.
    noise: [bool; 4],
    /// A label is written only where it changes.
    labels_once: bool,
}

/// The headings, in the order of [`Dimension`], then the values' own.
const HEADINGS: [[&str; 7]; 5] = [
    ["Country", "Sex", "Year", "Cause of death", "Age group", "Measure", "Value"],
    ["Land", "Geschlecht", "Jahr", "Todesursache", "Altersgruppe", "Merkmal", "Wert"],
    ["Pays", "Sexe", "Année", "Cause de décès", "Âge", "Indicateur", "Valeur"],
    ["Provincia", "Sexo", "Periodo", "Causa de muerte", "Edad", "Indicador", "Valor"],
    ["Regio", "Geslacht", "Perioden", "Doodsoorzaken", "Leeftijd", "Onderwerp", "Waarde"],
];
const SEXES: [[&str; 3]; 5] = [
    ["Females", "Males", "Both sexes"],
    ["weiblich", "männlich", "Insgesamt"],
    ["Femmes", "Hommes", "Ensemble"],
    ["Mujeres", "Hombres", "Ambos sexos"],
    ["Vrouwen", "Mannen", "Totaal mannen en vrouwen"],
];
const CAUSES: [[&str; 4]; 5] = [
    ["Cancer", "Heart disease", "Other causes", "All causes"],
    ["Krebs", "Herzkrankheiten", "Sonstige", "Alle Todesursachen"],
    ["Tumeurs", "Maladies du coeur", "Autres causes", "Toutes causes"],
    ["Tumores", "Enfermedades del corazón", "Otras causas", "Todas las causas"],
    ["Kanker", "Hartziekten", "Overige doodsoorzaken", "Totaal alle doodsoorzaken"],
];
const MEASURES: [[&str; 3]; 5] = [
    ["Deaths", "Population", "Rate per 100 000"],
    ["Gestorbene", "Bevölkerung", "Sterbeziffer je 100 000"],
    ["Décès", "Population", "Taux pour 100 000"],
    ["Defunciones", "Población", "Tasa por 100 000"],
    ["Overledenen", "Bevolking", "Sterftecijfer per 100 000"],
];

fn age_label(language: usize, from: u32, to: u32) -> String {
    let last = to - 1;
    match (language, from, to) {
        (_, 0, OPEN) => {
            ["All ages", "Insgesamt", "Tous âges", "Todas las edades", "Totaal"][language].into()
        }
        (_, _, OPEN) => {
            from.to_string()
                + [" and over", " Jahre und mehr", " ans ou plus", " y más años", " jaar of ouder"]
                    [language]
        }
        (_, 0, 1) => ["Under 1", "unter 1 Jahr", "Moins d'un an", "Menos de 1 año", "0 jaar"]
            [language]
            .into(),
        (0, ..) => format!("{from}-{last}"),
        (1, ..) => format!("{from} bis unter {to} Jahre"),
        (2, ..) => format!("{from} à {last} ans"),
        (3, ..) => format!("De {from} a {last} años"),
        _ => format!("{from} tot {to} jaar"),
    }
}

/// One value of each dimension. The last sex and the last cause are totals.
type Point = [usize; 6];

fn exposure(point: &Point, band: usize) -> f64 {
    let of_sex = |sex: usize| {
        (100_000 + 7000 * band + 9000 * sex + 500 * point[2] + 30_000 * point[0]) as f64
    };
    if point[1] == 2 { of_sex(0) + of_sex(1) } else { of_sex(point[1]) }
}

fn deaths(point: &Point, band: usize) -> f64 {
    let [population, sex, year, cause, ..] = *point;
    if sex == 2 {
        return (0..2).map(|sex| deaths(&[population, sex, year, cause, 0, 0], band)).sum();
    }
    if cause == 3 {
        return (0..3).map(|cause| deaths(&[population, sex, year, cause, 0, 0], band)).sum();
    }
    let share =
        [0.1 + 0.03 * band as f64, 0.05 + 0.05 * band as f64, 0.85 - 0.08 * band as f64][cause];
    (f64::from(BANDS[band].2)
        * share
        * (1.0 + 0.4 * sex as f64 + 0.2 * population as f64 + 0.1 * year as f64))
        .round()
}

impl Layout {
    fn place(&self, dimension: Dimension) -> Place {
        self.places.iter().find(|placed| placed.0 == dimension).unwrap().1
    }

    fn ages(&self) -> Vec<(u32, u32)> {
        let mut ages: Vec<(u32, u32)> = BANDS.iter().map(|band| (band.0, band.1)).collect();
        if self.has_wide_ages {
            ages.splice(3..3, [(0, 15), (65, OPEN)]);
        }
        ages.extend(self.totals[0].then_some((0, OPEN)));
        ages
    }

    fn count(&self, dimension: Dimension, measures: &[usize]) -> usize {
        match dimension {
            _ if self.place(dimension) == Place::Title => 1,
            Population | Year => 2,
            Sex => 2 + usize::from(self.totals[2]),
            Cause => 3 + usize::from(self.totals[1]),
            Age => self.ages().len(),
            Measure => measures.len(),
        }
    }

    fn label(&self, dimension: Dimension, point: &Point, measures: &[usize]) -> String {
        let (value, language) = (point[dimension as usize], self.language);
        match dimension {
            Population => POPULATIONS[value].into(),
            Sex => SEXES[language][value].into(),
            Year => (2018 + value).to_string(),
            Cause => CAUSES[language][value].into(),
            Age => age_label(language, self.ages()[value].0, self.ages()[value].1),
            Measure => MEASURES[language][measures[value]].into(),
        }
    }

    fn figure(&self, point: &Point, measures: &[usize]) -> String {
        let (from, to) = self.ages()[point[Age as usize]];
        let sum = |of: fn(&Point, usize) -> f64| -> f64 {
            (0..BANDS.len())
                .filter(|&band| (from..to).contains(&BANDS[band].0))
                .map(|band| of(point, band))
                .sum()
        };
        let figure = [sum(deaths), sum(exposure), 1e5 * sum(deaths) / sum(exposure)]
            [measures[point[Measure as usize]]];
        figure.to_string().replace('.', if self.separator == ';' { "," } else { "." })
    }

    /// Every combination of the values of some dimensions, the last changing fastest.
    fn points(&self, dimensions: &[Dimension], measures: &[usize]) -> Vec<Point> {
        let mut points = vec![[0; 6]];
        for &dimension in dimensions {
            let with = |point: Point| {
                (0..self.count(dimension, measures)).map(move |value| {
                    std::array::from_fn(|i| if i == dimension as usize { value } else { point[i] })
                })
            };
            points = points.into_iter().flat_map(with).collect();
        }
        points
    }

    /// Whether a label would be the one before it again, as would all those further out.
    fn repeats(&self, dimensions: &[Dimension], points: &[Point], i: usize) -> bool {
        self.labels_once
            && i > 0
            && dimensions.iter().all(|&dimension| {
                points[i][dimension as usize] == points[i - 1][dimension as usize]
            })
    }

    fn write(&self, measures: &[usize]) -> String {
        let is_used = |dimension: Dimension| {
            !(dimension == Cause && measures == [1] || dimension == Measure && measures.len() == 1)
        };
        let at = |place: Place| -> Vec<Dimension> {
            self.places
                .iter()
                .filter(|placed| placed.1 == place && is_used(placed.0))
                .map(|placed| placed.0)
                .collect()
        };
        let (down, across, sections) = (at(Place::Down), at(Place::Across), at(Place::Section));
        let headings = HEADINGS[self.language];
        let mut lines: Vec<Vec<String>> = Vec::new();
        lines.extend(
            (measures.len() == 1).then(|| vec![MEASURES[self.language][measures[0]].to_owned()]),
        );
        lines.extend(
            at(Place::Title)
                .into_iter()
                .map(|dimension| vec![self.label(dimension, &[0; 6], measures)]),
        );
        lines.push(Vec::new());
        let has_code = self.noise[3] && down.contains(&Population);
        let noise = |texts: [String; 4]| {
            texts
                .into_iter()
                .zip([self.noise[0], self.noise[1], self.noise[2], has_code])
                .filter(|cell| cell.1)
                .map(|cell| cell.0)
        };
        let stub: Vec<String> =
            noise(["", "Frequency", "Quality", "Country code"].map(str::to_owned))
                .chain(down.iter().map(|&dimension| headings[dimension as usize].to_owned()))
                .collect();
        let columns = self.points(&across, measures);
        for (level, &dimension) in across.iter().enumerate() {
            let is_last = level + 1 == across.len();
            let label = |i: usize| {
                if self.repeats(&across[..=level], &columns, i) {
                    String::new()
                } else {
                    self.label(dimension, &columns[i], measures)
                }
            };
            let left =
                stub.iter().map(|heading| if is_last { heading.clone() } else { String::new() });
            lines.push(left.chain((0..columns.len()).map(label)).collect());
        }
        lines.extend(across.is_empty().then(|| [stub, vec![headings[6].to_owned()]].concat()));
        let rows = self.points(&[&sections[..], &down].concat(), measures);
        for (i, row) in rows.iter().enumerate() {
            let is_new = |dimension: &&Dimension| {
                i == 0 || rows[i - 1][**dimension as usize] != row[**dimension as usize]
            };
            lines.extend(
                sections
                    .iter()
                    .filter(is_new)
                    .map(|&dimension| vec![self.label(dimension, row, measures)]),
            );
            let flag = if i % 7 == 3 { "p" } else { "" };
            let mut line: Vec<String> =
                noise([(i + 1).to_string(), "A".into(), flag.into(), (701 + row[0]).to_string()])
                    .collect();
            for (level, &dimension) in down.iter().enumerate() {
                let is_same = self.repeats(&[&sections[..], &down[..=level]].concat(), &rows, i);
                line.push(if is_same {
                    String::new()
                } else {
                    self.label(dimension, row, measures)
                });
            }
            line.extend(
                columns.iter().map(|column| {
                    self.figure(&std::array::from_fn(|k| row[k] + column[k]), measures)
                }),
            );
            lines.push(line);
        }
        lines.iter().map(|line| line.join(&self.separator.to_string()) + "\n").collect()
    }
}

fn layouts() -> impl Strategy<Value = Layout> {
    use Place::*;
    let anywhere = || one_of(&[Down, Down, Across, Section, Title][..]);
    let either = || one_of(&[Down, Across][..]);
    let places = (
        one_of(&[Down, Down, Across, Section][..]),
        anywhere(),
        anywhere(),
        one_of(&[Down, Down, Across, Across, Section][..]),
        either(),
        either(),
    )
        .prop_map(|(a, b, c, d, e, f)| {
            vec![(Population, a), (Sex, b), (Year, c), (Cause, d), (Age, e), (Measure, f)]
        })
        .prop_shuffle();
    let given = one_of(&[Given::Beside, Given::AsRates, Given::Apart][..]);
    (
        places,
        given,
        0..5usize,
        one_of(&[',', ';', '\t'][..]),
        any::<(bool, [bool; 3], [bool; 4], bool)>(),
    )
        .prop_map(
            |(places, given, language, separator, (has_wide_ages, totals, noise, labels_once))| {
                Layout {
                    places,
                    given,
                    language,
                    separator,
                    has_wide_ages,
                    totals,
                    noise,
                    labels_once,
                }
            },
        )
}

/// e0, and the share of the cohort that dies of `cause`.
fn figures(data: &Dataset, selection: &Selection, cause: &str) -> Result<[f64; 2]> {
    let observed = select(data, selection)?.0;
    let table = observed.life_table(None, &mut Warnings::default())?;
    let of_cause = |j: usize| table.deaths.iter().map(|band| band[j]).sum();
    let share = observed.causes.iter().position(|name| name == cause).map_or(f64::NAN, of_cause);
    let curve = table.graduate(Closure::Observed, None, &mut Vec::new())?;
    Ok([curve.survival().expectancy(0.0).unwrap_or(f64::NAN), share])
}

#[test]
fn a_table_in_any_layout_gives_the_same_figures_or_is_refused() {
    let mut plain = "age,exposure,a,b,c\n".to_owned();
    for (band, (from, to, _)) in BANDS.into_iter().enumerate() {
        let causes = [0, 1, 2].map(|cause| deaths(&[1, 0, 0, cause, 0, 0], band).to_string());
        plain += &format!(
            "{},{},{}\n",
            age_label(0, from, to),
            exposure(&[1, 0, 0, 0, 0, 0], band),
            causes.join(",")
        );
    }
    let right =
        figures(&read(plain.as_bytes(), &Options::default()).unwrap(), &Selection::default(), "a")
            .unwrap();
    let selection = Selection {
        population: Some(Populations::new("Birch")),
        sex: Some(crate::data::Sex::Female),
        years: Some("2018".parse().unwrap()),
        ..Selection::default()
    };
    const CASES: u32 = 400;
    let opened = Cell::new(0);
    let outcome = TestRunner::new(crate::testing::seeded(CASES)).run(&layouts(), |layout| {
        let (text, exposures) = match layout.given {
            Given::Beside => (layout.write(&[0, 1]), None),
            Given::AsRates => (layout.write(&[0, 2]), None),
            Given::Apart => (layout.write(&[0]), Some(layout.write(&[1]))),
        };
        let source = Source::of_bytes(
            text.as_bytes(),
            exposures.as_ref().map(String::as_bytes),
            &Options::default(),
        );
        let found = source.and_then(|source| {
            figures(&source.dataset(&[])?, &selection, CAUSES[layout.language][0])
        });
        if let Ok(found) = found {
            prop_assert!(
                (0..2).all(|i| (found[i] - right[i]).abs() < 1e-9),
                "{found:?}, not {right:?}:\n{text}"
            );
            opened.set(opened.get() + 1);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(opened.get() * 20 >= CASES * 19, "{} of {CASES} opened", opened.get());
}

//! Writes the synthetic panel and its projection inputs. None of it is real.
//!
//!     cargo run --example generate_synthetic -- examples

use std::fmt::Write;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Normal, Poisson};

const SEED: u64 = 1977;
const YEARS: std::ops::Range<i32> = 2000..2020;

/// Name, births a year, and the log of its mortality against the others'.
const POPULATIONS: [(&str, f64, f64); 3] =
    [("Alder", 120_000.0, 0.0), ("Birch", 60_000.0, 0.15), ("Cedar", 250_000.0, -0.08)];

/// Name, the log rate at 70, its slope with age, the rate in infancy, and the yearly trend.
const CAUSES: [(&str, f64, f64, f64, f64); 5] = [
    ("circulatory", -5.0, 0.115, 1e-4, -0.030),
    ("neoplasms", -4.9, 0.065, 3e-5, -0.010),
    ("respiratory", -6.4, 0.105, 2e-4, -0.012),
    ("external", -7.4, 0.020, 1e-4, -0.014),
    ("other", -5.7, 0.100, 4e-3, -0.004),
];

const SEXES: [(&str, f64); 2] = [("female", -0.25), ("male", 0.25)];

fn rate(cause: usize, age: u32, shift: f64, period: f64) -> f64 {
    let (_, level, slope, infant, _) = CAUSES[cause];
    let young = if age == 0 { infant } else { infant / 40.0 / f64::from(age) };
    // Improvement fades with age.
    ((level + slope * (f64::from(age) - 69.5)).exp() + young)
        * (shift + period * (1.4 - f64::from(age) / 110.0)).exp()
}

/// Those alive at each age in a stationary population, thickened around a baby boom of 1960.
fn people(births: f64, shift: f64, year: i32) -> Vec<f64> {
    let mut alive = births / 2.0;
    let at = |age: u32| {
        let force: f64 = (0..CAUSES.len()).map(|cause| rate(cause, age, shift + 0.2, 0.0)).sum();
        let middle = alive * (-force / 2.0).exp();
        alive *= (-force).exp();
        middle * (1.0 + 0.3 * (-(f64::from(year - age as i32 - 1960) / 12.0).powi(2)).exp())
    };
    (0..=105).map(at).collect()
}

fn panel() -> Result<String, Box<dyn std::error::Error>> {
    let mut rng = ChaCha8Rng::seed_from_u64(SEED);
    let mut text = String::from(
        "# SYNTHETIC: made by examples/generate_synthetic.rs. These are not real \
         deaths.\npopulation,sex,year,age,exposure",
    );
    CAUSES.iter().try_for_each(|cause| write!(text, ",{}", cause.0))?;
    let mut common = [0.0; 5];
    let mut deviations = [[0.0; 5]; 3];
    let starts: Vec<u32> = [0, 1].into_iter().chain((5..=90).step_by(5)).chain([106]).collect();
    for year in YEARS {
        for (j, cause) in CAUSES.iter().enumerate() {
            common[j] += Normal::new(cause.4, 0.012)?.sample(&mut rng);
            for deviation in &mut deviations {
                deviation[j] = 0.7 * deviation[j] + Normal::new(0.0, 0.02)?.sample(&mut rng);
            }
        }
        for (&(name, births, level), deviation) in POPULATIONS.iter().zip(&deviations) {
            for (sex, gap) in SEXES {
                let alive = people(births, level + gap, year);
                for edges in starts.windows(2) {
                    let from = edges[0];
                    let to = edges[1];
                    let label = match from {
                        0 => "0".to_owned(),
                        90 => "90+".to_owned(),
                        _ => format!("{from}-{}", to - 1),
                    };
                    write!(
                        text,
                        "\n{name},{sex},{year},{label},{:.0}",
                        alive[from as usize..to as usize].iter().sum::<f64>()
                    )?;
                    for j in 0..CAUSES.len() {
                        let mean: f64 = (from..to)
                            .map(|age| {
                                alive[age as usize]
                                    * rate(j, age, level + gap, common[j] + deviation[j])
                            })
                            .sum();
                        write!(text, ",{}", Poisson::new(mean)?.sample(&mut rng))?;
                    }
                }
            }
        }
    }
    Ok(text + "\n")
}

fn projection_inputs() -> Result<String, std::fmt::Error> {
    let mut text = String::from(
        "# SYNTHETIC: made by examples/generate_synthetic.rs. These are not real \
         people.\npopulation,sex,year,age,pop_jan1,asfr,net_migration\n",
    );
    let bell = |age: u32, middle: f64, spread: f64| {
        (-((f64::from(age) - middle) / spread).powi(2) / 2.0).exp()
            / (spread * std::f64::consts::TAU.sqrt())
    };
    for (name, births, level) in POPULATIONS {
        for (sex, gap) in SEXES {
            let alive = people(births, level + gap, YEARS.end);
            for age in 0..=100 {
                let (label, count) = if age < 100 {
                    (age.to_string(), alive[age as usize])
                } else {
                    ("100+".to_owned(), alive[100..].iter().sum())
                };
                let fertility = if sex == "female" && (15..50).contains(&age) {
                    1.75 * bell(age, 31.0, 5.5)
                } else {
                    0.0
                };
                writeln!(
                    text,
                    "{name},{sex},{},{label},{count:.0},{fertility:.5},{:.0}",
                    YEARS.end,
                    0.06 * births * bell(age, 27.0, 9.0)
                )?;
            }
        }
    }
    Ok(text)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder =
        std::path::PathBuf::from(std::env::args().nth(1).ok_or("give the folder to write to")?);
    std::fs::write(folder.join("synthetic-panel.csv"), panel()?)?;
    std::fs::write(folder.join("synthetic-people.csv"), projection_inputs()?)?;
    Ok(())
}

#[test]
fn the_built_in_files_are_what_the_generator_writes() {
    assert!(panel().unwrap() == include_str!("synthetic-panel.csv"));
    assert!(projection_inputs().unwrap() == include_str!("synthetic-people.csv"));
}

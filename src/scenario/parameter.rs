//! The range and step of each numeric setting, for the validator and the editor alike.
//! The copula's strength has its range from its family.

use anyhow::Result;

use crate::engine::table::MAX_AGE;
use crate::error::refuse;

pub struct Parameter {
    /// The flag, and the key in a scenario file.
    pub name: &'static str,
    pub least: f64,
    pub most: f64,
    pub step: f64,
    pub coarse: f64,
    /// Said after the range in a refusal.
    advice: &'static str,
}

const fn parameter(
    name: &'static str,
    (least, most): (f64, f64),
    (step, coarse): (f64, f64),
    advice: &'static str,
) -> Parameter {
    Parameter { name, least, most, step, coarse, advice }
}

const AGES: (f64, f64) = (0.0, MAX_AGE as f64);
const YEARS: (f64, f64) = (0.0, 9999.0);
const WHOLE: (f64, f64) = (1.0, 5.0);

const ALL: [Parameter; 22] = [
    parameter("limit", (50.0, MAX_AGE as f64), WHOLE, ""),
    parameter("df", (2.000_001, 1000.0), (0.5, 5.0), ""),
    parameter(
        "interest",
        (-0.9, 1.0),
        (0.0025, 0.01),
        " (-90% to 100%); four percent is 0.04 or 4%",
    ),
    parameter("force-of-interest", (-2.0, 1.0), (0.0025, 0.01), ""),
    parameter("age", AGES, WHOLE, ""),
    parameter("forecast-year", YEARS, WHOLE, ""),
    parameter("trend-year", YEARS, WHOLE, ""),
    parameter("damping", (0.0, 1.0), (0.01, 0.1), ", where 1 is no damping"),
    parameter("width", (1.0, 50.0), WHOLE, ""),
    parameter("to-age", AGES, WHOLE, ""),
    parameter("term", AGES, WHOLE, ""),
    parameter("defer", AGES, WHOLE, ""),
    parameter("per-year", (1.0, 12.0), (1.0, 11.0), ""),
    parameter("outlook", (0.0, 100.0), WHOLE, ""),
    parameter("to", YEARS, WHOLE, ""),
    parameter("shock-from", YEARS, WHOLE, ""),
    parameter("paths", (0.0, 20_000.0), (100.0, 1000.0), ""),
    parameter("bootstrap", (0.0, 20_000.0), (100.0, 1000.0), ""),
    parameter("seed", (0.0, u32::MAX as f64), WHOLE, ""),
    parameter("backtest", YEARS, WHOLE, ""),
    parameter("from", YEARS, WHOLE, ""),
    parameter("births", (0.0, 1e9), (1000.0, 10_000.0), ""),
];

impl Parameter {
    pub fn named(name: &str) -> Option<&'static Self> {
        ALL.iter().find(|parameter| parameter.name == name)
    }

    pub fn check(&self, value: f64) -> Result<()> {
        if !(self.least..=self.most).contains(&value) {
            refuse!(
                "{} {value} is out of range: give a value from {} to {}{}",
                self.name,
                self.least,
                self.most,
                self.advice
            );
        }
        Ok(())
    }
}

//! Generated tables of synthetic counts.

use std::fmt;
use std::ops::RangeInclusive;

use proptest::prelude::*;

const BANDS: usize = 19;
const EXPOSURE: f64 = 100_000.0;

/// Deaths in five-year bands to 90+. It prints as its CSV file, so that a failure shows the table.
#[derive(Clone)]
pub struct Counts {
    pub causes: Vec<String>,
    /// By cause, then band.
    pub deaths: Vec<Vec<f64>>,
}

impl Counts {
    /// The same table with its columns in the opposite order.
    pub fn reversed(&self) -> Self {
        Self {
            causes: self.causes.iter().rev().cloned().collect(),
            deaths: self.deaths.iter().rev().cloned().collect(),
        }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "age,exposure,{}", self.causes.join(","))?;
        for band in 0..BANDS {
            let cells: Vec<String> =
                self.deaths.iter().map(|cause| cause[band].to_string()).collect();
            writeln!(f, "{},{EXPOSURE},{}", 5 * band, cells.join(","))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

prop_compose! {
    /// A noisy Gompertz law, by its log rate at 60 and its slope.
    fn gompertz()(
        level in -7.0..-4.5_f64,
        slope in 0.03..0.11_f64,
        noise in prop::array::uniform::<_, BANDS>(0.7..1.3_f64),
    ) -> Vec<f64> {
        let rate = |band: usize| (level + slope * (5.0 * band as f64 - 60.0)).exp();
        (0..BANDS).map(|band| (EXPOSURE * rate(band) * noise[band]).ceil()).collect()
    }
}

/// Causes named `a`, `b` and so on. Every one but the last has a run of ages with no deaths.
pub fn counts(causes: RangeInclusive<usize>) -> impl Strategy<Value = Counts> {
    prop::collection::vec((gompertz(), 0..BANDS), causes).prop_map(|columns| {
        let count = columns.len();
        let mut deaths = Vec::new();
        for (mut column, gap) in columns {
            if deaths.len() + 1 < count {
                column[gap.saturating_sub(3)..BANDS.min(gap + 3)].fill(0.0);
            }
            deaths.push(column);
        }
        Counts { causes: ('a'..).take(count).map(String::from).collect(), deaths }
    })
}

//! Round numbers along an axis, and one way of writing all the numbers of a chart.

use crate::engine::numeric::Limits;
use crate::text;

/// With fewer ticks than this, nothing shows that an axis is even.
pub const FEWEST_TICKS: usize = 3;

/// A value with its label.
pub type Tick = (f64, String);

/// The unit and the decimals that the numbers of one axis, or of one set of bars, share.
#[derive(Clone, Copy)]
pub struct Notation {
    unit: f64,
    letters: &'static str,
    /// There are none for numbers that need a power of ten.
    decimals: Option<usize>,
    has_commas: bool,
}

impl Notation {
    /// For multiples of `step`, as far as `largest`.
    fn of_ticks(step: f64, largest: f64) -> Self {
        let (unit, letters) = text::unit_for(largest);
        let is_whole = |decimals: &usize| {
            let shifted = step / unit * 10f64.powi(*decimals as i32);
            shifted >= 0.5 && (shifted - shifted.round()).abs() < 1e-6
        };
        // A year has no comma.
        Self {
            unit,
            letters,
            decimals: (0..=7).find(is_whole).filter(|_| largest < 1e13),
            has_commas: largest >= 1e4,
        }
    }

    /// Three figures of the `largest`.
    pub fn of_values(largest: f64) -> Self {
        let (unit, letters) = text::unit_for(largest);
        let decimals =
            (1e-4..1e13).contains(&largest).then(|| text::decimals_for(largest / unit, 3));
        Self { unit, letters, decimals, has_commas: true }
    }

    pub fn write(self, value: f64) -> String {
        let Some(decimals) = self.decimals else { return text::significant(value, 3) };
        let number = text::fixed(value / self.unit, decimals);
        (if self.has_commas { text::grouped(&number) } else { number }) + self.letters
    }
}

/// Round steps from well below `rough` to well above it.
pub fn steps(rough: f64) -> impl DoubleEndedIterator<Item = f64> {
    let power = 10f64.powf(rough.log10().floor());
    [0.1, 0.2, 0.5, 1.0, 2.0, 2.5, 5.0, 10.0, 20.0]
        .into_iter()
        .map(move |multiple| multiple * power)
}

/// The multiples of `step` within some limits.
pub fn multiples(Limits { least, most }: Limits, step: f64) -> Vec<Tick> {
    let counts = (least / step - 1e-6).ceil() as i64..=(most / step + 1e-6).floor() as i64;
    let values = Vec::from_iter(counts.take(50).map(|count| count as f64 * step));
    let notation = Notation::of_ticks(
        step,
        values.iter().fold(0.0, |largest, value| value.abs().max(largest)),
    );
    values.into_iter().map(|value| (value, notation.write(value))).collect()
}

/// About so many ticks. Where the values `are_whole`, as years and ages are, so are the ticks.
pub fn ticks(limits: Limits, wanted: usize, are_whole: bool) -> Vec<Tick> {
    let rough = (limits.most - limits.least) / wanted.max(2) as f64;
    let least_step = if are_whole { 1.0 } else { 0.0 };
    let is_usable = |step: &f64| *step >= least_step && *step != 2.5;
    let widest =
        steps(rough).filter(is_usable).find(|&step| step >= rough).unwrap_or(rough.max(least_step));
    let mut narrower = steps(rough).rev().filter(|step| is_usable(step) && *step <= widest);
    let enough = narrower.find(|&step| multiples(limits, step).len() >= FEWEST_TICKS);
    multiples(limits, enough.unwrap_or(if are_whole { 1.0 } else { widest }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(least: f64, most: f64, wanted: usize, are_whole: bool) -> Vec<String> {
        ticks(Limits::new(least, most), wanted, are_whole)
            .into_iter()
            .map(|(_, label)| label)
            .collect()
    }

    #[test]
    fn an_axis_has_three_ticks_or_more_and_one_precision() {
        assert_eq!(labels(0.0, 119.0, 2, true), ["0", "50", "100"]);
        assert_eq!(labels(2020.0, 2022.0, 9, true), ["2020", "2021", "2022"]);
        assert_eq!(labels(0.0, 1.6e6, 4, false), ["0.0m", "0.5m", "1.0m", "1.5m"]);
        assert_eq!(labels(-0.21, 0.21, 3, false), ["-0.2", "0.0", "0.2"]);
    }
}

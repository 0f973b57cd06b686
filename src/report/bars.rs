//! Named values of either sign, drawn from 0, and how they are shortened to fit.

use super::ticks::Notation;
use crate::engine::table::Band;
use crate::typeset::readable;
use crate::{sorting, text};

#[derive(Clone, Debug)]
pub struct Bars {
    pub label: String,
    pub bars: Vec<(String, f64)>,
    /// If the bars are the parts of a whole by age, the band of each. Neighbours can then be added.
    pub ages: Option<Vec<Band>>,
}

/// A bar as it is drawn.
pub struct Bar {
    pub name: String,
    /// With its text. One with none stands for the bars that are left out.
    pub value: Option<(f64, String)>,
}

impl Bars {
    /// The largest first.
    pub fn ranked(label: String, mut bars: Vec<(String, f64)>) -> Self {
        sorting::sort_by(&mut bars, |(_, a), (_, b)| b.total_cmp(a));
        Self { label, bars, ages: None }
    }

    pub fn by_age(label: String, parts: impl Iterator<Item = (Band, f64)>) -> Self {
        let (ages, bars) = parts.map(|(band, value)| (band, (band.to_string(), value))).unzip();
        Self { label, bars, ages: Some(ages) }
    }

    /// The bands added up into wider ones, each of which starts at a multiple of the same width.
    fn by_wider_ages(&self, ages: &[Band], rows: usize) -> Vec<(String, Option<f64>)> {
        let mut merged: Vec<(Band, f64)> = Vec::new();
        for width in [5, 10, 15, 20, 25, 30, 40, 60, u32::MAX] {
            merged.clear();
            for (&band, (_, value)) in ages.iter().zip(&self.bars) {
                match merged.last_mut() {
                    Some((last, sum)) if last.start / width == band.start / width => {
                        last.end = band.end;
                        *sum += value;
                    }
                    _ => merged.push((band, *value)),
                }
            }
            if merged.len() <= rows {
                break;
            }
        }
        merged.into_iter().map(|(band, sum)| (band.to_string(), Some(sum))).collect()
    }

    /// The bars that are largest in either direction, in their own order, and then a count of the rest.
    fn largest(&self, rows: usize) -> Vec<(String, Option<f64>)> {
        let mut kept = Vec::from_iter(0..self.bars.len());
        sorting::sort_by(&mut kept, |&a, &b| self.bars[b].1.abs().total_cmp(&self.bars[a].1.abs()));
        kept.truncate(rows.saturating_sub(1));
        kept.sort_unstable();
        let rest = (format!("({} smaller)", self.bars.len() - kept.len()), None);
        kept.into_iter()
            .map(|i| (self.bars[i].0.clone(), Some(self.bars[i].1)))
            .chain([rest])
            .collect()
    }

    /// No more than `rows` bars, with names no wider than `width`.
    pub fn fitted(&self, rows: usize, width: usize) -> Vec<Bar> {
        let shown = match &self.ages {
            _ if self.bars.len() <= rows => {
                self.bars.iter().map(|(name, value)| (name.clone(), Some(*value))).collect()
            }
            Some(ages) => self.by_wider_ages(ages, rows),
            None => self.largest(rows),
        };
        let values = || shown.iter().filter_map(|(_, value)| *value);
        let notation =
            Notation::of_values(values().fold(0.0, |largest, value| value.abs().max(largest)));
        let has_losses = values().any(|value| value < 0.0);
        let write = |value: f64| {
            if has_losses { text::with_sign(notation.write(value)) } else { notation.write(value) }
        };
        let names =
            text::clip_apart(&Vec::from_iter(shown.iter().map(|(name, _)| readable(name))), width);
        let bar = |(name, (_, value)): (String, &(String, Option<f64>))| Bar {
            name,
            value: value.map(|value| (value, write(value))),
        };
        names.into_iter().zip(&shown).map(bar).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(bars: &Bars, rows: usize) -> Vec<String> {
        let line = |bar: Bar| {
            format!("{} {}", bar.name, bar.value.map(|(_, text)| text).unwrap_or_default())
        };
        bars.fitted(rows, 20).into_iter().map(line).collect()
    }

    #[test]
    fn a_shortened_ranking_keeps_the_largest_of_either_sign() {
        let values = [("a", 0.3), ("b", 0.002), ("c", -0.001), ("d", -0.027), ("e", -0.002)];
        let bars = Bars {
            label: String::new(),
            bars: values.map(|(name, value)| (name.to_owned(), value)).into(),
            ages: None,
        };
        assert_eq!(written(&bars, 3), ["a +0.300", "d -0.027", "(3 smaller) "]);
    }

    #[test]
    fn bands_are_added_into_plain_wider_ones() {
        let bands = [Band::closed(0, 1), Band::closed(1, 5)]
            .into_iter()
            .chain(Band::even(5, 20, 5))
            .chain([Band::open(20)]);
        let bars = Bars::by_age(String::new(), bands.map(|band| (band, 100.0)));
        assert_eq!(written(&bars, 3), ["0-9 300", "10-19 200", "20+ 100"]);
    }
}

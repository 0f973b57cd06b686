//! The bands that a column of age labels makes.

use anyhow::{Result, bail};

use crate::engine::table::{Band, DEFAULT_LIMIT};
use crate::input::words::age::Age;
use crate::warning::Repair;

/// What else is known when ages are turned into bands.
#[derive(Clone, Copy)]
pub struct Context {
    /// The table has survivors, which would show any row that is missing.
    pub has_survivors: bool,
    /// The last row leaves some alive, so it cannot be an open group.
    pub outlived: bool,
    /// The last row says that all die in it, and gives them no longer than a year to do so.
    pub all_die: bool,
}

/// The contiguous bands that labels make, given in order with their line numbers.
pub fn of_labels(
    labels: &[(Age, u64)],
    context: Context,
    notes: &mut Vec<Repair>,
) -> Result<Vec<Band>> {
    // Among ranges, a bare number is one year of age. Alone, it is where a band starts.
    let labelled =
        labels.iter().any(|(age, _)| matches!(age, Age::Range(from, to) if to > &(from + 1)));
    // Whether ranges leave out their upper age, once one has shown it. `0-1` is written either way.
    let mut exclusive: Option<bool> = None;
    let mut bands: Vec<Band> = Vec::new();
    for (i, &(age, line)) in labels.iter().enumerate() {
        let start = age.start().unwrap_or(0);
        let next = labels.get(i + 1).and_then(|&(next, line)| Some((next.start()?, next, line)));
        let end = match (age, next) {
            (Age::Exact(band), _) => band.end,
            (Age::Range(from, to), Some((next, ..))) => {
                let shown = next == to && (to > from);
                let excludes = if to <= 1 || from == to {
                    shown
                } else {
                    *exclusive.get_or_insert(shown) && shown
                };
                Some(if excludes { to } else { to + 1 })
            }
            (Age::Range(from, to), None) => {
                Some(if exclusive == Some(true) && to > from { to } else { to + 1 })
            }
            (_, Some((next, ..))) => Some(if labelled { start + 1 } else { next }),
            (_, None) => {
                let end = start
                    + bands.last().and_then(|band| band.width()).map_or(1, |width| width as u32);
                if context.outlived || end == DEFAULT_LIMIT || start >= DEFAULT_LIMIT {
                    Some(end)
                } else if context.all_die && end == start + 1 && !bands.is_empty() {
                    notes.push(Repair::LastAgeEnds(start));
                    Some(end)
                } else {
                    notes.push(Repair::LastAgeOpen(start));
                    None
                }
            }
        };
        match (next, end) {
            (Some((next, label, next_line)), Some(end)) if next > end => {
                bail!(
                    "line {next_line}, age {label}: a gap in the ages after {age} (line {line}): \
                     add the row for {}",
                    Band::closed(end, next)
                )
            }
            (Some((next, label, next_line)), _) if next == start || end != Some(next) => {
                bail!(
                    "line {next_line}, age {label}: overlaps age {age} (line {line}): keep one \
                     set of bands that do not overlap"
                )
            }
            _ => bands.push(Band { start, end }),
        }
    }
    if !labelled && !context.has_survivors {
        check_regular(labels, &bands, notes)?;
    }
    Ok(bands)
}

/// Bare starts cannot show a gap, so a band wider than those around it is taken for one.
fn check_regular(labels: &[(Age, u64)], bands: &[Band], notes: &mut Vec<Repair>) -> Result<()> {
    let width = |i: usize| bands.get(i).and_then(|band| band.width());
    if labels[0].0 == Age::Start(0) && width(0) == Some(5.0) {
        notes.push(Repair::FirstRowCoversFiveYears);
    }
    for (i, &(_, line)) in
        labels.iter().enumerate().filter(|(_, label)| matches!(label.0, Age::Start(_)))
    {
        let (band, Some(years)) = (bands[i], width(i)) else { continue };
        let before = i.checked_sub(1).and_then(width);
        let after = width(i + 1);
        if let Some(step) =
            after.filter(|&after| years > after && before.is_none_or(|before| before <= after))
        {
            let missing = band.start
                + if before == Some(1.0) && band.start == 1 && step > 1.0 {
                    4
                } else {
                    step as u32
                };
            let (next, next_line) = labels[i + 1];
            bail!(
                "line {next_line}, age {next}: a gap in the ages after {} (line {line}): add the \
                 row for age {missing}, or label the bands as ranges such as {band} if one \
                 really is wider",
                band.start
            );
        }
        if after.is_none()
            && i > 2
            && before == width(i - 2)
            && before.is_some_and(|before| years > before)
        {
            notes.push(Repair::WideRow { band, line });
        }
    }
    Ok(())
}

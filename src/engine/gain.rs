//! Where a gain in life expectancy comes from, and how large it could be.

use super::curve::{Curve, MONTHS};
use super::numeric::{mean_decay, mean_time};
use super::table::Band;
use super::value::Valuation;

/// The gain in expectancy at the first age, by band and then cause, summing to the total.
///
/// Pollard's formula (1982): `∫ (μ_j - μ*_j) S(t) e*(t) dt`, taken exactly within each month.
pub fn split(baseline: &Curve, scenario: &Curve, bands: &[Band]) -> Vec<Vec<f64>> {
    let before = baseline.survival();
    let after = scenario.survival();
    let expectancies = after.expectancies();
    let mut parts = vec![vec![0.0; baseline.causes()]; bands.len()];
    for (month, (&old, &new)) in before.hazards().iter().zip(after.hazards()).enumerate() {
        let age = before.first_age() + (month / MONTHS) as u32;
        let Some(band) = bands.iter().position(|band| band.contains(age)) else { continue };
        // Years gained for each unit of hazard removed, within the month and after it.
        let within = if (old - new).abs() > 1e-6 {
            (mean_decay(new) - mean_decay(old)) / (old - new)
        } else {
            mean_decay(old) * mean_time(old)
        };
        let later = (-old.min(new)).exp() * mean_decay((old - new).abs()) * expectancies[month + 1];
        let worth = before.ln_at_month(month).exp() * (within / MONTHS as f64 + later);
        for ((part, old), new) in
            parts[band].iter_mut().zip(baseline.month(month)).zip(scenario.month(month))
        {
            *part += worth * (old - new);
        }
    }
    parts
}

/// A month's hazard under which all die at once.
const AT_ONCE: f64 = 1e7;

/// A curve for those alive at `age`, on the causes that `places` puts its own in, to a limit that
/// may be past its own.
fn aligned(curve: &Curve, places: &[usize], causes: usize, age: u32, limit: u32) -> Curve {
    let survival = curve.survival();
    let at_limit: Vec<f64> = curve.shares_at_limit().iter().map(|share| share * AT_ONCE).collect();
    let first = (age - survival.first_age()) as usize * MONTHS;
    let mut hazards = vec![0.0; (limit - age) as usize * MONTHS * causes];
    for (month, pooled) in (first..).zip(hazards.chunks_mut(causes)) {
        let by_cause =
            if month < survival.hazards().len() { curve.month(month) } else { &at_limit };
        for (&place, hazard) in places.iter().zip(by_cause) {
            pooled[place] += hazard;
        }
    }
    Curve::new(age, causes, hazards)
}

/// The second table's expectancy at `age` less the first's, by band and then cause. Each side comes
/// with the place of each of its causes among the `causes` that the two share.
///
/// It is the mean of [`split`] from either side, `∫ (μ1 - μ2) (S1 e2 + S2 e1) / 2 dt`, so swapping
/// the tables only changes signs.
pub fn difference(
    sides: [(&Curve, &[usize]); 2],
    causes: usize,
    age: u32,
    bands: &[Band],
) -> Option<Vec<Vec<f64>>> {
    if !sides.iter().all(|side| side.0.survival().reaches(age.into())) {
        return None;
    }
    let limit = sides[0].0.survival().limit().max(sides[1].0.survival().limit());
    let [first, second] = sides.map(|(curve, places)| aligned(curve, places, causes, age, limit));
    let mut parts = split(&first, &second, bands);
    for (part, back) in parts.iter_mut().flatten().zip(split(&second, &first, bands).concat()) {
        *part = (*part - back) / 2.0;
    }
    Some(parts)
}

/// The least and the most that an annuity for life can gain, under any dependence, when `causes`
/// are eliminated from the age `start` on. There is none if nobody reaches its age.
///
/// Those who died of them may live any time longer, up to the limit (Peterson 1976). The most
/// comes if all reach the limit. The least comes if those saved before the annuity's age reach it
/// and die at once.
pub fn bounds(
    curve: &Curve,
    causes: &[usize],
    start: f64,
    valuation: &Valuation,
) -> Option<[f64; 2]> {
    let age = valuation.age;
    let survival = curve.survival();
    let unshocked = valuation.annuity(survival)?;

    let limit = f64::from(survival.limit());
    let to_limit = valuation.discount.certain(limit - age);
    let certain_from = |from: f64| to_limit - valuation.discount.certain(from - age);
    // The sum over some ages of the deaths, for each life at `age`, times the worth of one there.
    let saved = |from: f64, to: f64, worth: &dyn Fn(f64) -> f64| {
        let mut alive = (survival.ln_at(from) - survival.ln_at(age)).exp();
        let mut sum = 0.0;
        for piece in survival.pieces(from, to) {
            let hazards = curve.monthly(&piece);
            let all = piece.cell.width() * hazards.iter().sum::<f64>();
            let of_eliminated =
                piece.cell.width() * causes.iter().map(|&j| hazards[j]).sum::<f64>();
            let lived = alive * mean_decay(all);
            sum += lived * of_eliminated * worth(piece.from + piece.years * mean_time(all));
            alive = (alive - lived * all).max(0.0);
        }
        sum
    };
    let earlier = saved(start, age, &|_| 1.0);
    let added = saved(start.max(age), limit, &certain_from);
    let least = unshocked / (1.0 + earlier);
    let most = (unshocked + added + earlier * certain_from(age)) / (1.0 + earlier);
    Some([least - unshocked, most - unshocked])
}

//! Mortality as a function of continuous age.
//!
//! Forces are constant within each month. That is fine enough to put e0 within 1e-4 years of the
//! smooth curve's, and makes every integral a closed form, so the actuarial identities are exact.
//! A month in which a shock begins or ends has a force for each of its parts.

use std::ops::Range;

use super::numeric::{mean_decay, probability, share};

/// Cells per year of age.
pub const MONTHS: usize = 12;

/// A one-year hazard that stands for certain death.
pub const CERTAIN: f64 = 600.0;

/// Below this log survival nobody is alive, and conditional values do not exist.
const EXTINCT: f64 = -250.0;

/// The hazard over a period in which the share `q` die.
pub fn hazard_of(q: f64) -> f64 {
    if q < 1.0 { -(-q).ln_1p() } else { CERTAIN }
}

/// Overall survival from the first age to the limiting age, where any survivors die.
#[derive(Clone, Debug, PartialEq)]
pub struct Survival {
    first_age: u32,
    hazards: Vec<f64>,
    /// `ln S` at the start of each month, and at the limit.
    ln_survivors: Vec<f64>,
    /// In order, the parts of each month that has more than one force.
    parts: Vec<PartMonth>,
}

/// A month or a part of one, in months from the first age.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub from: f64,
    pub to: f64,
}

impl Cell {
    #[inline]
    pub fn month(self) -> usize {
        self.from as usize
    }

    pub fn middle(self) -> f64 {
        (self.from + self.to) / 2.0
    }

    /// In months.
    pub fn width(self) -> f64 {
        self.to - self.from
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct PartMonth {
    cell: Cell,
    /// The hazard that a whole month would have at this force.
    monthly: f64,
}

/// A stretch of age with one force.
pub struct Piece {
    month: usize,
    part: Option<usize>,
    pub cell: Cell,
    pub from: f64,
    pub years: f64,
}

impl Survival {
    /// From the hazard in each month, for a whole number of years.
    pub fn new(first_age: u32, hazards: Vec<f64>) -> Self {
        let mut ln_survivors = Vec::with_capacity(hazards.len() + 1);
        let mut level = 0.0;
        ln_survivors.push(level);
        for hazard in &hazards {
            level -= hazard;
            ln_survivors.push(level);
        }
        Self { first_age, hazards, ln_survivors, parts: Vec::new() }
    }

    /// From the hazard in each of some cells that cover a whole number of years.
    pub fn of_cells(first_age: u32, cells: &[Cell], hazards: &[f64]) -> Self {
        let mut months = vec![0.0; cells.last().map_or(0, |last| last.month() + 1)];
        let mut parts = Vec::new();
        for (&cell, hazard) in cells.iter().zip(hazards) {
            months[cell.month()] += hazard;
            if cell.width() < 1.0 {
                parts.push(PartMonth { cell, monthly: hazard / cell.width() });
            }
        }
        Self { parts, ..Self::new(first_age, months) }
    }

    pub fn first_age(&self) -> u32 {
        self.first_age
    }

    pub fn limit(&self) -> u32 {
        self.first_age + self.years() as u32
    }

    pub fn years(&self) -> usize {
        self.hazards.len() / MONTHS
    }

    #[inline]
    pub fn hazards(&self) -> &[f64] {
        &self.hazards
    }

    /// `ln S` at the start of a month.
    pub fn ln_at_month(&self, month: usize) -> f64 {
        self.ln_survivors[month]
    }

    /// In months from the first age, within the table.
    pub fn position(&self, age: f64) -> f64 {
        ((age - f64::from(self.first_age)) * MONTHS as f64).clamp(0.0, self.hazards.len() as f64)
    }

    fn parts_of(&self, month: usize) -> Range<usize> {
        let before = |month: usize| self.parts.partition_point(|part| part.cell.month() < month);
        before(month)..before(month + 1)
    }

    /// `ln S(age)`. At the limit, it counts those about to die there.
    pub fn ln_at(&self, age: f64) -> f64 {
        let position = self.position(age);
        let month = (position as usize).min(self.hazards.len() - 1);
        let parts = &self.parts[self.parts_of(month)];
        if parts.is_empty() {
            return self.ln_survivors[month] - self.hazards[month] * (position - month as f64);
        }
        let passed = |PartMonth { cell, monthly }: &PartMonth| {
            monthly * (position - cell.from).clamp(0.0, cell.width())
        };
        self.ln_survivors[month] - parts.iter().map(passed).sum::<f64>()
    }

    pub fn at(&self, age: f64) -> f64 {
        self.ln_at(age).exp()
    }

    /// Whether anyone is alive at this age.
    pub fn reaches(&self, age: f64) -> bool {
        age >= f64::from(self.first_age)
            && age < f64::from(self.limit())
            && self.ln_at(age) > EXTINCT
    }

    /// The ages from `from` to `to`, cut wherever the force changes.
    pub fn pieces(&self, from: f64, to: f64) -> impl Iterator<Item = Piece> {
        let mut start = self.position(from);
        let end = self.position(to);
        let first_age = f64::from(self.first_age);
        std::iter::from_fn(move || {
            if start >= end {
                return None;
            }
            let month = start as usize;
            let part = self.parts_of(month).find(|&part| self.parts[part].cell.to > start);
            let stop = end.min(part.map_or(month as f64 + 1.0, |part| self.parts[part].cell.to));
            let from = first_age + start / MONTHS as f64;
            let years = (stop - start) / MONTHS as f64;
            let cell = Cell { from: start, to: stop };
            start = stop;
            Some(Piece { month, part, cell, from, years })
        })
    }

    /// The hazard that a whole month would have at a piece's force.
    #[inline]
    fn monthly(&self, piece: &Piece) -> f64 {
        piece.part.map_or(self.hazards[piece.month], |part| self.parts[part].monthly)
    }

    /// `∫ e^(-δ(t - origin)) S(t) / S(origin) dt` over one piece.
    pub fn discounted_years(&self, piece: &Piece, origin: f64, delta: f64) -> f64 {
        let force = self.monthly(piece) * MONTHS as f64;
        let level = self.ln_at(piece.from) - self.ln_at(origin) - delta * (piece.from - origin);
        level.exp() * piece.years * mean_decay((force + delta) * piece.years)
    }

    /// The continuous annuity at `age`, payable from `from` to `to`, at force of interest `delta`.
    pub fn annuity_between(&self, age: f64, from: f64, to: f64, delta: f64) -> f64 {
        let mut level = (self.ln_at(from) - self.ln_at(age) - delta * (from - age)).exp();
        let mut value = 0.0;
        let mut add = |monthly: f64, years: f64| {
            let decay = (monthly * MONTHS as f64 + delta) * years;
            let mean = level * mean_decay(decay);
            value += mean * years;
            level = if decay < 0.5 { level - mean * decay } else { level * (-decay).exp() };
        };
        let [start, end] = [from, to].map(|age| self.position(age));
        if self.parts.is_empty() && start.fract() == 0.0 && end.fract() == 0.0 {
            // Most figures are of whole months, which need no cutting.
            for &monthly in self.hazards.get(start as usize..end as usize).unwrap_or_default() {
                add(monthly, 1.0 / MONTHS as f64);
            }
        } else {
            for piece in self.pieces(from, to) {
                add(self.monthly(&piece), piece.years);
            }
        }
        value
    }

    /// The complete expectation of life, if anyone reaches `age`.
    pub fn expectancy(&self, age: f64) -> Option<f64> {
        self.reaches(age).then(|| self.annuity_between(age, age, f64::INFINITY, 0.0))
    }

    /// The expectation of life at the start of each month, and 0 at the limit.
    pub fn expectancies(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.hazards.len() + 1];
        for (month, &hazard) in self.hazards.iter().enumerate().rev() {
            values[month] =
                mean_decay(hazard) / MONTHS as f64 + (-hazard).exp() * values[month + 1];
        }
        values
    }
}

/// Overall survival with the crude force of each cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    survival: Survival,
    causes: usize,
    /// Month by month, each cause's crude hazard.
    hazards: Vec<f64>,
    /// The same for each of the survival's parts, as if it were a whole month.
    parts: Vec<f64>,
    /// The causes that are no deaths, such as lapses.
    exits: Vec<usize>,
}

impl Curve {
    pub fn new(first_age: u32, causes: usize, hazards: Vec<f64>) -> Self {
        let totals = hazards.chunks(causes).map(|month| month.iter().sum()).collect();
        Self {
            survival: Survival::new(first_age, totals),
            causes,
            hazards,
            parts: Vec::new(),
            exits: Vec::new(),
        }
    }

    /// From each cause's hazard in each of some cells that cover a whole number of years.
    pub fn of_cells(first_age: u32, causes: usize, cells: &[Cell], by_cell: &[f64]) -> Self {
        let totals: Vec<f64> = by_cell.chunks(causes).map(|cell| cell.iter().sum()).collect();
        let survival = Survival::of_cells(first_age, cells, &totals);
        let mut hazards = vec![0.0; survival.hazards.len() * causes];
        let mut parts = Vec::new();
        for (cell, of_cell) in cells.iter().zip(by_cell.chunks(causes)) {
            for (sum, hazard) in hazards[cell.month() * causes..].iter_mut().zip(of_cell) {
                *sum += hazard;
            }
            if cell.width() < 1.0 {
                parts.extend(of_cell.iter().map(|hazard| hazard / cell.width()));
            }
        }
        Self { survival, causes, hazards, parts, exits: Vec::new() }
    }

    #[inline]
    pub fn survival(&self) -> &Survival {
        &self.survival
    }

    pub fn into_survival(self) -> Survival {
        self.survival
    }

    /// The causes' hazards in a month counted from birth, or in the nearest that the curve has.
    #[inline]
    pub fn month_from_birth(&self, month: usize) -> &[f64] {
        let since_first = month.saturating_sub(self.survival.first_age as usize * MONTHS);
        self.month(since_first.min(self.survival.hazards.len() - 1))
    }

    #[inline]
    pub fn causes(&self) -> usize {
        self.causes
    }

    /// Each cause's crude hazard in one month.
    #[inline]
    pub fn month(&self, month: usize) -> &[f64] {
        &self.hazards[month * self.causes..][..self.causes]
    }

    /// Each cause's hazard in a whole month at a piece's force.
    pub fn monthly(&self, piece: &Piece) -> &[f64] {
        match piece.part {
            Some(part) => &self.parts[part * self.causes..][..self.causes],
            None => self.month(piece.month),
        }
    }

    /// The same mortality with further causes that nobody dies of.
    pub fn with_idle_causes(&self, extra: usize) -> Self {
        let widen = |month: &[f64]| {
            month.iter().copied().chain(std::iter::repeat_n(0.0, extra)).collect::<Vec<_>>()
        };
        let [hazards, parts] = [&self.hazards, &self.parts]
            .map(|by_cause| by_cause.chunks(self.causes).flat_map(widen).collect());
        Self {
            survival: self.survival.clone(),
            causes: self.causes + extra,
            hazards,
            parts,
            exits: self.exits.clone(),
        }
    }

    /// The same mortality by the causes `apart`, then all other deaths as one, and then any other
    /// exits as one.
    pub fn pooled(&self, apart: &[usize]) -> Self {
        let rest = apart.len();
        let place = |j: usize| {
            apart
                .iter()
                .position(|&named| named == j)
                .unwrap_or(rest + usize::from(self.is_exit(j)))
        };
        let places: Vec<usize> = (0..self.causes).map(place).collect();
        let causes = rest + 1 + usize::from(places.contains(&(rest + 1)));
        let pool = |by_cause: &[f64]| {
            let mut pooled = vec![0.0; by_cause.len() / self.causes * causes];
            for (sums, of_month) in pooled.chunks_mut(causes).zip(by_cause.chunks(self.causes)) {
                for (&place, hazard) in places.iter().zip(of_month) {
                    sums[place] += hazard;
                }
            }
            pooled
        };
        let exits =
            (0..causes).filter(|&i| i > rest || i < rest && self.is_exit(apart[i])).collect();
        Self {
            survival: self.survival.clone(),
            causes,
            hazards: pool(&self.hazards),
            parts: pool(&self.parts),
            exits,
        }
    }

    pub fn with_exits(self, exits: &[usize]) -> Self {
        Self { exits: exits.to_vec(), ..self }
    }

    #[inline]
    pub fn exits(&self) -> &[usize] {
        &self.exits
    }

    #[inline]
    pub fn is_exit(&self, cause: usize) -> bool {
        self.exits.contains(&cause)
    }

    /// The sum over the causes that are deaths.
    pub fn of_deaths(&self, by_cause: &[f64]) -> f64 {
        by_cause.iter().enumerate().filter(|(j, _)| !self.is_exit(*j)).map(|(_, value)| value).sum()
    }

    /// The same forces of death, as one cause, for a life that cannot leave in any other way.
    pub fn without_exits(&self) -> Self {
        let (mut cells, mut hazards) = (Vec::new(), Vec::new());
        for piece in self.survival.pieces(0.0, f64::INFINITY) {
            hazards.push(self.of_deaths(self.monthly(&piece)) * piece.cell.width());
            cells.push(piece.cell);
        }
        Self::of_survival(Survival::of_cells(self.survival.first_age, &cells, &hazards))
    }

    /// With all causes as one.
    pub fn of_survival(survival: Survival) -> Self {
        let parts = survival.parts.iter().map(|part| part.monthly).collect();
        Self { causes: 1, hazards: survival.hazards.clone(), parts, survival, exits: Vec::new() }
    }

    /// The same unshocked mortality with a limiting age no later than `limit`.
    pub fn until(mut self, limit: u32) -> Self {
        if limit >= self.survival.limit() {
            return self;
        }
        self.hazards.truncate(self.survival.position(limit.into()) as usize * self.causes);
        Self::new(self.survival.first_age, self.causes, self.hazards).with_exits(&self.exits)
    }

    /// The causes of death of those who reach the limit: by the last forces that act, or else in
    /// equal parts.
    pub fn shares_at_limit(&self) -> Vec<f64> {
        let equal = vec![1.0; self.causes];
        let last = self
            .hazards
            .chunks(self.causes)
            .rfind(|month| self.of_deaths(month) > 0.0)
            .unwrap_or(&equal);
        let total = self.of_deaths(last);
        (0..self.causes)
            .map(|j| if self.is_exit(j) { 0.0 } else { share(last[j], total) })
            .collect()
    }

    /// The probability, for one alive at `from`, of dying of each cause before `to`. The deaths at
    /// the limit count when `to` reaches it.
    pub fn probabilities(&self, from: f64, to: f64) -> Vec<f64> {
        let mut alive = 1.0;
        let mut sums = vec![0.0; self.causes];
        for piece in self.survival.pieces(from, to) {
            let total = self.survival.monthly(&piece);
            let hazard = total * piece.years * MONTHS as f64;
            let per_hazard = share(alive * probability(hazard), total);
            for (sum, part) in sums.iter_mut().zip(self.monthly(&piece)) {
                *sum += per_hazard * part;
            }
            alive *= (-hazard).exp();
        }
        if to >= f64::from(self.survival.limit()) {
            for (sum, part) in sums.iter_mut().zip(self.shares_at_limit()) {
                *sum += alive * part;
            }
        }
        sums
    }

    /// Each cause's deaths per person-year from `from` to `to`, less those at the limit. There are
    /// none outside the table.
    pub fn central_rates(&self, from: f64, to: f64) -> Option<Vec<f64>> {
        let mut alive = 1.0;
        let mut months = 0.0;
        let mut deaths = vec![0.0; self.causes];
        for piece in self.survival.pieces(from, to) {
            let width = piece.years * MONTHS as f64;
            let hazard = self.survival.monthly(&piece) * width;
            let lived = alive * width * mean_decay(hazard);
            for (sum, of_cause) in deaths.iter_mut().zip(self.monthly(&piece)) {
                *sum += lived * of_cause;
            }
            months += lived;
            alive *= (-hazard).exp();
        }
        (months > 0.0).then(|| deaths.iter().map(|dead| dead / months * MONTHS as f64).collect())
    }

    /// The share of the whole cohort who die of each cause from `from` to `to`.
    pub fn deaths(&self, from: f64, to: f64) -> Vec<f64> {
        let alive = self.survival.at(from);
        self.probabilities(from, to).into_iter().map(|q| q * alive).collect()
    }
}

/// Turns deaths, month by month and cause by cause, into crude hazards in place.
/// `survivors` outlive them all.
pub fn deaths_to_hazards(cells: &mut [f64], causes: usize, mut survivors: f64) {
    // With a hazard of 1.5936 a month holds half a month of life, as when all die evenly within it.
    const LAST_MONTH: f64 = 1.593_624_260_040_04;
    for month in cells.chunks_mut(causes).rev() {
        let dead: f64 = month.iter().sum();
        let hazard =
            if survivors > 0.0 { (dead / survivors).ln_1p().min(CERTAIN) } else { LAST_MONTH };
        for cell in month.iter_mut() {
            *cell = hazard * share(*cell, dead);
        }
        survivors += dead;
    }
}

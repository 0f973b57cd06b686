//! What figures are, from the words and symbols that stand over or beside them.

use super::period::Cover;
use super::role::ColumnRole;
use super::vocabulary::*;
use super::{Plain, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Measure {
    Deaths,
    Exposure,
    /// Those exposed at the start of the year of age.
    InitialExposure,
    Survivors,
    CohortDeaths,
    Probability,
    Rate,
    /// `ax`.
    Lived,
    Expectancy,
    /// `Lx`.
    YearsLived,
    /// A number that something else must explain.
    Value,
    Unused,
}

impl Measure {
    const ROLES: [(Self, ColumnRole); 11] = [
        (Self::Deaths, ColumnRole::Deaths),
        (Self::Deaths, ColumnRole::Total),
        (Self::Exposure, ColumnRole::Exposure),
        (Self::Survivors, ColumnRole::Survivors),
        (Self::CohortDeaths, ColumnRole::CohortDeaths),
        (Self::Probability, ColumnRole::Probability),
        (Self::Rate, ColumnRole::Rate),
        (Self::Lived, ColumnRole::Lived),
        (Self::Expectancy, ColumnRole::Expectancy),
        (Self::Value, ColumnRole::Value),
        (Self::Unused, ColumnRole::Ignore),
    ];

    pub fn of_role(role: ColumnRole) -> Option<Self> {
        Self::ROLES.iter().find(|pair| pair.1 == role).map(|pair| pair.0)
    }

    pub fn role(self) -> ColumnRole {
        let same = if self == Self::InitialExposure { Self::Exposure } else { self };
        Self::ROLES.iter().find(|pair| pair.0 == same).map_or(ColumnRole::Ignore, |pair| pair.1)
    }

    /// A figure of this measure in plain units, given what it is out of or in units of.
    #[inline]
    pub fn unscaled(self, figure: f64, scale: Option<f64>) -> f64 {
        match (self, scale) {
            (Self::Rate | Self::Probability, Some(scale)) => figure / scale,
            (Self::Deaths | Self::Exposure | Self::InitialExposure, Some(scale)) => figure * scale,
            _ => figure,
        }
    }

    /// Whether each cause can have its own.
    pub fn is_by_cause(self) -> bool {
        matches!(
            self,
            Self::Deaths | Self::CohortDeaths | Self::Probability | Self::Rate | Self::Value
        )
    }
}

/// Of two things that are said of the same figures, the later here holds: `Deaths` under `Rate` are a
/// rate, and `qx` over `%` is still a probability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    #[default]
    Number,
    Count,
    Rate,
    Share,
    Phrase,
    Symbol,
    NeverUsed,
    ByHand,
}

/// The first to occur holds.
const PHRASES: [(Terms, Measure, Precedence); 14] = [
    (OTHER_FUNCTIONS, Measure::Unused, Precedence::Phrase),
    (EXPECTANCY, Measure::Expectancy, Precedence::Phrase),
    (YEARS_OF_THOSE_DYING, Measure::Lived, Precedence::Phrase),
    (YEARS_LIVED, Measure::YearsLived, Precedence::Phrase),
    (PROBABILITY, Measure::Probability, Precedence::Phrase),
    (COHORT_DEATHS, Measure::CohortDeaths, Precedence::Phrase),
    (SURVIVORS, Measure::Survivors, Precedence::Phrase),
    (RATE, Measure::Rate, Precedence::Rate),
    (SHARES, Measure::Unused, Precedence::Share),
    (DEATHS, Measure::Deaths, Precedence::Count),
    (INITIAL_EXPOSURE, Measure::InitialExposure, Precedence::Phrase),
    (EXPOSURE, Measure::Exposure, Precedence::Share),
    (Terms("births, weight"), Measure::Unused, Precedence::Count),
    (VALUE, Measure::Value, Precedence::Number),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Meaning {
    pub measure: Option<Measure>,
    pub precedence: Precedence,
    /// The number that a rate is out of, or that a count is in units of.
    pub scale: Option<f64>,
    pub stock: Option<Cover>,
    /// The letter of its symbol, in the case that it was written in.
    pub letter: Option<char>,
    /// The symbol has a prime, as rates of a single decrement do.
    pub is_primed: bool,
    /// The words that say something else.
    pub rest: Plain,
}

/// The letter of a life table's function, written as `qx`, `q(x)`, `nqx`, `5qx` or `Q(x,x+1)`.
fn letter(text: &str) -> Option<char> {
    let compact: String = text.chars().filter(|c| c.is_alphanumeric()).collect();
    let compact = compact.replace('ê', "e").replace(['o', '0'], "");
    let bare = compact.trim_start_matches(|c: char| c.is_ascii_digit());
    let bare = if bare.len() > 2 { bare.strip_prefix('n').unwrap_or(bare) } else { bare };
    let mut letters = bare.chars();
    let first =
        letters.next().filter(|first| "ldqmpteasncr".contains(first.to_ascii_lowercase()))?;
    let subscript = letters.as_str().to_lowercase();
    // The o of a complete expectation is the only one that a symbol has.
    let is_word = text.contains('o') && !first.eq_ignore_ascii_case(&'e');
    (["x", "xn", "xx1", "xt"].contains(&subscript.as_str()) && !is_word).then_some(first)
}

/// The symbol that a text is, begins with or ends with, and the rest of the text.
fn symbol(text: &str) -> Option<(char, &str)> {
    let text = text.trim();
    let mut letters = text.chars();
    let first = letters.next()?;
    let tail = letters.as_str().trim_start_matches(['\'', '′']);
    let is_numbered = first == 'q' && tail.len() == 1 && tail.parse::<u8>().is_ok();
    if let Some(whole) = letter(text) {
        return Some((whole, ""));
    }
    if tail.is_empty() && "ldqme".contains(first.to_ascii_lowercase()) {
        return Some((
            if first.eq_ignore_ascii_case(&'e') { 'N' } else { first.to_ascii_lowercase() },
            "",
        ));
    }
    let is_mark = |c: char| [' ', '_', '.', '(', '[', '^', '+'].contains(&c);
    let leading = text.match_indices(is_mark).take(2).map(|(at, _)| (&text[..at], &text[at..]));
    let trailing =
        text.rmatch_indices([' ', '_', '(', '[']).take(3).map(|(at, _)| (&text[at..], &text[..at]));
    let found = leading.chain(trailing).find_map(|(piece, rest)| Some((letter(piece)?, rest)));
    let is_prefix = "qmd".contains(first) && tail.starts_with(['_', '(', '.', '^'])
        || first == 'Q' && tail.starts_with('_');
    found.or((is_prefix || is_numbered).then_some((first, tail)))
}

fn of_letter(letter: char) -> Measure {
    match letter {
        'l' => Measure::Survivors,
        'L' => Measure::YearsLived,
        'd' | 'D' => Measure::CohortDeaths,
        'q' | 'Q' => Measure::Probability,
        'm' | 'M' => Measure::Rate,
        'e' | 'E' => Measure::Expectancy,
        'a' | 'A' => Measure::Lived,
        'n' | 'N' => Measure::Exposure,
        _ => Measure::Unused,
    }
}

/// Takes `per 100,000` or `in thousands` out of some words. Returns the number, and whether the
/// figures are out of it.
fn take_scale(words: &mut Plain) -> Option<(f64, bool)> {
    const NUMBERS: [(Terms, f64); 5] = [
        (Terms("1 000 000, 1000000, million, millions, millionen, millones"), 1e6),
        (Terms("100 000, 100000, 100k, x 10 5, x10 5, hundred thousand"), 1e5),
        (Terms("10 000, 10000"), 1e4),
        (
            Terms(
                "1 000, 1000, x1000, x 10 3, x10 3, 1000q*, 000s, 000, thousand, thousands, tausend, mille, milliers, mil, miles, duizend",
            ),
            1e3,
        ),
        (Terms("per cent, per 100"), 1e2),
    ];
    let (terms, scale) = NUMBERS.into_iter().find(|number| number.0.occur_in(words))?;
    let is_per = PER.occur_in(words);
    // In `among 10,000 annuitants` the number counts the people, and is no unit.
    let is_unit = |(before, after): (Plain, Plain)| {
        let last = before.words().next_back().unwrap_or_default();
        !AMONG.has(last) && (after.is_empty() || PER_WHAT.hold(&after))
            || IN_UNITS.has(last) && !after.words().take(1).any(|word| word.ends_with('s'))
            || before.is_empty() && symbol(after.as_str()).is_some()
    };
    if !is_per && !UNIT_WORDS.occur_in(words) && !terms.around(words).is_some_and(is_unit) {
        return None;
    }
    *words = terms.removed_from(words);
    if is_per {
        *words = PER_WHAT.removed_from(&PER.removed_from(words));
    }
    Some((scale, is_per))
}

impl Meaning {
    pub fn by_hand(measure: Measure) -> Self {
        Self { measure: Some(measure), precedence: Precedence::ByHand, ..Self::default() }
    }

    pub fn of(text: &str) -> Self {
        let spelt =
            |text: &str| Plain::new(&text.replace('%', " percent ").replace('‰', " per 1000 "));
        let mut words = spelt(text);
        let scale = take_scale(&mut words);
        let days = [(FIRST_DAY, Cover::FirstDay), (LAST_DAY, Cover::LastDay)];
        let stock = days.into_iter().find(|day| day.0.occur_in(&words));
        let percent = Terms("percent, pct").occur_in(&words).then_some(100.0);
        let mut meaning = Self {
            scale: scale.map(|found| found.0),
            stock: stock.map(|found| found.1),
            ..Self::default()
        };
        let is_cause = CAUSES.occur_in(&words)
            || Terms("exposure to").occur_in(&words) && !words.as_str().contains("risk");
        let fits = |phrase: &(Terms, Measure, Precedence)| {
            phrase.0.occur_in(&words)
                && !(is_cause
                    && (phrase.1 == Measure::Exposure
                        || phrase.2 == Precedence::Count && phrase.1 == Measure::Unused))
        };
        let phrase = PHRASES.into_iter().find(fits);
        let is_bound = words.words().next_back().is_some_and(|last| BOUNDS.has(last));
        // Sx and Nx stand for several things, so words about them are believed first.
        let symbol = symbol(text).filter(|symbol| phrase.is_none() || !"SN".contains(symbol.0));
        if NEVER_USED.occur_in(&words) || is_bound {
            (meaning.measure, meaning.precedence) = (Some(Measure::Unused), Precedence::NeverUsed);
        } else if let Some((letter, rest)) = symbol {
            (meaning.measure, meaning.precedence) = (Some(of_letter(letter)), Precedence::Symbol);
            meaning.letter =
                Some(letter).filter(|_| !text.trim_start().starts_with('n') || letter != 'N');
            meaning.is_primed = text.contains(['\'', '′']) && letter == 'q' && phrase.is_none();
            if letter == 'd' && !text.contains(['x', 'X']) {
                meaning.measure = Some(Measure::Deaths);
            }
            words = spelt(rest);
            take_scale(&mut words);
        } else if let Some((_, measure, precedence)) = phrase {
            (meaning.measure, meaning.precedence) = (Some(measure), precedence);
        }
        if meaning.measure == Some(Measure::Exposure) && Terms("initial").occur_in(&words) {
            meaning.measure = Some(Measure::InitialExposure);
            words = Terms("initial").removed_from(&words);
        }
        if meaning.measure != Some(Measure::Unused) {
            meaning.scale = meaning.scale.or(percent);
        }
        if scale.is_some_and(|found| found.1) && meaning.precedence <= Precedence::Rate {
            (meaning.measure, meaning.precedence) = (Some(Measure::Rate), Precedence::Rate);
        }
        if meaning.precedence == Precedence::Share && words.as_str() == "percent" {
            meaning.scale = Some(100.0);
        }
        if meaning.measure.is_some() || meaning.scale.is_some() {
            let said = phrase.map(|found| found.0).into_iter().chain(stock.map(|found| found.0));
            words = said
                .chain([SHARES, DEATHS, MEASURE_FILLER])
                .fold(words, |rest, terms| terms.removed_from(&rest));
        }
        let is_filler = MEASURE_FILLER.removed_from(&words).is_empty() && words.as_str().len() > 1;
        let is_described =
            meaning.measure.is_some_and(|kind| !kind.is_by_cause() && kind != Measure::Exposure)
                && phrase.is_some();
        let is_width = phrase.is_some() && ["1", "1 1"].contains(&words.as_str());
        Self {
            rest: if is_filler || is_described || is_width { Plain::default() } else { words },
            ..meaning
        }
    }

    /// Adds what else is said of the same figures, nearer to them.
    pub fn add(&mut self, nearer: &Self) {
        if nearer.measure.is_some()
            && (self.measure.is_none() || nearer.precedence >= self.precedence)
        {
            (self.measure, self.precedence, self.letter) =
                (nearer.measure, nearer.precedence, nearer.letter);
        }
        self.scale = nearer.scale.or(self.scale);
        self.stock = nearer.stock.or(self.stock);
        self.is_primed |= nearer.is_primed;
    }
}

/// Gives capitals the meanings that they have beside the other symbols of one table.
pub fn settle_capitals(meanings: &mut [&mut Meaning]) {
    let letters: Vec<char> = meanings.iter().filter_map(|meaning| meaning.letter).collect();
    let has = |letter: char| letters.contains(&letter);
    let is_level = |meaning: &&mut Meaning| {
        matches!(
            meaning.measure,
            Some(Measure::Survivors | Measure::Probability | Measure::Rate | Measure::Exposure)
        )
    };
    let has_level = meanings.iter().any(is_level);
    let are_commutations = has('D') && has('N') && (has('l') || has('q'));
    for meaning in meanings.iter_mut().filter(|meaning| meaning.precedence == Precedence::Symbol) {
        let measure = match meaning.letter {
            Some('D' | 'N' | 'M' | 'A' | 'a') if are_commutations => Measure::Unused,
            Some(capital @ ('A' | 'M' | 'Q')) if has(capital.to_ascii_lowercase()) => {
                Measure::Unused
            }
            Some('D') if has('d') || has('E') => Measure::Deaths,
            Some('E') if has('D') || has('e') => Measure::Exposure,
            Some('L') if !has_level => Measure::Survivors,
            _ => continue,
        };
        meaning.measure = Some(measure);
    }
}

#[cfg(test)]
mod tests {
    use super::{Meaning, Measure::*};

    #[test]
    fn reads_symbols_phrases_and_units() {
        for (text, measure, scale, rest) in [
            ("q(x)", Probability, None, ""),
            ("nMx - age-specific death rate between ages x and x+n", Rate, None, ""),
            ("Number of survivors at age x (lx)", Survivors, None, ""),
            ("Probability of dying between ages x and x + 1", Probability, None, ""),
            ("Quotient de mortalité pour 100 000 survivants", Probability, Some(1e5), ""),
            ("Survivants S(x)", Survivors, None, ""),
            ("Sterbewahrscheinlichkeit [q(x)]", Probability, None, ""),
            ("Deaths per 100,000 population", Rate, Some(1e5), ""),
            ("Population (000s)", Exposure, Some(1e3), ""),
            ("Defunciones teóricas", CohortDeaths, None, ""),
            ("Overledenen (aantal)", Deaths, None, ""),
            ("q_cancer", Probability, None, "cancer"),
            ("cancer deaths", Deaths, None, "cancer"),
            ("qx (%)", Probability, Some(100.0), ""),
            ("Margin of error of the death probability (m.e.(qx))", Unused, None, ""),
        ] {
            let found = Meaning::of(text);
            assert_eq!((found.measure, found.scale), (Some(measure), scale), "{text}");
            assert!(measure == Unused || found.rest.as_str() == rest, "{text}: {:?}", found.rest);
        }
        for text in
            ["Lower respiratory infections", "Exposure to smoke", "e_coli", "Q fever", "pox"]
        {
            assert_eq!(Meaning::of(text).measure, None, "{text}");
        }
    }
}

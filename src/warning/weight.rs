//! Which warnings call for a user's attention, and which only record how the answer was made.

use super::{
    BookNote, Caveat, FitNote, ForecastNote, LogitNote, ProjectionNote, Repair, Warning, Warnings,
};
use crate::engine::table::GraduationNote;

impl Warning {
    /// The warning itself, without the part that it is said of.
    fn core(&self) -> &Self {
        match self {
            Self::About { warning, .. } | Self::Repeated { first: warning, .. } => warning.core(),
            _ => self,
        }
    }

    /// Whether it records the usual treatment of sound input, which leaves a user nothing to do.
    pub fn is_note(&self) -> bool {
        match self.core() {
            Self::Repair(repair) | Self::OfTable { repair, .. } => repair.is_usual(),
            Self::Graduation(note) => !matches!(
                note,
                GraduationNote::FewInOpenGroup { .. }
                    | GraduationNote::OpenGroupFromTrend { .. }
                    | GraduationNote::Extrapolated { .. }
            ),

            Self::Caveat(caveat) => matches!(
                caveat,
                Caveat::RowsCutShort
                    | Caveat::RowsRestOnGrouping
                    | Caveat::GainsCutShort(_)
                    | Caveat::RatioOfLastYear
                    | Caveat::PresetCauses { .. }
                    | Caveat::Conditional(_)
                    | Caveat::LimitRaised(_)
                    | Caveat::MixHeld(_)
                    | Caveat::UnlikeBelow(_)
                    | Caveat::RestShared(_)
            ),
            Self::Book(note) => {
                matches!(note, BookNote::SharedIds(_) | BookNote::OneTau | BookNote::OneTable(_))
            }
            Self::Fit(note) => {
                matches!(note, FitNote::AgesLeftOut(_) | FitNote::LiableShareRestsOn(_))
            }
            Self::Logit(note) => matches!(
                note,
                LogitNote::ByRates(_)
                    | LogitNote::EmptyCells(_)
                    | LogitNote::FlatCells(_)
                    | LogitNote::ZerosLeftOut(_)
            ),
            Self::Forecast(note) => matches!(
                note,
                ForecastNote::HeldFlat(_)
                    | ForecastNote::FollowsPool(_)
                    | ForecastNote::Explosive { .. }
                    | ForecastNote::OpposedAges(_)
                    | ForecastNote::Periods { .. }
                    | ForecastNote::SparseAges(_)
                    | ForecastNote::ZeroJumpOff
            ),
            Self::Projection(note) => {
                matches!(note, ProjectionNote::FittedYears(_) | ProjectionNote::Held { .. })
            }
            _ => false,
        }
    }

    /// Whether it says no more than that some life expectancy is not given. Under a copula the
    /// table's first age matters to every figure.
    pub fn is_about_expectancies_alone(&self, is_joined: bool) -> bool {
        match self.core() {
            Self::Caveat(Caveat::Conditional(_)) => !is_joined,
            Self::Caveat(Caveat::Unfounded { .. }) => true,
            _ => false,
        }
    }
}

impl Repair {
    fn is_usual(&self) -> bool {
        matches!(
            self,
            Self::LastAgeOpen(_)
                | Self::UltimateRates
                | Self::RatesTimesExposures
                | Self::LastAgeEnds(_)
                | Self::RatesGiveOut(_)
                | Self::BlanksAreZero(_)
                | Self::FinestAges { .. }
                | Self::InfantsJoined(_)
                | Self::RowsAfterEnd(_)
                | Self::MeanOfStocks
                | Self::ExposuresSummed(_)
                | Self::UnknownAges(_)
                | Self::Rounding { .. }
                | Self::MergedToExposures(_)
                | Self::PeopleInBands
                | Self::PooledBands(_)
                | Self::SeriesBands { .. }
                | Self::MergedDownwards(_)
                | Self::Smoothed { .. }
                | Self::AxTooLarge(_)
                | Self::Suppressed { .. }
                | Self::Remainder { .. }
                | Self::RateRemainder(_)
                | Self::NoShares { .. }
        )
    }
}

impl Warnings {
    /// The sentences of those that call for attention.
    pub fn to_heed(&self) -> Vec<String> {
        self.iter().filter(|warning| !warning.is_note()).map(Warning::to_string).collect()
    }

    /// The sentences of the others, which go with the assumptions.
    pub fn notes(&self) -> Vec<String> {
        self.iter().filter(|warning| warning.is_note()).map(Warning::to_string).collect()
    }
}

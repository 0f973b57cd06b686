//! A forecast's parameters and deviances.

use serde::Serialize;

use super::setup::Setup;
use crate::data::Sex;
use crate::engine::table::Band;

/// The fit of every cause and sex. The lists that are not its model's are empty.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FittedModels {
    /// How well each fits, and how it is carried forward.
    pub fits: Vec<CauseModel>,
    /// The `a` and `b` of each.
    pub age_parameters: Vec<AgeParameters>,
    /// The `k` of each.
    pub year_parameters: Vec<YearParameters>,
    /// Where the total is shared out, how each cause's share moves.
    pub share_trends: Vec<ShareTrend>,
}

/// The trend in one cause's share of one sex's deaths.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShareTrend {
    /// The cause's name.
    pub cause: String,
    /// The sex.
    pub sex: Sex,
    /// The recent yearly change in the log of its share, which fades by a tenth each year.
    pub trend: f64,
}

/// The fit of one cause and sex.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CauseModel {
    /// The cause's name.
    pub cause: String,
    /// The sex.
    pub sex: Sex,
    /// Poisson deviance on the population's own deaths.
    pub deviance: f64,
    /// Under Li-Lee, that of the common factor on the pool's deaths.
    pub common_deviance: Option<f64>,
    /// The yearly drift of the random walk.
    pub drift: f64,
    /// Under Li-Lee, the autoregression of the population's own factor.
    pub ar: Option<f64>,
    /// Whether the maximum was found.
    pub converged: bool,
}

/// The parameters of one band.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AgeParameters {
    /// The cause's name.
    pub cause: String,
    /// The sex.
    pub sex: Sex,
    /// The band of ages.
    pub age: Band,
    /// The population's own level. There is none at an age with no deaths.
    pub a: Option<f64>,
    /// Its own response to `k`.
    pub b: f64,
    /// Under Li-Lee, the pool's level.
    pub common_a: Option<f64>,
    /// Under Li-Lee, the pool's response.
    pub common_b: Option<f64>,
}

/// The indices of one year.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct YearParameters {
    /// The cause's name.
    pub cause: String,
    /// The sex.
    pub sex: Sex,
    /// The calendar year.
    pub year: i32,
    /// The population's own.
    pub k: f64,
    /// Under Li-Lee, the pool's.
    pub common_k: Option<f64>,
}

impl FittedModels {
    pub(crate) fn of(setup: &Setup) -> Self {
        let model = &setup.fitted.model;
        let panel = model.panel();
        let finite = |level: f64| level.is_finite().then_some(level);
        let mut all = Self::default();
        for (position, fit) in model.shares().into_iter().flatten().enumerate() {
            let trend = |(cause, &trend): (&String, &f64)| ShareTrend {
                cause: cause.clone(),
                sex: setup.sex(position),
                trend,
            };
            all.share_trends.extend(setup.fitted.origin.causes.iter().zip(&fit.trends).map(trend));
        }
        for (position, fits) in
            model.factors().into_iter().flat_map(|by_cause| by_cause.0).enumerate()
        {
            let sex = setup.sex(position);
            for (cause, fit) in setup.fitted.origin.causes.iter().zip(fits) {
                // Under Lee-Carter the only factor is the population's own.
                let specific = fit.specific.as_ref().unwrap_or(&fit.common);
                let common = fit.specific.as_ref().map(|_| &fit.common);
                all.fits.push(CauseModel {
                    cause: cause.clone(),
                    sex,
                    deviance: specific.deviance,
                    common_deviance: common.map(|common| common.deviance),
                    drift: fit.common.process.constant / f64::from(panel.step()),
                    ar: common.map(|_| specific.process.ar),
                    converged: fit.components().all(|part| part.factor.converged),
                });
                for (x, &age) in panel.bands.iter().enumerate() {
                    all.age_parameters.push(AgeParameters {
                        cause: cause.clone(),
                        sex,
                        age,
                        a: finite(specific.factor.a[x]),
                        b: specific.factor.b[x],
                        common_a: common.and_then(|common| finite(common.factor.a[x])),
                        common_b: common.map(|common| common.factor.b[x]),
                    });
                }
                for (t, &year) in panel.years.iter().enumerate() {
                    all.year_parameters.push(YearParameters {
                        cause: cause.clone(),
                        sex,
                        year,
                        k: specific.factor.k[t],
                        common_k: common.map(|common| common.factor.k[t]),
                    });
                }
            }
        }
        all
    }
}

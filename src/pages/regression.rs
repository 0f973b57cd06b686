//! The usual plots for judging a regression.

use crate::analysis::logit::LogitFit;
use crate::engine::logit::Method;
use crate::engine::numeric::margin::Margin;
use crate::engine::numeric::{Limits, range, share};
use crate::report::{Page, PageId, Plot, Series};

pub fn pages(model: &LogitFit, causes: &[String]) -> [Page; 4] {
    let residuals = &model.residuals;
    let count = residuals.len() as f64;
    let spread = (residuals.iter().map(|cell| cell.residual.powi(2)).sum::<f64>() / count).sqrt();
    let standardised = |residual: f64| share(residual, spread);
    let kind = if model.method == Method::Likelihood { "deviance residual" } else { "residual" };
    let scatter = |label: &str, y: &dyn Fn(f64) -> f64| {
        Plot::new(
            "fitted log-odds",
            label,
            [Series::dots("cells", residuals.iter().map(|cell| (cell.fitted, y(cell.residual))))],
        )
    };
    let diagonal = |Limits { least: low, most: high }| {
        Series::line("line of equality", [(low, low), (high, high)])
    };

    let mut sorted: Vec<f64> = residuals.iter().map(|cell| standardised(cell.residual)).collect();
    sorted.sort_by(f64::total_cmp);
    let normal =
        |rank: usize| Margin::Normal.quantile_of_hazard(-((rank as f64 + 0.5) / count).ln());
    let quantiles = Series::dots(
        "residuals",
        sorted.iter().enumerate().map(|(rank, &value)| (normal(rank), value)),
    );
    let qq = Plot::new(
        "normal quantile",
        "standardised residual",
        [diagonal(Limits::new(normal(0), -normal(0))), quantiles],
    );

    let of_cause = |(j, name): (usize, &String)| {
        Series::dots(
            name,
            residuals
                .iter()
                .filter(|cell| cell.cause == j)
                .filter_map(|cell| Some((cell.fitted, cell.observed?))),
        )
    };
    let by_cause = [diagonal(range(residuals.iter().map(|cell| cell.fitted)))]
        .into_iter()
        .chain(causes.iter().enumerate().map(of_cause));
    [
        Page::new(PageId::Residuals, "Residuals against fitted")
            .chart(scatter(kind, &|residual| residual)),
        Page::new(PageId::Qq, "Normal QQ plot").chart(qq),
        Page::new(PageId::Scale, "Scale against location")
            .chart(scatter("root of |standardised residual|", &|residual| {
                standardised(residual).abs().sqrt()
            })),
        Page::new(PageId::Observed, "Observed against fitted log-odds").chart(Plot::new(
            "fitted log-odds",
            "observed",
            by_cause,
        )),
    ]
}

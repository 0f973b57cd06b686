//! The usual plots for judging a regression.

use crate::engine::logit::{Logit, Method};
use crate::engine::numeric::margin::Margin;
use crate::engine::numeric::range;
use crate::engine::numeric::share;
use crate::report::{Page, Plot, Series};

pub fn pages(model: &Logit, causes: &[String]) -> [Page; 4] {
    let residuals = model.residuals();
    let count = residuals.len() as f64;
    let spread = (residuals.iter().map(|own| own.residual.powi(2)).sum::<f64>() / count).sqrt();
    let standardised = |residual: f64| share(residual, spread);
    let kind = if model.method == Method::Likelihood { "deviance residual" } else { "residual" };
    let scatter = |label: &str, y: &dyn Fn(f64) -> f64| {
        Plot::new(
            "fitted log-odds",
            label,
            [Series::dots("cells", residuals.iter().map(|own| (own.fitted, y(own.residual))))],
        )
    };
    let diagonal = |crate::engine::numeric::Limits { least: low, most: high }| {
        Series::line("line of equality", [(low, low), (high, high)])
    };

    let mut sorted: Vec<f64> = residuals.iter().map(|own| standardised(own.residual)).collect();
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
        [diagonal(crate::engine::numeric::Limits::new(normal(0), -normal(0))), quantiles],
    );

    let of_cause = |(j, name): (usize, &String)| {
        Series::dots(
            name,
            residuals
                .iter()
                .filter(|own| own.cause == j)
                .filter_map(|own| Some((own.fitted, own.observed?))),
        )
    };
    let by_cause = [diagonal(range(residuals.iter().map(|own| own.fitted)))]
        .into_iter()
        .chain(causes.iter().enumerate().map(of_cause));
    [
        Page::new("residuals", "Residuals against fitted")
            .chart(scatter(kind, &|residual| residual)),
        Page::new("qq", "Normal QQ plot").chart(qq),
        Page::new("scale", "Scale against location")
            .chart(scatter("root of |standardised residual|", &|residual| {
                standardised(residual).abs().sqrt()
            })),
        Page::new("observed", "Observed against fitted log-odds").chart(Plot::new(
            "fitted log-odds",
            "observed",
            by_cause,
        )),
    ]
}

//! A forecast's parameters, deviances and residuals.

use anyhow::Result;

use super::Setup;
use crate::engine::forecast::{CauseFit, Factor};
use crate::names;
use crate::report::{Column, HeatMap, Page, Plot, Series, Style, Table, row};

/// `cause` is the one that the charts show.
pub fn pages(setup: &Setup, cause: Option<&str>) -> Result<Vec<Page>> {
    let model = &setup.fitted.model;
    let causes = &setup.fitted.origin.causes;
    let panel = model.panel();
    let shown = cause.map_or(Ok(0), |name| names::find("cause", name, causes))?;
    let fits = || {
        model.by_cause.iter().enumerate().flat_map(|(sex, fits)| {
            causes.iter().zip(fits).map(move |(name, fit)| (name, setup.sex(sex), fit))
        })
    };
    // Under Lee-Carter the only factor is the population's own.
    let factors = |fit: &'_ CauseFit| -> [Option<Factor>; 2] {
        [
            Some(fit.own.as_ref().unwrap_or(&fit.common).factor.clone()),
            fit.own.as_ref().map(|_| fit.common.factor.clone()),
        ]
    };
    let text = Style::Text;
    let digits = Style::Fixed(4);

    let columns = Table::columns([
        ("cause", text),
        ("sex", text),
        ("deviance", Style::Fixed(2)),
        ("common_deviance", Style::Fixed(2)),
        ("drift", digits),
        ("ar", Style::Fixed(3)),
        ("converged", text),
    ]);
    let rows = fits().map(|(name, sex, fit)| {
        let own = fit.own.as_ref();
        let common = &fit.common;
        let drift = common.process.constant / f64::from(model.step());
        let converged = fit.components().all(|part| part.factor.converged);
        row![
            name,
            sex,
            own.unwrap_or(common).deviance,
            own.map(|_| common.deviance),
            drift,
            own.map(|own| own.process.ar),
            converged
        ]
    });
    let mut pages = vec![Page::new("fits", "Fits by cause").table(Table::new(columns, rows))];

    let keys = |first: &str, rest: &[&str]| {
        Table::columns([("cause", text), ("sex", text), (first, text)])
            .into_iter()
            .chain(rest.iter().map(|key| Column::new(key, digits)))
            .collect::<Vec<_>>()
    };
    let by_age = fits().flat_map(|(name, sex, fit)| {
        let factors = factors(fit);
        panel.bands.iter().enumerate().map(move |(x, band)| row![name, sex, band.to_string(); factors.iter().flat_map(|own| [own.as_ref().map(|own| own.a[x]), own.as_ref().map(|own| own.b[x])])])
    });
    let by_year =
        fits().flat_map(|(name, sex, fit)| {
            let factors = factors(fit);
            panel.years.iter().enumerate().map(
                move |(t, &year)| row![name, sex, year; factors.iter().map(|own| own.as_ref().map(|own| own.k[t]))],
            )
        });
    pages.push(
        Page::new("age_parameters", "Parameters by age")
            .table(Table::new(keys("age", &["a", "b", "common_a", "common_b"]), by_age))
            .detail(),
    );
    pages.push(
        Page::new("year_parameters", "Parameters by year")
            .table(Table::new(keys("year", &["k", "common_k"]), by_year))
            .detail(),
    );

    let lines = |points: &dyn Fn(&Factor) -> Vec<(f64, f64)>| -> Vec<Series> {
        let of_sex = |(sex, fits): (usize, &Vec<CauseFit>)| {
            let named = factors(&fits[shown]).into_iter().zip(["own", "common"]);
            named
                .filter_map(|(factor, kind)| {
                    Some(Series::line(format!("{} {kind}", setup.sex(sex)), points(&factor?)))
                })
                .collect::<Vec<_>>()
        };
        model.by_cause.iter().enumerate().flat_map(of_sex).collect()
    };
    let name = &causes[shown];
    let b = lines(&|factor| {
        panel.bands.iter().map(|band| band.middle()).zip(factor.b.iter().copied()).collect()
    });
    let k = lines(&|factor| {
        panel.years.iter().map(|&year| f64::from(year)).zip(factor.k.iter().copied()).collect()
    });
    pages
        .push(Page::new("b", format!("b by age: {name}")).chart(Plot::new("age", "b", b)).detail());
    pages.push(
        Page::new("k", format!("k by year: {name}")).chart(Plot::new("year", "k", k)).detail(),
    );

    // One row for each year of age, so that the axis is true whatever the bands.
    let values =
        panel.bands.iter().zip(&model.by_cause[0][shown].residuals).flat_map(|(band, row)| {
            std::iter::repeat_n(row.clone(), band.nominal_width() as usize)
        });
    let values: Vec<Vec<f64>> = values.collect();
    let first_age = f64::from(panel.bands[0].start);
    let map = HeatMap {
        x_label: "year".to_owned(),
        y_label: format!("residual by age, {}", setup.sex(0)),
        x_range: crate::engine::numeric::Limits::new(
            f64::from(panel.years[0]) - 0.5,
            f64::from(panel.last_year()) + 0.5,
        ),
        y_range: crate::engine::numeric::Limits::new(first_age, first_age + values.len() as f64),
        values,
        signed: true,
    };
    pages.push(
        Page::new("residuals", format!("Residuals: {name}, {}", setup.sex(0))).chart(map).detail(),
    );
    Ok(pages)
}

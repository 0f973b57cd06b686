//! A forecast's parameters, deviances and residuals.

use crate::analysis::forecast::{FittedModels, MortalityForecast};
use crate::data::Sex;
use crate::engine::numeric::Limits;
use crate::report::{HeatMap, Page, PageId, Plot, Series, Style, Table};

const PARAMETER: Style = Style::Fixed(4);

/// A parameter of the drawn cause at one age or year.
struct Point {
    sex: Sex,
    at: f64,
    specific: f64,
    common: Option<f64>,
}

pub fn pages(forecast: &MortalityForecast) -> Vec<Page> {
    let FittedModels { age_parameters, year_parameters, share_trends, .. } = &forecast.model;
    if !share_trends.is_empty() {
        let table = Table::of(share_trends)
            .label("cause", |row| &row.cause)
            .label("sex", |row| row.sex)
            .column("trend", PARAMETER, |row| row.trend);
        let remark = "A trend is the recent yearly change in the log of a cause's share. It fades by a tenth each year.";
        return vec![
            Page::new(PageId::Fits, "Trends in the shares").table(table).remark(remark).detail(),
        ];
    }
    let cause = &forecast.drawn.cause;
    let by_age = age_parameters.iter().filter(|row| row.cause == *cause);
    let by_year = year_parameters.iter().filter(|row| row.cause == *cause);
    let b = lines(by_age.map(|row| Point {
        sex: row.sex,
        at: row.age.middle(),
        specific: row.b,
        common: row.common_b,
    }));
    let k = lines(by_year.map(|row| Point {
        sex: row.sex,
        at: row.year.into(),
        specific: row.k,
        common: row.common_k,
    }));
    let mut pages = Vec::from(tables(&forecast.model));
    pages.extend([
        Page::new(PageId::B, format!("b by age: {cause}")).chart(Plot::new("age", "b", b)).detail(),
        Page::new(PageId::K, format!("k by year: {cause}"))
            .chart(Plot::new("year", "k", k))
            .detail(),
        residuals(forecast),
    ]);
    pages
}

fn tables(model: &FittedModels) -> [Page; 3] {
    let fits = Table::of(&model.fits)
        .label("cause", |row| &row.cause)
        .label("sex", |row| row.sex)
        .column("deviance", Style::Fixed(2), |row| row.deviance)
        .column("common_deviance", Style::Fixed(2), |row| row.common_deviance)
        .column("drift", PARAMETER, |row| row.drift)
        .column("ar", Style::Fixed(3), |row| row.ar)
        .column("converged", Style::Text, |row| row.converged);
    let by_age = Table::of(&model.age_parameters)
        .label("cause", |row| &row.cause)
        .label("sex", |row| row.sex)
        .label("age", |row| row.age)
        .column("a", PARAMETER, |row| row.a)
        .column("b", PARAMETER, |row| row.b)
        .column("common_a", PARAMETER, |row| row.common_a)
        .column("common_b", PARAMETER, |row| row.common_b);
    let by_year = Table::of(&model.year_parameters)
        .label("cause", |row| &row.cause)
        .label("sex", |row| row.sex)
        .column("year", Style::Text, |row| row.year)
        .column("k", PARAMETER, |row| row.k)
        .column("common_k", PARAMETER, |row| row.common_k);
    [
        Page::new(PageId::Fits, "Fits by cause").table(fits),
        Page::new(PageId::AgeParameters, "Parameters by age").table(by_age).detail(),
        Page::new(PageId::YearParameters, "Parameters by year").table(by_year).detail(),
    ]
}

fn lines(points: impl Iterator<Item = Point>) -> Vec<Series> {
    let mut lines = Vec::new();
    for run in Vec::from_iter(points).chunk_by(|a, b| a.sex == b.sex) {
        let sex = run[0].sex;
        lines.push(Series::line(
            format!("{sex} own"),
            run.iter().map(|point| (point.at, point.specific)),
        ));
        let common = run.iter().filter_map(|point| Some((point.at, point.common?)));
        lines.push(Series::line(format!("{sex} common"), common));
    }
    lines
}

fn residuals(forecast: &MortalityForecast) -> Page {
    let drawn = &forecast.drawn;
    let sex = forecast.years[0].sex;
    // One row for each year of age, so that the axis is true whatever the bands.
    let mut values = Vec::new();
    for (band, row) in drawn.bands.iter().zip(&drawn.residuals) {
        // A year that the data lack has no residual.
        let at = |year: i32| drawn.years.binary_search(&year).map_or(0.0, |t| row[t]);
        let is_even =
            drawn.years.windows(3).all(|three| three[1] - three[0] == three[2] - three[1]);
        let row = if is_even {
            row.clone()
        } else {
            (drawn.years[0]..=drawn.years[drawn.years.len() - 1]).map(at).collect()
        };
        values.extend(std::iter::repeat_n(row, band.nominal_width() as usize));
    }
    let first_age = f64::from(drawn.bands[0].start);
    let [first, last] = forecast.terms.fitted_years.map(f64::from);
    let map = HeatMap {
        x_label: "year".to_owned(),
        y_label: format!("residual by age, {sex}"),
        x_range: Limits::new(first - 0.5, last + 0.5),
        y_range: Limits::new(first_age, first_age + values.len() as f64),
        values,
        signed: true,
    };
    Page::new(PageId::Residuals, format!("Residuals: {}, {sex}", drawn.cause)).chart(map).detail()
}

//! The pages of `book`.

use std::sync::Arc;

use super::{Pages, shown_if};
use crate::analysis::book::{BookValues, CashFlow, Change, PolicyValues, Subtotal};
use crate::engine::book::Payments;

use crate::report::{
    Column, Outline, Page, PageId, Plot, Rows, Series, Style, Table, TableBuilder, Topic,
};
use crate::study::Assumptions;
use crate::text::decimals_for;

/// A book's values are shown to so many figures.
const FIGURES: usize = 5;

fn size(value: Subtotal) -> f64 {
    value.baseline.abs().max(value.scenario.abs())
}

fn decimals(book: &BookValues) -> usize {
    decimals_for(book.by_group.iter().map(|row| size(row.value)).fold(0.0, f64::max), FIGURES)
}

impl<R> TableBuilder<'_, R> {
    /// The values of a book or of its parts, if any row has them. Each name begins with `prefix`.
    pub(super) fn book_values(self, prefix: &str, value: impl Fn(&R) -> Option<Subtotal>) -> Self {
        if !self.any(|row| value(row).is_some()) {
            return self;
        }
        let decimals = decimals_for(self.most(|row| value(row).map_or(0.0, size)), FIGURES);
        let is_changed = self.any(|row| value(row).is_some_and(|value| value.change != 0.0));
        let column = |key: &str, heading: &str, style: Style| {
            Column::new(&format!("{prefix}{key}"), style).headed("", heading)
        };
        self.with(column("baseline", "baseline", Style::Amount(decimals)), |row| {
            Some(value(row)?.baseline)
        })
        .with(
            column("scenario", "scenario", shown_if(is_changed, Style::Amount(decimals))),
            |row| Some(value(row)?.scenario),
        )
        .with(
            column("change", "change", shown_if(is_changed, Style::SignedAmount(decimals))),
            |row| Some(value(row)?.change),
        )
        .with(column("relative_change", "in %", shown_if(is_changed, Style::Percent(2))), |row| {
            value(row)?.relative_change()
        })
        .bars(&format!("{prefix}change"), "change in value")
        .bars(&format!("{prefix}baseline"), "value")
    }
}

fn with_values<R>(
    table: TableBuilder<'_, R>,
    value: impl Fn(&R) -> Subtotal,
) -> TableBuilder<'_, R> {
    table
        .column("lives", Style::Significant(9), |row| value(row).lives)
        .book_values("", |row| Some(value(row)))
}

fn group_name(name: &str) -> String {
    if name.is_empty() { "(no group)".to_owned() } else { name.to_owned() }
}

/// The members' and the spouses' values, and the claims of the next year, where there are such.
fn parts(book: &BookValues, decimals: usize, is_shocked: bool) -> Page {
    let has_spouses = book.spouses.baseline != 0.0 || book.spouses.scenario != 0.0;
    let has_claims = book.claims_next_year.baseline != 0.0 || book.claims_next_year.scenario != 0.0;
    let rows: [(&str, Change, bool); 3] = [
        ("members", book.members, has_spouses),
        ("spouses", book.spouses, has_spouses),
        ("death claims in the next year", book.claims_next_year, has_claims),
    ];
    let rows = Vec::from_iter(rows.into_iter().filter(|row| row.2 || !has_spouses && !has_claims));
    let table = Table::of(&rows)
        .label("part", |row| row.0)
        .column("baseline", Style::Amount(decimals), |row| row.1.baseline)
        .column("scenario", shown_if(is_shocked, Style::Amount(decimals)), |row| row.1.scenario)
        .column("change", shown_if(is_shocked, Style::SignedAmount(decimals)), |row| row.1.change);
    let title = match (has_spouses, has_claims) {
        (true, true) => "Members and spouses, and the next year's claims",
        (false, true) => "The next year's claims",
        _ => "Members and spouses",
    };
    Page { detail: !has_spouses && !has_claims, ..Page::new(PageId::Parts, title).table(table) }
}

fn by_shock(book: &BookValues, decimals: usize) -> Page {
    let mut rows = Vec::from_iter(book.by_shock.iter().map(|row| (row.shock.as_str(), row.change)));
    let has_several = rows.len() > 1;
    rows.extend(has_several.then_some(("their interaction", book.interaction)));
    let table = Table::of(&rows)
        .label("shock", |row| row.0)
        .column("change", Style::SignedAmount(decimals), |row| row.1)
        .bars("change", "change in value")
        .without_zeros();
    Page {
        detail: !has_several,
        ..Page::new(PageId::ByShock, "The change from each shock alone").table(table)
    }
}

fn describe_duration(book: &BookValues, is_shocked: bool) -> Option<String> {
    let [baseline, scenario] = [book.duration.baseline?, book.duration.scenario?];
    let shocked =
        if is_shocked { format!(", and {scenario:.1} under the shocks") } else { String::new() };
    // Premiums can leave a value near 0, whose duration says nothing of when the book pays.
    let has_premiums = book.cash_flows.iter().any(|row| row.baseline.premium != 0.0);
    (book.total.baseline > 0.0 && !has_premiums)
        .then(|| format!("The book's duration is {baseline:.1} years{shocked}."))
}

fn capital(book: &BookValues, decimals: usize) -> Page {
    let capital = book.capital;
    let rows = [
        ("mortality", capital.mortality),
        ("longevity", capital.longevity),
        ("catastrophe", capital.catastrophe),
        ("total", capital.total),
    ];
    let table = Table::of(&rows)
        .label("risk", |&(risk, _)| risk)
        .column("capital", Style::Amount(decimals), |&(_, amount)| amount)
        .bars("capital", "capital");
    Page::new(PageId::Capital, "Solvency II capital, on the baseline").table(table).remark(
        "This covers only these three risks, and no lapse, expense, market or other risk. Each counts \
         the policies whose value it raises, and the total allows for their correlations.",
    )
}

fn cash_flows(book: &BookValues, decimals: usize) -> Page {
    type Side = fn(&CashFlow) -> &Payments;
    type Selector = fn(&Payments) -> f64;
    let money = Style::Amount(decimals);
    let mut table =
        Table::of(&book.cash_flows).column("year", Style::Fixed(0), |row| row.year as i32);
    let sides: [(&str, Side); 2] =
        [("baseline", |row| &row.baseline), ("scenario", |row| &row.scenario)];
    let parts: [(&str, &str, Selector); 6] = [
        ("net", "net", Payments::net),
        ("present_value", "value", |payments| payments.present_value),
        ("annuity", "annuities", |payments| payments.annuity),
        ("death_benefit", "claims", |payments| payments.death_benefit),
        ("maturity", "maturities", |payments| payments.maturity),
        ("premium", "premiums", |payments| payments.premium),
    ];
    // The first release's columns keep their places.
    let of_spouses: [(&str, &str, Selector); 1] =
        [("spouse_annuity", "spouses", |payments| payments.spouse_annuity)];
    for parts in [&parts[..], &of_spouses] {
        for (side, of) in sides {
            for &(key, heading, part) in parts {
                // The scenario's kinds of payment stand beside the baseline's net and value.
                let is_paid = book.cash_flows.iter().any(|row| part(of(row)) != 0.0);
                let is_shown =
                    ["net", "present_value"].contains(&key) || side == "scenario" && is_paid;
                let column =
                    Column::within(side, key, shown_if(is_shown, money)).headed(side, heading);
                table = table.with(column, |row| part(of(row)));
            }
        }
    }
    let remark = "Year 0 starts now. Net is expected benefits less premiums. Each payment is discounted from the moment that it falls, so the present values add up to the book's.";
    Page::new(PageId::CashFlows, "Cash flows by year").table(table).remark(remark).detail()
}

fn by_year(book: &BookValues, name: &str, amount: fn(&CashFlow) -> f64) -> Series {
    Series::line(name, book.cash_flows.iter().map(|row| (f64::from(row.year), amount(row))))
}

fn outgo_chart(book: &BookValues, is_shocked: bool) -> Plot {
    let mut lines = vec![by_year(book, "baseline", |row| row.baseline.net())];
    if is_shocked {
        lines.push(by_year(book, "scenario", |row| row.scenario.net()));
    }
    Plot {
        spanning: vec![0.0],
        ..Plot::new("years from now", "benefits less premiums in the year", lines)
    }
}

/// The two lines of outgo lie close together, so a shock is shown by the gap between them.
fn difference_chart(book: &BookValues) -> Plot {
    let line =
        by_year(book, "scenario less baseline", |row| row.scenario.net() - row.baseline.net());
    Plot {
        spanning: vec![0.0],
        ..Plot::new("years from now", "change in the year's benefits less premiums", [line])
    }
}

fn policies(values: &PolicyValues) -> Table {
    let money = Style::Fixed(2);
    let columns = [
        ("id", Style::Text),
        ("baseline", money),
        ("scenario", money),
        ("change", Style::Signed(2)),
        ("group", Style::Text),
        ("age", Style::Fixed(2)),
    ];
    let count = values.both().len();
    let values = values.clone();
    let make = move |place: usize| {
        let policy = values.at(place);
        vec![
            policy.id.into(),
            policy.baseline.into(),
            policy.scenario.into(),
            policy.change.into(),
            policy.group.into(),
            policy.age.into(),
        ]
    };
    Table {
        columns: columns.map(|(name, style)| Column::new(name, style)).into(),
        rows: Rows::Made { count, make: Arc::new(make) },
        digest: None,
        barred: None,
    }
}

impl Pages for BookValues {
    const TITLE: &str = "A book of policies";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        const MOST_GROUPS: usize = 20;
        super::policies::state(self.makeup, assumptions, outline);
        let decimals = decimals(self);
        let total = with_values(Table::of(std::slice::from_ref(&self.total)), |row| *row);
        let total = Table { barred: None, ..total.into() };
        let by_group = Table::of(&self.by_group)
            .label("group", |row| group_name(&row.group))
            .digest(|position, _| position < MOST_GROUPS);
        let by_group = Page::new(PageId::ByGroup, "Value by group")
            .table(with_values(by_group, |row| row.value));
        let by_age =
            with_values(Table::of(&self.by_age).label("age", |row| row.age), |row| row.value);
        let is_shocked = !assumptions.shocks.is_empty();
        let flows = if is_shocked { difference_chart(self) } else { outgo_chart(self, false) };
        outline.pages.extend([
            Page::new(PageId::Total, "Liability: the value of benefits less premiums")
                .table(total)
                .chart(flows)
                .stating(&[Topic::Policies])
                .remarks(describe_duration(self, is_shocked)),
            parts(self, decimals, is_shocked),
            Page { detail: self.by_group.len() == 1, ..by_group },
            capital(self, decimals),
            Page::new(PageId::ByAge, "Value by age").table(by_age).detail(),
            cash_flows(self, decimals).chart(outgo_chart(self, is_shocked)),
            Page {
                is_personal: true,
                ..Page::new(PageId::Policies, "Value of each policy")
                    .table(policies(&self.policies))
                    .detail()
            },
        ]);
        if !self.pins.is_empty() {
            super::defer_to_pins(assumptions, outline);
            outline
                .pages
                .insert(1, super::scenarios::side_by_side(PageId::Pins, &self.pins, assumptions));
        }
        outline.pages.extend((!self.by_shock.is_empty()).then(|| by_shock(self, decimals)));
    }
}

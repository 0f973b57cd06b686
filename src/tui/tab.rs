//! The names of the tabs, in their order.

use crate::names::named_enum;

named_enum! {
    pub enum Tab ("tab") {
        Table = "Table",
        Copula = "Copula",
        Shocks = "Shocks",
        Results = "Results",
        Value = "Value",
        Trend = "Trend",
        Forecast = "Forecast",
        People = "People",
    }
}

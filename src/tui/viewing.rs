//! How the results are being looked at, which is no part of the scenario.

use crate::names::named_enum;

named_enum! {
    /// The order of the causes among the shocks.
    #[derive(Default)]
    pub enum Order ("order") {
        #[default]
        Data = "the data's order",
        Share = "share of deaths",
        Gain = "gain",
        Name = "name",
    }
}

named_enum! {
    /// What the decrement table shows of each cause.
    #[derive(Default)]
    pub enum TableMeasure ("measure") {
        #[default]
        All = "all",
        Deaths = "deaths",
        CrudeQ = "crude q",
        NetQ = "net q",
        NetSurvival = "net survival",
        ScenarioDeaths = "scenario deaths",
    }
}

#[derive(Clone, Debug)]
pub struct Viewing {
    /// The two causes that the Copula tab draws.
    pub drawn: [usize; 2],
    pub order: Order,
    pub measure: TableMeasure,
    /// What the rows of the list on screen must have in them.
    pub narrowing: String,
    /// While values are read off the charts, how many points the cursor has moved.
    pub cursor: Option<i32>,
}

impl Default for Viewing {
    fn default() -> Self {
        Self {
            drawn: [0, 1],
            order: Order::default(),
            measure: TableMeasure::default(),
            narrowing: String::new(),
            cursor: None,
        }
    }
}

impl Viewing {
    /// Whether a name is left after narrowing.
    pub fn keeps(&self, name: &str) -> bool {
        self.narrowing.is_empty()
            || crate::names::fold(name).contains(&crate::names::fold(&self.narrowing))
    }
}

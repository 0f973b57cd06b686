//! Wherever two commands answer the same question, they give the same figures.

use decrement::Scenario;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;

use crate::support::*;
use crate::tables::counts;
use crate::testing::seeded;

const FIGURES: [&str; 4] = ["e0", "e65", "ex", "annuity"];

/// The same settings as flags and as a scenario file has them.
#[derive(Clone, Debug)]
struct Settings {
    family: &'static str,
    tau: f64,
    basis: &'static str,
    from_now: bool,
    age: f64,
    limit: u32,
    closure: &'static str,
}

fn settings() -> impl Strategy<Value = Settings> {
    (
        select(&["frank", "clayton", "gumbel", "joe", "gaussian"][..]),
        0.05..0.7,
        select(&["q", "force", "odds", "observed"][..]),
        any::<bool>(),
        prop_oneof![Just(65.0), 20.0..85.0],
        select(&[88, 105, 120, 130][..]),
        select(&["observed", "kannisto", "constant"][..]),
    )
        .prop_map(|(family, tau, basis, from_now, age, limit, closure)| Settings {
            family,
            tau,
            basis,
            from_now,
            age,
            limit,
            closure,
        })
}

impl Settings {
    fn flags(&self) -> String {
        let Self { family, tau, basis, age, limit, closure, .. } = self;
        let start = if self.from_now { "--from-now" } else { "" };
        format!(
            "--copula {family} --tau {tau} --basis {basis} --age {age} --limit {limit} --closure {closure} {start}"
        )
    }

    fn toml(&self) -> String {
        let Self { family, tau, basis, from_now, age, limit, closure } = self;
        format!(
            "dependence = {{ copula = '{family}', tau = {tau:?} }}
            stress = {{ basis = '{basis}', from-now = {from_now} }}
            valuation.age = {age:?}
            data = {{ limit = {limit}, closure = '{closure}' }}"
        )
    }
}

/// A shock on `a`, as it follows `a=`.
fn effect() -> impl Strategy<Value = String> {
    prop_oneof![
        (0.0..3.0).prop_map(|factor: f64| factor.to_string()),
        (0.0..3.0, 1..20_u32).prop_map(|(factor, years): (f64, u32)| format!("{factor}/{years}y")),
        (0.0..3.0, 60..100_u32)
            .prop_map(|(factor, age): (f64, u32)| format!("{factor}@{age}-{}", age + 6)),
        Just("0.9@20,0.3@95".to_owned()),
        Just("+0.002".to_owned()),
    ]
}

/// Compares the figures that `found` has, of which there must be some.
#[track_caller]
fn assert_same(found: &Value, expected: &Value, what: &str) {
    let shared: Vec<&str> = FIGURES.into_iter().filter(|name| found.get(name).is_some()).collect();
    assert!(shared.len() >= 3, "{what}: {found}");
    for name in shared {
        assert_near(&found[name], number(&expected[name]), 1e-9, (what, name));
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_commands_on_one_table_agree(table in counts(2..=3), settings in settings(), effect in effect()) {
        let sandbox = Sandbox::new();
        sandbox.write("data.csv", &table.to_string());
        let flags = settings.flags();
        let ask = |command: &str| sandbox.json(&format!("{command} data.csv {flags}"));
        let shock = format!("--shock a={effect}");
        let run = ask(&format!("run {shock}"));
        let expected = &run["scenario"];

        let rows_of = ask(&format!("table {shock} --width 1"));
        assert_near(&rows_of["rows"][0]["scenario"]["ex"], number(&expected["e0"]), 1e-9, "table");
        assert_near(&rows_of["rows"][65]["scenario"]["ex"], number(&expected["e65"]), 1e-9, "table");
        assert_same(&ask(&format!("sweep {shock}"))["rows"][0]["scenario"], expected, "sweep");
        let stress = ask(&format!("stress {shock} --preset sii-cat"));
        assert_same(&stress["rows"][1]["scenario"], &ask("run --preset sii-cat")["scenario"], "a preset");
        assert_same(&stress["rows"][2]["scenario"], expected, "stress");
        let price = ask(&format!("price {shock} --issue-ages 65-65"));
        assert_near(&price["products"][3]["scenario"], number(&expected["annuity"]), 1e-9, "price");
        assert_near(&price["total"], number(&stress["rows"][2]["insurance"]), 1e-9, "insurance");
        let pinned = sandbox.json(&format!("run data.csv --pin '{flags} {shock}'"));
        assert_same(&pinned["pins"][1]["scenario"], expected, "a pin");

        let eliminated = ask("run --eliminate a");
        assert_same(&ask("gains --combine a")["rows"][0]["scenario"], &eliminated["scenario"], "gains");
        let halved = ask("run --shock a=0.5");
        let target = ask(&format!("target --cause a --gain e0={}", halved["gain"]["e0"]));
        assert_near(&target["factor"], 0.5, 1e-6, "target");

        let library = Scenario::open(sandbox.path("data.csv").to_str().unwrap()).unwrap();
        let basis = settings.basis.parse().unwrap();
        let library = library.with_settings(&settings.toml()).unwrap().shock("a", 0.5, basis);
        let figures = serde_json::to_value(library.run().unwrap().scenario).unwrap();
        assert_same(&figures, &halved["scenario"], "the library");
    }

    #[test]
    fn a_modelled_year_is_the_same_in_every_command(table in counts(2..=3), settings in settings(), effect in effect()) {
        // Six years in which the exposures grow, so that the rates fall.
        let text = table.to_string();
        let (header, lines) = text.trim().split_once('\n').unwrap();
        let mut file = format!("year,{header}\n");
        for year in 0..6 {
            for line in lines.lines() {
                file += &format!("{},{}\n", 2010 + year, line.replacen(",100000,", &format!(",{},", 100_000 + 1500 * year), 1));
            }
        }
        let sandbox = Sandbox::new();
        sandbox.write("panel.csv", &file);
        let family = if settings.family == "gaussian" { "frank" } else { settings.family };
        let flags = Settings { family, ..settings.clone() }.flags();
        let ask = |command: &str| sandbox.json(&format!("{command} panel.csv {flags} --shock a={effect}"));

        let forecast = &ask("forecast --to 2020")["years"][4];
        let opened = ask("run --forecast-year 2020");
        assert_same(&forecast["baseline"], &opened["baseline"], "forecast");
        // In a forecast a duration counts calendar years, which is another question.
        if !effect.ends_with('y') {
            assert_same(forecast, &opened["scenario"], "forecast under the shock");
        }

        let flags = Settings { basis: "odds", ..settings }.flags();
        let ask = |command: &str| sandbox.json(&format!("{command} panel.csv {flags} --shock a={effect}"));
        let trend = &ask("logit")["years"][10];
        let opened = ask("run --trend-year 2020");
        assert_same(trend, &opened["baseline"], "logit");
        assert_same(&trend["scenario"], &opened["scenario"], "logit under the shock");
    }
}

//! The library gives what the commands give.

use decrement::results::Product;
use decrement::{Answer, Basis, ErrorKind, Family, Measure, MortalityTable, Scenario, Strength};
use serde_json::Value;

use crate::support::*;

#[track_caller]
fn assert_same<T: serde::Serialize>(answer: Result<Answer<T>, decrement::Error>, command: &str) {
    let found: Value = serde_json::to_value(answer.unwrap()).unwrap();
    assert_eq!(found, json(command), "{command}");
}

#[test]
fn every_analysis_gives_its_commands_json() {
    const FLAGS: &str = "us-2000 --keep cancer,copd --copula frank --tau 0.3 --shock cancer=0.5";
    let scenario = Scenario::open("us-2000")
        .unwrap()
        .with_settings("data.keep = ['cancer', 'copd']")
        .unwrap()
        .copula(Family::Frank, Strength::Tau(0.3))
        .shock("cancer", 0.5, Basis::Q);
    assert_same(scenario.breakdown(), &format!("run {FLAGS}"));
    assert_same(scenario.life_table(), &format!("table {FLAGS}"));
    assert_same(
        scenario.sweep(&[Family::Joe], &[0.1]),
        &format!("sweep {FLAGS} --copulas joe --taus 0.1"),
    );
    assert_same(
        scenario.gains(&["cancer", "copd"]),
        &format!("gains {FLAGS} --combine cancer,copd"),
    );
    assert_same(
        scenario.target("copd", Measure::E65, 0.9),
        &format!("target {FLAGS} --cause copd --gain e65=0.9"),
    );
    assert_same(scenario.stress(), &format!("stress {FLAGS}"));
    assert_same(scenario.liability(&["copd"]), &format!("liability {FLAGS} --cause copd"));
    let term = scenario.with_settings("[price]\nterm = 20").unwrap();
    assert_same(term.price(), &format!("price {FLAGS} --term 20"));

    let panel = Scenario::open("synthetic-panel")
        .unwrap()
        .with_settings("data.keep = ['external']")
        .unwrap();
    assert_same(panel.fit(), "fit synthetic-panel --keep external");
    assert_same(panel.logit(), "logit synthetic-panel --keep external");
    assert_same(panel.forecast(), "forecast synthetic-panel --keep external");
    assert_same(panel.project(), "project synthetic-panel --keep external");
}

#[test]
fn constant_forces_in_memory_give_the_closed_forms() {
    let ages = [0, 10];
    let counts = MortalityTable::counts(&ages, &[100.0, 1000.0]);
    for table in [
        MortalityTable::rates(&ages).cause("a", &[0.1, 0.1]).cause("b", &[0.2, 0.2]),
        counts.cause("a", &[10.0, 100.0]).cause("b", &[20.0, 200.0]),
    ] {
        let settings =
            "data.closure = 'constant'\nvaluation = { age = 20, force-of-interest = 0.1 }";
        let scenario =
            Scenario::from_table(&table).unwrap().with_settings(settings).unwrap().eliminate("a");
        assert!((scenario.run().unwrap().scenario.ex.unwrap() - 1.0 / 0.2).abs() < 1e-6);
        let curves = scenario.curves().unwrap().result;
        assert!((curves.baseline[10] - (-3.0_f64).exp()).abs() < 1e-12);
        assert!((curves.crude.get("a").unwrap()[10] - (-3.0_f64).exp() / 3.0).abs() < 1e-12);
        assert!((curves.net.get("b").unwrap()[10] - (-2.0_f64).exp()).abs() < 1e-12);
        let prices = scenario.price().unwrap().result.products;
        let insurance = prices.iter().find(|price| price.product == Product::Insurance).unwrap();
        assert!((insurance.scenario - 0.2 / 0.3).abs() < 1e-9);
    }
}

#[test]
fn a_life_table_in_memory_is_its_file() {
    let rows = records("tests/reference/known-truth/gaussian-2.csv");
    let column =
        |name: &str| Vec::from_iter(rows.iter().map(|row| row[name].parse::<f64>().unwrap()));
    let ages = Vec::from_iter(0..rows.len() as u32);
    let table = MortalityTable::life_table(&ages)
        .cause("heart", &column("heart"))
        .cause("other", &column("other"));
    let found = Scenario::from_table(&table).unwrap().eliminate("heart").run().unwrap();
    let file = json("run ROOT/tests/reference/known-truth/gaussian-2.csv --eliminate heart");
    assert_near(&file["scenario"]["e0"], found.scenario.e0.unwrap(), 1e-4, "e0");
}

#[test]
fn a_bad_table_in_memory_is_refused_by_place_and_value() {
    let rates = |ages: &[u32], values: &[f64]| MortalityTable::rates(ages).cause("a", values);
    for (table, part) in [
        (rates(&[0, 0], &[0.1, 0.1]), "[0, 0]"),
        (rates(&[0, 5], &[0.1]), "1 values for 2 ages"),
        (rates(&[0, 5], &[0.1, f64::NAN]), "NaN at age 5"),
        (rates(&[0, 5], &[12.0, 0.1]), "per person-year"),
        (rates(&[0], &[0.1]).cause("A", &[0.1]), "name of its own"),
        (MortalityTable::counts(&[0], &[-1.0]).cause("a", &[1.0]), "'exposures' is -1"),
        (MortalityTable::life_table(&[0]), "no causes"),
    ] {
        let error = Scenario::from_table(&table).unwrap_err();
        assert!(error.to_string().contains(part) && error.kind() == ErrorKind::Data, "{error}");
    }
}

#[test]
fn an_error_can_be_asked_its_kind() {
    let table = Scenario::open("us-2000").unwrap();
    assert_eq!(table.sweep(&[], &[]).unwrap_err().kind(), ErrorKind::NoShock);
    assert_eq!(table.logit().unwrap_err().kind(), ErrorKind::NeedsCounts);
    assert_eq!(table.eliminate("nothing").run().unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(Scenario::open("no-such.csv").unwrap().run().unwrap_err().kind(), ErrorKind::Data);
}

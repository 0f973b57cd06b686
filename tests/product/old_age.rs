//! The two ends of a table: infants, the open group and the limiting age.

use serde_json::Value;

use crate::support::*;

fn annuity_due(report: &Value) -> &Value {
    &rows(&report["products"]).iter().find(|row| row["product"] == "annuity_due").unwrap()["baseline"]
}

/// The annuity due at 4% that pays while these probabilities last, and once more.
fn by_hand(probabilities: impl IntoIterator<Item = f64>) -> f64 {
    let mut worth = 1.0;
    let mut sum = 1.0;
    for q in probabilities {
        worth *= (1.0 - q) / 1.04;
        sum += worth;
    }
    sum
}

#[test]
fn a_last_age_at_which_all_die_ends_the_table() {
    let stated = records("tests/cases/ends_at_100.csv");
    let expected = by_hand(stated[30..].iter().map(|row| row["qx"].parse().unwrap()));
    let report = json("price ROOT/tests/cases/ends_at_100.csv --age 90");
    assert_near(annuity_due(&report), expected, 1e-9, "qx");
    assert!(warns(&report, "write 100+"));

    let sandbox = Sandbox::new();
    sandbox.write("dx.csv", "age,lx,dx\n97,1000,200\n98,800,300\n99,500,500\n");
    assert_near(
        annuity_due(&sandbox.json("price dx.csv --age 97")),
        by_hand([0.2, 0.375]),
        1e-9,
        "dx",
    );
    sandbox.write("ex.csv", "age,qx,ex\n97,0.2,\n98,0.375,\n99,1,2.5\n");
    assert_near(&sandbox.json("run ex.csv --age 99")["baseline"]["ex"], 2.5, 1e-6, "an open group");
}

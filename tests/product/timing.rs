//! When shocks begin and end: timed ones, from birth or from now, and in calendar time.

use crate::support::*;

/// Constant forces of 0.01 and 0.02, for closed forms.
fn flat() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("flat.csv", "age,cause,mx\n0+,a,0.01\n0+,b,0.02\n");
    sandbox
}

const FLAT: &str = "flat.csv --closure constant --limit 200";

/// Clayton's copula with θ = 2, under which a cause with the share `part` of the deaths has
/// `u^-2 - 1 = part (S^-2 - 1)`.
fn clayton_term(part: f64, age: f64) -> f64 {
    part * (2.0 * 0.03 * age).exp_m1()
}

#[test]
fn a_timed_shock_lasts_its_whole_years_from_any_age() {
    let sandbox = flat();
    for age in [65.0, 65.25, 65.3, 65.5, 65.75, 65.99, 0.04] {
        let cover = format!("--age {age} --interest 0");
        let cat = json(&format!(
            "price ROOT/tests/cases/flat_q.csv --age {} --interest 0 --term 1 --preset sii-cat",
            f64::max(age, 60.04)
        ));
        assert_near(&cat["total"], 0.02 + 0.0015, 1e-7, age);
        // The force is 0.05 for two years, and 0.03 after them.
        for (term, hazard) in [(0.01, 0.0005), (2.0, 0.1), (2.01, 0.1003), (5.0, 0.19_f64)] {
            let price =
                sandbox.json(&format!("price {FLAT} {cover} --term {term} --shock a=3/force/2y"));
            assert_near(&price["total"], -(-hazard).exp_m1(), 1e-10, (age, term));
        }
    }
}

#[test]
fn a_timed_shock_under_a_copula_changes_nothing_before_it() {
    let sandbox = flat();
    for age in [40.0, 40.3, 40.5, 40.75] {
        let price = sandbox.json(&format!(
            "price {FLAT} --age {age} --interest 0 --term 10 --copula clayton --param 2 --shock a=0/2y"
        ));
        // The shock holds a's net hazard still for two years.
        let net = |age: f64| clayton_term(1.0 / 3.0, age).ln_1p() / 2.0;
        let held = (2.0 * (net(age + 10.0) - net(age + 2.0) + net(age))).exp();
        let exact = (held + clayton_term(2.0 / 3.0, age + 10.0)).powf(-0.5) / (-0.03 * age).exp();
        assert_near(&price["total"], 1.0 - exact, 1e-6, age);
    }
}

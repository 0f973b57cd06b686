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

const KAISHEV: &str = "us-females-1990 --copula gaussian --tau 0.35 --eliminate cancer";

/// The gain in the annuity at each age from birth and from now, as recomputed independently.
const GAINS: [(u32, f64, f64); 3] = [(65, 0.521, 0.721), (80, 0.101, 0.374), (90, -0.013, 0.163)];

#[test]
fn a_cure_that_comes_today_selects_nobody() {
    for (age, from_birth, from_now) in GAINS {
        let gain = |flags: &str| json(&format!("run {KAISHEV} --age {age} {flags}"))["gain"].take();
        assert_near(&gain("")["annuity"], from_birth, 0.002, age);
        assert_near(&gain("--from-now")["annuity"], from_now, 0.002, age);
    }
}

#[test]
fn from_now_gives_claytons_closed_form_at_any_age() {
    let sandbox = flat();
    for age in [30.0, 30.3, 30.5, 64.9] {
        let flags = format!(
            "{FLAT} --copula clayton --param 2 --eliminate a --from-now --interest 0 --term 20"
        );
        let price = sandbox.json(&format!("price {flags} --age {age} --issue-ages 50-50"));
        let dying = |age: f64| {
            let terms = clayton_term(1.0 / 3.0, age) + clayton_term(2.0 / 3.0, age + 20.0);
            1.0 - (1.0 + terms).powf(-0.5) / (-0.03 * age).exp()
        };
        assert_near(&price["total"], dying(age), 1e-6, age);
        assert_near(&price["by_age"][0]["total"], dying(50.0), 1e-6, "another issue age");
    }
}

#[test]
fn run_and_price_give_both_starts_when_they_differ() {
    let (_, from_birth, from_now) = GAINS[0];
    for flag in ["", "--from-now"] {
        let both = &json(&format!("run {KAISHEV} {flag}"))["gain_by_start"];
        assert_near(&both["from_birth"]["annuity"], from_birth, 0.002, flag);
        assert_near(&both["from_now"]["annuity"], from_now, 0.002, flag);
        let prices = &json(&format!("price {KAISHEV} {flag}"))["by_start"];
        let gap = number(&prices["from_now"]["annuity"]) - number(&prices["from_birth"]["annuity"]);
        assert!((gap - (from_now - from_birth)).abs() < 0.002, "{flag}");
    }
    for command in ["run", "price"] {
        let says = |flags: &str| {
            Sandbox::new().run(&format!("{command} {flags}")).out.contains("from now")
        };
        assert!(says(KAISHEV) && !says("us-females-1990 --eliminate cancer"), "{command}");
    }
}

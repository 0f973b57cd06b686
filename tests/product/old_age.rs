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
    assert!(warns(&report, "write 100+") && !warns(&report, "cut short"));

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

#[test]
fn the_limit_is_always_honoured() {
    let service = records("tests/cases/service_table.csv");
    let alive: Vec<f64> = service[30..].iter().map(|row| row["lx"].parse().unwrap()).collect();
    let leaving = alive.windows(2).map(|pair| 1.0 - pair[1] / pair[0]);
    let report = json(
        "price ROOT/tests/cases/service_table.csv --age 60 --limit 66 --column one-cause=death",
    );
    assert_near(annuity_due(&report), by_hand(leaving), 1e-6, "the last row");

    // Inside a band, on an edge, and just inside an open group.
    for data in [
        "us-females-1990",
        "synthetic-panel",
        "synthetic-panel --forecast-year 2030",
        "us-accidents-1992",
    ] {
        for limit in [72, 90, 91, 93] {
            let cut = json(&format!("run {data} --limit {limit}"));
            let term = json(&format!("price {data} --to-age {limit}"));
            assert_eq!(cut["limit"], limit, "{data}");
            assert_near(
                &cut["baseline"]["annuity"],
                number(&term["products"][3]["baseline"]),
                1e-9,
                (data, limit),
            );
        }
    }
    let table = json("table us-females-1990 --limit 72");
    assert_eq!(rows(&table["rows"]).last().unwrap()["age"], "70-71");
    let forecast = json("forecast synthetic-panel --sex male --limit 80 --to 2030 --paths 200");
    let opened = json("run synthetic-panel --sex male --limit 80 --forecast-year 2030");
    assert_near(
        &forecast["years"][10]["e65"],
        number(&opened["baseline"]["e65"]),
        1e-9,
        "forecast",
    );
    assert!(warns(&json("project synthetic-panel --to 2021 --limit 80"), "cut short"));
    Sandbox::new().refuses("run us-2000 --ages 70+ --limit 60", 2, &["60", "70", "--limit"]);
}

#[test]
fn a_limit_that_the_table_raises_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("late.csv", "age,mx\n100-117,0.4\n118+,0.6\n");
    let report = sandbox.json("run late.csv --age 100");
    assert!(report["limit"] == 123 && warns(&report, "limiting age is 123"));
}

#[test]
fn a_first_band_of_several_years_has_most_of_its_deaths_in_infancy() {
    let thin = json("table ROOT/tests/cases/first_band_0_4.csv --width 1");
    assert_near(&thin["rows"][0]["qx"], 0.1087, 0.03, "the q that the file was made from");
    assert!(warns(&thin, "infants"));

    // The US table of 1960 with its first rows merged, against the same with age 0 apart.
    let whole = text("examples/us-white-males-1960.csv");
    let e0 = number(&json("run us-white-males-1960")["baseline"]["e0"]);
    for (merged, first) in [(2, "0-5,10000000,5555,292954"), (3, "0-10,10000000,10103,314090")] {
        let sandbox = Sandbox::new();
        let rest = Vec::from_iter(whole.lines().skip(1 + merged)).join("\n");
        sandbox.write("wide.csv", &format!("age,lx,cancer,other\n{first}\n{rest}"));
        let table = sandbox.json("table wide.csv --width 1");
        assert_near(&table["rows"][0]["qx"], 0.025917, 0.003, first);
        assert_near(&table["rows"][0]["ex"], e0, 0.02, first);
    }
}

#[test]
fn an_open_group_with_a_handful_of_deaths_does_not_set_e0() {
    let case = json("run ROOT/tests/cases/one_death_at_85.csv");
    assert!(warns(&case, "too few deaths (1)") && !warns(&case, "--limit"));

    // Gompertz with mode 85 and dispersion 10, exact below 85.
    let alive = |age: f64| (-((age - 85.0) / 10.0).exp()).exp();
    let lived = |from: u32, to: u32| {
        (from * 100..to * 100).map(|i| alive((f64::from(i) + 0.5) / 100.0)).sum::<f64>() / 100.0
    };
    let mut closed = "age,deaths,exposure\n".to_owned();
    for from in (60..85).step_by(5) {
        let deaths = alive(from.into()) - alive((from + 5).into());
        closed +=
            &format!("{from}-{},{},{}\n", from + 4, 1e3 * deaths, 1e3 * lived(from, from + 5));
    }
    let sandbox = Sandbox::new();
    for (open, is_trusted) in
        [("1,140", false), ("3,40", false), ("10,400", false), ("15,90", true)]
    {
        sandbox.write("thin.csv", &format!("{closed}85+,{open}\n"));
        for command in ["run", "logit"] {
            let report = sandbox.json(&format!("{command} thin.csv"));
            let figures = if command == "run" { &report["baseline"] } else { &report["years"][0] };
            assert_near(&figures["e65"], lived(65, 120) / alive(65.0), 0.25, (command, open));
            assert!(warns(&report, "few deaths") && warns(&report, "extrapolated") != is_trusted);
        }
    }
}

#[test]
fn one_death_does_not_give_the_open_group_its_cause() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "thin.csv",
        "age,exposure,a,b\n70-74,1000,10,20\n75-79,1000,17,34\n80-84,1000,28,56\n85+,6,1,0\n",
    );
    let report = sandbox.json("table thin.csv --age 70");
    assert_near(&report["rows"][3]["crude_q"]["b"], 2.0 / 3.0, 1e-9, "as at the ages below");
    assert!(warns(&report, "shares"));
}

#[test]
fn thin_bands_below_do_not_overrule_a_sound_open_group() {
    let sandbox = Sandbox::new();
    sandbox.write("thin.csv", "age,deaths,exposure\n70,3,103\n75,2,81\n80,2,56\n85+,8,41.6\n");
    let report = sandbox.json("run thin.csv --age 85");
    assert_near(&report["baseline"]["ex"], 41.6 / 8.0, 1e-6, "its own expectancy");
    assert!(warns(&report, "few deaths (8)"));
}

//! What users have stored must open in every later release. The files in `tests/frozen` are never
//! edited.

use serde_json::Value;

use crate::support::*;

#[test]
fn the_frozen_scenarios_of_format_1_open_whole() {
    for name in ["scenario-1.toml", "scenario-files-1.toml"] {
        let stored: Value = toml::from_str(&text(&format!("tests/frozen/{name}"))).unwrap();
        let read = &json(&format!("run ROOT/tests/frozen/{name}"))["assumptions"]["settings"];
        for (section, keys) in stored
            .as_object()
            .unwrap()
            .iter()
            .filter_map(|(section, keys)| Some((section, keys.as_object()?)))
        {
            for (key, value) in
                keys.iter().filter(|(key, _)| !["source", "presets"].contains(&key.as_str()))
            {
                assert_eq!(&read[section][key], value, "{name}: {section}.{key}");
            }
        }
    }
    // The first shock has no basis of its own, and so takes the file's.
    let shocks = &json("run ROOT/tests/frozen/scenario-1.toml")["assumptions"]["shocks"];
    assert_eq!(
        rows(shocks)[1..4],
        [
            "neoplasms × 0.8 at 20 to 0.2 at 65 (force)",
            "chest × 1.5 for 10 years (odds)",
            "all + 0.001 at ages 40-69 (observed)"
        ]
    );
}

#[test]
fn the_frozen_model_of_format_1_gives_its_laws_survival() {
    let gompertz =
        |mode: f64, dispersion: f64| (-mode / dispersion).exp() * (60.0 / dispersion).exp_m1();
    let hazard = gompertz(90.0, 10.0)
        + gompertz(95.0, 9.0)
        + 0.06
        + (60.0_f64 / 110.0).powi(5)
        + 60.0 / 800.0;
    let report = json("table ROOT/tests/frozen/model-1.toml");
    assert_near(&report["rows"][12]["lx"], 1e5 * (-hazard).exp(), 1e-6, "survivors at 60");
    assert!(report["assumptions"]["df"] == 4.0 && warns(&report, "30-79"));
}

#[test]
fn the_frozen_configuration_and_presets_of_format_1_take_effect() {
    let sandbox = Sandbox::new();
    sandbox.write("config/decrement/config.toml", &text("tests/frozen/config-1.toml"));
    sandbox.write("config/decrement/presets.toml", &text("tests/frozen/presets-1.toml"));
    let report = sandbox.json("run us-females-1990 --preset cure");
    assert!(report["assumptions"]["interest"] == 0.03 && report["assumptions"]["age"] == 60.0);
    assert_near(&report["scenario"]["e0"], 82.141, 0.01, "Kaishev at independence");
    assert!(sandbox.run("sweep").out.is_ascii());
    // A scenario file means the same to everyone, whatever their defaults.
    assert_eq!(sandbox.json("run ROOT/examples/kaishev.toml")["assumptions"]["interest"], 0.04);

    sandbox.write("config/decrement/config.toml", "format = 1\nthem = 'dark'");
    assert!(warns(&sandbox.json("run"), "config.toml: line 2: unknown key `them`"));
}

#[test]
fn flags_override_a_scenario_file() {
    let report = json("run ROOT/examples/kaishev.toml --param -0.52");
    assert_near(
        &report["scenario"]["e0"],
        83.320,
        0.01,
        "the file's shock under the flag's strength",
    );
    assert_eq!(json("run ROOT/examples/kaishev.toml --shock cancer=1")["gain"]["e0"], 0.0);
}

#[test]
fn an_unknown_key_or_a_newer_format_is_refused_by_name() {
    let sandbox = Sandbox::new();
    let cases = [
        (
            "format = 1\n[data]\nsource = 'us-2000'\n[dependence]\ntua = 0.3",
            "line 5: unknown key `tua`",
        ),
        ("format = 2\nnovelty = true", "format 2"),
        ("[data]\nsource = 'us-2000'", "format = 1"),
        (
            "format = 1\n[data]\nsource = 'us-2000'\n[valuation]\ninterest = 4",
            "interest 4 is out of range",
        ),
    ];
    for (text, message) in cases {
        sandbox.write("bad.toml", text);
        sandbox.refuses("run bad.toml", 1, &["bad.toml", message]);
    }
}

//! Causes whose names hold commas, colons or accents. Each is set against the same table under
//! plain names.

use crate::support::*;

const COPULA: &str = "--copula gaussian --tau 0.4";

/// The scenario's figures on a file in `tests/cases`, and on a copy whose causes are a, b and c.
fn assert_same(file: &str, flags: &str, plain_flags: &str) {
    let sandbox = Sandbox::new();
    let original = text(&format!("tests/cases/{file}"));
    let (_, rows) = original.split_once('\n').unwrap();
    sandbox.write("plain.csv", &format!("age,exposure,a,b,c\n{rows}"));
    let found = json(&format!("run ROOT/tests/cases/{file} {COPULA} {flags}"));
    let plain = sandbox.json(&format!("run plain.csv {COPULA} {plain_flags}"));
    assert!(number(&plain["gain"]["e0"]) > 0.1);
    assert_near(&found["scenario"]["e0"], number(&plain["scenario"]["e0"]), 1e-9, flags);
}

#[test]
fn a_comma_parts_a_list_unless_a_cause_is_spelt_with_it() {
    for (flags, plain) in [
        ("--eliminate 'accidents, other'", "--eliminate b"),
        ("--eliminate accidents,other", "--eliminate a,c"),
        ("--eliminate 'other, accidents'", "--eliminate a,c"),
        (r#"--eliminate '"accidents, other",other'"#, "--eliminate b,c"),
        ("--eliminate accidents --independent 'Accidents, other'", "--eliminate a --independent b"),
        ("--keep 'accidents, other' --shock 'accidents, other=0.5'", "--keep b --shock b=0.5"),
    ] {
        assert_same("names_with_commas.csv", flags, plain);
    }
    let either = json("run ROOT/tests/cases/names_with_commas.csv --eliminate 'accidents, other'");
    assert!(warns(&either, "the one cause of that name"));
}

#[test]
fn a_correlation_can_name_a_cause_with_a_colon() {
    for pair in ["Cancer: lung:heart", "heart:Cancer: lung", r#""Cancer: lung":heart"#] {
        let flags = format!("--corr '{pair}=0.1' --eliminate 'Cancer: lung'");
        assert_same("names_with_colons.csv", &flags, "--corr a:b=0.1 --eliminate a");
    }
    Sandbox::new().refuses("run us-2000 --copula t --corr a:b:c=0.1", 2, &["double quotes"]);
}

#[test]
fn either_unicode_form_names_the_same_cause() {
    for name in ["C\u{e9}r\u{e9}brovasculaire", "CE\u{301}RE\u{301}BROVASCULAIRE"] {
        assert_same("names_decomposed.csv", &format!("--eliminate {name}"), "--eliminate a");
    }
}

#[test]
fn a_name_that_fits_two_causes_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("two.csv", "age,exposure,hiv+tb,hiv/tb\n0,100,1,2\n1+,900,30,40\n");
    sandbox.refuses("run two.csv --eliminate 'hiv tb'", 2, &["'hiv+tb' or 'hiv/tb'"]);
}

#[test]
fn ascii_output_is_transliterated_and_stays_aligned() {
    let sandbox = Sandbox::new();
    sandbox.write("names.csv", "age,exposure,España,Straße\n0,100,1,2\n1+,900,30,40\n");
    let out = sandbox.run("gains names.csv --ascii").out;
    let width = |name: &str| out.lines().rfind(|line| line.contains(name)).unwrap().len();
    assert_eq!(width("Espana"), width("Strasse"));
    let decomposed = sandbox.run("gains ROOT/tests/cases/names_decomposed.csv --ascii").out;
    assert!(decomposed.contains("Cerebrovasculaire, Zilni, Espana"));
}

#[test]
fn a_heading_keeps_the_quotes_within_it() {
    let sandbox = Sandbox::new();
    sandbox.write("quoted.csv", "age,exposure,\"so-called \"\"flu\"\"\",other\n0+,1000,40,60\n");
    assert_eq!(sandbox.json("run quoted.csv")["causes"][0], "so-called \"flu\"");
}

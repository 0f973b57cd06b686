//! What the dashboard saves, resumes and copies.

use super::*;

#[test]
fn saving_and_the_copied_command_reproduce_the_screen_and_overwriting_asks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("what if.toml");
    let export = folder.path().join("run.json");
    let mut dashboard = Dashboard::open(
        "us-2000 --copula joe --tau 0.3 --group 'a b=hiv+suicide' --shock 'a b=1.5@40-69/force' \
         --preset sii-cat --age 50",
    );
    dashboard.press(&format!("s{}\ny", path.display()));
    let Some(Request::Copy(command)) = dashboard.0.requests.pop() else {
        panic!("nothing was copied")
    };
    let shown = dashboard.0.what_if.as_ref().unwrap().scenario;
    for arguments in [path.to_str().unwrap(), command.strip_prefix("decrement run ").unwrap()] {
        assert_eq!(Dashboard::open(arguments).0.what_if.unwrap().scenario, shown);
    }
    std::fs::write(&export, "mine").unwrap();
    dashboard
        .press(&format!("\x1be{}\n", export.display()))
        .shows(&["Replace the file?"])
        .press("n");
    assert_eq!(std::fs::read_to_string(&export).unwrap(), "mine");
    dashboard.press(&format!("e{}\ny", export.display()));
    assert!(std::fs::read_to_string(&export).unwrap().contains("\"schema\": 1"));
}

#[test]
fn the_frozen_state_of_format_1_opens_whole() {
    let session = Session::parse(include_str!("../../../tests/frozen/state-1.toml")).unwrap();
    assert_eq!((session.tab, session.theme.as_deref()), (Tab::Results, Some("light")));
    let resumed = App::new(
        Arc::default(),
        session.clone(),
        Charset::Unicode,
        Colours::Full,
        Warnings::default(),
    )
    .unwrap();
    assert_eq!((resumed.view().name, resumed.session().view), ("Gain by age", 2));
    assert_eq!(
        Flags::of(&session.scenario, &[&RunSettings::SECTION]).to_string(),
        "us-females-1990 --copula gaussian --param=-0.52 --pin 'us-females-1990 --eliminate \
         cancer' --eliminate cancer"
    );
    assert_eq!(Session::parse(&session.to_toml().unwrap()).unwrap(), session);
}

#[test]
fn the_open_data_cannot_be_exported_over() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.csv");
    std::fs::write(&path, crate::input::builtin::ALL[0].text).unwrap();
    Dashboard::open(path.to_str().unwrap())
        .press(&format!("e{}\n", path.display()))
        .shows(&["Not written", "being read"]);
}

/// The sample was written by the dashboard at 7fa50cb, which let a formula of `abc` into it.
#[test]
fn a_saved_state_of_format_1_opens_with_its_pins() {
    let session = Session::parse(include_str!("../../../tests/samples/state-1-pins.toml")).unwrap();
    assert_eq!(Session::parse(&session.to_toml().unwrap()).unwrap(), session);
    let mut dashboard = Dashboard::resume(session);
    dashboard.shows(&["[Pins compared]", "→ 19.98", "A 65.0 83.3", "correlations a b:cancer=0.4"]);
    let run = &dashboard.0.report().unwrap().result::<Answer<Breakdown>>().unwrap().result;
    let spelt_out = Dashboard::open(
        "us-2000 --group x=hiv+suicide --keep x,cancer --copula t --tau 0.2 --df 5 \
         --corr x:cancer=0.4 --shock x=1.5@40-69/force --shock cancer=0.8@20,0.2@65/10y \
         --interest 3% --age 50",
    );
    assert_eq!(run.pinned()[1].scenario, spelt_out.0.what_if.unwrap().scenario);
    dashboard.press("6").shows(&["unknown formula term 'abc'"]);
}

#[test]
fn no_control_character_reaches_the_clipboard() {
    let mut named = Dashboard::open("us-2000 --group 'a\u{3}b\nc\u{1b}[201~d=cancer+copd'");
    let Some(Request::Copy(command)) = named.press("y").0.requests.pop() else { panic!() };
    assert!(command.contains("cancer+copd") && !command.contains(char::is_control), "{command}");

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a\u{3}b\n.csv");
    std::fs::write(&path, "age,mx\n0+,0.1\n").unwrap();
    let mut by_path = Dashboard::resume(Session::new(Scenario::of(path.to_str().unwrap())));
    assert!(by_path.press("y").shows(&["Not copied", "u{3}"]).0.requests.is_empty());
}

#[test]
fn the_copied_command_overrides_the_users_default_valuation() {
    let mut dashboard = Dashboard::open("us-2000 --eliminate cancer");
    dashboard.0.config =
        toml::from_str("format = 1\nvaluation = { interest = 0.03, age = 60 }").unwrap();
    let command = dashboard.press("4").0.command_for_view();
    assert!(command.contains("--interest 0.04 --age 65"), "{command}");
}

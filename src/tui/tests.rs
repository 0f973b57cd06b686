//! Keys in, screen text out. The worker's jobs run in line, so nothing here depends on timing.

mod files;
mod finding;
mod pictures;
mod robustness;
mod views_and_pins;

use std::sync::Arc;

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::{App, Request};
use super::tab::Tab;
use super::{Event, Session, views};
use crate::analysis::Answer;
use crate::analysis::run::Breakdown;
use crate::draw::{self, Colours};
use crate::engine::progress::Progress;
use crate::names::Named;
use crate::scenario::{Flags, RunSettings, Scenario};
use crate::study::Workspace;
use crate::typeset::Charset;
use crate::warning::Warnings;

struct Dashboard(App);

impl Dashboard {
    fn open(arguments: &str) -> Self {
        let scenario = Workspace::default()
            .apply(
                &arguments.parse().unwrap(),
                &Scenario::worked_example(),
                &mut Warnings::default(),
            )
            .unwrap();
        Self::resume(Session::new(scenario))
    }

    fn resume(session: Session) -> Self {
        let mut dashboard = Self(
            App::new(Arc::default(), session, Charset::Unicode, Colours::Full, Warnings::default())
                .unwrap(),
        );
        dashboard.work();
        dashboard
    }

    fn work(&mut self) {
        while let Some(job) = self.0.next_job() {
            job.run(&self.0.workspace.clone(), &Progress::default(), |reply| self.0.receive(reply));
        }
        self.0.update_preview();
    }

    fn go_to(&mut self, tab: Tab, view: usize) -> &mut Self {
        self.0.go_to(tab, view, None);
        self.work();
        self
    }

    /// Each character is a key: a line feed is Enter, and control characters are Ctrl keys.
    fn type_only(&mut self, keys: &str) {
        for c in keys.chars() {
            let key = match c {
                '\n' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '\x1b' => KeyCode::Esc.into(),
                '↓' => KeyCode::Down.into(),
                '\x01'..='\x1a' => {
                    KeyEvent::new(KeyCode::Char((c as u8 + 96).into()), KeyModifiers::CONTROL)
                }
                c => KeyCode::Char(c).into(),
            };
            self.0.handle(Event::Input(Input::Key(key)));
        }
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.type_only(&key.to_string());
            self.work();
        }
        self
    }

    fn screen(&self, width: u16, height: u16) -> String {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        views::render(&self.0, &mut buffer);
        draw::lines(&buffer).join("\n")
    }

    #[track_caller]
    fn shows(&mut self, parts: &[&str]) -> &mut Self {
        let screen = self.screen(80, 24);
        let without_edges = screen.replace('│', " ");
        let squeezed = without_edges.split_whitespace().collect::<Vec<_>>().join(" ");
        for part in parts.iter() {
            assert!(squeezed.contains(part), "no '{part}' in\n{screen}");
        }
        self
    }
}

// The figures below are those of tests/reference/kaishev-2007.csv, unless a comment gives another
// source. Its baseline is 78.814, 19.016 and 12.626.

/// The worked example at the strength that the reference has, which is a tau of 0.348.
const KAISHEV: &str = "--param 0.52";

#[test]
fn the_worked_example_opens_on_its_headline() {
    let title = "us-females-1990 · gaussian τ 0.35 · cancer eliminated";
    Dashboard::open("").shows(&[
        title,
        "[4 Results]",
        "e0 78.81 →",
        "If deaths from cancer are eliminated",
        "Those saved die of other",
    ]);
    Dashboard::open(KAISHEV).shows(&[
        title,
        "e0 78.81 → 81.03 +2.22",
        "e65 19.02 → 19.97 +0.96",
        "a65 12.63 → 13.15 +0.52",
    ]);
}

#[test]
fn stepping_and_typing_move_the_figures_and_undo_moves_them_back() {
    let mut dashboard = Dashboard::open("");
    dashboard.press("2jHHHhhhhh").shows(&["τ 0.00", "e0 78.81 → 82.14"]);
    dashboard.press("jj\n-0.52\n").shows(&["e0 78.81 → 83.32", "e65 19.02 → 22.21"]);
    dashboard.press("u").shows(&["→ 82.14"]).press("\x12").shows(&["→ 83.32"]);
    // Frank's rho is 1 - 12 (D₁(θ) - D₂(θ)) / θ, with Debye's functions by quadrature.
    dashboard
        .press("gl")
        .shows(&["· t τ -0.35", "→ 83.38"])
        .press("\nfrank\njjj\n3.46\n")
        .shows(&["→ 19.98", "Spearman's rho 0.5015"]);
}

#[test]
fn passing_through_a_narrow_family_does_not_lose_tau() {
    Dashboard::open("--tau -0.6")
        .press("lll")
        .shows(&["clayton τ 0.00"])
        .press("llll")
        .shows(&["plackett τ -0.60"]);
}

#[test]
fn a_rejected_edit_says_why_and_keeps_the_last_good_result() {
    let mut dashboard = Dashboard::open(KAISHEV);
    dashboard.press("j\n1.5\n").shows(&["Rejected: tau 1.5 is out of range", "τ 0.35", "→ 81.03"]);
    dashboard
        .press(":valuation age\n150\n")
        .shows(&["Rejected: age 150 is outside the table", "a65 12.63"]);
    dashboard.press("5jjjjj\n99\n").shows(&["Rejected: the term runs to age 164", "annuity due"]);
    dashboard
        .press("ono-such-file\n")
        .shows(&["Rejected:", "> no-such-file", "→ 81.03"])
        .press("\x1bu")
        .shows(&["Nothing to undo"]);
}

#[test]
fn shocks_are_edited_by_factor_and_by_knot() {
    let mut dashboard = Dashboard::open("--tau 0");
    dashboard.press("3x").shows(&["no shock", "78.81 +0.00"]).press("x").shows(&["→ 82.14"]);
    dashboard
        .press("\n0.8@20,0.2@65\njjl")
        .shows(&["at age 65 0.25"])
        .press("i0.5@40\n")
        .shows(&["at age 40 0.50"]);
    assert!(dashboard.0.command_for_view().ends_with("--shock cancer=0.8@20,0.5@40,0.25@65"));
}

#[test]
fn the_table_scrolls_to_its_last_age_and_its_last_cause() {
    // Of 10,000,000 in examples/us-females-1990.csv, 221 die of cancer at 0 and 2,039,490 in all,
    // and 300 reach 115.
    Dashboard::open("")
        .press("1")
        .shows(&["0 100,000 78.81 2 0.00002"])
        .press("v")
        .shows(&["cancer age 0", "20.4%"])
        .press("V")
        .press("G")
        .shows(&["115-119 3"]);
    // In examples/us-2000.csv, 31,505.3 of the 147,917.1 who reach 100 die of other causes.
    Dashboard::open("us-2000").press("1GLLLLLLLLL").shows(&["100+", "homicide", "315 0.21299"]);
}

#[test]
fn an_invalid_matrix_is_refused_and_one_key_accepts_the_nearest() {
    let mut dashboard =
        Dashboard::open("us-2000 --keep cancer,hiv --copula gaussian --param -0.49");
    dashboard.press(":matrix\n\n-0.9\n").shows(&["not positive definite", "a accept nearest"]);
    assert_eq!(dashboard.0.assumptions.dependence.matrix, None);
    assert!(
        dashboard
            .press("a")
            .0
            .assumptions
            .dependence
            .matrix
            .as_ref()
            .unwrap()
            .is_positive_definite()
    );
}

#[test]
fn pins_stand_beside_the_scenario_and_can_be_restored() {
    let mut dashboard = Dashboard::open("--param -0.52");
    dashboard.press("pj\n0\n").shows(&["now 3.33", "A 4.51"]);
    dashboard
        .press("vvv")
        .shows(&["20.975", "22.21"])
        .press("\n\n")
        .shows(&["→ 83.32"])
        .press("x")
        .shows(&["Press p"]);
}

#[test]
fn old_figures_are_marked_stale_and_a_newer_edit_outranks_their_job() {
    let mut dashboard = Dashboard::open(KAISHEV);
    dashboard.type_only("jL");
    let overtaken = dashboard.0.next_job().unwrap();
    dashboard.shows(&["~e0 78.81 → 81.03", "stale", "Esc cancel"]).type_only("\n0\n");
    overtaken.run(&dashboard.0.workspace.clone(), &Progress::default(), |reply| {
        dashboard.0.receive(reply)
    });
    dashboard.shows(&["~e0 78.81 → 81.03"]).work();
    dashboard.shows(&[" e0 78.81 → 82.14"]).type_only("L");
    dashboard.0.next_job().unwrap();
    dashboard.press("\x1b").shows(&["Cancelled", "τ 0.00"]);
    assert!(!dashboard.0.is_stale() && dashboard.0.requests.is_empty());
}

#[test]
fn a_shock_or_interest_edit_reuses_the_solved_net_survivals() {
    let mut dashboard = Dashboard::open("");
    let net = |dashboard: &Dashboard| dashboard.0.what_if.as_ref().unwrap().study.net.clone();
    let solved = net(&dashboard);
    assert!(Arc::ptr_eq(&solved, &net(dashboard.press("3l4vl"))));
    assert!(!Arc::ptr_eq(&solved, &net(dashboard.press("2jl"))));
}

#[test]
fn data_are_opened_stepped_through_and_a_forecast_year_becomes_the_table() {
    let mut dashboard = Dashboard::open("");
    dashboard
        .press("osynthetic-pa\t\n1")
        .shows(&["SYNTHETIC", "Alder both 2019"])
        .press("hjljl")
        .shows(&["Birch female 2018"]);
    dashboard
        .press("jj\nneoplasms\n")
        .shows(&["neoplasms", "other"])
        .press("7jjjjjjjjjj\n2040\n1")
        .shows(&["forecast for 2040", "Forecast for 2040"]);
}

/// Digits are masked, because a snapshot guards the layout and is no source for a figure.
fn layout(dashboard: &Dashboard) -> String {
    dashboard.screen(80, 24).replace(|c: char| c.is_ascii_digit(), "9")
}

#[test]
fn every_view_keeps_its_layout() {
    let mut dashboard = Dashboard::open(
        "synthetic-panel --keep neoplasms,external --ages 0+ --copula frank --tau 0.2 --shock \
         neoplasms=0.5",
    );
    dashboard.press("p7jjjjjjl");
    for (number, &tab) in (1..).zip(Tab::ALL) {
        let mut screens = Vec::new();
        for (position, view) in tab.views().iter().enumerate() {
            dashboard.go_to(tab, position);
            if view.name == "Backtest" {
                dashboard.press("gjjjjl");
            }
            screens.push(layout(dashboard.press("g")));
            if view.name == "Backtest" {
                dashboard.press("u");
            }
        }
        insta::assert_snapshot!(format!("tab-{number}"), screens.join("\n\n"));
    }
}

#[test]
fn every_pop_up_keeps_its_layout() {
    let mut dashboard = Dashboard::open("");
    let mut screens = Vec::new();
    for keys in ["?", "?G", "n", "y", "ous-", ":gain", "s", "e", "\n", "sCargo.toml\n", "v", "6"] {
        screens.push(layout(dashboard.press(keys)));
        dashboard.press("\x1b");
    }
    insta::assert_snapshot!("pop-ups", screens.join("\n\n"));
}

#[test]
fn a_pin_has_its_scenarios_figures_whatever_the_names() {
    let mut dashboard =
        Dashboard::open("tests/cases/names_with_commas.csv --copula frank --tau 0.5");
    dashboard.press("3x2vjxp4");
    assert_eq!(dashboard.0.assumptions.dependence.members, [0, 2]);
    let run = &dashboard.0.report().unwrap().result::<Answer<Breakdown>>().unwrap().result;
    assert!(run.gain.e0.unwrap() > 0.1);
    assert_eq!(run.pinned()[0].scenario, run.scenario);
}

#[test]
fn the_matrix_editor_takes_a_cause_with_a_colon() {
    let mut dashboard =
        Dashboard::open("tests/cases/names_with_colons.csv --copula gaussian --param 0.2");
    dashboard.press(":matrix\nll").shows(&["Cancer: lung:heart 0.300"]);
    assert_eq!(dashboard.0.scenario().dependence.corr.len(), 1);
    assert!(dashboard.press("x").0.scenario().dependence.corr.is_empty());
}

#[test]
fn a_shock_keeps_its_own_basis_when_the_default_passes_it() {
    let mut dashboard =
        Dashboard::open("us-females-1990 --shock cancer=0.5/force --shock other=0.9/q");
    let phrases = |dashboard: &mut Dashboard| dashboard.0.assumptions.shocks.phrases.clone();
    assert_eq!(phrases(dashboard.press("3jjjll")), ["cancer × 0.5 (force)", "other × 0.9 (odds)"]);
    assert_eq!(phrases(dashboard.press("hh")), ["cancer × 0.5 (force)", "other × 0.9"]);
}

#[test]
fn a_slow_solve_shows_rough_figures_first_and_says_so() {
    let mut dashboard = Dashboard::open("us-2000 --eliminate cancer --copula gaussian --tau 0.2");
    dashboard
        .type_only("o--corr cancer:copd=0.6 --corr copd:diabetes=0.1 --corr hiv:cancer=-0.1\n");
    let mut replies = Vec::new();
    let job = dashboard.0.next_job().unwrap();
    job.run(&dashboard.0.workspace.clone(), &Progress::default(), |reply| replies.push(reply));
    let mut replies = replies.into_iter();
    dashboard.0.receive(replies.next().unwrap());
    dashboard.shows(&["rough e0 76.8"]);
    let [_, rough] = dashboard.0.rough_figures().unwrap();
    for reply in replies {
        dashboard.0.receive(reply);
    }
    assert!(!dashboard.screen(80, 24).contains("rough e0"));
    let exact = dashboard.0.what_if.as_ref().unwrap().scenario;
    assert!((rough.e0.unwrap() - exact.e0.unwrap()).abs() < 0.03, "{rough:?} {exact:?}");
}

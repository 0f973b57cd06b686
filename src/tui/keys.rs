//! The one table of keys, which drives dispatch, the footer and help.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// The tab whose number was pressed.
    GoToTab(usize),
    Palette,
    Narrow,
    Tau(i32),
    ReadOff,
    Sort,
    ReadAgain,
    HowToRead,
    Tab(i32),
    View(i32),
    Move(i32),
    /// By so many steps, and whether they are coarse.
    Step(i32, bool),
    Type,
    Clear,
    AddKnot,
    Accept,
    Undo,
    Redo,
    Pin,
    SavePins,
    LoadPins,
    Open,
    Save,
    Export,
    Copy,
    Notes,
    Theme,
    Cancel,
    Repaint,
    Suspend,
    Help,
    Quit,
}

#[derive(Clone, Copy, PartialEq)]
enum Chord {
    Char(char),
    Ctrl(char),
    Code(KeyCode),
    Digit,
}

pub struct Binding {
    keys: &'static [(Chord, Action)],
    /// The keys as help shows them.
    pub shown: &'static str,
    pub help: &'static str,
    /// The key and a word for the footer.
    pub brief: (&'static str, &'static str),
}

const fn bind(
    keys: &'static [(Chord, Action)],
    shown: &'static str,
    help: &'static str,
    brief: (&'static str, &'static str),
) -> Binding {
    Binding { keys, shown, help, brief }
}

use Action::*;
use Chord::{Char, Code, Ctrl};

/// Further than any list is long.
const FAR: i32 = 1_000_000;

/// The actions that the palette offers.
pub const NAMED_ACTIONS: [(&str, Action); 20] = [
    ("Open a file", Open),
    ("Export the report or a chart", Export),
    ("Save the scenario", Save),
    ("Pin this scenario, to compare", Pin),
    ("Save the pins as a list of scenarios", SavePins),
    ("Load a list of scenarios as pins", LoadPins),
    ("Strengthen the dependence", Tau(1)),
    ("Weaken the dependence", Tau(-1)),
    ("Undo", Undo),
    ("Redo", Redo),
    ("Read values off the chart", ReadOff),
    ("Narrow the list", Narrow),
    ("Sort the causes", Sort),
    ("Read the files again", ReadAgain),
    ("Change a column's role, or how the file is read", HowToRead),
    ("Copy the command", Copy),
    ("Notes and assumptions", Notes),
    ("Next theme", Theme),
    ("Help", Help),
    ("Quit", Quit),
];

pub const BINDINGS: [Binding; 29] = [
    bind(
        &[(Char(':'), Palette)],
        ":",
        "Find any view, setting, cause or action by name",
        (":", "find"),
    ),
    bind(
        &[(Char('<'), Tau(-1)), (Char('>'), Tau(1))],
        "< >",
        "Step Kendall's tau, on any tab",
        ("<>", "tau"),
    ),
    bind(
        &[(Char('/'), Narrow)],
        "/",
        "Narrow the list on screen; Esc shows all again",
        ("/", "narrow"),
    ),
    bind(
        &[
            (Chord::Digit, GoToTab(0)),
            (Code(KeyCode::Tab), Tab(1)),
            (Code(KeyCode::BackTab), Tab(-1)),
        ],
        "1-8 Tab Shift-Tab",
        "Change tab",
        ("1-8", "tab"),
    ),
    bind(
        &[(Char('v'), View(1)), (Char(']'), View(1)), (Char('V'), View(-1)), (Char('['), View(-1))],
        "v V  or  ] [",
        "The next or previous view of this tab; : finds the less usual ones",
        ("v", "view"),
    ),
    bind(
        &[
            (Code(KeyCode::Up), Move(-1)),
            (Char('k'), Move(-1)),
            (Code(KeyCode::Down), Move(1)),
            (Char('j'), Move(1)),
        ],
        "↑ ↓  or  k j",
        "Choose a row; past the last setting, scroll the table",
        ("↑↓", "row"),
    ),
    bind(
        &[
            (Code(KeyCode::PageUp), Move(-10)),
            (Code(KeyCode::PageDown), Move(10)),
            (Code(KeyCode::Home), Move(-FAR)),
            (Char('g'), Move(-FAR)),
            (Code(KeyCode::End), Move(FAR)),
            (Char('G'), Move(FAR)),
        ],
        "PgUp PgDn Home End",
        "Move ten rows, or to either end (g and G too)",
        ("", ""),
    ),
    bind(
        &[
            (Code(KeyCode::Left), Step(-1, false)),
            (Char('h'), Step(-1, false)),
            (Code(KeyCode::Right), Step(1, false)),
            (Char('l'), Step(1, false)),
        ],
        "← →  or  h l",
        "Step the value; in a table, scroll sideways",
        ("←→", "step"),
    ),
    bind(
        &[(Char('H'), Step(-1, true)), (Char('L'), Step(1, true))],
        "H L",
        "Step coarsely",
        ("", ""),
    ),
    bind(
        &[(Code(KeyCode::Enter), Type)],
        "Enter",
        "Type a value, or pick it from a list; Esc cancels",
        ("Enter", "type"),
    ),
    bind(
        &[(Char('x'), Clear)],
        "x",
        "On Shocks, eliminate or restore the cause; elsewhere, reset",
        ("x", "reset"),
    ),
    bind(
        &[(Char('i'), AddKnot)],
        "i",
        "On Shocks, insert a knot: a factor at an age",
        ("i", "knot"),
    ),
    bind(
        &[(Char('a'), Accept)],
        "a",
        "Accept an offer: the nearest valid matrix, or an example",
        ("a", "accept nearest"),
    ),
    bind(
        &[(Char('S'), Sort)],
        "S",
        "Sort the shocks' causes by share, gain or name",
        ("S", "sort"),
    ),
    bind(
        &[(Char('c'), ReadOff)],
        "c",
        "Read values off the charts, with ← → and H L",
        ("c", "read off"),
    ),
    bind(&[(Char('r'), ReadAgain)], "r", "Read the files again", ("", "")),
    bind(&[(Char('u'), Undo), (Ctrl('r'), Redo)], "u  Ctrl-R", "Undo, redo", ("u", "undo")),
    bind(
        &[(Char('p'), Pin)],
        "p",
        "Pin the scenario to compare it on Results and on the book",
        ("p", "pin"),
    ),
    bind(
        &[(Char('P'), SavePins), (Char('O'), LoadPins)],
        "P  O",
        "Save the pins as a list of scenarios; load such a list",
        ("P O", "save, load pins"),
    ),
    bind(&[(Char('o'), Open)], "o", "Open data or a scenario", ("o", "open")),
    bind(&[(Char('s'), Save)], "s", "Save the scenario", ("s", "save")),
    bind(
        &[(Char('e'), Export)],
        "e",
        "Export this view's report as .html, the chart on screen as .svg, or its figures",
        ("e", "export"),
    ),
    bind(
        &[(Char('y'), Copy)],
        "y",
        "Copy and show the command that gives this view",
        ("y", "command"),
    ),
    bind(&[(Char('n'), Notes)], "n", "Show the assumptions, notes and warnings", ("n", "notes")),
    bind(&[(Char('t'), Theme)], "t", "The next theme", ("", "")),
    bind(&[(Code(KeyCode::Esc), Cancel)], "Esc", "Cancel slow work", ("Esc", "cancel")),
    bind(
        &[(Ctrl('l'), Repaint), (Ctrl('z'), Suspend)],
        "Ctrl-L  Ctrl-Z",
        "Repaint; suspend",
        ("", ""),
    ),
    bind(&[(Char('?'), Help), (Code(KeyCode::F(1)), Help)], "?", "This help", ("?", "help")),
    bind(
        &[(Char('q'), Quit), (Ctrl('c'), Quit)],
        "q  Ctrl-C",
        "Quit; `decrement --resume` brings everything back",
        ("q", "quit"),
    ),
];

pub fn action(event: KeyEvent) -> Option<Action> {
    let key = match event.code {
        KeyCode::Char(c) if event.modifiers.contains(KeyModifiers::CONTROL) => Ctrl(c),
        KeyCode::Char(digit @ '1'..='8') => return Some(GoToTab(digit as usize - '1' as usize)),
        KeyCode::Char(c) => Char(c),
        code => Code(code),
    };
    BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .find(|entry| entry.0 == key)
        .map(|entry| entry.1)
}

/// The key that does something, as it is typed, if there is one.
pub fn shown(action: Action) -> String {
    match BINDINGS.iter().flat_map(|binding| binding.keys).find(|(_, bound)| *bound == action) {
        Some((Char(key), _)) => format!("key {key}"),
        Some((Ctrl(key), _)) => format!("key Ctrl-{}", key.to_ascii_uppercase()),
        _ => String::new(),
    }
}

/// The footer's key and word for an action.
pub fn brief(action: Action) -> (&'static str, &'static str) {
    BINDINGS
        .iter()
        .find(|binding| binding.keys.iter().any(|entry| entry.1 == action))
        .map_or(("", ""), |binding| binding.brief)
}

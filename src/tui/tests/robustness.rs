//! Every view at every size, and under random keys.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;

#[test]
fn every_view_and_pop_up_draws_at_every_size() {
    let mut dashboard =
        Dashboard::open("synthetic-panel --copula frank --tau 0.2 --shock neoplasms=0.5");
    dashboard.press("p7jjjjjjl");
    let small = (0..=61).step_by(20).flat_map(|width| [0, 1, 2, 17].map(|height| (width, height)));
    let sizes: Vec<(u16, u16)> = small
        .chain([
            (1, 1),
            (60, 18),
            (61, 19),
            (79, 23),
            (80, 24),
            (129, 18),
            (130, 18),
            (131, 41),
            (140, 18),
            (200, 50),
            (400, 120),
        ])
        .collect();
    for &tab in Tab::ALL {
        for (position, view) in tab.views().iter().enumerate() {
            dashboard.go_to(tab, position);
            assert!(!dashboard.screen(80, 24).contains("No figures"), "{}", view.name);
            for keys in ["G", "gc"] {
                dashboard.press(keys);
                for &(width, height) in sizes.iter() {
                    drop(dashboard.screen(width, height));
                }
            }
            dashboard.0.look.charset = Charset::Ascii;
            assert!(dashboard.screen(200, 50).is_ascii());
            dashboard.0.look.charset = Charset::Unicode;
        }
    }
    for keys in [
        "?",
        "?G",
        "n",
        "y",
        "o",
        ":",
        "1/",
        "?/",
        "oCargo.toml\n",
        "s",
        "e",
        "\n",
        "sCargo.toml\n",
    ] {
        dashboard.press(keys);
        for (width, height) in (0..70).flat_map(|width| (0..22).map(move |height| (width, height)))
        {
            drop(dashboard.screen(width, height));
        }
        dashboard.press("\x1b");
    }
}

/// One turn of a user who presses keys at random.
#[derive(Clone, Debug)]
struct Turn {
    /// The key that asks for a prompt, and any text to enter in it.
    opener: &'static str,
    text: Option<&'static str>,
    keys: &'static str,
    /// Whether the worker finishes before the next turn.
    waits: bool,
    width: u16,
    height: u16,
}

prop_compose! {
    fn turn()(
        opener in select(&["\n", "i"][..]),
        text in prop::option::weighted(0.2, select(&[
            "0", "-1", "0.95", "1e9", "abc", "", "0.5@30", "2@40-69", "+0.5", "other", "120", "界",
            "2010", "x=0.01", "nan",
        ][..])),
        keys in select(&[
            "1", "2", "3", "4", "5", "6", "7", "8", "v", "V", "j", "j", "j", "k", "G", "h", "l",
            "h", "l", "H", "L", "x", "a", "u", "\x12", "p", "t", "\t", "?j\x1b", "nG\x1b", "y\x1b", "<", ">", "c", "S", "r", "/a\n", "/5\n", "/zz\n", "\x1b", ":halve\n", ":set tau\n\x1b", ":results\n", ":fitted laws\n", ":excess\n",
        ][..]),
        waits in prop::bool::weighted(0.7),
        width in 55..210_u16,
        height in 15..55_u16,
    ) -> Turn {
        Turn { opener, text, keys, waits, width, height }
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(2))]

    #[test]
    fn random_keys_never_panic_or_show_nan(turns in prop::collection::vec(turn(), 0..=500)) {
        for source in [
            "",
            "us-accidents-1992",
            "us-2000 --keep cancer,hiv,copd",
            "synthetic-panel --ages 60-89 --years 2012-2019 --model lee-carter",
        ] {
            let mut dashboard = Dashboard::open(source);
            for turn in &turns {

dashboard.type_only(turn.opener);
                // Typing is safe only into a prompt: elsewhere these letters would save or export.
                if let Some(text) = turn.text.filter(|_| dashboard.0.popup.is_some()) {
                    dashboard.type_only(&format!("{text}\n"));
                }
                dashboard.0.popup = None;
                dashboard.type_only(turn.keys);
                if turn.waits {
                    dashboard.work();
                }
                let screen = dashboard.screen(turn.width, turn.height);
                let is_sound = !screen.contains("NaN") && !screen.contains("fault of its own");
                prop_assert!(is_sound, "{source}\n{screen}");
            }
        }
    }
}

//! Themes: a style for each role, from TOML.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail};
use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

use crate::names::{self, named_enum};
use crate::sorting;
use crate::store;

const FORMAT: u32 = 1;

/// The first is the default.
const BUILT_IN: [(&str, &str); 6] = [
    ("terminal", include_str!("../../themes/terminal.toml")),
    ("dark", include_str!("../../themes/dark.toml")),
    ("light", include_str!("../../themes/light.toml")),
    ("high-contrast", include_str!("../../themes/high-contrast.toml")),
    ("colour-blind-safe", include_str!("../../themes/colour-blind-safe.toml")),
    ("monochrome", include_str!("../../themes/monochrome.toml")),
];

named_enum! {
    /// What a piece of the screen is for.
    pub enum Role ("role") {
        Text = "text",
        Muted = "muted",
        Heading = "heading",
        Accent = "accent",
        Selected = "selected",
        Gain = "gain",
        Loss = "loss",
        Warning = "warning",
        Error = "error",
    }
}

/// How many colours the terminal has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Colours {
    None,
    Sixteen,
    Indexed,
    Full,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: u32,
    /// The built-in theme whose roles this one overrides.
    base: Option<String>,
    series: Option<Vec<String>>,
    #[serde(default)]
    roles: BTreeMap<Role, String>,
}

/// The default has no styles at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Theme {
    roles: BTreeMap<Role, Style>,
    series: Vec<Style>,
}

impl Theme {
    pub const DEFAULT: &str = BUILT_IN[0].0;
    pub const COLOURLESS: &str = BUILT_IN[5].0;

    /// The built-in themes, then the user's.
    pub fn names(config: Option<&Path>) -> Vec<String> {
        let files = config
            .and_then(|folder| folder.join("themes").read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let mut users: Vec<String> = files
            .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.to_owned()))
            .collect();
        users.retain(|name| BUILT_IN.iter().all(|theme| theme.0 != name));
        sorting::sort_by(&mut users, Ord::cmp);
        BUILT_IN.iter().map(|theme| theme.0.to_owned()).chain(users).collect()
    }

    /// A theme by name, the user's own first, or from the path of a file.
    pub fn load(name: &str, config: Option<&Path>) -> Result<Self> {
        let users = config
            .map(|folder| folder.join("themes").join(format!("{name}.toml")))
            .filter(|path| path.exists());
        match users.or_else(|| store::is_toml(name).then(|| name.into())) {
            Some(path) => Self::parse(&store::read(&path)?, Some(Self::DEFAULT))
                .with_context(|| path.display().to_string()),
            None => names::find("theme", &name.replace("color", "colour"), &Self::names(config))
                .and_then(|_| Self::built_in(name)),
        }
    }

    fn built_in(name: &str) -> Result<Self> {
        Self::parse(
            BUILT_IN[names::find(
                "theme",
                &name.replace("color", "colour"),
                &BUILT_IN.map(|theme| theme.0),
            )?]
            .1,
            None,
        )
    }

    fn parse(text: &str, base: Option<&str>) -> Result<Self> {
        let file: File = store::parse(text, "theme", FORMAT)?;
        let mut theme =
            file.base.as_deref().or(base).map(Self::built_in).transpose()?.unwrap_or_default();
        for (role, text) in &file.roles {
            theme.roles.insert(*role, parse_style(text).with_context(|| format!("role {role}"))?);
        }
        if let Some(series) = &file.series {
            theme.series = series
                .iter()
                .map(|text| parse_style(text))
                .collect::<Result<_>>()
                .context("series")?;
        }
        Ok(theme)
    }

    pub fn style(&self, role: Role) -> Style {
        self.roles.get(&role).copied().unwrap_or_default()
    }

    pub fn series(&self, index: usize) -> Style {
        self.series.get(index % self.series.len().max(1)).copied().unwrap_or_default()
    }

    /// The theme within what the terminal can show.
    pub fn reduced(mut self, colours: Colours) -> Self {
        for style in self.roles.values_mut().chain(&mut self.series) {
            (style.fg, style.bg) = (
                style.fg.and_then(|colour| reduce(colour, colours)),
                style.bg.and_then(|colour| reduce(colour, colours)),
            );
        }
        self
    }
}

/// Reads words such as `bold yellow on #202020`.
fn parse_style(text: &str) -> Result<Style> {
    let mut style = Style::default();
    let mut words = text.split_whitespace();
    let colour = |word: &str| match word.parse::<Color>() {
        Ok(colour) => Ok(colour),
        Err(_) => bail!(
            "'{word}' is not a colour: write a name such as blue, a number to 255, #rrggbb, \
             bold, dim, italic, underline or reverse"
        ),
    };
    while let Some(word) = words.next() {
        style = match word {
            "bold" => style.add_modifier(Modifier::BOLD),
            "dim" => style.add_modifier(Modifier::DIM),
            "italic" => style.add_modifier(Modifier::ITALIC),
            "underline" => style.add_modifier(Modifier::UNDERLINED),
            "reverse" => style.add_modifier(Modifier::REVERSED),
            "on" => style.bg(colour(words.next().unwrap_or_default())?),
            word => style.fg(colour(word)?),
        };
    }
    Ok(style)
}

fn reduce(colour: Color, colours: Colours) -> Option<Color> {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let rgb = match colour {
        _ if colours == Colours::None => return None,
        Color::Rgb(r, g, b) if colours != Colours::Full => [r, g, b],
        Color::Indexed(i @ 16..=231) if colours == Colours::Sixteen => {
            [36, 6, 1].map(|place| LEVELS[usize::from((i - 16) / place % 6)])
        }
        Color::Indexed(i @ 232..) if colours == Colours::Sixteen => [8 + 10 * (i - 232); 3],
        _ => return Some(colour),
    };
    if colours == Colours::Indexed {
        let level =
            |part: u8| (0..6).min_by_key(|&i| LEVELS[usize::from(i)].abs_diff(part)).unwrap_or(0);
        return Some(Color::Indexed(16 + 36 * level(rgb[0]) + 6 * level(rgb[1]) + level(rgb[2])));
    }
    // Keep the hue if there is one, and otherwise the lightness.
    let least = rgb.into_iter().min()?;
    let most = rgb.into_iter().max()?;
    let hue = (0..3).map(|i| u8::from(rgb[i] - least > (most - least) / 2) << i).sum::<u8>();
    Some(Color::Indexed(if most - least < 48 {
        [0, 8, 7, 15][usize::from(most / 64)]
    } else {
        hue + if most > 215 { 8 } else { 0 }
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::names::Named;

    #[test]
    fn every_built_in_theme_sets_every_role() {
        for (name, _) in BUILT_IN {
            let theme = Theme::built_in(name).unwrap();
            assert!(Role::ALL.iter().all(|role| theme.roles.contains_key(role)), "{name}");
        }
    }

    #[test]
    fn the_frozen_theme_of_format_1_overrides_only_its_own_roles() {
        let theme = Theme::parse(include_str!("../../tests/frozen/theme-1.toml"), None).unwrap();
        assert_eq!(
            theme.style(Role::Gain),
            Style::new()
                .fg(Color::Rgb(0, 0x87, 0xff))
                .bg(Color::Black)
                .add_modifier(Modifier::BOLD)
        );
        assert_eq!(theme.style(Role::Loss), Theme::built_in("dark").unwrap().style(Role::Loss));
        assert_eq!(theme.series(3), Style::new().fg(Color::Indexed(208)));
    }

    #[test]
    fn colours_are_reduced_to_the_nearest_the_terminal_has() {
        assert_eq!(reduce(Color::Rgb(0, 0x87, 0xff), Colours::Indexed), Some(Color::Indexed(33)));
        assert_eq!(reduce(Color::Rgb(200, 30, 30), Colours::Sixteen), Some(Color::Indexed(1)));
        assert_eq!(reduce(Color::Red, Colours::None), None);
    }
}

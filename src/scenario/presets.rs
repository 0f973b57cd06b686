//! Named stresses. They are data: the built-in ones, then the user's own.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::{Name, ShockSpec};
use crate::data::usual_causes;
use crate::engine::shock::Basis;
use crate::error::refuse;
use crate::warning::{Caveat, Warning, Warnings};
use crate::{names, store};

const FORMAT: u32 = 1;
const BUILT_IN: &str = include_str!("../../presets/presets.toml");

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: u32,
    preset: Vec<Preset>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Preset {
    pub name: String,
    #[serde(default)]
    pub about: String,
    shock: Vec<ShockSpec>,
}

fn parse(text: &str) -> Result<Vec<Preset>> {
    let file: File = store::parse(text, "presets", FORMAT)?;
    file.preset.iter().flat_map(|preset| &preset.shock).try_for_each(ShockSpec::check)?;
    Ok(file.preset)
}

/// The built-in presets, those in the configuration folder, and those of a named file. A later
/// one replaces an earlier of the same name.
pub fn load(
    config: Option<&Path>,
    named: Option<&str>,
    notes: &mut Warnings,
) -> Result<Vec<Preset>> {
    let read = |path: &Path| parse(&store::read(path)?).with_context(|| path.display().to_string());
    let mut all = parse(BUILT_IN)?;
    let own = config
        .map(|folder| folder.join("presets.toml"))
        .filter(|path| path.exists())
        .map(|path| read(&path));
    let own = own.transpose().unwrap_or_else(|error| {
        notes.push(Warning::File(format!("{error:#}; its presets are left out")));
        None
    });
    for preset in
        own.into_iter().chain(named.map(|path| read(path.as_ref())).transpose()?).flatten()
    {
        all.retain(|known| known.name != preset.name);
        all.push(preset);
    }
    Ok(all)
}

impl Preset {
    /// The preset's shocks on the causes that the data have. `basis` takes the place of `odds`.
    pub fn shocks(
        &self,
        causes: &[String],
        basis: Option<Basis>,
        notes: &mut Warnings,
    ) -> Result<Vec<ShockSpec>> {
        let mut shocks = Vec::new();
        let mut missing = Vec::new();
        for shock in &self.shock {
            let own = shock.basis.unwrap_or_default();
            let basis = Some(basis.filter(|_| own == Basis::Odds).unwrap_or(own));
            let found: Vec<&str> = match shock.cause.as_str() {
                ShockSpec::ALL => vec![ShockSpec::ALL],
                name => {
                    usual_causes(name, causes).into_iter().map(|j| causes[j].as_str()).collect()
                }
            };
            if found.is_empty() {
                missing.push(shock.cause.as_str());
            } else if found.len() > 1 || names::position(shock.cause.as_str(), &found).is_none() {
                notes.push(Caveat::PresetCauses {
                    preset: self.name.clone(),
                    cause: shock.cause.as_str().to_owned(),
                    found: found.iter().map(|&cause| cause.to_owned()).collect(),
                });
            }
            // An addition to a group is shared equally among its parts.
            let add = shock.add.as_ref().map(|add| add.map(|value| value / found.len() as f64));
            shocks.extend(found.iter().map(|&cause| ShockSpec {
                cause: Name::new(cause),
                add: add.clone(),
                basis,
                ..shock.clone()
            }));
        }
        if let Some(first) = missing.first() {
            refuse!(
                "the preset {} needs causes that the data lack ({}): name them with --group, \
                 such as {first}=A+B",
                self.name,
                names::list(&missing, 8)
            );
        }
        Ok(shocks)
    }
}

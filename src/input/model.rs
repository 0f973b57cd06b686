//! The model file: parametric laws and their copula, in TOML.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use crate::data::NamedModel;
use crate::engine::copula::{Family, Pair, Strength};
use crate::engine::parametric::{Law, LawKind, Model};
use crate::{names, store};

pub const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    model: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Entry {
    name: String,
    fitted_ages: Option<String>,
    #[serde(default)]
    copula: Family,
    param: Option<f64>,
    df: Option<f64>,
    cause: Vec<Cause>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Cause {
    name: String,
    law: LawKind,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    independent: bool,
    parameters: BTreeMap<String, f64>,
}

/// Whether TOML text is a model file and not a scenario.
pub fn is_model(text: &str) -> bool {
    // The first test spares a table of data from being parsed as TOML.
    text.contains("model")
        && text
            .trim_start_matches('\u{feff}')
            .parse::<toml::Table>()
            .is_ok_and(|table| table.contains_key("model"))
}

pub fn parse(text: &str) -> Result<Vec<NamedModel>> {
    let file: File = store::parse(text, "model", FORMAT)?;
    if file.model.is_empty() {
        bail!(
            "the file has no [[model]]: see `decrement examples us-accidents-1992` for a template"
        );
    }
    file.model
        .iter()
        .map(|entry| entry.build().with_context(|| format!("model '{}'", entry.name)))
        .collect()
}

impl Entry {
    fn build(&self) -> Result<NamedModel> {
        let causes: Vec<String> =
            self.cause.iter().map(|cause| super::words::clean(&cause.name)).collect();
        if causes.is_empty()
            || (0..causes.len()).any(|j| names::position(&causes[j], &causes) != Some(j))
        {
            bail!("give one or more causes, each with a name of its own");
        }
        let law = |cause: &Cause| {
            let wanted = cause.law.parameter_names();
            let values: Option<Vec<f64>> =
                wanted.iter().map(|&name| cause.parameters.get(name).copied()).collect();
            let values = values.filter(|_| cause.parameters.len() == wanted.len());
            let values = values.with_context(|| {
                format!(
                    "the {} law of '{}' takes exactly these parameters: {}",
                    cause.law,
                    cause.name,
                    wanted.join(", ")
                )
            })?;
            Ok(Law::new(cause.law, &values)?)
        };
        let parameter = self
            .param
            .or((self.copula == Family::Independent).then_some(0.0))
            .with_context(|| format!("the {} copula needs a param", self.copula))?;
        let model = Model {
            laws: self.cause.iter().map(law).collect::<Result<_>>()?,
            pair: Pair::new(
                self.copula,
                Strength::Parameter(parameter),
                self.df.unwrap_or(crate::engine::copula::DEFAULT_DF),
            )?,
            members: (0..causes.len()).filter(|&j| !self.cause[j].independent).collect(),
        };
        Ok(NamedModel {
            name: super::words::clean(&self.name),
            causes,
            model,
            ages: self.fitted_ages.as_deref().map(str::parse).transpose()?,
        })
    }
}

pub fn to_toml(models: &[NamedModel]) -> Result<String> {
    let entry = |named: &NamedModel| {
        let Model { laws, pair, members } = &named.model;
        let cause = |(j, law): (usize, &Law)| Cause {
            name: named.causes[j].clone(),
            law: law.kind(),
            independent: !members.contains(&j),
            parameters: law
                .kind()
                .parameter_names()
                .iter()
                .map(|&name| name.to_owned())
                .zip(law.parameters())
                .collect(),
        };
        Entry {
            name: named.name.clone(),
            fitted_ages: named.ages.map(|ages| ages.to_string()),
            copula: pair.family,
            param: (pair.family != Family::Independent).then_some(pair.parameter),
            df: (pair.family == Family::T).then_some(pair.df),
            cause: laws.iter().enumerate().map(cause).collect(),
        }
    };
    Ok(toml::to_string(&File { format: FORMAT, model: models.iter().map(entry).collect() })?)
}

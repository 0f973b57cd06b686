//! Files that users keep: where they live, their format versions, and writing them safely.

mod write;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use serde::de::DeserializeOwned;

pub use write::write;

/// The largest TOML file.
const MAX_BYTES: u64 = 4 << 20;

pub fn is_toml(path: &str) -> bool {
    Path::new(path).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// Whether two paths lead to one existing file.
pub fn is_same(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata()
            .ok()
            .filter(std::fs::Metadata::is_file)
            .map(|about| (about.dev(), about.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(a).is_some_and(|a| identity(b) == Some(a))
}

/// The text of a TOML file, in UTF-8 or as its byte-order mark says.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let opened =
        std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    opened.map_err(|error| {
        anyhow!("{}: cannot be opened: {error}: check the path", path.display())
    })?;
    let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
    if malformed || bytes.len() as u64 > MAX_BYTES {
        bail!(
            "{}: this is not a TOML file of at most 4 MB in UTF-8: save it again as UTF-8",
            path.display()
        );
    }
    Ok(text.into_owned())
}

/// Parses TOML, naming the line of any fault.
pub fn parse_unversioned<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start));
        let line = before.map(|before| format!("line {}: ", before.matches('\n').count() + 1));
        anyhow!(
            "{}{}",
            line.unwrap_or_default(),
            error.message().replace("unknown field", "unknown key")
        )
    })
}

/// Parses a stored format, refusing a newer version by name before anything else in it.
pub fn parse<T: DeserializeOwned>(text: &str, kind: &str, newest: u32) -> Result<T> {
    match parse_unversioned::<toml::Table>(text)?.get("format").map(toml::Value::as_integer) {
        Some(Some(version)) if (1..=i64::from(newest)).contains(&version) => {
            parse_unversioned(text)
        }
        Some(Some(version)) if version > 0 => bail!(
            "this {kind} file has format {version}, and this version of decrement reads up to \
             format {newest}: upgrade decrement"
        ),
        _ => bail!(
            "this {kind} file has no format version: begin it with the line `format = {newest}`"
        ),
    }
}

/// Where the user's own files are.
#[derive(Clone, Debug, Default)]
pub struct Folders {
    /// Defaults, themes and presets.
    pub config: Option<PathBuf>,
    /// The dashboard's saved state.
    pub state: Option<PathBuf>,
}

impl Folders {
    /// The platform's usual places.
    #[cfg(feature = "cli")]
    pub fn of_user() -> Self {
        let Some(project) = directories::ProjectDirs::from("", "", "decrement") else {
            return Self::default();
        };
        Self {
            config: Some(project.config_dir().to_owned()),
            state: Some(project.state_dir().unwrap_or(project.data_local_dir()).to_owned()),
        }
    }
}

//! The name of something that a scenario reads.

use std::ops::Deref;
use std::path::Path;

use crate::input::{self, STANDARD_INPUT};

/// A file's path, the name of built-in data, or `-` for standard input.
#[derive(Clone, Debug, Default, PartialEq, derive_more::Display)]
pub struct FileName(String);

impl FileName {
    /// The path, unless this is built in or piped.
    pub fn path(&self) -> Option<&Path> {
        input::is_path(&self.0).then_some(Path::new(&self.0))
    }

    pub fn is_standard_input(&self) -> bool {
        self.0 == STANDARD_INPUT
    }

    /// Takes a relative path from `folder`.
    pub fn resolve(&mut self, folder: &Path) {
        if let Some(path) = self.path() {
            *self = folder.join(path).as_path().into();
        }
    }
}

impl From<&str> for FileName {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl From<&Path> for FileName {
    fn from(path: &Path) -> Self {
        Self(path.to_string_lossy().into_owned())
    }
}

impl Deref for FileName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// Where in a scenario a file's name stands.
#[derive(Clone, Copy, PartialEq)]
pub enum NamedBy {
    Scenario,
    /// A pin, or the other side of a comparison.
    Pin,
}

pub type FileVisitor<'a> = &'a mut dyn FnMut(&mut FileName, NamedBy);

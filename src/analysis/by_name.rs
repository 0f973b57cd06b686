//! Values by cause, or by some other name.

use std::sync::Arc;

use serde::Serialize;

/// A value for each of several names, most often the causes, in their order.
#[derive(Clone, Debug, PartialEq)]
pub struct ByName<T = f64> {
    names: Arc<[String]>,
    values: Vec<T>,
}

impl<T> ByName<T> {
    pub(crate) fn new(names: &Arc<[String]>, values: impl IntoIterator<Item = T>) -> Self {
        Self { names: names.clone(), values: values.into_iter().collect() }
    }

    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }

    /// The value under a name, whatever its letter case.
    pub fn get(&self, name: &str) -> Option<&T> {
        self.values.get(crate::names::position(name, &self.names)?)
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.names.iter().map(String::as_str).zip(&self.values)
    }
}

impl<T: Serialize> Serialize for ByName<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

//! Keeping the few most recent results of something slow.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;

/// Everything that a slow result depends on. It is made from the key and from what the key names,
/// which is its `Context`. No scenario is passed, so a setting that the key leaves out cannot reach it.
pub trait CacheKey<Context>: Clone + PartialEq {
    type Value;

    fn make(&self, context: Context) -> Result<Self::Value>;
}

pub struct Cache<K, V, const SIZE: usize>(Mutex<Vec<(K, Arc<V>)>>);

impl<K, V, const SIZE: usize> Default for Cache<K, V, SIZE> {
    fn default() -> Self {
        Self(Mutex::new(Vec::new()))
    }
}

impl<K, V, const SIZE: usize> Cache<K, V, SIZE> {
    pub fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    pub fn has(&self, key: &K) -> bool
    where
        K: PartialEq,
    {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().any(|(kept, _)| kept == key)
    }

    /// The value kept under `key`, or else the one that it makes.
    pub fn get<C>(&self, key: &K, context: C) -> Result<Arc<V>>
    where
        K: CacheKey<C, Value = V>,
    {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries().iter().find(|(kept, _)| kept == key).map(|(_, value)| value.clone());
        let value = match known {
            Some(value) => value,
            None => Arc::new(key.make(context)?),
        };
        let mut entries = entries();
        entries.retain(|(kept, _)| kept != key);
        entries.insert(0, (key.clone(), value.clone()));
        entries.truncate(SIZE);
        Ok(value)
    }
}

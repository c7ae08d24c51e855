//! A map whose insertions can be taken back, for facts that hold in one branch.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub struct ScopedMap<K, V> {
    entries: FxHashMap<K, V>,
    replaced: Vec<(K, Option<V>)>,
}

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> Self {
        ScopedMap { entries: FxHashMap::default(), replaced: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash, V: Copy> ScopedMap<K, V> {
    pub fn get(&self, key: &K) -> Option<V> {
        self.entries.get(key).copied()
    }

    pub fn insert(&mut self, key: K, value: V) {
        let old = self.entries.insert(key.clone(), value);
        self.replaced.push((key, old));
    }

    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    /// Takes back every insertion made since the mark.
    pub fn restore(&mut self, mark: usize) {
        for (key, old) in self.replaced.drain(mark..).rev() {
            match old {
                Some(value) => self.entries.insert(key, value),
                None => self.entries.remove(&key),
            };
        }
    }
}

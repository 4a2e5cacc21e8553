//! A map for the few wires that one net or one search touches.
//!
//! A value for each of the die's wires would take megabytes, and a small design would spend more
//! time on their page faults than on its searches.

use std::ops::Index;

use crate::device::fabric::WireId;

pub struct WireMap<T> {
    /// For each wire, one more than its place in `entries`, or 0.
    slots: Vec<u32>,
    entries: Vec<(WireId, T)>,
}

impl<T> WireMap<T> {
    pub fn new(wires: usize) -> Self {
        Self { slots: vec![0; wires], entries: Vec::new() }
    }

    #[inline]
    pub fn contains(&self, wire: WireId) -> bool {
        self.slots[wire.index()] != 0
    }

    #[inline]
    pub fn get(&self, wire: WireId) -> Option<&T> {
        self.place_of(wire).map(|place| &self.entries[place].1)
    }

    #[inline]
    pub fn insert(&mut self, wire: WireId, value: T) {
        match self.place_of(wire) {
            Some(place) => self.entries[place].1 = value,
            None => {
                self.entries.push((wire, value));
                self.slots[wire.index()] = self.entries.len() as u32;
            }
        }
    }

    pub fn clear(&mut self) {
        for (wire, _) in self.entries.drain(..) {
            self.slots[wire.index()] = 0;
        }
    }

    #[inline]
    fn place_of(&self, wire: WireId) -> Option<usize> {
        (self.slots[wire.index()] as usize).checked_sub(1)
    }
}

impl<T> Index<WireId> for WireMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, wire: WireId) -> &T {
        self.get(wire).expect("the wire is in the map")
    }
}

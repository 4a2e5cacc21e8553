//! An array with an entry for every `u16`, so that the annealer's look-ups need no bounds checks.

use std::ops::{Index, IndexMut};

use bytemuck::Pod;

const ENTRIES: usize = 1 << 16;

/// Memory that is never touched is never committed, so the unused part costs nothing.
pub struct Table<T> {
    entries: Box<[T; ENTRIES]>,
    used: usize,
}

impl<T: Pod> Table<T> {
    pub fn zeroed(used: usize) -> Self {
        let entries = bytemuck::zeroed_slice_box(ENTRIES).try_into();
        Self { entries: entries.unwrap_or_else(|_| unreachable!("it has that length")), used }
    }

    pub fn as_slice(&self) -> &[T] {
        &self.entries[..self.used]
    }

    pub fn copy_from(&mut self, values: &[T]) {
        self.used = values.len();
        self.entries[..self.used].copy_from_slice(values);
    }
}

impl<T: Pod> From<Vec<T>> for Table<T> {
    fn from(values: Vec<T>) -> Self {
        let mut table = Self::zeroed(0);
        table.copy_from(&values);
        table
    }
}

impl<T> Index<u16> for Table<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u16) -> &T {
        &self.entries[usize::from(index)]
    }
}

impl<T> IndexMut<u16> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u16) -> &mut T {
        &mut self.entries[usize::from(index)]
    }
}

//! An array with an entry for every 16-bit index, so that look-ups need no bounds checks.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use bytemuck::Pod;

const ENTRIES: usize = 1 << 16;

/// Memory that is never touched is never committed, so the unused part costs nothing.
pub struct Table<I, T> {
    entries: Box<[T; ENTRIES]>,
    used: usize,
    index: PhantomData<I>,
}

impl<I, T: Pod> Table<I, T> {
    pub fn zeroed(used: usize) -> Self {
        let Ok(entries) = bytemuck::zeroed_slice_box(ENTRIES).try_into() else {
            unreachable!("it has that length")
        };
        Self { entries, used, index: PhantomData }
    }

    pub fn as_slice(&self) -> &[T] {
        &self.entries[..self.used]
    }

    pub fn copy_from(&mut self, values: &[T]) {
        self.used = values.len();
        self.entries[..self.used].copy_from_slice(values);
    }
}

impl<I, T: Pod> FromIterator<T> for Table<I, T> {
    fn from_iter<V: IntoIterator<Item = T>>(values: V) -> Self {
        let mut table = Self::zeroed(0);
        table.copy_from(&Vec::from_iter(values));
        table
    }
}

impl<I: Into<usize>, T> Index<I> for Table<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: I) -> &T {
        &self.entries[index.into()]
    }
}

impl<I: Into<usize>, T> IndexMut<I> for Table<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, index: I) -> &mut T {
        &mut self.entries[index.into()]
    }
}

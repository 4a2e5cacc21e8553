//! A value for each tile of a die.

use std::ops::{Index, IndexMut};

use super::{Die, MAX_COORDINATE, Tile};

#[derive(Clone, Debug)]
pub struct Grid<T> {
    values: Vec<T>,
}

/// A power of two above the width of every die.
const GRID_STRIDE: usize = (MAX_COORDINATE as usize + 1).next_power_of_two();

impl<T: Clone + Default> Grid<T> {
    pub fn new(die: &Die) -> Self {
        Self { values: vec![T::default(); GRID_STRIDE * usize::from(die.height)] }
    }
}

impl<T> Index<Tile> for Grid<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, tile: Tile) -> &T {
        &self.values[usize::from(tile.y) * GRID_STRIDE + usize::from(tile.x)]
    }
}

impl<T> IndexMut<Tile> for Grid<T> {
    #[inline(always)]
    fn index_mut(&mut self, tile: Tile) -> &mut T {
        &mut self.values[usize::from(tile.y) * GRID_STRIDE + usize::from(tile.x)]
    }
}

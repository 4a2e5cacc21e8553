//! The square grid on which the vertices lie, at most one to a cell.

use std::ops::Range;

/// A column and a row.
pub type Cell = [usize; 2];

const EMPTY: u32 = u32::MAX;

pub struct Grid {
    pub side: usize,
    occupants: Vec<u32>,
    /// The cell of each vertex, unless an ant has it.
    cells: Vec<Option<Cell>>,
}

pub fn distance(a: Cell, b: Cell) -> usize {
    a[0].abs_diff(b[0]) + a[1].abs_diff(b[1])
}

impl Grid {
    pub fn new(side: usize, vertices: usize) -> Self {
        Self { side, occupants: vec![EMPTY; side * side], cells: vec![None; vertices] }
    }

    pub fn occupant(&self, [x, y]: Cell) -> Option<u32> {
        Some(self.occupants[y * self.side + x]).filter(|&vertex| vertex != EMPTY)
    }

    pub fn cell_of(&self, vertex: u32) -> Option<Cell> {
        self.cells[vertex as usize]
    }

    /// The vertices that no ant has.
    pub fn lying(&self) -> impl Iterator<Item = (u32, Cell)> + Clone {
        self.cells.iter().enumerate().filter_map(|(vertex, &cell)| Some((vertex as u32, cell?)))
    }

    pub fn put(&mut self, vertex: u32, cell: Cell) {
        debug_assert!(self.occupant(cell).is_none());
        self.occupants[cell[1] * self.side + cell[0]] = vertex;
        self.cells[vertex as usize] = Some(cell);
    }

    pub fn lift(&mut self, vertex: u32) {
        if let Some([x, y]) = self.cells[vertex as usize].take() {
            self.occupants[y * self.side + x] = EMPTY;
        }
    }

    /// The columns and rows of a square around a cell, as far as it is on the grid.
    fn square(&self, centre: Cell, side: usize) -> [Range<usize>; 2] {
        centre.map(|at| at.saturating_sub((side - 1) / 2)..(at + side / 2 + 1).min(self.side))
    }

    #[inline(always)]
    pub fn vertices_around(&self, centre: Cell, side: usize) -> impl Iterator<Item = u32> {
        let [columns, rows] = self.square(centre, side);
        let cells = rows.flat_map(move |y| &self.occupants[y * self.side..][columns.clone()]);
        cells.copied().filter(|&vertex| vertex != EMPTY)
    }

    pub fn free_cells_around(&self, centre: Cell, side: usize) -> impl Iterator<Item = Cell> {
        let [columns, rows] = self.square(centre, side);
        let cells = itertools::iproduct!(columns, rows).map(Cell::from);
        cells.filter(|&cell| self.occupant(cell).is_none())
    }
}

//! The ants, and what one of them does in a time step.
//!
//! Several ants may stand on one cell, so they never block each other.

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::Ants;
use super::dissimilarity::Dissimilarity;
use super::grid::{Cell, Grid, distance};
use crate::base::numeric::Rng;

#[derive(Default)]
struct Ant {
    at: Cell,
    load: Option<u32>,
    /// The tabu list: the last vertices that it put down, and where.
    memory: VecDeque<(u32, Cell)>,
    /// Where it heads with its load, until it has gone as far as that was.
    goal: Cell,
    way_left: usize,
}

pub struct Colony<'a> {
    rules: &'a Ants,
    dissimilarity: &'a Dissimilarity,
    pub grid: Grid,
    ants: Vec<Ant>,
    rng: Rng,
}

impl<'a> Colony<'a> {
    pub fn new(rules: &'a Ants, dissimilarity: &'a Dissimilarity, mut rng: Rng) -> Self {
        let vertices = dissimilarity.vertices();
        let side = ((vertices as f64 * rules.cells_per_vertex).sqrt().ceil() as usize).max(1);
        let mut anywhere = || [(); 2].map(|()| rng.random_range(0..side as u32) as usize);
        let mut grid = Grid::new(side, vertices);
        for vertex in 0..vertices as u32 {
            let free =
                std::iter::repeat_with(&mut anywhere).find(|&cell| grid.occupant(cell).is_none());
            grid.put(vertex, free.expect("the search goes on until it finds one"));
        }
        let count = ((vertices as f64 * rules.ants_per_vertex) as usize).max(1);
        let ants = (0..count).map(|_| Ant { at: anywhere(), ..Ant::default() }).collect();
        Self { rules, dissimilarity, grid, ants, rng }
    }

    pub fn run(&mut self, steps: usize) {
        let mut ants = std::mem::take(&mut self.ants);
        for _ in 0..steps {
            let chosen = self.rng.random_range(0..ants.len() as u32);
            let ant = &mut ants[chosen as usize];
            match ant.load {
                Some(vertex) => self.try_to_put_down(ant, vertex),
                None => self.try_to_pick_up(ant),
            }
            self.walk(ant);
        }
        self.ants = ants;
    }

    /// Where each vertex is, on the ground or on an ant.
    pub fn cells(&self) -> Vec<[f64; 2]> {
        let mut cells = vec![[0.0; 2]; self.dissimilarity.vertices()];
        let carried = self.ants.iter().filter_map(|ant| Some((ant.load?, ant.at)));
        for (vertex, cell) in self.grid.lying().chain(carried) {
            cells[vertex as usize] = cell.map(|at| at as f64);
        }
        cells
    }

    /// Time is up: each load goes to the nearest free cell.
    pub fn put_everything_down(&mut self) {
        for ant in &mut self.ants {
            if let Some(vertex) = ant.load.take() {
                let free = (1..).find_map(|side| self.grid.free_cells_around(ant.at, side).next());
                self.grid.put(vertex, free.expect("there are more cells than vertices"));
            }
        }
    }

    /// The paper's `f`: how well a vertex would fit in at a cell, from 0 to 1.
    fn density(&self, vertex: u32, cell: Cell) -> f64 {
        let Ants { sigma, alpha, .. } = *self.rules;
        let others = self.grid.vertices_around(cell, sigma).filter(|&other| other != vertex);
        let likeness = others.map(|other| alpha - self.dissimilarity.between(vertex, other));
        (likeness.sum::<f64>() / (alpha * (sigma * sigma) as f64)).max(0.0)
    }

    /// True with the square of `root` as its chance.
    fn dare(&mut self, root: f64) -> bool {
        self.rng.random::<f64>() < root * root
    }

    fn try_to_pick_up(&mut self, ant: &mut Ant) {
        let Some(vertex) = self.grid.occupant(ant.at) else { return };
        if self.dare(self.rules.kd / (self.rules.kd + self.density(vertex, ant.at))) {
            self.grid.lift(vertex);
            let known = ant.memory.iter().filter(|&&(other, _)| other != vertex);
            let rated =
                known.map(|&(other, cell)| (self.dissimilarity.between(vertex, other), cell));
            let likest = rated.min_by(|a, b| a.0.total_cmp(&b.0));
            ant.goal = likest.map_or(ant.at, |(_, cell)| cell);
            ant.load = Some(vertex);
            ant.way_left = distance(ant.at, ant.goal);
        }
    }

    fn try_to_put_down(&mut self, ant: &mut Ant, vertex: u32) {
        let density = self.density(vertex, ant.at);
        if !self.dare(density / (self.rules.kp + density)) {
            return;
        }
        let cell = match self.grid.occupant(ant.at) {
            None => Some(ant.at),
            Some(_) if self.rules.nudge => {
                self.grid.free_cells_around(ant.at, 3).choose(&mut self.rng)
            }
            Some(_) => None,
        };
        if let Some(cell) = cell {
            self.grid.put(vertex, cell);
            ant.load = None;
            ant.memory.push_front((vertex, cell));
            ant.memory.truncate(self.rules.memory);
        }
    }

    fn walk(&mut self, ant: &mut Ant) {
        if ant.load.is_none() && self.rules.teleport {
            let vertex = self.rng.random_range(0..self.dissimilarity.vertices() as u32);
            ant.at = self.grid.cell_of(vertex).unwrap_or(ant.at);
            return;
        }
        let apart = distance(ant.at, ant.goal);
        let has_goal = ant.load.is_some() && ant.way_left > 0 && apart > 0;
        let (axis, onward) = if has_goal && !self.rng.random_bool(self.rules.noise) {
            let across = ant.at[0].abs_diff(ant.goal[0]) as u32;
            let axis = usize::from(!self.rng.random_ratio(across, apart as u32));
            (axis, ant.goal[axis] > ant.at[axis])
        } else {
            (usize::from(self.rng.random::<bool>()), self.rng.random())
        };
        let at = &mut ant.at[axis];
        let stride = self.rules.stride;
        *at =
            if onward { (*at + stride).min(self.grid.side - 1) } else { at.saturating_sub(stride) };
        ant.way_left = ant.way_left.saturating_sub(stride);
    }
}

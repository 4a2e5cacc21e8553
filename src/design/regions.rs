//! The rectangle that each cell has to stay in.

use std::cmp::Reverse;

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::{CellId, Design};
use crate::device::{Bounds, Resource};

/// It holds an instance and all below it, but does not keep other cells out.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// Empty for the whole design.
    pub instance: String,
    pub bounds: Bounds,
    /// File and line.
    pub origin: String,
}

impl Region {
    /// Pads and the other blocks have their own sites.
    pub const HOLDS: [Resource; 4] =
        [Resource::Logic, Resource::Ram, Resource::Dsp, Resource::Spram];

    pub fn title(&self) -> String {
        match self.instance.as_str() {
            "" => "the region of the whole design".to_owned(),
            instance => format!("the region of `{instance}`"),
        }
    }
}

/// Whether `path` is `instance`, or lies within it.
pub fn is_within(path: &str, instance: &str) -> bool {
    let rest = path.strip_prefix(instance);
    instance.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

impl Design {
    /// For each cell, the index of the innermost region around its instance. Pads, and cells that
    /// have a site of their own, are in none. A chain moves as one, and goes with most of its cells.
    pub fn regions_of_cells(&self) -> TiVec<CellId, Option<usize>> {
        if self.regions.is_empty() {
            return self.per_cell(None);
        }
        let innermost = |id: CellId| {
            let cell = &self.cells[id];
            let path = self.instance_of(id);
            let around = self.regions.iter().positions(|region| is_within(&path, &region.instance));
            let innermost = around.max_by_key(|&index| self.regions[index].instance.len());
            innermost.filter(|_| cell.fixed.is_none() && Region::HOLDS.contains(&cell.resource()))
        };
        let mut regions: TiVec<CellId, _> = self.cells.keys().map(innermost).collect();
        for chain in &self.chains {
            let votes = chain.iter().filter_map(|&id| regions[id]).counts();
            let winner = votes.into_iter().max_by_key(|&(region, votes)| (votes, Reverse(region)));
            for &id in chain {
                regions[id] = winner.map(|(region, _)| region);
            }
        }
        regions
    }

    /// The same as rectangles: the whole die for a cell that is in no region.
    pub fn bounds_of_cells(&self) -> TiVec<CellId, Bounds> {
        let whole = self.device.die().bounds();
        let bounds = |region: Option<usize>| region.map_or(whole, |it| self.regions[it].bounds);
        self.regions_of_cells().into_iter().map(bounds).collect()
    }
}

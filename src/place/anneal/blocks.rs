//! Moves RAMs, DSPs and free pads between their sites.

use itertools::Itertools;
use rand::SeedableRng;

use super::annealer::Annealer;
use super::circuit::Circuit;
use super::state::State;
use super::statistics::{MoveKind, Statistics};
use crate::base::numeric::Rng;
use crate::design::{CellId, Design, PadNeeds, Placement};
use crate::device::{Resource, Site};
use crate::place::legalize::CellIndex;

const MOVABLE: [Resource; 4] = [Resource::Io, Resource::Ram, Resource::Dsp, Resource::Spram];
/// The sites that count as close to a site.
const NEIGHBOURS: usize = 12;

/// Sites that are alike, and what is on each.
pub struct Bank {
    sites: Vec<Site>,
    pub occupants: Vec<Option<CellIndex>>,
    /// For each site, the closest others.
    neighbours: Vec<Vec<usize>>,
}

pub struct Blocks {
    pub banks: Vec<Bank>,
}

impl Blocks {
    pub fn new(design: &Design, placement: &Placement) -> Self {
        let banks =
            MOVABLE.into_iter().filter_map(|resource| Bank::of(design, placement, resource));
        Self { banks: banks.collect() }
    }

    /// Tries one move for each block.
    pub fn sweep(
        &mut self,
        circuit: &Circuit,
        state: &mut State,
        temperature: f32,
        rng: &mut Rng,
    ) -> Statistics {
        let whole = circuit.die.bounds();
        let mut annealer = Annealer::new(circuit, state, whole, temperature, Rng::from_rng(rng));
        let mut statistics = Statistics::default();
        for bank in &mut self.banks {
            for from in 0..bank.sites.len() {
                if bank.occupants[from].is_some() && !bank.neighbours[from].is_empty() {
                    let outcome = bank.try_move(from, &mut annealer);
                    statistics.count(MoveKind::Block, outcome);
                }
            }
        }
        statistics
    }

    pub fn seat(&self, placement: &mut Placement) {
        for bank in &self.banks {
            for (&site, occupant) in bank.sites.iter().zip(&bank.occupants) {
                if let Some(cell) = occupant {
                    placement[cell.id()] = site;
                }
            }
        }
    }
}

impl Bank {
    /// `None` if no cell of the resource can move.
    fn of(design: &Design, placement: &Placement, resource: Resource) -> Option<Self> {
        let (staying, moving): (Vec<_>, Vec<_>) =
            design.cells_of(resource).partition(|&id| stays(design, id));
        if moving.is_empty() {
            return None;
        }
        let blocked = blocked_sites(design, placement, &staying);
        let mut sites = design.device.sites(resource);
        sites.retain(|site| !blocked.contains(site));
        let occupant = |&site: &Site| moving.iter().copied().find(|&id| placement[id] == site);
        Some(Self {
            occupants: sites.iter().map(|site| occupant(site).map(CellIndex::of)).collect(),
            neighbours: (0..sites.len()).map(|index| closest_others(&sites, index)).collect(),
            sites,
        })
    }

    /// Swaps what is on a site with what is on another, mostly a close one.
    pub fn try_move(&mut self, from: usize, annealer: &mut Annealer) -> Option<f32> {
        let mut bits = annealer.random_bits();
        let near = self.neighbours[from][bits.below(self.neighbours[from].len(), 12)];
        let anywhere = bits.below(self.sites.len(), 12);
        let to = if bits.below(4, 2) == 0 { anywhere } else { near };
        annealer.shifts.clear();
        for (source, target) in [(from, to), (to, from)] {
            if let Some(cell) = self.occupants[source] {
                annealer.shifts.push((cell, self.sites[target].tile));
            }
        }
        let delta_cost = annealer.try_shifts(annealer.tolerance(&mut bits))?;
        self.occupants.swap(from, to);
        Some(delta_cost)
    }
}

fn pad_needs(design: &Design, id: CellId) -> PadNeeds {
    let pad = design.cells[id].block().filter(|block| block.resource == Resource::Io);
    pad.map(PadNeeds::of).unwrap_or_default()
}

/// Chained DSPs stay, and so do pads that ask something of their twin.
fn stays(design: &Design, id: CellId) -> bool {
    let cell = &design.cells[id];
    let is_chained =
        cell.resource() == Resource::Dsp && design.dsp_links().as_flattened().contains(&id);
    cell.fixed.is_some() || is_chained || !pad_needs(design, id).is_plain()
}

fn blocked_sites(design: &Design, placement: &Placement, staying: &[CellId]) -> Vec<Site> {
    let mut blocked = [design.pads_of_plls(), design.pads_of_leds()].concat();
    for &id in staying {
        blocked.push(placement[id]);
        if pad_needs(design, id).differential {
            blocked.push(placement[id].twin_pad());
        }
    }
    blocked
}

fn closest_others(sites: &[Site], index: usize) -> Vec<usize> {
    let home = sites[index].tile;
    let distance =
        |other: usize| home.x.abs_diff(sites[other].tile.x) + home.y.abs_diff(sites[other].tile.y);
    let others = (0..sites.len()).filter(|&other| other != index);
    others.k_smallest_by_key(NEIGHBOURS, |&other| (distance(other), other)).collect()
}

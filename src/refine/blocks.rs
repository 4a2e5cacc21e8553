//! Moves RAMs, DSPs and free pads between their sites.

use rand::Rng as _;

use super::annealer::{Annealer, Dice};
use super::circuit::NOBODY;
use crate::design::{CellId, Design, PadNeeds, Placement};
use crate::device::{Resource, Site};
use crate::legalize::{Member, cell_of};

/// Sites that are alike, and what is on each.
struct Bank {
    sites: Vec<Site>,
    occupants: Vec<Member>,
    /// For each site, the closest others.
    neighbours: Vec<Vec<usize>>,
}

const NEIGHBOURS: usize = 12;

pub struct Blocks(Vec<Bank>);

impl Blocks {
    /// Global buffers and chained DSPs stay, and so do pads that ask something of their twin.
    pub fn new(design: &Design, placement: &Placement) -> Self {
        let reserved = [design.pads_of_plls(), design.pads_of_leds()].concat();
        let chained = design.dsp_links();
        let bank = |resource| {
            let needs = |id: CellId| {
                design.cells[id]
                    .block()
                    .filter(|_| resource == Resource::Io)
                    .map(PadNeeds::of)
                    .unwrap_or_default()
            };
            let cells: Vec<_> = design.cells_of(resource).collect();
            let stays = |id: CellId| {
                design.cells[id].fixed.is_some()
                    || !needs(id).is_plain()
                    || chained.as_flattened().contains(&id)
            };
            let blocked = |site: Site| {
                reserved.contains(&site)
                    || cells.iter().any(|&id| {
                        (placement[id] == site && stays(id))
                            || (placement[id] == site.twin_pad() && needs(id).differential)
                    })
            };
            if cells.iter().all(|&id| stays(id)) {
                return None;
            }
            let sites: Vec<Site> =
                design.device.sites(resource).into_iter().filter(|&site| !blocked(site)).collect();
            let occupant = |&site: &Site| {
                cells
                    .iter()
                    .find(|&&id| placement[id] == site)
                    .map_or(NOBODY, |id| id.index() as Member)
            };
            let closest = |(index, site): (usize, &Site)| {
                let distance = |other: &Site| {
                    site.tile.x.abs_diff(other.tile.x) + site.tile.y.abs_diff(other.tile.y)
                };
                let others = (0..sites.len()).filter(|&other| other != index);
                itertools::Itertools::k_smallest_by_key(others, NEIGHBOURS, |&other| {
                    (distance(&sites[other]), other)
                })
                .collect()
            };
            Some(Bank {
                occupants: sites.iter().map(occupant).collect(),
                neighbours: sites.iter().enumerate().map(closest).collect(),
                sites,
            })
        };
        Self(
            [Resource::Io, Resource::Ram, Resource::Dsp, Resource::Spram]
                .into_iter()
                .filter_map(bank)
                .collect(),
        )
    }

    /// Tries one move for each block.
    pub fn sweep(&mut self, annealer: &mut Annealer) {
        for Bank { sites, occupants, neighbours } in &mut self.0 {
            for (from, neighbours) in
                neighbours.iter().enumerate().filter(|(_, others)| !others.is_empty())
            {
                if occupants[from] == NOBODY {
                    continue;
                }
                let mut dice = Dice(annealer.rng.next_u64());
                let (near, anywhere) =
                    (neighbours[dice.roll(12, neighbours.len())], dice.roll(12, sites.len()));
                let to = if dice.roll(2, 4) == 0 { anywhere } else { near };
                let moves = [(occupants[from], sites[to].tile), (occupants[to], sites[from].tile)];
                annealer.shifts.clear();
                annealer.shifts.extend(moves.into_iter().filter(|&(cell, _)| cell != NOBODY));
                if annealer.try_shifts(annealer.tolerance(&mut dice)) {
                    occupants.swap(from, to);
                }
            }
        }
    }

    pub fn seat(&self, placement: &mut Placement) {
        for bank in &self.0 {
            for (&site, &cell) in
                bank.sites.iter().zip(&bank.occupants).filter(|(_, cell)| **cell != NOBODY)
            {
                placement[cell_of(cell)] = site;
            }
        }
    }
}

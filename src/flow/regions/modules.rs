//! A design's instances as flexible blocks, and their floorplan as regions of the die.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::design::{CellId, Design, Region, Wiring};
use crate::device::{Bounds, CELLS_PER_TILE, MAX_COORDINATE, Resource, Tile};
use crate::graph::floorplan::{Block, Pin, Plot, Problem};

/// An instance with less than this share of the cells goes with the one around it.
const MIN_SHARE: f64 = 0.02;
/// The share of the die that the blocks may cover, which leaves the floorplanner its whitespace.
const MAX_COVER: f64 = 0.88;
/// A region has room for this many times its cells, if the die has. Control sets waste some.
const HEADROOM: f64 = 1.25;
const ASPECTS: [f64; 2] = [1.0 / 3.0, 3.0];
/// What regions hold, each with the tiles that one takes.
const KINDS: [(Resource, f64); 4] = [
    (Resource::Logic, 1.0 / CELLS_PER_TILE as f64),
    (Resource::Ram, 2.0),
    (Resource::Dsp, 0.0),
    (Resource::Spram, 0.0),
];

#[derive(Default)]
struct Module {
    /// In the order of [`KINDS`].
    needs: [usize; 4],
    /// The rows of its tallest carry chain.
    rows: usize,
}

impl Module {
    fn tiles(&self) -> f64 {
        let of_kinds = KINDS.iter().zip(self.needs).map(|(kind, count)| kind.1 * count as f64);
        of_kinds.sum::<f64>().max(1.0)
    }
}

pub struct Modules<'a> {
    design: &'a Design,
    modules: BTreeMap<String, Module>,
    of_cell: Vec<Option<usize>>,
}

impl<'a> Modules<'a> {
    /// Leaves in the design one region, of the whole die, for each module.
    pub fn of(design: &'a mut Design) -> Self {
        let paths = large_instances(design);
        let bounds = design.device.die().bounds();
        design.regions = paths
            .into_iter()
            .map(|instance| Region { instance, bounds, origin: String::new() })
            .collect();

        let design = &*design;
        let mut modules = BTreeMap::<String, Module>::new();
        let paths = design
            .regions_of_cells()
            .into_iter()
            .map(|it| Some(&design.regions[it?].instance))
            .collect_vec();
        for (cell, path) in design.cells.iter().zip(&paths) {
            if let Some((path, kind)) =
                path.zip(KINDS.iter().position(|kind| kind.0 == cell.resource()))
            {
                modules.entry(path.clone()).or_default().needs[kind] += 1;
            }
        }
        for chain in &design.chains {
            if let Some(module) = paths[chain[0].index()].and_then(|path| modules.get_mut(path)) {
                module.rows = module.rows.max(chain.len().div_ceil(CELLS_PER_TILE));
            }
        }
        let of_cell =
            paths.iter().map(|&path| modules.keys().position(|own| Some(own) == path)).collect();
        Self { design, modules, of_cell }
    }

    /// In tiles, from the corner of the first logic tile.
    pub fn problem(&self) -> Problem {
        let die = self.design.device.die();
        let outline = [die.width, die.height].map(|tiles| f64::from(tiles) - 2.0);
        let needed: f64 = self.modules.values().map(Module::tiles).sum();
        let scale = (MAX_COVER * outline[0] * outline[1] / needed).min(HEADROOM);
        let block = |(path, module): (&String, &Module)| {
            // It should be tall enough for its chains, and for its RAMs in one column.
            let area = scale * module.tiles();
            let rows = module.rows.max(2 * module.needs[1]).max(1) as f64;
            let flattest = (area / rows.min(outline[1]).powi(2)).clamp(1.0, ASPECTS[1]);
            Block::soft(
                if path.is_empty() { ".".into() } else { path.clone() },
                area,
                [ASPECTS[0], flattest],
            )
        };
        let fixed = self
            .design
            .cells
            .iter_enumerated()
            .filter_map(|(id, cell)| Some((id, cell.fixed?.tile)));
        let fixed: Vec<(CellId, Tile)> = fixed.collect();
        let pin = |id: CellId| {
            let terminal = || fixed.binary_search_by_key(&id, |it| it.0).ok().map(Pin::Terminal);
            self.of_cell[id.index()].map(Pin::Block).or_else(terminal)
        };
        let wiring = Wiring::of(self.design);
        let nets = wiring
            .local_nets()
            .map(|(_, cells)| cells.filter_map(pin).sorted().dedup().collect_vec());
        let terminal = |&(id, tile): &(CellId, Tile)| {
            (self.design.port_name(id).to_owned(), tile.centre().map(|at| f64::from(at) - 0.5))
        };
        Problem {
            outline,
            blocks: self.modules.iter().map(block).collect(),
            terminals: fixed.iter().map(terminal).collect(),
            nets: nets.filter(|pins| pins.len() > 1).collect(),
            offsets: Vec::new(),
        }
    }

    /// Each plot in whole tiles, `margin` wider all round, and grown until it has the sites it needs.
    pub fn regions(&self, plots: &[Plot], margin: u8) -> Vec<Region> {
        let region = |((path, module), plot): ((&String, &Module), &Plot)| {
            let tile = |at: [f64; 2]| Tile { x: at[0] as u8, y: at[1] as u8 };
            let corners =
                [plot.corner.map(|at| at.round() + 1.0), [0, 1].map(|axis| plot.end(axis).round())];
            let bounds =
                Bounds::around(corners.map(tile).into_iter()).expect("there are two corners");
            let bounds = self.grown(module, self.widened(bounds, [margin; 4]));
            Region { instance: path.clone(), bounds, origin: "the floorplan".to_owned() }
        };
        self.modules.iter().zip(plots).map(region).collect()
    }

    fn widened(&self, Bounds { lower, upper }: Bounds, [left, down, right, up]: [u8; 4]) -> Bounds {
        let last = self.design.device.die().bounds().upper;
        Bounds {
            lower: Tile { x: lower.x.saturating_sub(left), y: lower.y.saturating_sub(down) },
            upper: Tile { x: (upper.x + right).min(last.x), y: (upper.y + up).min(last.y) },
        }
    }

    /// The smallest rectangle around `bounds` that will do. The whole die does, since it is packed.
    fn grown(&self, module: &Module, bounds: Bounds) -> Bounds {
        let device = self.design.device;
        let whole = self.design.device.die().bounds();
        let sites = KINDS.map(|(resource, _)| {
            device.sites(resource).iter().map(|it| it.tile).dedup_with_count().collect_vec()
        });
        let suffices = |bounds: &Bounds| {
            let rows = (bounds.lower.y.max(1)..=bounds.upper.y.min(whole.upper.y - 1)).count();
            let count = |sites: &[(usize, Tile)]| {
                sites.iter().filter(|it| bounds.contains(it.1)).map(|it| it.0).sum::<usize>()
            };
            rows >= module.rows
                && sites
                    .iter()
                    .zip(module.needs)
                    .rev()
                    .all(|(sites, need)| need == 0 || count(sites) >= need)
        };
        let steps = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, MAX_COORDINATE];
        let options = itertools::iproduct!(steps, steps, steps, steps)
            .map(|sides| self.widened(bounds, sides.into()));
        options.sorted_by_key(|&it| (it.area(), it)).dedup().find(suffices).unwrap_or(whole)
    }
}

/// The top, and the paths of the instances that have enough cells for a module of their own.
fn large_instances(design: &Design) -> Vec<String> {
    let mut counts: BTreeMap<String, usize> =
        design.cells.keys().map(|id| design.instance_of(id)).counts().into_iter().collect();
    let least = MIN_SHARE * design.cells.len() as f64;
    let mut paths = vec![String::new()];
    // An instance sorts after those around it.
    while let Some((path, count)) = counts.pop_last().filter(|(path, _)| !path.is_empty()) {
        if count as f64 >= least {
            paths.push(path);
        } else {
            let parent = path.rsplit_once('.').map_or("", |it| it.0);
            *counts.entry(parent.into()).or_default() += count;
        }
    }
    paths
}

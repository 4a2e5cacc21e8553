//! Adds a LUT where a global network, or the status of a PLL, can reach a sink only through one.
//!
//! No network reaches a pad's data or the inputs of a PLL or a buffer, and only the odd ones reach
//! enables. Any reaches a data input, but by one of a tile's four taps.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::dedicated;
use crate::base::error::{Error, Result};
use crate::base::numeric::squared_distance;
use crate::design::{
    Block, Cell, CellKind, Design, LogicCell, Lut, NetId, Pin, Placement, Port, Wiring,
};
use crate::device::{CELLS_PER_TILE, Grid, Resource, Site, Tile};

/// Each tap reaches only half of the pins. With two for each network, any pin can have either.
const TAPPED_NETWORKS: usize = 2;

/// The networks that each tile takes by its taps.
type Taps = Grid<Vec<NetId>>;

/// The sinks of one network that need a LUT, or had better have one.
#[derive(Default)]
struct Stranded {
    sinks: Vec<Pin>,
    has_no_other_way: bool,
}

pub fn add(design: &mut Design, placement: &mut Placement) -> Result<()> {
    lead_out_of_corners(design, placement);
    let wiring = Wiring::of(design);
    let mut taps = Taps::new(design.device.die());
    let globals = design.nets.keys().filter(|&net| wiring.is_global(net));
    let all = globals
        .map(|net| (net, claim_taps(design, &wiring, placement, net, &mut taps)))
        .collect_vec();
    for (net, Stranded { sinks, has_no_other_way }) in all {
        let Some(middle) = sinks.get(sinks.len() / 2) else { continue };
        match nearest_free_site(design, placement, placement[middle.cell].tile, net, &taps) {
            Some(site) => {
                taps[site.tile].push(net);
                placement.push(site);
                pass_through(design, net, &sinks);
            }
            None if has_no_other_way => return Err(no_site_left(design, net, *middle)),
            None => {}
        }
    }
    Ok(())
}

/// A PLL's LOCK and SDO reach only one corner tile. frazil's packer puts a LUT there, but nextpnr
/// may leave that to the router.
fn lead_out_of_corners(design: &mut Design, placement: &mut Placement) {
    let mut exits = Vec::new();
    for pll in design.cells_of(Resource::Pll) {
        let cell = &design.cells[pll];
        let corner = |port| design.device.die().exit_of_port(placement[pll], cell.port_name(port));
        exits.extend(cell.outputs().filter_map(|(port, net)| Some((net, corner(port)?))));
    }
    for (net, corner) in exits {
        let wiring = Wiring::of(design);
        let is_outside = |pin: &Pin| placement[pin.cell].tile != corner;
        let sinks = wiring.sinks(net).iter().copied().filter(is_outside).collect_vec();
        let mut sites = (0..CELLS_PER_TILE).map(|slot| Site::logic(corner, slot));
        if !sinks.is_empty()
            && let Some(site) = sites.find(|site| !placement.iter().contains(site))
        {
            placement.push(site);
            pass_through(design, net, &sinks);
        }
    }
}

/// The sinks that are left come in the order of their sites.
fn claim_taps(
    design: &Design,
    wiring: &Wiring,
    placement: &Placement,
    net: NetId,
    taps: &mut Taps,
) -> Stranded {
    let fabric = design.device.fabric();
    let mut stranded = Stranded::default();
    let buffer = wiring.driver(net).map(|pin| placement[pin.cell]);
    let Some(network) = buffer.and_then(|site| fabric.port_wire(site, Block::BUFFER_OUTPUT)) else {
        return stranded;
    };
    // Every network reaches the clock pins directly, and those are nearly all of the sinks.
    for &pin in wiring.sinks(net).iter().filter(|pin| pin.port != Port::Clock) {
        let port = design.cells[pin.cell].port_name(pin.port);
        let Some(target) = fabric.port(placement[pin.cell], port) else { continue };
        let tapped = &mut taps[target.tile];
        match dedicated::switches_between(fabric, network, target) {
            Some(1) => {}
            Some(_) if tapped.contains(&net) => {}
            Some(_) if tapped.len() < TAPPED_NETWORKS => tapped.push(net),
            way => {
                stranded.sinks.push(pin);
                stranded.has_no_other_way |= way.is_none();
            }
        }
    }
    stranded.sinks.sort_by_key(|pin| placement[pin.cell]);
    stranded
}

fn nearest_free_site(
    design: &Design,
    placement: &Placement,
    near: Tile,
    net: NetId,
    taps: &Taps,
) -> Option<Site> {
    let taken: FxHashSet<Site> = placement.iter().copied().collect();
    let has_tap = |tile| taps[tile].len() < TAPPED_NETWORKS || taps[tile].contains(&net);
    let sites = design.device.sites(Resource::Logic).into_iter();
    let free = sites.filter(|site| !taken.contains(site) && has_tap(site.tile));
    free.min_by_key(|site| squared_distance(site.tile.centre(), near.centre()) as u32)
}

fn pass_through(design: &mut Design, net: NetId, sinks: &[Pin]) {
    let output = design.derive_net(net, "$through");
    let logic = LogicCell { lut: Lut::buffer(net), output: Some(output), ..LogicCell::default() };
    design.cells.push(Cell::new(design.nets[output].name.clone(), CellKind::Logic(logic)));
    for pin in sinks {
        design.cells[pin.cell].reconnect(pin.port, output);
    }
}

fn no_site_left(design: &Design, net: NetId, sink: Pin) -> Error {
    let name = design.user_name(net);
    let sink = &design.cells[sink.cell].name;
    Error::does_not_fit(format!("global `{name}` needs a LUT to reach `{sink}`"))
        .note("Every logic cell is taken.")
        .help("free a logic cell, or take that signal from before its global buffer")
}

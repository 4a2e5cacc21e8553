//! What a PLL takes from the pads and the logic around it.

use super::Violations;
use super::layout::{Layout, Placed};
use super::nets::{Nets, Terminal};
use crate::device::{CELLS_PER_TILE, Die, Resource, Site, Tile};
use crate::netlist::{Bit, Wire};

pub fn check(layout: &Layout, nets: &Nets, wires: &[Wire], die: &Die, violations: &mut Violations) {
    for pll in layout.of_resource(Resource::Pll) {
        check_pads(pll, layout, die, violations);
    }
    // nextpnr leaves SDO to its router, which fails if it cannot get there.
    for lock in nets.drivers().filter(|it| it.is_on(Resource::Pll) && it.port == "LOCK") {
        let corner = die.exit_of_port(lock.owner.site, lock.port);
        if corner.is_some_and(|corner| has_route_through(lock, corner, layout, wires)) {
            continue;
        }
        for sink in nets.sinks_of(lock.net).filter(|sink| Some(sink.owner.site.tile) != corner) {
            let rule = "it reaches only one corner tile, where a LUT must pass it on";
            violations.add(format!("{lock} feeds {sink}"), rule);
        }
    }
}

/// Whether the LUT of an empty site in the corner passes `lock` on, which nextpnr writes as a part
/// of the route and not as a cell. A placement by frazil always has the cell.
fn has_route_through(lock: Terminal, corner: Tile, layout: &Layout, wires: &[Wire]) -> bool {
    let own = wires.iter().filter(|wire| wire.bits[..] == [Bit::Net(lock.net)]);
    let mut routes = own.filter_map(|wire| wire.attributes.text("ROUTING"));
    let route = routes.find(|route| !route.trim().is_empty());
    let passes_on = |slot: u8| match route {
        Some(route) => {
            let output = format!("X{}/Y{}/lutff_{slot}:out", corner.x, corner.y);
            route.split(';').any(|wire| wire == output)
        }
        None => lock.owner.cell.attributes.text("NEXTPNR_BEL").is_some(),
    };
    let sites = (0..CELLS_PER_TILE).map(|slot| Site::logic(corner, slot));
    sites.filter(|&site| layout.at(site).is_none()).any(|site| passes_on(site.index))
}

fn check_pads(pll: Placed, layout: &Layout, die: &Die, violations: &mut Violations) {
    const TWO_OUTPUTS: u64 = 0b100;
    const FROM_FABRIC: u64 = 0b001;
    let kind = pll.cell.parameters.number("PLLTYPE").unwrap_or(0);
    let [first, second] = ["PLLOUT_A", "PLLOUT_B"].map(|port| die.pad_of_port(pll.site, port));
    let own = first.filter(|_| kind & FROM_FABRIC == 0);
    if let Some(site) = own {
        let is_named = pll.cell.attributes.text("BEL_PAD_INPUT") == Some(&site.to_string());
        if !is_named || layout.at(site).is_none() {
            violations.add(format!("{pll} reads a pad"), &format!("that pad must be at {site}"));
        }
    }
    let taken = [first, second.filter(|_| kind & TWO_OUTPUTS != 0)];
    for pad in taken.into_iter().flatten().filter_map(|site| layout.at(site)) {
        let reads = ["D_IN_0", "D_IN_1"].iter().any(|port| pad.cell.net(port).is_some());
        if reads || pad.cell.attributes.is_set("GLOBAL") {
            violations.add(format!("{pad} is an input"), &format!("{pll} has its input path"));
        }
    }
}

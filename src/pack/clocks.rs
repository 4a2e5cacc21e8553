//! Clock targets, and the global networks that clocks run on.

use std::cmp::Reverse;

use itertools::Itertools;

use super::fabric::{Fabric, Signal, resolve};
use super::pins::net_of_port;
use crate::constraints::{ClockConstraint, Constraints};
use crate::design::{Block, CellKind, NetId};
use crate::device::{GLOBAL_NETWORKS, Resource};
use crate::error::{Result, nearest_name};
use crate::netlist::Netlist;
use crate::nextpnr::Stamp;
use crate::progress::Observer;

pub fn set_targets(
    fabric: &mut Fabric,
    netlist: &Netlist,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<()> {
    let recorded = Stamp::read(netlist)?;
    let recorded_default = recorded.as_ref().map(|stamp| stamp.default_mhz);
    if let Some(mhz) = constraints.default_mhz.or(recorded_default) {
        fabric.design.default_mhz = mhz;
    }
    for (name, &mhz) in recorded.iter().flat_map(|stamp| &stamp.clocks) {
        fabric.design.clock_targets.extend(find_net(fabric, netlist, name).map(|net| (net, mhz)));
    }
    for ClockConstraint { net: name, mhz, origin } in &constraints.clocks {
        if let Some(net) = find_net(fabric, netlist, name) {
            forget_targets_behind(fabric, net);
            fabric.design.clock_targets.insert(net, *mhz);
            continue;
        }
        let names = netlist.wires.iter().map(|wire| wire.name.as_str());
        let hint =
            nearest_name(name, names).map_or(String::new(), |n| format!("; the nearest is `{n}`"));
        observer.warning(&format!("{origin}: the design has no net `{name}`{hint}"));
    }
    Ok(())
}

/// A target on a pin replaces the one that an earlier run recorded on the net behind its pad.
fn forget_targets_behind(fabric: &mut Fabric, pin: NetId) {
    let pad = fabric.blocks.iter().find(|pad| pad.signal(Block::PACKAGE_PIN) == Signal::Net(pin));
    if let Some(net) = pad.and_then(|pad| pad.signal("D_IN_0").net()) {
        fabric.design.clock_targets.remove(&net);
    }
}

fn find_net(fabric: &Fabric, netlist: &Netlist, name: &str) -> Option<NetId> {
    let wire_bit = netlist.wires.iter().find_map(|wire| wire.bits[wire.position_of(name)?].net());
    let inside = wire_bit.and_then(|number| fabric.net_of_bit.get(&number));
    let inside = inside.and_then(|&net| resolve(&fabric.aliases, Signal::Net(net)).net());
    inside.or_else(|| net_of_port(&fabric.design.ports, name))
}

/// Puts the busiest clocks on the global networks that the user has left free. Through the
/// fabric a clock has skew, so clocks come before any enable or reset.
pub fn promote(fabric: &mut Fabric) {
    let Fabric { design, flip_flops, constants, .. } = fabric;
    let blocks = || design.cells.iter().filter_map(|cell| cell.block());
    let buffered: Vec<NetId> =
        blocks().filter_map(|block| block.net(Block::BUFFER_OUTPUT)).collect();
    let of_blocks =
        blocks().flat_map(|block| &block.pins).filter(|pin| pin.is_clock()).map(|pin| pin.net);
    let loads = flip_flops.iter().filter_map(|p| p.clock.net()).chain(of_blocks).counts();
    let free = GLOBAL_NETWORKS.saturating_sub(design.cells_of(Resource::GlobalBuffer).count());
    let busiest = loads
        .into_iter()
        .filter(|(net, _)| !buffered.contains(net) && !constants.contains(&Some(*net)))
        .sorted_by_key(|&(net, loads)| (Reverse(loads), net))
        .take(free);

    for (clock, _) in busiest {
        let (_, global) = design.add_global_buffer(clock, "clk");
        for flip_flop in flip_flops.iter_mut().filter(|p| p.clock == Signal::Net(clock)) {
            flip_flop.clock = Signal::Net(global);
        }
        for cell in &mut design.cells {
            if let CellKind::Block(block) = &mut cell.kind {
                let pins = block.pins.iter_mut().filter(|pin| pin.is_clock() && pin.net == clock);
                pins.for_each(|pin| pin.net = global);
            }
        }
    }
}

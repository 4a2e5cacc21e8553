//! The global networks that clocks run on.

use std::cmp::Reverse;

use itertools::Itertools;

use super::fabric::{BlockPrimitive, Fabric, Signal};
use crate::base::progress::Observer;
use crate::design::{Block, CellKind, NO_GLOBAL, NetId};
use crate::device::{GLOBAL_NETWORKS, Resource};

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
        .filter(|&(net, _)| !design.nets[net].stays_local)
        .sorted_by_key(|&(net, loads)| (Reverse(loads), net))
        .take(if design.freedom.promotes_clocks { free } else { 0 });

    for (clock, _) in busiest {
        let (_, global) = design.add_global_buffer(clock, "clk");
        for flip_flop in flip_flops.iter_mut().filter(|p| p.clock == Signal::Net(clock)) {
            flip_flop.clock = Signal::Net(global);
        }
        for cell in &mut design.cells {
            if let CellKind::Block(block) = &mut cell.kind {
                let pins = block.pins.iter_mut().filter(|pin| pin.is_clock() && pin.net == clock);
                for pin in pins {
                    pin.net = global;
                }
            }
        }
    }
}

/// `noglobal` only stops promotion. Runs while the blocks still have their global outputs.
pub fn warn_of_forced_globals(fabric: &Fabric, observer: &dyn Observer) {
    for block in &fabric.blocks {
        for net in global_nets(block) {
            // An output that nothing reads takes no network.
            if !fabric.design.nets[net].stays_local || fabric.count_readers()[net] == 0 {
                continue;
            }
            let net = fabric.design.user_name(net);
            let driver = format!("{} `{}`", block.cell_type, block.origin.name);
            let way_out = match block.resource {
                Resource::FastOscillator | Resource::SlowOscillator => {
                    "; set the attribute `ROUTE_THROUGH_FABRIC` on the oscillator"
                }
                _ => "",
            };
            observer.caution(&format!(
                "`{NO_GLOBAL}` on net `{net}` is not applied, since {driver} drives it onto a global network{way_out}"
            ));
        }
    }
}

/// The nets that a block drives straight onto global networks.
fn global_nets(block: &BlockPrimitive) -> impl Iterator<Item = NetId> {
    let ports = match block.resource {
        Resource::GlobalBuffer => &[Block::BUFFER_OUTPUT],
        resource => resource.global_outputs(),
    };
    ports.iter().filter_map(|port| block.signal(port).net())
}

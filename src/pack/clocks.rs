//! The global networks that clocks run on.

use std::cmp::Reverse;

use itertools::Itertools;

use super::fabric::{Fabric, Signal};
use crate::design::{Block, CellKind, NetId};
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

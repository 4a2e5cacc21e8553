//! The nets that carry one clock through buffers, and when that clock gets to each register.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::design::{Block, Design, NetId, Pin, Port, Wiring};
use crate::device::{Picoseconds, Resource};

/// More buffers in a row than this are a loop.
const MAX_BUFFERS: usize = 32;

pub struct ClockTrees {
    branches: BTreeMap<NetId, Branch>,
}

/// A net that reaches clock pins.
struct Branch {
    /// The net that stands for the whole tree.
    clock: NetId,
    root: NetId,
    /// The input of each buffer between the root and this net.
    buffer_inputs: Vec<Pin>,
    /// The time within those buffers.
    buffer_delay: Picoseconds,
}

impl ClockTrees {
    pub fn of(design: &Design, wiring: &Wiring) -> Self {
        let clocks = design.nets.keys().filter(|&net| design.is_clock(wiring, net));
        let mut branches: BTreeMap<_, _> =
            clocks.map(|net| (net, Branch::of(design, wiring, net))).collect();
        let origin = |net: &NetId| {
            let root = branches[net].root;
            design.origin_of(wiring, root).ok_or(root)
        };
        // The fastest target must hold, and the busiest net is the one that users know.
        let rank = |&net: &NetId| {
            let mhz = design.target_of(wiring, net).unwrap_or(0.0);
            (mhz.to_bits(), wiring.sinks(net).len())
        };
        for nets in branches.keys().copied().into_group_map_by(origin).into_values() {
            let clock = nets.iter().copied().max_by_key(rank).expect("a group has a member");
            for net in nets {
                branches.get_mut(&net).expect("it is a key").clock = clock;
            }
        }
        Self { branches }
    }

    pub fn clock_of(&self, net: NetId) -> NetId {
        self.branches.get(&net).map_or(net, |branch| branch.clock)
    }

    pub fn nets_of(&self, clock: NetId) -> impl Iterator<Item = NetId> {
        self.branches.iter().filter(move |(_, branch)| branch.clock == clock).map(|(&net, _)| net)
    }

    /// A clock that is one global network has none.
    pub fn may_have_skew(&self, wiring: &Wiring) -> bool {
        self.branches.iter().any(|(&net, branch)| branch.clock != net || !wiring.is_global(net))
    }

    /// The time from the root of the tree to a clock pin on `net`. `wire_delay` is that from the
    /// driver of any pin's own net.
    pub fn latency(
        &self,
        net: NetId,
        pin: Pin,
        wire_delay: impl Fn(Pin) -> Picoseconds,
    ) -> Picoseconds {
        let branch = &self.branches[&net];
        let pins = branch.buffer_inputs.iter().copied().chain([pin]);
        branch.buffer_delay + pins.map(wire_delay).sum::<Picoseconds>()
    }
}

impl Branch {
    fn of(design: &Design, wiring: &Wiring, net: NetId) -> Self {
        let mut branch =
            Self { clock: net, root: net, buffer_inputs: Vec::new(), buffer_delay: 0.0 };
        while branch.buffer_inputs.len() < MAX_BUFFERS
            && let Some(driver) = wiring.driver(branch.root)
        {
            if design.cells[driver.cell].is_pad_buffer() {
                branch.buffer_delay += design.device.delays().routed.buffer_from_pad;
            }
            let Some((port, source, delay)) = through_buffer(design, driver) else { break };
            branch.buffer_inputs.push(Pin { cell: driver.cell, port });
            branch.buffer_delay += delay;
            branch.root = source;
        }
        branch
    }
}

/// The input, its net and the delay, if a global buffer or a LUT only passes a signal on.
fn through_buffer(design: &Design, output: Pin) -> Option<(Port, NetId, Picoseconds)> {
    let cell = &design.cells[output.cell];
    let delays = design.device.delays();
    if cell.resource() == Resource::GlobalBuffer {
        let (port, net) =
            cell.inputs().find(|&(port, _)| cell.port_name(port) == Block::BUFFER_INPUT)?;
        return Some((port, net, delays.routed.buffer_from_fabric));
    }
    let lut = cell
        .logic()
        .filter(|it| it.flip_flop.is_none() && output.port == Port::Output)?
        .lut
        .reduced();
    let pin = lut.inputs.iter().positions(Option::is_some).exactly_one().ok()?;
    let inverts = lut.table & 1 == 1;
    (!inverts).then_some((Port::Lut(pin as u8), lut.inputs[pin]?, delays.lut_to_output[pin]))
}

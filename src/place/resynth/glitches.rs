//! Finds the logic whose glitches something can see. The same function from other LUTs could glitch
//! where these do not, so they are never regrouped. A timed path may still take a copy of them.
//!
//! That is the logic before a clock, an asynchronous input or an unregistered output pad, and on
//! the way from a register of one clock to a register of another.

use typed_index_collections::TiVec;

use crate::base::csr::Csr;
use crate::design::{Cell, CellId, Design, NetId, Port, Wiring};
use crate::timing::{ArcTarget, CellTiming, DelayModel};

/// The clocks on one side of a net.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    None,
    Clock(NetId),
    Several,
    /// Something that follows every edge of its input.
    Unclocked,
}

impl Domain {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unclocked, _) | (_, Self::Unclocked) => Self::Unclocked,
            (Self::None, only) | (only, Self::None) => only,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

fn is_visible(launch: Domain, capture: Domain) -> bool {
    match (launch, capture) {
        (_, Domain::Unclocked) => true,
        (Domain::None, _) | (_, Domain::None) => false,
        _ => launch.join(capture) == Domain::Several,
    }
}

/// For each cell, whether a glitch of its LUT can be seen.
pub fn glitch_sensitive(design: &Design, wiring: &Wiring) -> TiVec<CellId, bool> {
    let mut launches = design.per_net(Domain::None);
    let mut captures = design.per_net(Domain::None);
    let mut forward = Vec::new();
    let mut backward = Vec::new();
    for cell in &design.cells {
        let timing = CellTiming::new(design, wiring, cell, DelayModel::Estimated);
        for (port, net) in cell.outputs() {
            if let Some((trigger, _)) = timing.launch(port) {
                launches[net] = Domain::Clock(trigger.net);
            }
        }
        for (port, net) in cell.inputs() {
            let arcs = timing.arcs(port);
            let is_untimed = arcs.is_empty() && cell.block().is_some();
            if is_untimed || is_asynchronous(cell, port) {
                captures[net] = Domain::Unclocked;
            }
            for arc in arcs {
                match arc.to {
                    ArcTarget::Register(trigger) => {
                        captures[net] = captures[net].join(Domain::Clock(trigger.net));
                    }
                    ArcTarget::Pin => captures[net] = Domain::Unclocked,
                    ArcTarget::Net(_, target) => {
                        forward.push((net.index(), target));
                        backward.push((target.index(), net));
                    }
                }
            }
        }
    }
    spread(&mut launches, &Csr::group(design.nets.len(), &forward));
    spread(&mut captures, &Csr::group(design.nets.len(), &backward));

    let is_sensitive = |cell: &Cell| {
        let Some(logic) = cell.logic() else { return false };
        let launch = logic.lut.support().map(|net| launches[net]).fold(Domain::None, Domain::join);
        let capture = match logic.controls() {
            Some(controls) => controls.clock.map_or(Domain::None, Domain::Clock),
            None => logic.output.map_or(Domain::None, |net| captures[net]),
        };
        is_visible(launch, capture)
    };
    design.cells.iter().map(is_sensitive).collect()
}

/// Inputs that act at once, though they belong to a register.
fn is_asynchronous(cell: &Cell, port: Port) -> bool {
    match (port, cell.block_pin(port)) {
        (Port::Reset, _) => {
            cell.logic().and_then(|logic| logic.flip_flop).is_some_and(|it| it.asynchronous)
        }
        (_, Some(pin)) => {
            pin.is_clock()
                || pin.is_dsp_reset()
                || matches!(&*pin.name, "STANDBY" | "SLEEP" | "POWEROFF" | "LATCH_INPUT_VALUE")
        }
        _ => port == Port::Clock,
    }
}

/// Joins each net's domain into those of its neighbours, until none changes.
fn spread(domains: &mut TiVec<NetId, Domain>, neighbours: &Csr<NetId>) {
    let mut waiting: Vec<NetId> =
        domains.keys().filter(|&it| domains[it] != Domain::None).collect();
    while let Some(net) = waiting.pop() {
        for &next in &neighbours[net.index()] {
            let joined = domains[next].join(domains[net]);
            if joined != domains[next] {
                domains[next] = joined;
                waiting.push(next);
            }
        }
    }
}

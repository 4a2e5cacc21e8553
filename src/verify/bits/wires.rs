//! Follows switches back from the inputs of cells to the outputs that drive them.

use rustc_hash::FxHashSet;
use typed_index_collections::{TiVec, ti_vec};

use super::{Placed, Violations};
use crate::device::fabric::{Fabric, WireId};
use crate::netlist::{Bit, Direction, Netlist};

const ONE_DRIVER: &str = "a wire has one driver";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Signal {
    /// No input has been traced through the wire, and it is no output.
    Untraced,
    /// On the path that is being traced.
    Tracing,
    Net(u32),
    /// It comes from a loop or from nothing, which has been reported.
    Broken,
}

pub struct Wires<'a> {
    fabric: &'static Fabric,
    netlist: &'a Netlist,
    /// The wire that a switch connects to each.
    sources: TiVec<WireId, Option<WireId>>,
    signals: TiVec<WireId, Signal>,
    /// The wires that have a source.
    switched: Vec<WireId>,
    driven_nets: FxHashSet<u32>,
    /// Kept between traces for its allocation.
    path: Vec<WireId>,
}

impl<'a> Wires<'a> {
    pub fn new(fabric: &'static Fabric, netlist: &'a Netlist) -> Self {
        let mut driven_nets = FxHashSet::default();
        driven_nets.reserve(netlist.cells.len());
        Self {
            fabric,
            netlist,
            sources: ti_vec![None; fabric.wire_count()],
            signals: ti_vec![Signal::Untraced; fabric.wire_count()],
            switched: Vec::new(),
            driven_nets,
            path: Vec::new(),
        }
    }

    pub fn add_switch(&mut self, source: WireId, target: WireId, violations: &mut Violations) {
        if let Some(other) = self.sources[target] {
            let [target, first, second] =
                [target, other, source].map(|it| self.fabric.describe(it));
            violations.add(format!("{target} is driven by {first} and {second}"), ONE_DRIVER);
        } else {
            self.sources[target] = Some(source);
            self.switched.push(target);
        }
    }

    /// Runs after the last switch is added, and before the first input is checked.
    pub fn add_outputs(&mut self, owner: Placed, violations: &mut Violations) {
        for connection in &owner.cell.connections {
            let port = connection.port.as_str();
            match connection.bits[..] {
                [Bit::Net(net)] if connection.direction == Some(Direction::Output) => {
                    self.add_output(owner, port, net, violations);
                }
                [] | [Bit::Net(_)] => {}
                _ => violations.add(
                    format!("{port} of {owner} is a constant or a bus"),
                    "a wire carries one net",
                ),
            }
        }
    }

    fn add_output(&mut self, owner: Placed, port: &str, net: u32, violations: &mut Violations) {
        if !self.driven_nets.insert(net) {
            let fact = || format!("{port} of {owner} drives {} too", self.describe(Some(net)));
            violations.add_with(fact, "a net has one driver");
        }
        let Some(wire) = self.fabric.port_wire(owner.site, port) else { return };
        if self.is_switched(wire) || self.signals[wire] != Signal::Untraced {
            let wire = self.fabric.describe(wire);
            violations.add(format!("{port} of {owner} is not alone on {wire}"), ONE_DRIVER);
        }
        self.signals[wire] = Signal::Net(net);
    }

    pub fn is_switched(&self, wire: WireId) -> bool {
        self.sources[wire].is_some()
    }

    /// Checks that an input is on its net, or undriven if it is open. Returns what reaches it.
    pub fn check_input(
        &mut self,
        owner: Placed,
        port: &str,
        violations: &mut Violations,
    ) -> Option<u32> {
        self.expect(owner, port, owner.cell.net(port), violations)
    }

    pub fn expect(
        &mut self,
        owner: Placed,
        port: &str,
        wanted: Option<u32>,
        violations: &mut Violations,
    ) -> Option<u32> {
        let wire = self.fabric.port_wire(owner.site, port);
        let found = match wire.map(|wire| self.trace(wire, owner, port, violations)) {
            Some(Signal::Broken) => return wanted,
            Some(Signal::Net(net)) => Some(net),
            _ => None,
        };
        // A net without a driver stands for an undefined value, and is left open.
        if found != wanted && found != wanted.filter(|net| self.driven_nets.contains(net)) {
            let fact = || {
                let [found, wanted] = [found, wanted].map(|net| self.describe(net));
                format!("{port} of {owner} gets {found}, not {wanted}")
            };
            violations.add_with(fact, "an input gets what the design connects to it");
        }
        found
    }

    /// What reaches the wire of an input. It stays `Untraced` if nothing is switched onto it.
    fn trace(
        &mut self,
        input: WireId,
        owner: Placed,
        port: &str,
        violations: &mut Violations,
    ) -> Signal {
        let mut wire = input;
        while self.signals[wire] == Signal::Untraced
            && let Some(source) = self.sources[wire]
        {
            self.signals[wire] = Signal::Tracing;
            self.path.push(wire);
            wire = source;
        }

        let mut signal = self.signals[wire];
        let fault = match signal {
            Signal::Tracing => Some("that wire drives itself"),
            Signal::Untraced if wire != input => Some("that wire carries no net"),
            _ => None,
        };
        if let Some(rule) = fault {
            let fact = || format!("{port} of {owner} comes from {}", self.fabric.describe(wire));
            violations.add_with(fact, rule);
            signal = Signal::Broken;
        }
        for wire in self.path.drain(..) {
            self.signals[wire] = signal;
        }
        signal
    }

    /// Runs after the last input is checked.
    pub fn check_all_are_used(&self, violations: &mut Violations) {
        for &wire in self.switched.iter().filter(|&&it| self.signals[it] == Signal::Untraced) {
            let fact = || format!("A switch drives {}", self.fabric.describe(wire));
            violations.add_with(fact, "it serves no connected input");
        }
    }

    fn describe(&self, net: Option<u32>) -> String {
        let Some(net) = net else { return "nothing".to_owned() };
        // The last name of a net is the one that it is shown by.
        let name = self.netlist.wires.iter().rev().find_map(|wire| {
            let position = wire.bits.iter().position(|&bit| bit == Bit::Net(net))?;
            Some(wire.bit_name(position))
        });
        name.map_or_else(|| format!("net {net}"), |name| format!("`{name}`"))
    }
}

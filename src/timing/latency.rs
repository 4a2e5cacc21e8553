//! When the clock gets to each end of a path.

use typed_index_collections::TiVec;

use super::arcs::{Terminal, TerminalKind};
use super::graph::{Check, Cone};
use crate::design::{ClockId, Clocks, Design, Latencies, Pin, Port, Wiring};
use crate::device::{Picoseconds, Resource};

/// Whether the registers of one clock get it at their own times, or all at once.
#[derive(Clone, Copy, PartialEq)]
pub enum Skew {
    Ignored,
    Counted,
}

pub struct ClockArrivals<'a> {
    latencies: Latencies,
    /// When each clock gets to the pins on its busiest net, at the least.
    usual: TiVec<ClockId, Picoseconds>,
    /// That from the driver of a pin's net. Without it, all pins get their clock at the usual time.
    wire_delay: Option<&'a dyn Fn(Pin) -> Picoseconds>,
}

/// The clocks' share in the times of one cone. They count from the usual latency of its clock, so
/// that a clock with no skew adds nothing to its own paths.
#[derive(Clone, Default)]
pub struct ConeLatencies {
    /// These go with the startpoints, the endpoints and the hold points.
    pub starts: Vec<Picoseconds>,
    pub ends: Vec<Picoseconds>,
    pub holds: Vec<Picoseconds>,
}

impl<'a> ClockArrivals<'a> {
    pub fn new(
        design: &Design,
        clocks: &Clocks,
        wire_delay: &'a dyn Fn(Pin) -> Picoseconds,
        skew: Skew,
    ) -> Self {
        let latencies = clocks.latencies(wire_delay);
        let into_pin = design.device.delays().routed.clock_mux;
        let usual = clocks.iter().map(|(id, clock)| {
            clock.nets.first().map_or(latencies.sources[id], |net| latencies.nets[net] + into_pin)
        });
        let usual = usual.collect();
        Self { latencies, usual, wire_delay: (skew == Skew::Counted).then_some(wire_delay) }
    }

    fn at(&self, terminal: &Terminal) -> Picoseconds {
        let Some(edge) = terminal.edge else { return 0.0 };
        match (terminal.kind, self.wire_delay) {
            (TerminalKind::Pin { .. }, _) => self.latencies.sources[edge.clock],
            (TerminalKind::Register(..), None) => self.usual[edge.clock],
            (TerminalKind::Register(port, net), Some(wire_delay)) => {
                self.latencies.nets[&net] + wire_delay(Pin { cell: terminal.cell, port })
            }
        }
    }

    pub fn in_cone(&self, cone: &Cone) -> ConeLatencies {
        let registers = cone.startpoints.iter().filter(|start| !start.terminal.is_pin());
        let earliest = registers.map(|start| self.at(&start.terminal)).reduce(f32::min);
        let usual = earliest.or(cone.clock.map(|clock| self.usual[clock])).unwrap_or(0.0);
        let at_end = |check: &Check| {
            if check.requirement.basis.sets_time() && !check.requirement.ignores_clocks {
                return self.at(&check.terminal) - usual;
            }
            // The capture is taken to come with the launch.
            let source =
                cone.clock.filter(|_| check.from.is_pin).map(|it| self.latencies.sources[it]);
            source.map_or(0.0, |source| source - usual)
        };
        ConeLatencies {
            starts: cone.startpoints.iter().map(|start| self.at(&start.terminal) - usual).collect(),
            ends: cone.endpoints.iter().map(|end| at_end(&end.check)).collect(),
            holds: cone.hold_points.iter().map(at_end).collect(),
        }
    }
}

/// For a pin on the way of a clock, before there is a route.
pub fn guessed_wire_delay(design: &Design, wiring: &Wiring, pin: Pin) -> Picoseconds {
    const TYPICAL_DISTANCE: usize = 4;
    let delays = design.device.delays();
    let cell = &design.cells[pin.cell];
    let mut inputs = cell.inputs();
    let is_global = inputs.any(|(port, net)| port == pin.port && wiring.is_global(net));
    let entry = match pin.port {
        port if cell.is_clock_port(port) => delays.routed.clock_mux,
        Port::Lut(_) if is_global => {
            delays.routed.global_to_local + delays.routed.local + delays.input_mux
        }
        _ if cell.resource() == Resource::Logic => delays.input_mux,
        _ => delays.routed.io_input_mux,
    };
    if is_global { entry } else { entry + delays.to_data[TYPICAL_DISTANCE][TYPICAL_DISTANCE] }
}

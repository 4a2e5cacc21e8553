//! What a cone has to compute: a LUT's output, or the next state of the flip-flop behind it.
//!
//! The way into an enable costs as much as a LUT does, so a late enable or reset is better read by
//! the LUT itself.

use super::timed::TimedDesign;
use super::truth::Truth;
use crate::design::{CellId, ControlSet, FlipFlop, Lut, NetId, Port};
use crate::device::Picoseconds;

/// The controls of a flip-flop that move into its LUT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absorbed {
    Nothing,
    Reset,
    /// The enable gates the reset, so it cannot go without that.
    All,
}

impl Absorbed {
    pub fn covers(self, port: Port) -> bool {
        matches!((self, port), (Self::Reset | Self::All, Port::Reset) | (Self::All, Port::Enable))
    }

    pub fn choices(flip_flop: &FlipFlop) -> impl Iterator<Item = Self> + use<> {
        let ControlSet { enable, reset, .. } = flip_flop.controls;
        reset.map(|_| Self::Reset).into_iter().chain(enable.map(|_| Self::All))
    }

    pub fn remove_from(self, flip_flop: &mut FlipFlop) {
        flip_flop.controls.enable.take_if(|_| self.covers(Port::Enable));
        flip_flop.controls.reset.take_if(|_| self.covers(Port::Reset));
    }
}

pub struct Root {
    pub cell: CellId,
    pub lut: Lut,
    pub absorbed: Absorbed,
    /// The net, and the value that it forces.
    reset: Option<(NetId, bool)>,
    /// The net, and the flip-flop's own output.
    enable: Option<(NetId, NetId)>,
    /// When the LUT's output would have to be ready, to be as late as those controls are.
    pub control_time: Picoseconds,
    /// The timing weight that flows through it, and the part of that which those controls have.
    pub flow: f32,
    pub control_flow: f32,
    /// It has to move out of its chain, and the carry of its cell stays there.
    pub leaves_a_carry: bool,
}

impl Root {
    pub fn new(timed: &TimedDesign, cell: CellId, absorbed: Absorbed) -> Option<Self> {
        let logic = timed.design.cells[cell].logic()?;
        let output = logic.output?;
        let controls = logic.controls();
        let reset = controls.and_then(|it| it.reset).filter(|_| absorbed.covers(Port::Reset));
        let enable = controls.and_then(|it| it.enable).filter(|_| absorbed.covers(Port::Enable));

        let mut lut_flow = 0.0;
        let mut control_flow = 0.0;
        let mut control_time = 0.0f32;
        for (id, connection) in timed.timer.graph().connections_into(cell) {
            match connection.sink.port {
                Port::Lut(pin) if logic.lut.depends_on(pin.into()) => lut_flow += timed.weights[id],
                port if absorbed.covers(port) => {
                    let at_track = timed.arrivals[connection.net] + timed.timer.wire_delay(id);
                    control_time = control_time.max(at_track + control_delay(timed, port));
                    control_flow += timed.weights[id];
                }
                _ => {}
            }
        }
        Some(Self {
            cell,
            lut: logic.lut,
            absorbed,
            reset: reset.zip(logic.flip_flop.map(|it| it.sets)),
            enable: enable.map(|net| (net, output)),
            control_time,
            flow: lut_flow + control_flow,
            control_flow,
            leaves_a_carry: logic.carry_out().is_some_and(|it| !timed.wiring.sinks(it).is_empty()),
        })
    }

    pub fn inputs(&self) -> impl Iterator<Item = NetId> {
        let enable = self.enable.into_iter().flat_map(<[NetId; 2]>::from);
        self.lut.support().chain(self.reset.map(|(net, _)| net)).chain(enable)
    }

    pub fn function(&self, function_of: impl Fn(NetId) -> Truth) -> Truth {
        let mut next = Truth::behind(&self.lut, &function_of);
        if let Some((reset, sets)) = self.reset {
            next = function_of(reset).choose(if sets { !Truth::FALSE } else { Truth::FALSE }, next);
        }
        if let Some((enable, state)) = self.enable {
            next = function_of(enable).choose(next, function_of(state));
        }
        next
    }
}

/// From a local track to where a signal is as urgent as at the output of the cell's LUT.
fn control_delay(timed: &TimedDesign, port: Port) -> Picoseconds {
    let delays = timed.design.device.delays();
    let to_register = match port {
        Port::Enable => delays.enable_mux + delays.routed.enable_setup,
        _ => delays.reset_mux + delays.routed.reset_setup,
    };
    to_register + delays.lut_to_output[2] - delays.routed.lut_setup[2]
}

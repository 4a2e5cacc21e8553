//! Which global networks can serve which controls.

use super::{Block, CellId, Design, Pin, Port, Wiring};

/// A control of flip-flops that only half of the global networks reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Control {
    Reset,
    Enable,
}

impl Control {
    pub const ALL: [Self; 2] = [Self::Reset, Self::Enable];

    pub fn of_network(network: usize) -> Self {
        if network.is_multiple_of(2) { Self::Reset } else { Self::Enable }
    }

    pub fn of_port(port: Port) -> Option<Self> {
        match port {
            Port::Reset => Some(Self::Reset),
            Port::Enable => Some(Self::Enable),
            _ => None,
        }
    }
}

impl Design {
    /// The controls that a global buffer drives, and that its network must therefore reach.
    pub fn controls_of_buffer(&self, wiring: &Wiring, buffer: CellId) -> Vec<Control> {
        let buffer = &self.cells[buffer];
        // A pad's buffer has no choice, and the router takes its signal round by local tracks.
        let block = buffer.block().filter(|_| !buffer.is_pad_buffer());
        let Some(net) = block.and_then(|block| block.net(Block::BUFFER_OUTPUT)) else {
            return Vec::new();
        };
        let control_of = |pin: &Pin| match self.cells[pin.cell].block_pin(pin.port) {
            Some(block_pin) => block_pin.is_dsp_reset().then_some(Control::Reset),
            None => Control::of_port(pin.port),
        };
        let is_driven = |control: &Control| {
            wiring.sinks(net).iter().any(|pin| control_of(pin) == Some(*control))
        };
        Control::ALL.into_iter().filter(is_driven).collect()
    }
}

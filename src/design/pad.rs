//! What an `SB_IO` asks of its IO tile.

use super::{Block, NetId};

/// The `PIN_TYPE` parameter: two bits of input mode under four bits of output mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PinType(pub u64);

impl PinType {
    pub const INPUT: Self = Self(0b00_0001);
    pub const OUTPUT: Self = Self(0b01_1001);
    pub const TRISTATE: Self = Self(0b10_1001);

    pub fn of(pad: &Block) -> Self {
        Self(pad.parameters.number("PIN_TYPE").unwrap_or(0))
    }

    pub fn registers_input(self) -> bool {
        self.0 & 0b01 == 0
    }

    pub fn latches_input(self) -> bool {
        self.0 & 0b10 != 0
    }

    pub fn registers_data(self) -> bool {
        self.0 & 0b11_1100 != 0 && self.0 & 0b1100 != 0b1000
    }

    pub fn drives(self) -> bool {
        self.0 & 0b11_0000 != 0
    }

    pub fn passes_data(self) -> bool {
        self.drives() && !self.registers_data()
    }

    pub fn drives_both_edges(self) -> bool {
        self.drives() && self.0 & 0b1100 == 0
    }

    pub fn has_enable(self) -> bool {
        self.0 & 0b10_0000 != 0
    }

    pub fn registers_enable(self) -> bool {
        self.0 & 0b11_0000 == 0b11_0000
    }
}

/// A pad's use of the signals that it shares with its twin. `Some(None)` uses one but leaves it
/// open, which conflicts with a twin that connects it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PadNeeds {
    pub input_clock: Option<Option<NetId>>,
    pub output_clock: Option<Option<NetId>>,
    pub clock_enable: Option<Option<NetId>>,
    pub falling_edge: Option<bool>,
    /// An LVDS input sits at `io0` and takes its twin's pin too.
    pub differential: bool,
}

/// Why two pads cannot be twins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PadConflict {
    Differential,
    ClockEdge,
    Shared { signal: &'static str, nets: [Option<NetId>; 2] },
}

impl PadNeeds {
    pub fn of(pad: &Block) -> Self {
        let pin_type = PinType::of(pad);
        let clocks_input = pin_type.registers_input() || pad.net("D_IN_1").is_some();
        let clocks_output = pin_type.registers_data() || pin_type.registers_enable();
        let clocked = clocks_input || clocks_output;
        let has_clock = pad.net("INPUT_CLK").or(pad.net("OUTPUT_CLK")).is_some();
        // A net is routed to the tile even if the pad makes no use of it.
        let need = |is_used: bool, port| Some(pad.net(port)).filter(|net| is_used || net.is_some());
        Self {
            input_clock: need(clocks_input, "INPUT_CLK"),
            output_clock: need(clocks_output, "OUTPUT_CLK"),
            clock_enable: need(clocked, "CLOCK_ENABLE"),
            falling_edge: has_clock.then(|| pad.parameters.is_set("NEG_TRIGGER")),
            differential: pad.parameters.text("IO_STANDARD") == Some("SB_LVDS_INPUT"),
        }
    }

    /// It shares nothing, so any pad that is not differential can be its twin.
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    pub fn conflict_with(&self, twin: &Self) -> Option<PadConflict> {
        if self.differential || twin.differential {
            return Some(PadConflict::Differential);
        }
        let shared = [
            ("input clock", self.input_clock, twin.input_clock),
            ("output clock", self.output_clock, twin.output_clock),
            ("clock enable", self.clock_enable, twin.clock_enable),
        ];
        let on_nets = shared.into_iter().find_map(|(signal, ours, theirs)| {
            let nets = [ours?, theirs?];
            (nets[0] != nets[1]).then_some(PadConflict::Shared { signal, nets })
        });
        on_nets.or_else(|| {
            (self.falling_edge? != twin.falling_edge?).then_some(PadConflict::ClockEdge)
        })
    }
}

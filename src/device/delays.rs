//! Delays of a family's cells and wires, at the slowest corner.

use std::collections::BTreeMap;

use serde::Deserialize;

/// A delay.
pub type Picoseconds = f32;

/// The generated delay table of a family. Arrays run over the LUT inputs `I0` to `I3`.
#[derive(Debug, Deserialize)]
pub struct Delays {
    pub lut_to_output: [Picoseconds; 4],
    pub lut_to_cascade: [Picoseconds; 4],
    pub lut_to_carry: [Picoseconds; 4],
    pub carry: Picoseconds,
    pub carry_between_tiles: Picoseconds,
    pub clock_to_output: Picoseconds,
    pub input_mux: Picoseconds,
    pub enable_mux: Picoseconds,
    pub reset_mux: Picoseconds,
    pub global_buffer: Picoseconds,
    pub io_clock_to_output: Picoseconds,
    pub ram_clock_to_output: Picoseconds,
    pub spram_clock_to_output: Picoseconds,
    pub dsp_clock_to_output: Picoseconds,
    /// From the clock to the stage behind a register inside a DSP.
    pub dsp_clock_to_stage: Picoseconds,
    /// Through one half of a DSP, and through both.
    pub dsp_multiplier: [Picoseconds; 2],
    pub dsp_adder: [Picoseconds; 2],
    /// The set-up time of a register behind those stages.
    pub dsp_setup_multiplier: [Picoseconds; 2],
    pub dsp_setup_adder: Picoseconds,
    pub pads: PadDelays,
    pub routed: RoutedDelays,
    /// The fastest route from a cell's output to any local track, by `[rows][columns]` apart.
    pub to_data: Vec<Vec<Picoseconds>>,
    /// The same to one of the four tracks that can drive an enable or a reset.
    pub to_control: Vec<Vec<Picoseconds>>,
}

/// The ways through a pad. Its buffers are at the pin, and its registers behind those.
#[derive(Debug, Deserialize)]
pub struct PadDelays {
    pub input_buffer: Picoseconds,
    pub output_buffer: Picoseconds,
    /// Between a buffer and the fabric, past the registers.
    pub to_fabric: Picoseconds,
    pub from_fabric: Picoseconds,
    pub enable_from_fabric: Picoseconds,
    pub latch_to_fabric: Picoseconds,
    pub input_setup: Picoseconds,
    pub clock_to_buffer: Picoseconds,
}

/// The switches, and the checks at registers.
#[derive(Debug, Deserialize)]
pub struct RoutedDelays {
    /// Horizontal and vertical, by the tiles from the switch to the tap.
    pub span4: [[Picoseconds; 5]; 2],
    pub span12: [[Picoseconds; 13]; 2],
    pub output_to_span4: Picoseconds,
    pub output_to_span12: Picoseconds,
    pub span12_to_span4: Picoseconds,
    pub io_span4: Picoseconds,
    pub local: Picoseconds,
    pub global_to_local: Picoseconds,
    pub clock_mux: Picoseconds,
    pub io_input_mux: Picoseconds,
    pub buffer_from_fabric: Picoseconds,
    /// What a pad's own buffer takes beyond the pad's way into the fabric.
    pub buffer_from_pad: Picoseconds,
    pub lut_setup: [Picoseconds; 4],
    pub enable_setup: Picoseconds,
    pub reset_setup: Picoseconds,
    /// How long before the clock an asynchronous reset has to end.
    pub reset_recovery: Picoseconds,
    pub ledda_clock_to_output: Picoseconds,
    /// By the name of the site, and then by IceStorm's name for the port or its bus.
    pub block_setups: BTreeMap<String, BTreeMap<String, Picoseconds>>,
    /// The longest of any port, by the name of the site.
    pub block_holds: BTreeMap<String, Picoseconds>,
}

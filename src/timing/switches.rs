//! The delay of each switch and the wire behind it, as icetime counts it.

use crate::device::fabric::SwitchClass;
use crate::device::{Delays, Picoseconds, Tile};

/// The longest way along a wire, in tiles.
const MAX_LENGTH: usize = 12;

pub struct SwitchDelays {
    by_length: [[Picoseconds; MAX_LENGTH + 1]; SwitchClass::COUNT],
}

impl SwitchDelays {
    pub fn new(delays: &Delays) -> Self {
        let routed = &delays.routed;
        let figures: [(SwitchClass, &[Picoseconds]); SwitchClass::COUNT] = [
            (SwitchClass::Span4Horizontal, &routed.span4[0]),
            (SwitchClass::Span4Vertical, &routed.span4[1]),
            (SwitchClass::Span12Horizontal, &routed.span12[0]),
            (SwitchClass::Span12Vertical, &routed.span12[1]),
            (SwitchClass::OutputToSpan4, &[routed.output_to_span4]),
            (SwitchClass::OutputToSpan12, &[routed.output_to_span12]),
            (SwitchClass::Span12ToSpan4, &[routed.span12_to_span4]),
            (SwitchClass::IoSpan4, &[routed.io_span4]),
            (SwitchClass::Local, &[routed.local]),
            (SwitchClass::GlobalToLocal, &[routed.global_to_local]),
            (SwitchClass::Input, &[delays.input_mux]),
            (SwitchClass::IoInput, &[routed.io_input_mux]),
            (SwitchClass::Clock, &[routed.clock_mux]),
            (SwitchClass::Enable, &[delays.enable_mux]),
            (SwitchClass::Reset, &[delays.reset_mux]),
            (SwitchClass::CarryIn, &[delays.carry_between_tiles]),
            (SwitchClass::Cascade, &[0.0]),
        ];
        let mut by_length = [[0.0; MAX_LENGTH + 1]; SwitchClass::COUNT];
        for (class, delays) in figures {
            by_length[class as usize] =
                std::array::from_fn(|length| delays[length.min(delays.len() - 1)]);
        }
        Self { by_length }
    }

    /// Through a switch, and `length` tiles along its wire.
    #[inline]
    pub fn along(&self, class: SwitchClass, length: u8) -> Picoseconds {
        self.by_length[class as usize][usize::from(length).min(MAX_LENGTH)]
    }

    /// Through a switch in one tile, to where its wire is tapped.
    #[inline]
    pub fn between(&self, class: SwitchClass, switch: Tile, tap: Tile) -> Picoseconds {
        self.along(class, switch.x.abs_diff(tap.x).max(switch.y.abs_diff(tap.y)))
    }
}

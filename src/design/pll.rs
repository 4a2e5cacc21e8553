//! The five kinds of PLL, and what they make of a frequency.

use crate::device::{Die, Picoseconds, Site};
use crate::netlist::Properties;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PllKind {
    Pad = 2,
    Core = 3,
    /// Output A is the clock at the pad, unchanged.
    PadAndCopy = 4,
    TwofoldPad = 6,
    TwofoldCore = 7,
}

const KINDS: [(PllKind, &str); 5] = [
    (PllKind::Pad, "SB_PLL40_PAD"),
    (PllKind::Core, "SB_PLL40_CORE"),
    (PllKind::PadAndCopy, "SB_PLL40_2_PAD"),
    (PllKind::TwofoldPad, "SB_PLL40_2F_PAD"),
    (PllKind::TwofoldCore, "SB_PLL40_2F_CORE"),
];

impl PllKind {
    /// Names the site of the pad that a packed PLL reads.
    pub const PAD_ATTRIBUTE: &str = "BEL_PAD_INPUT";

    pub fn of_cell_type(cell_type: &str) -> Option<Self> {
        KINDS.iter().find(|kind| kind.1 == cell_type).map(|kind| kind.0)
    }

    /// Of a packed PLL.
    pub fn of(parameters: &Properties) -> Option<Self> {
        Self::of_code(parameters.number("PLLTYPE")?)
    }

    pub fn of_code(code: u64) -> Option<Self> {
        KINDS.iter().map(|kind| kind.0).find(|kind| kind.code() == code)
    }

    pub fn code(self) -> u64 {
        self as u64
    }

    pub fn reads_pad(self) -> bool {
        !matches!(self, Self::Core | Self::TwofoldCore)
    }

    pub fn outputs(self) -> usize {
        if matches!(self, Self::Pad | Self::Core) { 1 } else { 2 }
    }

    /// The pads whose input paths it takes over at a site.
    pub fn pads(self, die: &Die, site: Site) -> impl Iterator<Item = Site> {
        let ports = ["PLLOUT_A", "PLLOUT_B"].into_iter().take(self.outputs());
        ports.filter_map(move |port| die.pad_of_port(site, port))
    }
}

/// The frequency of `GENCLK` over that at the input, by Lattice's "iCE40 sysCLOCK PLL Design and
/// Usage Guide" as nextpnr applies it. With external feedback it is not known.
pub fn pll_multiplier(parameters: &Properties) -> Option<f64> {
    let number = |name: &str| parameters.number(name).unwrap_or(0);
    let feedback = match number("FEEDBACK_PATH") {
        0 => 1.0,
        1 => 1.0 / f64::from(1 << (number("DIVQ") & 7)),
        2 => shift_register_divider(parameters)?,
        _ => return None,
    };
    Some((number("DIVF") as f64 + 1.0) / (number("DIVR") as f64 + 1.0) * feedback)
}

/// An output's period over that of `GENCLK`, and its phase as a share of its own period.
pub fn pll_output(parameters: &Properties, port: &str) -> Option<(f64, f64)> {
    let select = format!("PLLOUT_SELECT_{}", port.strip_prefix("PLLOUT_")?);
    Some(match parameters.number(&select).unwrap_or(0) & 3 {
        0 => (1.0, 0.0),
        1 => (2.0, 0.0),
        2 => (shift_register_divider(parameters)?, 0.25),
        _ => (shift_register_divider(parameters)?, 0.0),
    })
}

/// What `FDA_RELATIVE` adds to port A.
pub fn fine_delay(parameters: &Properties, port: &str) -> Picoseconds {
    const STEP: Picoseconds = 150.0;
    let is_fixed = !parameters.is_set("DELAY_ADJMODE_REL");
    let steps = parameters.number("FDA_RELATIVE").filter(|_| is_fixed && port == "PLLOUT_A");
    STEP * (steps.unwrap_or(0) & 15) as f32
}

fn shift_register_divider(parameters: &Properties) -> Option<f64> {
    match parameters.number("SHIFTREG_DIV_MODE").unwrap_or(0) {
        0 => Some(4.0),
        1 => Some(7.0),
        3 => Some(5.0),
        _ => None,
    }
}

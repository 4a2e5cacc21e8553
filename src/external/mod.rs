//! Runs Yosys and nextpnr.

pub mod nextpnr;
pub mod placer;
pub mod process;
pub mod yosys;

//! Runs Yosys and nextpnr.

pub mod nextpnr;
pub mod process;
pub mod yosys;

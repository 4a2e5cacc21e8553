//! frazil places designs on Lattice iCE40 FPGAs.

mod device;
mod error;
mod files;
mod netlist;
mod verify;

pub use device::Device;
pub use error::{Error, ErrorKind, Result};
pub use netlist::Netlist;

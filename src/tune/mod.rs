//! Changes to the netlist that depend on where its cells are. None changes what the design does.

mod globals;

pub use globals::promote_controls;

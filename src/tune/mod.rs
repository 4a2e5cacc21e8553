//! Changes to the netlist that depend on where its cells are. None changes what the design does.

mod cascades;
mod cone;
mod decompose;
mod glitches;
mod globals;
mod restructure;
mod slots;
mod truth;

pub use cascades::wire_up;
pub use globals::promote_controls;
pub use restructure::{Plan, restructure};
pub use slots::spread_over_tracks;

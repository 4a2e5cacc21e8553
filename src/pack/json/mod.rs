//! Packed cells to and from Yosys JSON, in the form that nextpnr reads and writes.

mod adopt;
mod carries;
mod export;
mod routed;
mod stamp;
pub mod workarounds;

pub use adopt::{adopt, constrain};
pub use carries::CarryNets;
pub use export::{export, export_as_is, net_of, with_sites};
pub use routed::{as_nextpnr_writes, net_names, recorded_pips};
pub use stamp::{PlacedBy, Stamp, is_placement_attribute, recorded_device};

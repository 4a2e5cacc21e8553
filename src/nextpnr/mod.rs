//! The hand-off: reads what nextpnr writes, writes what it routes, and runs it.

mod adopt;
mod carries;
mod export;
mod router;
mod stamp;

pub use adopt::adopt;
pub use carries::CarryNets;
pub use export::export;
pub use router::{Router, RouterOptions};
pub use stamp::{PlacedBy, Stamp, is_placement_attribute, recorded_device};

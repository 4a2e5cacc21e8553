//! The hand-off: reads what nextpnr writes, writes what it routes, and runs it.

mod adopt;
mod carries;
mod export;
mod faults;
mod job;
mod log;
mod ports;
mod program;
mod routed_paths;
mod router;
mod stamp;
mod workarounds;

pub use adopt::{adopt, constrain};
pub use carries::CarryNets;
pub use export::{export, with_sites};
pub use faults::{refuse_in_any_version, refuse_in_own_packing};
pub use job::Job;
pub use log::{End, Log};
pub use ports::with_ports;
pub use program::{IMPOSTOR, Need, Nextpnr, PROBE};
pub use routed_paths::routed_paths;
pub use router::{Original, routing_job};
pub use stamp::{PlacedBy, Stamp, is_placement_attribute, recorded_device};

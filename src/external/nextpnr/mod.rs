//! Finds nextpnr, runs it, and reads what it prints.

mod faults;
mod job;
mod log;
mod ports;
mod program;
mod router;

pub use faults::refuse_in_own_packing;
pub use job::Job;
pub use log::{End, Log};
pub use ports::with_ports;
pub use program::{IMPOSTOR, Need, Nextpnr, PROBE};
pub use router::{Original, routing_job};

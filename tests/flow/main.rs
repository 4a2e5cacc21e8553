//! Tests that run the `frazil` binary and the real tools around it. `make test` installs those.
//!
//! They are one program, so that it is linked once and each design is synthesized once. A test
//! that fails leaves its files in place, and says where.

mod bad_input;
mod bitstreams;
mod boards;
mod builds;
mod cases;
mod clocks;
mod closure;
mod command_line;
mod comparisons;
mod constraints;
mod drop_in;
mod equivalence;
mod false_passes;
mod floorplans;
mod formats;
mod frameworks;
mod full_devices;
mod glitches;
mod global_networks;
mod graphs;
mod hard_blocks;
mod interchange;
mod layers;
mod layouts;
mod limits;
mod options;
mod out_of_context;
mod outputs;
mod own_placers;
mod parameters;
mod peer_bits;
mod placers;
mod random_designs;
mod releases;
mod reports;
mod resynthesis;
mod saved_files;
mod speed;
mod standalone;
mod support;
mod synthesis;
mod timed_files;
mod timed_paths;

//! Tests that run the `frazil` binary and the real tools around it. `make test` installs those.
//!
//! They are one program, so that it is linked once and each design is synthesized once. A test
//! that fails leaves its files in place, and says where.

mod bad_input;
mod bitstreams;
mod cases;
mod command_line;
mod comparisons;
mod constraints;
mod drop_in;
mod equivalence;
mod false_passes;
mod floorplans;
mod frameworks;
mod full_devices;
mod glitches;
mod graphs;
mod hard_blocks;
mod interchange;
mod layers;
mod layouts;
mod limits;
mod options;
mod parameters;
mod placers;
mod random_designs;
mod releases;
mod reports;
mod saved_files;
mod speed;
mod support;
mod synthesis;

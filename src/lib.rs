//! frazil places and routes Yosys's netlists on Lattice iCE40 FPGAs, and writes their bitstreams.
//!
//! ```
//! use frazil::{Constraints, Device, Netlist, Options};
//!
//! let inverter = r#"{"modules": {"top": {
//!     "ports": {"a": {"direction": "input", "bits": [2]}, "y": {"direction": "output", "bits": [3]}},
//!     "cells": {"not": {"type": "SB_LUT4", "parameters": {"LUT_INIT": 1},
//!                       "connections": {"I0": [2], "O": [3]}}}}}}"#;
//! let netlist = Netlist::from_json(inverter, None)?;
//! let mut constraints = Constraints::default();
//! constraints.add_pcf("set_io a 1\nset_io y 2", "board.pcf")?;
//!
//! let device = Device::new("hx1k", Some("tq144"))?;
//! let placed = frazil::place(&netlist, device, &constraints, &Options::default(), &())?;
//! assert_eq!(placed.report().wirelength, 2);
//! assert_eq!(placed.report().stages[0].stage, frazil::Stage::Pack);
//! # Ok::<(), frazil::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Place a design | [`place()`], with a [`Netlist`], a [`Device`], [`Constraints`] and [`Options`] |
//! | Route it, and get its bitstream and timing | [`route()`], or [`build`] for both steps; then [`Routed`] |
//! | Verify and measure a placement | [`check`] |
//! | Bring a placer of your own | [`Embedder`] and [`place_with`], or [`Start`] for a file of positions |
//! | Lay out or cluster any graph | [`Graph`], [`embed()`] and [`partition`] |
//! | Follow progress and warnings | [`Observer`]; `&()` ignores them |
//!
//! What is documented here keeps working in later releases. Structs and enums may gain members, so
//! start from their defaults. Floorplans and layouts are on the command line only.

// `docs/architecture.md` follows the way of the data through these modules.

// Each imports only those above it, which `tests/flow/layers.rs` checks.
mod base;

mod graph;

mod device;

mod netlist;

mod design;

mod constraints;

mod timing;

mod verify;

mod pack;

mod place;

mod route;

mod bitstream;

mod external;

mod report;

mod flow;

#[doc(hidden)]
pub mod cli;

#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod testing;

pub use base::error::{Error, ErrorKind, Result};
pub use base::progress::{Observer, Stage, StageTime};
pub use constraints::Constraints;
pub use device::Device;
pub use flow::graphs::{embed, partition};
pub use flow::{Placed, Routed, build, check, graph, place, place_with, route};
pub use graph::embed::{Ants, Eigensolver, Embedder, Force, Newton, Partition, Solver, Start};
pub use graph::{Graph, NetModel};
pub use netlist::Netlist;
pub use place::options::{Effort, Options, Placer};
pub use report::{
    Attempt, ClockEstimate, HoldViolation, PathEnd, PathGroup, PathStep, Report, RoutedClock,
    RoutingReport, TimedClock, TimedPath, TimingReport, Usage,
};
pub use timing::Basis;

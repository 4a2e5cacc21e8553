//! How large an input may be. Each limit is checked before the memory for it is taken.
//!
//! They stop a wrong file, or a small one that unfolds, from filling the memory. `docs/limits.md`
//! lists them beside real use.

/// Of a file, after gzip is undone, and of a netlist once it is flat.
pub const FILE_BYTES: usize = 256 << 20;
/// Of any text that is read line by line.
pub const LINES: usize = 10_000_000;

/// Cells and wires together.
pub const NETLIST_ITEMS: usize = 1_000_000;
pub const HIERARCHY_LEVELS: usize = 200;

pub const GRAPH_NODES: usize = 2_000_000;
/// With its nodes, such a graph makes a file that can be read again.
pub const GENERATED_EDGES: usize = 5_000_000;

pub const SDC_BRACKET_LEVELS: usize = 16;
/// Over all uses of variables, since one can be doubled on every line.
pub const SDC_SUBSTITUTED_BYTES: usize = 1 << 20;

/// The ways in which the paths through one net can be timed, by the exceptions that they have met.
pub const OVERLAPPING_EXCEPTIONS: usize = 1024;

pub const FLOORPLAN_BLOCKS: usize = 100_000;

/// These two make files of about 50 MB and 20 MB.
pub const COMPLETE_GRAPH_NODES: u16 = 1024;
pub const BUTTERFLY_INPUTS: u16 = 8192;

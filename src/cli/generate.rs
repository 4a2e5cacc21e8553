//! `frazil generate`.

use std::path::PathBuf;

use anyhow::Result;

use super::outputs::check_outputs;
use crate::Options;
use crate::base::limits;
use crate::base::numeric::stream;
use crate::graph::embed::require;
use crate::graph::generate;

const MAX_NODES: u64 = limits::GRAPH_NODES as u64;
const MAX_EDGES: u64 = limits::GENERATED_EDGES as u64;

/// Write a test graph of the papers as an edge list
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil generate garbers 8 25 0.25 0.0032 -o graph.txt")]
pub struct Generate {
    #[command(subcommand)]
    family: Family,
}

#[derive(clap::Subcommand)]
enum Family {
    /// Classes of equal size, dense inside and sparse between; node i is in class i / SIZE
    #[command(after_help = "Example:\n  frazil generate garbers 8 25 0.25 0.0032 -o graph.txt")]
    Garbers {
        /// The number of classes
        classes: u32,
        /// The nodes in each class
        size: u32,
        /// The chance of an edge within a class
        inside: f64,
        /// The chance of an edge between two classes
        between: f64,
        #[command(flatten)]
        target: Target,
    },
    /// Erdős and Rényi's G(n, p)
    #[command(after_help = "Example:\n  frazil generate random 100 0.1 -o graph.txt")]
    Random {
        /// The number of nodes
        nodes: u32,
        /// The chance of each edge
        chance: f64,
        #[command(flatten)]
        target: Target,
    },
    /// A square board of devices, with a fixed connector at each corner
    #[command(after_help = "Example:\n  frazil generate lattice 10 --irregular -o board.txt")]
    Lattice {
        /// The devices in each row and column
        side: u32,
        /// Give the edges random weights, and add some diagonals
        #[arg(long)]
        irregular: bool,
        #[command(flatten)]
        target: Target,
    },
}

#[derive(clap::Args)]
struct Target {
    /// Where to write the edge list
    #[arg(short, long, value_name = "EDGES.txt", default_value = "generated.edges.txt")]
    output: PathBuf,
    /// Picks one of many graphs
    #[arg(long, default_value_t = Options::default().seed, value_name = "N")]
    seed: u64,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let (Family::Garbers { target, .. }
        | Family::Random { target, .. }
        | Family::Lattice { target, .. }) = &self.family;
        check_outputs([], [&target.output])?;
        // Another stream than the placers', so that one seed for both does not link their choices.
        let rng = &mut stream(target.seed, 2);
        let graph = match self.family {
            Family::Garbers { classes, size, inside, between, .. } => {
                check_garbers(classes, size, inside, between)?;
                generate::garbers(classes, size, inside, between, rng)
            }
            Family::Random { nodes, chance, .. } => {
                check_garbers(1, nodes, chance, 0.0)?;
                generate::garbers(1, nodes, chance, 0.0, rng)
            }
            Family::Lattice { side, irregular, .. } => {
                require("the side", u64::from(side), 2..=(MAX_NODES / 2).isqrt())?;
                generate::lattice(side, irregular, rng)
            }
        };
        super::graph::write(&graph, &target.output)
    }
}

fn check_garbers(classes: u32, size: u32, inside: f64, between: f64) -> crate::Result<()> {
    let nodes = u64::from(classes) * u64::from(size);
    require("the number of nodes", nodes, 1..=MAX_NODES)?;
    require("a chance", inside, 0.0..=1.0)?;
    require("a chance", between, 0.0..=1.0)?;
    let degree = f64::from(size - 1) * inside + (nodes - u64::from(size)) as f64 * between;
    require("the expected number of edges", (degree * nodes as f64 / 2.0) as u64, 0..=MAX_EDGES)
}

//! Kuntz and Layzell, "An Ant Clustering Algorithm Applied to Partitionning in VLSI Technology".
//!
//! Ants carry the vertices over a grid, and leave them among similar ones. The paper stops at the
//! picture; `clusters` reads a partition off it, and `arrange` makes a placement of that.

mod arrange;
mod clusters;
mod colony;
mod dissimilarity;
mod grid;
mod progress;

pub use progress::Moment;

use super::{Embedder, require};
use crate::base::error::Result;
use crate::base::numeric::stream;
use crate::base::progress::Observer;
use crate::graph::Graph;
use colony::Colony;
use dissimilarity::Dissimilarity;

/// The parameters of [`partition`](crate::partition) and of [`Placer::Ants`](crate::Placer).
#[derive(Clone, Copy, Debug, PartialEq, clap::Args)]
#[command(next_help_heading = "Ant clustering", about = None, long_about = None)]
#[non_exhaustive]
pub struct Ants {
    /// Time steps for each vertex; in one step, one ant acts
    #[arg(long, value_name = "N", default_value_t = Self::default().steps_per_vertex)]
    pub steps_per_vertex: usize,
    /// The cells of the grid for each vertex
    #[arg(long, value_name = "X", default_value_t = Self::default().cells_per_vertex)]
    pub cells_per_vertex: f64,
    /// The ants for each vertex
    #[arg(long, value_name = "X", default_value_t = Self::default().ants_per_vertex)]
    pub ants_per_vertex: f64,
    /// The local density at which an ant picks a vertex up one time in four
    #[arg(long, value_name = "X", default_value_t = Self::default().kd)]
    pub kd: f64,
    /// The local density at which an ant puts a vertex down one time in four
    #[arg(long, value_name = "X", default_value_t = Self::default().kp)]
    pub kp: f64,
    /// The dissimilarity above which a vertex lowers the density
    #[arg(long, value_name = "X", default_value_t = Self::default().alpha)]
    pub alpha: f64,
    /// The side of the square that an ant sees
    #[arg(long, value_name = "N", default_value_t = Self::default().sigma)]
    pub sigma: usize,
    /// The vertices in an ant's tabu list
    #[arg(long, value_name = "N", default_value_t = Self::default().memory)]
    pub memory: usize,
    /// The cells that an ant moves in one step
    #[arg(long, value_name = "N", default_value_t = Self::default().stride)]
    pub stride: usize,
    /// The chance that an ant strays from its way
    #[arg(long, value_name = "X", default_value_t = Self::default().noise)]
    pub noise: f64,
    /// Whether an ant without a load goes straight to a vertex
    #[arg(long = "no-teleport", action = clap::ArgAction::SetFalse, help = "Let an ant without a load walk, not go straight to a vertex")]
    pub teleport: bool,
    /// Whether an ant on a full cell puts its load on a free one beside it
    #[arg(long = "no-nudge", action = clap::ArgAction::SetFalse, help = "Do not let an ant on a full cell use a free one beside it")]
    pub nudge: bool,
    /// Whether heaps are split and merged, as long as that raises the modularity
    #[arg(long = "no-cleanup", action = clap::ArgAction::SetFalse, help = "Take the heaps on the grid as they are")]
    pub cleanup: bool,
    /// The size of a class, for the measure of local dissimilarity alone
    #[arg(long, value_name = "N", default_value_t = Self::default().class_size)]
    pub class_size: usize,
}

impl Default for Ants {
    fn default() -> Self {
        Self {
            steps_per_vertex: 2000,
            cells_per_vertex: 10.0,
            ants_per_vertex: 0.1,
            kd: 0.03,
            kp: 0.03,
            alpha: 0.9,
            sigma: 5,
            memory: 20,
            stride: 3,
            noise: 0.05,
            teleport: true,
            nudge: true,
            cleanup: true,
            class_size: 10,
        }
    }
}

/// The clusters of a graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Partition {
    /// The cluster of each node. They are numbered from zero, the largest first.
    pub clusters: Vec<usize>,
    /// The number of nodes in each cluster.
    pub sizes: Vec<usize>,
    /// The total weight of the edges between clusters.
    pub cut: f64,
    /// The column and row in which the ants left each node.
    pub cells: Vec<[f64; 2]>,
    /// The paper's measures, at even intervals.
    pub(crate) history: Vec<Moment>,
}

/// The times at which the grid is measured, after the start.
const MOMENTS: usize = 20;

impl Ants {
    pub(crate) fn check(&self) -> Result<()> {
        require("--steps-per-vertex", self.steps_per_vertex, 0..=10_000_000)?;
        require("--cells-per-vertex", self.cells_per_vertex, 1.5..=100.0)?;
        require("--ants-per-vertex", self.ants_per_vertex, 0.0..=1.0)?;
        require("--kd", self.kd, 0.001..=1.0)?;
        require("--kp", self.kp, 0.001..=1.0)?;
        require("--alpha", self.alpha, 0.01..=1.0)?;
        require("--sigma", self.sigma, 2..=25)?;
        require("--memory", self.memory, 0..=1000)?;
        require("--stride", self.stride, 1..=100)?;
        require("--class-size", self.class_size, 2..=1000)?;
        require("--noise", self.noise, 0.0..=1.0)
    }

    pub(crate) fn partition(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Partition {
        let dissimilarity = Dissimilarity::new(graph);
        let mut colony = Colony::new(self, &dissimilarity, stream(seed, 0));
        let mut history = Vec::new();
        let mut done = 0;
        for moment in 0..=MOMENTS {
            let steps = self.steps_per_vertex * graph.nodes() * moment / MOMENTS;
            colony.run(steps - std::mem::replace(&mut done, steps));
            history.push(Moment::of(steps, &colony.grid, &dissimilarity, self.class_size));
            observer.snapshot("grid", &colony.cells());
            observer.progress(moment as f32 / MOMENTS as f32);
        }
        colony.put_everything_down();
        let heaps = clusters::heaps(&colony.grid, &dissimilarity, self);
        let labels = if self.cleanup { clusters::clean_up(graph, &heaps) } else { heaps };
        let (clusters, sizes) = clusters::by_size(graph, &labels);
        let is_cut = |&(a, b, _): &(usize, usize, f64)| clusters[a] != clusters[b];
        let cut = graph.edges().filter(is_cut).fold(0.0, |sum, (_, _, weight)| sum + weight);
        Partition { clusters, sizes, cut, cells: colony.cells(), history }
    }
}

impl Embedder for Ants {
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        self.check()?;
        let partition = self.partition(graph, seed, observer);
        observer.figure("clusters", partition.sizes.len() as f64);
        observer.figure("cut", partition.cut);
        arrange::arrange(graph, &partition, seed)
    }
}

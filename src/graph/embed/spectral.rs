//! The two methods of Arias Mallo, "Global placement with spectral methods": a node's coordinates
//! are its entries in the second and third eigenvector of `Lu = λu`, or of `Lu = λDu`.

use super::shelves::by_components;
use super::{Embedder, require};
use crate::base::error::Result;
use crate::base::numeric::{Rng, stream};
use crate::base::plane::{Vector, to_arrays};
use crate::base::progress::Observer;
use crate::base::text::counted;
use crate::graph::Graph;
use crate::graph::eigen::{self, Accuracy, Pencil, Solution};

/// The parameters of [`Placer::Laplacian`](crate::Placer) and `Normalized`.
#[derive(Clone, Copy, Debug, PartialEq, clap::Args)]
#[command(next_help_heading = "Placers laplacian and normalized", about = None, long_about = None)]
#[non_exhaustive]
pub struct Eigensolver {
    /// How to find the eigenvectors
    #[arg(long, value_enum, default_value_t)]
    pub solver: Solver,
    /// The largest residual of an eigenvector, relative to its eigenvalue
    #[arg(long, value_name = "X", default_value_t = Self::default().tolerance)]
    pub tolerance: f64,
    /// When to give up \[default: by the size of the graph\]
    #[arg(long, value_name = "N", help = "When to give up [default: by the size of the graph]")]
    pub max_iterations: Option<usize>,
}

/// A way to find eigenvectors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Solver {
    /// LOBPCG with a multigrid preconditioner
    #[default]
    Fast,
    /// Koren's power iteration
    Power,
}

impl Default for Eigensolver {
    fn default() -> Self {
        Self { solver: Solver::default(), tolerance: 1e-3, max_iterations: None }
    }
}

impl Eigensolver {
    pub(crate) fn check(&self) -> Result<()> {
        require("--tolerance", self.tolerance, 1e-12..=0.5)
    }

    fn solve(&self, graph: &Graph, normalized: bool, rng: &mut Rng) -> Solution {
        const LARGEST_DENSE: usize = 32;
        /// Iterations times the size of the graph: a few seconds of power iteration.
        const MAX_POWER_WORK: usize = 500_000_000;
        const MAX_FAST_ITERATIONS: usize = 500;
        let pencil = Pencil::new(graph, normalized);
        let within = |usual: usize| Accuracy {
            tolerance: self.tolerance,
            max_iterations: self.max_iterations.unwrap_or(usual),
        };
        match self.solver {
            Solver::Fast if graph.nodes() <= LARGEST_DENSE => eigen::dense(&pencil),
            Solver::Fast => eigen::lobpcg(&pencil, within(MAX_FAST_ITERATIONS), rng),
            Solver::Power => {
                let usual = MAX_POWER_WORK / (graph.nodes() + graph.edge_count()).max(500);
                eigen::power_iteration(&pencil, within(usual), rng)
            }
        }
    }
}

pub struct Spectral {
    pub normalized: bool,
    pub solver: Eigensolver,
}

impl Embedder for Spectral {
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        let mut rng = stream(seed, 0);
        let mut is_largest = true;
        let mut worst = (0.0, 0);
        let positions = by_components(graph, |component| {
            let Solution { modes, iterations } =
                self.solver.solve(component, self.normalized, &mut rng);
            if std::mem::take(&mut is_largest) {
                observer.figure("iterations", iterations as f64);
                for (name, mode) in ["eigenvalue_2", "eigenvalue_3"].into_iter().zip(&modes) {
                    observer.figure(name, mode.value);
                }
            }
            for mode in &modes {
                if mode.error > worst.0 {
                    worst = (mode.error, iterations);
                }
            }
            let at =
                |node| Vector::from_fn(|axis, _| modes.get(axis).map_or(0.0, |it| it.vector[node]));
            (0..component.nodes()).map(at).collect()
        });
        let (error, iterations) = worst;
        observer.figure("residual", error);
        if error > self.solver.tolerance {
            let way_out = match self.solver.solver {
                Solver::Fast => "raise --max-iterations",
                Solver::Power => "raise --max-iterations, or use --solver fast",
            };
            let iterations = counted(iterations, "iteration");
            observer.warning(&format!(
                "the eigenvectors have not converged in {iterations}: the residual is \
                 {error:.1e}, and --tolerance is {:e}\n  help: {way_out}",
                self.solver.tolerance
            ));
        }
        Ok(to_arrays(&positions))
    }
}

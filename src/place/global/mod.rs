//! Global placement: continuous positions, which may overlap.
//!
//! The placers here work on a [`Problem`], and those in `graph::embed` on its graph. Neither says
//! anything about FPGAs. Only `model` knows how a design becomes one.

mod adopt;
mod fit;
mod model;
mod of_graph;
mod problem;
mod random;
mod recording;
mod spectral_force;

pub use model::{graph_of, place, settle};
pub use of_graph::OnGraph;
pub use problem::{Mobility, Node, Point, Problem};

use crate::base::numeric::Rng;
use crate::graph::embed::{Embedder, Spectral};
use crate::place::options::{Options, Placer};

/// A placer that sees whole nets, special sites and timing.
pub trait GlobalPlacer {
    /// A position for each body.
    fn place(&self, problem: &Problem, context: &mut Context) -> Vec<Point>;

    /// Whether it shortens the wires and makes room for the cells at the same time.
    fn spreads(&self) -> bool {
        false
    }
}

/// What a placer may use besides the problem.
pub struct Context<'a> {
    rng: Rng,
    timing: &'a mut dyn TimingFeedback,
    /// Is told how far along the placer is, and where the nodes are.
    watcher: &'a mut dyn FnMut(f32, &[Point]),
}

/// Two nodes that should be closer than their nets alone would make them.
#[derive(Clone, Copy, Debug)]
struct Spring {
    nodes: [u32; 2],
    /// In units of a net.
    weight: f32,
}

/// Looks at the positions of the nodes, and says which pairs matter most.
trait TimingFeedback {
    fn springs(&mut self, nodes: &[Point]) -> Vec<Spring>;
}

/// A placer, of one of the two kinds.
pub enum Method<'a> {
    OfProblems(Box<dyn GlobalPlacer>),
    OfGraphs(Box<dyn Embedder + 'a>),
}

impl Method<'_> {
    /// Whether the legal placement may need more than cool annealing.
    pub fn is_rough(&self) -> bool {
        !matches!(self, Self::OfProblems(placer) if placer.spreads())
    }

    pub fn of(options: &Options) -> Method<'static> {
        let spectral = |normalized| Spectral { normalized, solver: options.eigensolver };
        match options.placer {
            Placer::SpectralForce => Method::OfProblems(Box::new(spectral_force::SpectralForce {
                spectral_start: options.spectral_start,
                steps: options.steps(),
            })),
            Placer::Random => Method::OfProblems(Box::new(random::Random)),
            Placer::Laplacian => Method::OfGraphs(Box::new(spectral(false))),
            Placer::Normalized => Method::OfGraphs(Box::new(spectral(true))),
            Placer::Force => Method::OfGraphs(Box::new(options.force)),
            Placer::Newton => Method::OfGraphs(Box::new(options.newton)),
            Placer::Ants => Method::OfGraphs(Box::new(options.ants)),
        }
    }
}

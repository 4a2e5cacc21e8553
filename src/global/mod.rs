//! Global placement: continuous positions, which may overlap.
//!
//! Every placer works on a [`Problem`], which says nothing about FPGAs. Only `model` knows how a
//! design becomes one.

mod model;
mod problem;
mod random;
mod spectral_force;

pub use model::{continuous_delay, place};
pub use problem::{Mobility, Node, Point, Problem};

use crate::numeric::Rng;
use crate::options::{Options, Placer};

/// What every method implements.
trait GlobalPlacer {
    /// A position for each body.
    fn place(&self, problem: &Problem, context: &mut Context) -> Vec<Point>;
}

/// What a placer may use besides the problem.
struct Context<'a> {
    rng: Rng,

    critic: &'a mut dyn Critic,
    progress: &'a (dyn Fn(f32) + Sync),
}

/// Two nodes that should be closer than their nets alone would make them.
#[derive(Clone, Copy, Debug)]
struct Spring {
    nodes: [u32; 2],
    /// In units of a net.
    weight: f32,
}

/// Looks at the positions of the nodes, and says which pairs matter most.
trait Critic {
    fn springs(&mut self, nodes: &[Point]) -> Vec<Spring>;
}

fn method(options: &Options) -> Box<dyn GlobalPlacer> {
    match options.placer {
        Placer::SpectralForce => Box::new(spectral_force::SpectralForce {
            spectral_start: options.spectral_start,
            steps: if options.spread { options.effort.work().steps } else { 0 },
        }),
        Placer::Random => Box::new(random::Random),
    }
}

//! Methods that give each node of any graph a position in the plane.

mod ants;
mod force;
mod given;
mod measures;
mod newton;
mod shelves;
mod spectral;

pub use ants::{Ants, Moment, Partition};
pub use force::Force;
pub use given::{Start, to_csv};
pub use measures::Measures;
pub use newton::Newton;
pub use spectral::{Eigensolver, Solver, Spectral};

use std::fmt::Debug;
use std::ops::RangeBounds;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Observer;
use crate::base::text::counted;
use crate::graph::Graph;

/// A placer of graphs. Pass one of your own to [`place_with`](crate::place_with).
///
/// `examples/own_placer.rs` is a whole program.
pub trait Embedder {
    /// A position for each node, in the order of their numbers.
    ///
    /// Any unit and origin will do. Positions that lie in [`Graph::field`] and leave each other
    /// room are kept, and any others are evened out over it.
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>>;
}

impl<T: Embedder + ?Sized> Embedder for &T {
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        (**self).embed(graph, seed, observer)
    }
}

/// Runs an embedder, which may be anybody's, and checks what it returns.
pub fn run(
    embedder: &dyn Embedder,
    graph: &Graph,
    seed: u64,
    observer: &dyn Observer,
) -> Result<Vec<[f64; 2]>> {
    let positions = embedder.embed(graph, seed, observer)?;
    if positions.len() != graph.nodes() {
        let found = counted(positions.len(), "position");
        let wanted = counted(graph.nodes(), "node");
        return Err(Error::placer(format!("the placer gave {found} for {wanted}")));
    }
    match positions.iter().position(|point| !point.iter().all(|value| value.is_finite())) {
        Some(node) => {
            let name = graph.name(node);
            let [x, y] = positions[node];
            Err(Error::placer(format!("the placer put `{name}` at ({x}, {y})")))
        }
        None => Ok(positions),
    }
}

/// Refuses a parameter that is out of range. It goes by its name on the command line.
pub fn require<T: PartialOrd + Debug>(
    flag: &str,
    value: T,
    range: impl RangeBounds<T> + Debug,
) -> Result<()> {
    match range.contains(&value) {
        true => Ok(()),
        false => {
            let range = format!("{range:?}").replace("..=", " to ");
            Err(Error::new(
                ErrorKind::Parameter,
                format!("{flag} is {value:?}, but must be from {range}"),
            ))
        }
    }
}

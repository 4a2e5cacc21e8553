//! The forces on the devices, and the Newton step that they call for.

use itertools::Itertools;
use rand::RngExt;

use super::Newton;
use crate::base::numeric::Rng;
use crate::base::plane::{Rectangle, Vector};
use crate::graph::{Component, Graph};

/// Half of the devices that fill a square lie within this share of its width from the centre.
const SPREAD: f64 = 0.4;
/// With less than this instead, they are a speck.
const SPECK: f64 = 0.02;

#[derive(Clone, Copy)]
pub enum Repulsion {
    None,
    Exact,
    /// Each device's part in the derivative is at most this many times what a device one pitch to
    /// the side gives. The force itself stays exact.
    Clipped(f64),
}

pub struct Forces {
    /// The Newton step of each node.
    pub moves: Vec<Vector>,
    /// The sum of the forces' sizes over that of the stiffnesses, in pitches.
    pub mean: f64,
}

pub struct Board<'a> {
    graph: &'a Graph,
    parameters: &'a Newton,
    pub field: Rectangle,
    pitch: f64,
    /// The nodes that have wires and may move, each with the stiffness of those wires.
    movable: Vec<(usize, f64)>,
}

impl<'a> Board<'a> {
    pub fn new(graph: &'a Graph, parameters: &'a Newton) -> Self {
        let is_free = |&node: &usize| graph.fixed(node).is_none();
        let devices = (0..graph.nodes()).filter(is_free).count().max(1);
        let field = graph.room();
        let pitch = (field.size().product() / devices as f64).sqrt();
        let wired = graph.degrees().into_iter().enumerate().filter(|&(_, degree)| degree > 0.0);
        let movable = wired.filter(|(node, _)| is_free(node)).collect();
        Self { graph, parameters, field, pitch, movable }
    }

    pub fn forces(&self, points: &[Vector], repulsion: Repulsion) -> Forces {
        let mut moves = vec![Vector::zeros(); points.len()];
        let mut forces = 0.0;
        let mut stiffnesses = f64::MIN_POSITIVE;
        for &(node, stiffness) in &self.movable {
            let pulls =
                self.graph.neighbours(node).map(|(other, w)| (points[other] - points[node]) * w);
            let mut force = pulls.sum::<Vector>();
            let mut slope = Vector::repeat(stiffness);
            if !matches!(repulsion, Repulsion::None) {
                self.for_each_repeller(node, stiffness, |other, weight| {
                    let (push, softening) = self.push(points[node] - points[other], repulsion);
                    force += push * weight;
                    slope -= softening * weight;
                });
            }
            let step = force
                .zip_map(&slope, |force, slope| if slope == 0.0 { 0.0 } else { force / slope });
            moves[node] = step * self.parameters.step_factor;
            forces += force.norm();
            stiffnesses += stiffness;
        }
        Forces { moves, mean: forces / stiffnesses / self.pitch }
    }

    fn for_each_repeller(&self, node: usize, stiffness: f64, mut visit: impl FnMut(usize, f64)) {
        if !self.parameters.repel_unconnected {
            for (other, weight) in self.graph.neighbours(node) {
                visit(other, weight);
            }
            return;
        }
        // Together they push as hard as the connected ones would.
        let (wired, _) = self.graph.row(node);
        let weight = stiffness / (self.graph.nodes() - 1 - wired.len()).max(1) as f64;
        let is_unconnected =
            |&other: &usize| other != node && wired.binary_search(&(other as u32)).is_err();
        for other in (0..self.graph.nodes()).filter(is_unconnected) {
            visit(other, weight);
        }
    }

    /// The push of one device, which does not depend on its distance, and the derivative of each
    /// component along its own axis.
    #[inline(always)]
    fn push(&self, apart: Vector, repulsion: Repulsion) -> (Vector, Vector) {
        let closeness = 1.0 / (apart.norm() / self.pitch + 1e-12);
        let direction = apart * (closeness / self.pitch);
        let mut slope = direction.yx().map(|across| across * across * closeness);
        if let Repulsion::Clipped(most) = repulsion {
            slope = slope.inf(&Vector::repeat(most));
        }
        let strength = self.parameters.repulsion;
        (direction * (strength * self.pitch), slope * strength)
    }

    /// With few fixed devices or none, attraction alone shrinks a component to a speck, and the
    /// first step of repulsion would scatter it in any order. This gives it its share of the board.
    pub fn enlarge_specks(&self, points: &mut [Vector], rng: &mut Rng) {
        for Component { mut nodes, .. } in self.graph.components() {
            nodes.retain(|&node| self.graph.fixed(node).is_none());
            if nodes.len() < 2 {
                continue;
            }
            // Devices in one place would have no direction to repel each other in.
            let mut jitter = || Vector::from_fn(|_, _| rng.random::<f64>() * 1e-9 * self.pitch);
            for &node in &nodes {
                points[node] += jitter();
            }
            let count = nodes.len() as f64;
            let centre = nodes.iter().map(|&node| points[node]).sum::<Vector>() / count;
            let mut radii = nodes.iter().map(|&node| (points[node] - centre).norm()).collect_vec();
            let radius = *radii.select_nth_unstable_by(nodes.len() / 2, f64::total_cmp).1;
            let width = self.pitch * count.sqrt();
            if radius > 0.0 && radius < SPECK * width {
                for node in nodes {
                    let enlarged = centre + (points[node] - centre) * (SPREAD * width / radius);
                    points[node] = enlarged.sup(&self.field.lower).inf(&self.field.upper);
                }
            }
        }
    }

    /// A device that a step throws far off the board is caught, so that its numbers stay finite.
    pub fn shift(&self, points: &mut [Vector], moves: &[Vector]) {
        const CATCH: f64 = 1000.0;
        let longest = CATCH * self.field.size().max();
        let lower = self.field.lower.add_scalar(-longest);
        let upper = self.field.upper.add_scalar(longest);
        for &(node, _) in &self.movable {
            points[node] = (points[node] + moves[node]).sup(&lower).inf(&upper);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exact_derivative_is_that_of_the_push_and_the_clipped_one_is_bounded() {
        let graph = Graph::from_edges(2, [(0, 1, 1.0)]);
        let parameters = Newton::default();
        let board = Board::new(&graph, &parameters);
        let apart = Vector::new(0.03, -0.04);
        let (push, slope) = board.push(apart, Repulsion::Exact);
        for axis in 0..2 {
            let nudged = board.push(apart + Vector::ith(axis, 1e-7), Repulsion::Exact).0;
            assert!(((nudged - push)[axis] / 1e-7 / slope[axis] - 1.0).abs() < 1e-4);
        }
        let clipped = board.push(apart, Repulsion::Clipped(1.0));
        assert_eq!(clipped, (push, Vector::repeat(parameters.repulsion)));
    }
}

//! Lays out the components of a graph one by one, and packs them side by side.
//!
//! Together they would give no picture: each has an eigenvalue of zero, and nothing holds them
//! against repulsion.

use crate::base::plane::{Rectangle, Vector, standardize};
use crate::graph::Graph;

/// `lay_out` gets each component of more than one node. The result has a deviation of one.
pub fn by_components(graph: &Graph, mut lay_out: impl FnMut(&Graph) -> Vec<Vector>) -> Vec<Vector> {
    let components = graph.components();
    let mut positions = vec![Vector::zeros(); graph.nodes()];
    let shelf_length = (graph.nodes() as f64).sqrt();
    let mut corner = Vector::zeros();
    let mut shelf_height = 0.0;
    for component in &components {
        let points = match component.nodes.len() {
            1 => vec![Vector::zeros()],
            _ => lay_out(&component.graph),
        };
        // Each gets a square with a unit of area for each node, and keeps half a unit off its edge.
        let side = (points.len() as f64).sqrt();
        let extent = Rectangle::around(points.iter().copied());
        let scale = (side - 1.0) / extent.size().max().max(f64::MIN_POSITIVE);
        for (&node, point) in component.nodes.iter().zip(&points) {
            positions[node] = corner.add_scalar(side / 2.0) + (point - extent.centre()) * scale;
        }
        corner.x += side;
        shelf_height = side.max(shelf_height);
        if corner.x + 0.5 > shelf_length {
            corner = Vector::new(0.0, corner.y + shelf_height);
            shelf_height = 0.0;
        }
    }
    standardize(&mut positions);
    positions
}

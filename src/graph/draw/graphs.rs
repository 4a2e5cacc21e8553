//! Draws a graph. Hovering over a node shows its name.

use std::fmt::Write;

use askama::Template;

use crate::base::plane::{Rectangle, Vector, standardize, to_vectors};
use crate::base::text::printable;
use crate::graph::Graph;

/// The longer side of the drawing, in its own units.
const SIDE: f64 = 900.0;
/// Names would make the file of a larger graph too slow to open.
const MAX_NAMED: usize = 10_000;
/// The classes `c0` and so on, in the template.
const COLOURS: usize = 7;

pub enum Colouring<'a> {
    /// Fixed nodes stand out.
    Mobility,
    Clusters(&'a [usize]),
}

#[derive(Template)]
#[template(path = "graph.svg", escape = "html")]
struct Drawing {
    title: String,
    side: f64,
    radius: f64,
    edges: String,
    dots: Vec<Dot>,
}

struct Dot {
    at: Vector,
    colour: usize,
    label: String,
}

pub fn draw_graph(
    title: &str,
    graph: &Graph,
    positions: &[[f64; 2]],
    colouring: Colouring,
) -> String {
    let mut points = to_vectors(positions);
    standardize(&mut points);
    let extent = Rectangle::around(points.iter().copied());
    let scale = SIDE / extent.size().max().max(1.0);
    for point in &mut points {
        let from_centre = (*point - extent.centre()) * scale;
        *point = Vector::new(from_centre.x, -from_centre.y).add_scalar(SIDE / 2.0);
    }
    let mut edges = String::new();
    for (a, b) in graph.edges().map(|(a, b, _)| (points[a], points[b])) {
        let _ = write!(edges, "M{:.1} {:.1}L{:.1} {:.1}", a.x, a.y, b.x, b.y);
    }
    let dot = |(node, &at): (usize, &Vector)| {
        let name = printable(&graph.name(node));
        let (colour, label) = match colouring {
            Colouring::Clusters(clusters) => {
                (clusters[node] % COLOURS, format!("{name}, in cluster {}", clusters[node]))
            }
            Colouring::Mobility if graph.fixed(node).is_some() => (1, format!("{name}, fixed")),
            Colouring::Mobility => (0, name),
        };
        Dot { at, colour, label: if graph.nodes() <= MAX_NAMED { label } else { String::new() } }
    };
    let drawing = Drawing {
        title: printable(title),
        side: SIDE,
        radius: (SIDE / 8.0 / (points.len() as f64).sqrt()).clamp(0.6, 9.0),
        edges,
        dots: points.iter().enumerate().map(dot).collect(),
    };
    drawing.render().expect("writing to a string cannot fail")
}

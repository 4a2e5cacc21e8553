//! Runs a placer of problems on any graph: each edge is a net, whatever its weight.

use itertools::Itertools;

use super::adopt::MIN_AREA;
use super::{Context, GlobalPlacer, Mobility, Node, Point, Problem, Spring, TimingFeedback};
use crate::base::error::Result;
use crate::base::numeric::stream;
use crate::base::plane::Vector;
use crate::base::progress::Observer;
use crate::graph::embed::Embedder;
use crate::graph::{Graph, NetModel};
use crate::place::options::Relief;

/// The placers' constants suit bins of about this many nodes, and at most this many bins across.
const NODES_PER_BIN: f32 = 8.0;
const MAX_BINS: usize = 32;
const MIN_BINS: usize = 4;
/// The nodes cover this share of the field.
const FILL: f32 = 0.9;

pub struct OnGraph(pub Box<dyn GlobalPlacer>);

impl Embedder for OnGraph {
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        let count = graph.nodes();
        let field = graph.room();
        let side = ((count as f32 / NODES_PER_BIN).sqrt() as usize).clamp(MIN_BINS, MAX_BINS);
        let mobility = |node| {
            graph.fixed(node).map_or(Mobility::Free, |place| {
                let shares = (Vector::from(place) - field.lower).component_div(&field.size());
                Mobility::Fixed(
                    shares
                        .map(|share| {
                            (0.5 + share * side as f64).clamp(0.0, side as f64 + 1.0) as f32
                        })
                        .into(),
                )
            })
        };
        // Only the proportions of the areas count.
        let mean_area = (0..count).map(|node| graph.area(node)).sum::<f64>() / count as f64;
        let area = |node| if mean_area > 0.0 { (graph.area(node) / mean_area) as f32 } else { 1.0 };
        let problem = Problem {
            bins: [side; 2],
            capacity: vec![count as f32 / FILL / (side * side) as f32; side * side],
            bodies: (0..count).map(mobility).collect(),
            nodes: (0..count)
                .map(|node| Node { body: node as u32, offset: [0.0; 2], area: area(node) })
                .collect(),
            nets: graph.edges().map(|(a, b, _)| [a as u32, b as u32]).collect(),
            site_classes: Vec::new(),
            fences: Vec::new(),
            density: Relief::of(0).density,
            net_model: NetModel::Clique,
        };
        let watcher = &mut |fraction, _: &[Point]| observer.progress(fraction);
        let bodies =
            self.0.place(&problem, &mut Context { rng: stream(seed, 0), timing: &mut (), watcher });

        // The nodes of one bin may overlap, and no legalizer follows, so each gets a plot here.
        let free = (0..count).filter(|&node| graph.fixed(node).is_none()).collect_vec();
        let points = free.iter().map(|&node| bodies[node].map(f64::from).into()).collect_vec();
        let areas = free.iter().map(|&node| f64::from(area(node)).max(MIN_AREA)).collect_vec();
        let mut positions =
            (0..count).map(|node| graph.fixed(node).unwrap_or_default()).collect_vec();
        for (&node, plot) in free.iter().zip(field.divide(&points, &areas)) {
            positions[node] = plot.centre().into();
        }
        Ok(positions)
    }
}

/// A graph has no timing.
impl TimingFeedback for () {
    fn springs(&mut self, _nodes: &[Point]) -> Vec<Spring> {
        Vec::new()
    }
}

//! A global placer of one's own, in front of frazil's legalizer and refinement.
//!
//!     cargo run --release --example own_placer -- top.json hx8k placed.json

use frazil::{Constraints, Device, Embedder, Graph, Netlist, Observer, Options};

/// Puts each node at its distances, in edges, from two nodes that lie far apart.
struct Landmarks;

impl Embedder for Landmarks {
    fn embed(&self, graph: &Graph, _seed: u64, _: &dyn Observer) -> frazil::Result<Vec<[f64; 2]>> {
        let busiest = (0..graph.nodes()).max_by_key(|&node| graph.neighbours(node).count());
        let busiest = busiest.ok_or_else(|| frazil::Error::placer("the design has no cells"))?;
        let (_, edge) = hops(graph, busiest);
        let (x, far_edge) = hops(graph, edge);
        let (y, _) = hops(graph, far_edge);
        Ok(x.into_iter().zip(y).map(|(x, y)| [x - y, x + y]).collect())
    }
}

/// The distance of each node from `start`, and the furthest node.
fn hops(graph: &Graph, start: usize) -> (Vec<f64>, usize) {
    let mut distances = vec![-1.0; graph.nodes()];
    distances[start] = 0.0;
    let mut queue = std::collections::VecDeque::from([start]);
    let mut last = start;
    while let Some(node) = queue.pop_front() {
        for (other, _weight) in graph.neighbours(node) {
            if distances[other] < 0.0 {
                distances[other] = distances[node] + 1.0;
                queue.push_back(other);
            }
        }
        last = node;
    }
    (distances, last)
}

fn main() -> anyhow::Result<()> {
    let [_, design, part, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        anyhow::bail!("usage: own_placer DESIGN.json DEVICE PLACED.json");
    };
    let netlist = Netlist::read(design, None)?;
    let device = Device::new(part, None)?;
    let constraints = Constraints::default();
    let options = Options::default();
    let placed = frazil::place_with(&Landmarks, &netlist, device, &constraints, &options, &())?;
    placed.write(output)?;
    println!("{}", placed.report());
    Ok(())
}

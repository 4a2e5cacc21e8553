//! The connected parts of a graph.

use super::Graph;

pub struct Component {
    /// Its nodes' numbers in the whole graph, in rising order.
    pub nodes: Vec<usize>,
    pub graph: Graph,
}

impl Graph {
    /// The largest comes first.
    pub(crate) fn components(&self) -> Vec<Component> {
        let mut seen = vec![false; self.nodes()];
        let mut local = vec![0; self.nodes()];
        let mut components = Vec::new();
        for root in 0..self.nodes() {
            if seen[root] {
                continue;
            }
            seen[root] = true;
            let mut nodes = vec![root];
            let mut next = 0;
            while let Some(&node) = nodes.get(next) {
                for (other, _) in self.neighbours(node) {
                    if !seen[other] {
                        seen[other] = true;
                        nodes.push(other);
                    }
                }
                next += 1;
            }
            nodes.sort_unstable();
            for (index, &node) in nodes.iter().enumerate() {
                local[node] = index as u32;
            }
            let local = &local;
            let edges = nodes.iter().flat_map(|&a| {
                let onward = self.neighbours(a).filter(move |&(b, _)| a < b);
                onward.map(move |(b, weight)| (local[a], local[b], weight as f32))
            });
            let graph = Graph::from_edges(nodes.len(), edges);
            components.push(Component { nodes, graph });
        }
        components.sort_by_key(|component| std::cmp::Reverse(component.nodes.len()));
        components
    }
}

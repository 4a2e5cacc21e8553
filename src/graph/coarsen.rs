//! Smaller graphs that keep the shape of a large one.

use super::Graph;

/// A graph whose nodes are groups of the nodes of a finer one.
pub struct Coarse {
    pub graph: Graph,
    /// The group of each fine node.
    pub groups: Vec<u32>,
}

impl Coarse {
    /// Adds up a value over each group.
    pub fn gather(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.graph.nodes()];
        for (&group, value) in self.groups.iter().zip(values) {
            sums[group as usize] += value;
        }
        sums
    }
}

impl Graph {
    /// Merges the nodes that have the same label, which must be less than the number of nodes.
    /// The groups are numbered in the order of their first nodes.
    pub(crate) fn contract(&self, labels: &[u32]) -> Coarse {
        let mut numbers = vec![None; self.nodes()];
        let mut count = 0;
        let number = |&label: &u32| {
            *numbers[label as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let groups: Vec<u32> = labels.iter().map(number).collect();
        let edges = self.edges().map(|(a, b, weight)| (groups[a], groups[b], weight as f32));
        Coarse { graph: Graph::from_edges(count as usize, edges), groups }
    }

    /// Merges nodes along their strong edges. A connected graph shrinks to half or less.
    pub(crate) fn coarsen(&self) -> Coarse {
        /// A free partner is taken if the edge to it has this share of the strongest one's weight.
        const STRONG: f64 = 0.5;
        let mut labels: Vec<Option<u32>> = vec![None; self.nodes()];
        for node in 0..self.nodes() {
            if labels[node].is_some() {
                continue;
            }
            let heavier = |a: (usize, f64), b: (usize, f64)| if b.1 > a.1 { b } else { a };
            let strongest = self.neighbours(node).reduce(heavier).unwrap_or((node, 0.0));
            let free = self.neighbours(node).filter(|&(other, _)| labels[other].is_none());
            let free = free.reduce(heavier).filter(|&(_, weight)| weight >= STRONG * strongest.1);
            let (partner, _) = free.unwrap_or(strongest);
            labels[node] = Some(*labels[partner].get_or_insert(node as u32));
        }
        self.contract(&labels.into_iter().flatten().collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weak_edges_are_merged_last_and_a_star_still_shrinks() {
        let path = Graph::from_edges(4, [(0, 1, 1.0), (0, 2, 9.0), (1, 3, 9.0)]).coarsen();
        assert_eq!(path.groups, [0, 1, 0, 1]);
        assert_eq!(path.graph.edges().collect::<Vec<_>>(), [(0, 1, 1.0)]);
        let star = Graph::from_edges(9, (1..9).map(|leaf| (0, leaf, 1.0))).coarsen();
        assert_eq!(star.gather(&[1.0; 9]), [9.0]);
    }
}

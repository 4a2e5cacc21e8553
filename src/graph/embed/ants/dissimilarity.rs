//! The Czekanowski-Dice coefficient of two vertices' neighbourhoods, each with the vertex itself.

use itertools::Itertools;

use crate::base::csr::Csr;
use crate::graph::Graph;

/// A bit for each member of a neighbourhood. Most pairs share none, which this shows at once.
type Signature = [u64; 4];

pub struct Dissimilarity {
    neighbourhoods: Csr<u32>,
    signatures: Vec<Signature>,
}

fn bit_of(vertex: u32) -> (usize, u64) {
    let hash = vertex.wrapping_mul(0x9e37_79b9) >> 24;
    (hash as usize / 64, 1 << (hash % 64))
}

impl Dissimilarity {
    pub fn new(graph: &Graph) -> Self {
        let with_itself = |vertex| graph.row(vertex).0.iter().copied().merge([vertex as u32]);
        let neighbourhoods: Csr<u32> = (0..graph.nodes()).map(with_itself).collect();
        let signature = |members: &[u32]| {
            let mut words = Signature::default();
            for (word, bit) in members.iter().map(|&member| bit_of(member)) {
                words[word] |= bit;
            }
            words
        };
        Self { signatures: neighbourhoods.iter().map(signature).collect(), neighbourhoods }
    }

    pub fn vertices(&self) -> usize {
        self.signatures.len()
    }

    /// From 0 for the same neighbours, to 1 for none in common.
    #[inline]
    pub fn between(&self, a: u32, b: u32) -> f64 {
        let [a, b] = [a, b].map(|vertex| vertex as usize);
        let shared: Signature =
            crate::base::numeric::lanes(|k| self.signatures[a][k] & self.signatures[b][k]);
        if shared == [0; 4] {
            return 1.0;
        }
        let a = &self.neighbourhoods[a];
        let b = &self.neighbourhoods[b];
        let (fewer, more) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let is_common = |&&member: &&u32| {
            let (word, bit) = bit_of(member);
            shared[word] & bit != 0 && more.binary_search(&member).is_ok()
        };
        1.0 - 2.0 * fewer.iter().filter(is_common).count() as f64 / (a.len() + b.len()) as f64
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_is_the_symmetric_difference_over_the_two_sizes() {
        let graph = crate::graph::generate::garbers(
            10,
            40,
            0.3,
            0.005,
            &mut crate::base::numeric::stream(1, 0),
        );
        let dissimilarity = Dissimilarity::new(&graph);
        let set = |vertex| graph.neighbours(vertex).map(|edge| edge.0).chain([vertex]).collect();
        let sets: Vec<BTreeSet<usize>> = (0..400).map(set).collect();
        for (a, b) in itertools::iproduct!((0..400).step_by(7), 0..400) {
            let differing = sets[a].symmetric_difference(&sets[b]).count() as f64;
            let expected = differing / (sets[a].len() + sets[b].len()) as f64;
            assert!((dissimilarity.between(a as u32, b as u32) - expected).abs() < 1e-12);
        }
    }
}

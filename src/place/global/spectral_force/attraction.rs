//! The pull of the nets: the gradient of the weighted-average wirelength (Hsu, Chang and
//! Balabanov, "TSV-Aware Analytical Placement for 3D IC Designs").
//!
//! A net's right edge is the mean of its pins' `x`, weighted by `e^(x/γ)`, and likewise for the
//! other three edges. The exponentials belong to the nodes, not to the pins, so a pin costs two
//! vector additions and nothing else.

use multiversion::multiversion;

use crate::base::csr::Csr;
use crate::base::numeric::{clamp, exp, lanes};
use crate::place::global::{Point, Problem, Spring};

/// For `x`, `y`, `-x` and `-y` in units of γ: a first term each, then a second term each.
type Terms = [f32; 8];

/// The pins that hold a net's four edges.
const EDGE_PINS: f32 = 4.0;

pub struct Attraction {
    /// Sorted by size, which makes the loops over them predictable.
    nets: Csr<u32>,
    centre: Point,
    net_counts: Vec<f32>,
    springs: Vec<Spring>,
    node_terms: Vec<Terms>,
    net_terms: Vec<Terms>,
    pub gradients: Vec<Point>,
    /// The total weight of the nets and springs at each node.
    pub weights: Vec<f32>,
}

impl Attraction {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.nodes.len();
        let mut nets: Vec<&[u32]> = problem.nets.iter().collect();
        nets.sort_by_key(|net| net.len());
        let mut net_counts = vec![0.0; count];
        for net in &nets {
            // A pin of a large net is rarely at its edge.
            let share = (EDGE_PINS / net.len() as f32).min(1.0);
            for &node in net.iter() {
                net_counts[node as usize] += share;
            }
        }
        Self {
            nets: nets.into_iter().map(|net| net.iter().copied()).collect(),
            centre: problem.bins.map(|bins| (bins + 1) as f32 / 2.0),
            weights: net_counts.clone(),
            net_counts,
            springs: Vec::new(),
            node_terms: vec![[0.0; 8]; count],
            net_terms: vec![[0.0; 8]; count],
            gradients: vec![[0.0; 2]; count],
        }
    }

    pub fn set_springs(&mut self, springs: Vec<Spring>) {
        self.weights.clone_from(&self.net_counts);
        for spring in &springs {
            for &node in &spring.nodes {
                self.weights[node as usize] += spring.weight;
            }
        }
        self.springs = springs;
    }

    /// `smoothing` is γ. It must be over a hundredth of the field's width, or `f32` runs out.
    pub fn update(&mut self, nodes: &[Point], smoothing: f32) {
        pull_by_nets(self, nodes, 1.0 / smoothing);
        for &Spring { nodes: [a, b], weight } in &self.springs {
            let a = a as usize;
            let b = b as usize;
            let pull: Point = lanes(|axis| {
                weight * clamp((nodes[a][axis] - nodes[b][axis]) * (0.5 / smoothing), -1.0, 1.0)
            });
            self.gradients[a] = lanes(|axis| self.gradients[a][axis] + pull[axis]);
            self.gradients[b] = lanes(|axis| self.gradients[b][axis] - pull[axis]);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn pull_by_nets(state: &mut Attraction, nodes: &[Point], sharpness: f32) {
    let Attraction { nets, centre, node_terms, net_terms, gradients, .. } = state;
    for (terms, [x, y]) in node_terms.iter_mut().zip(nodes) {
        let x = (x - centre[0]) * sharpness;
        let y = (y - centre[1]) * sharpness;
        let along = [x, y, -x, -y];
        let power = [exp(along[0]), exp(along[1]), exp(along[2]), exp(along[3])];
        *terms = lanes(|k| if k < 4 { power[k] } else { power[k - 4] * along[k - 4] });
    }

    // With S = Σe and X = Σue, the slope of X/S at a pin is e (1 - X/S)/S + ue/S.
    net_terms.fill([0.0; 8]);
    for net in nets.iter() {
        let mut sums = [0.0; 8];
        for &node in net {
            add(&mut sums, &node_terms[node as usize]);
        }
        let inverse: [f32; 4] = lanes(|k| 1.0 / sums[k]);
        let factors = lanes(|k| {
            if k < 4 { (1.0 - sums[k + 4] * inverse[k]) * inverse[k] } else { inverse[k - 4] }
        });
        for &node in net {
            add(&mut net_terms[node as usize], &factors);
        }
    }

    for ((gradient, own), factors) in gradients.iter_mut().zip(&*node_terms).zip(&*net_terms) {
        let slope: [f32; 4] = lanes(|k| own[k] * factors[k] + own[k + 4] * factors[k + 4]);
        *gradient = [slope[0] - slope[2], slope[1] - slope[3]];
    }
}

#[inline(always)]
fn add(sum: &mut Terms, terms: &Terms) {
    *sum = lanes(|k| sum[k] + terms[k]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::place::global::{Mobility, Node};

    #[test]
    fn with_little_smoothing_only_the_edges_of_a_net_are_pulled() {
        let problem = Problem {
            bins: [32, 32],
            capacity: Vec::new(),
            bodies: vec![Mobility::Free; 3],
            nodes: (0..3).map(|body| Node { body, offset: [0.0; 2], area: 1.0 }).collect(),
            nets: Csr::from_iter([[0, 1, 2]]),
            site_classes: Vec::new(),
            fences: Vec::new(),
            density: 0.92,
            net_model: crate::NetModel::Hybrid,
        };
        let mut attraction = Attraction::new(&problem);
        attraction.update(&[[0.0, 20.0], [9.0, 33.0], [33.0, 1.0]], 0.35);
        let expected = [-1.0, 0.0, 0.0, 1.0, 1.0, -1.0];
        for (found, expected) in attraction.gradients.as_flattened().iter().zip(expected) {
            assert!((found - expected).abs() < 1e-3, "{:?}", attraction.gradients);
        }
    }
}

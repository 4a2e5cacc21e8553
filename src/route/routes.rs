//! The route of every net as it stands, and how to change it.

use std::cmp::Reverse;

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::problem::{Problem, SinkId};
use super::search::{Demand, Leaf, Search};
use super::tree::Tree;
use crate::device::Picoseconds;

/// No wires lead to this sink, whoever holds them.
pub struct Unreachable(pub SinkId);

pub struct Routes<'a> {
    pub problem: &'a Problem,
    pub search: Search,
    /// By the nets of the problem.
    pub trees: Vec<Tree>,
    pub demands: TiVec<SinkId, Demand>,
    pub leaves: TiVec<SinkId, Option<Leaf>>,
}

impl<'a> Routes<'a> {
    pub fn none(problem: &'a Problem) -> Self {
        let sinks = problem.sinks.len();
        Self {
            problem,
            search: Search::new(problem),
            trees: problem.nets.iter().map(|net| Tree::new(net.source)).collect(),
            demands: vec![Demand::default(); sinks].into(),
            leaves: vec![None; sinks].into(),
        }
    }

    pub fn route(&mut self, nets: &[usize]) -> Result<(), Unreachable> {
        nets.iter().try_for_each(|&net| self.reroute(net, self.problem.nets[net].sinks().collect()))
    }

    /// Reroutes the sinks whose routes cross an overused wire, until the searches have taken
    /// `max_pops`. Returns their number.
    pub fn mend(&mut self, nets: &[usize], max_pops: u64) -> Result<usize, Unreachable> {
        let mut count = 0;
        for &net in nets {
            if self.search.pops <= max_pops && self.trees[net].has_overuse(&self.search.prices) {
                let is_behind = self.trees[net].behind_overuse(&self.search.prices);
                let crosses =
                    |&sink: &SinkId| self.leaves[sink].is_some_and(|leaf| is_behind[leaf.node]);
                let sinks = self.problem.nets[net].sinks().filter(crosses).collect_vec();
                count += sinks.len();
                self.reroute(net, sinks)?;
            }
        }
        Ok(count)
    }

    pub fn reroute(&mut self, net: usize, mut sinks: Vec<SinkId>) -> Result<(), Unreachable> {
        self.rip_up(net, &sinks);
        let tree = &mut self.trees[net];
        // The most critical sink gets the straightest way.
        sinks.sort_by_key(|&sink| Reverse(self.demands[sink].criticality.to_bits()));
        self.search.open(tree);
        for &id in &sinks {
            self.leaves[id] = self.search.connect(tree, &self.problem.sinks[id], self.demands[id]);
            if self.leaves[id].is_none() && self.demands[id].min_delay > 0.0 {
                // A long detour can wall itself in. The hold check then fails, and says why.
                self.demands[id].min_delay = 0.0;
                return self.reroute(net, sinks);
            }
            if self.leaves[id].is_none() {
                return Err(Unreachable(id));
            }
        }
        Ok(())
    }

    fn rip_up(&mut self, net: usize, sinks: &[SinkId]) {
        if self.trees[net].nodes.len() == 1 {
            return;
        }
        for &sink in sinks {
            self.leaves[sink] = None;
        }
        let all = || self.problem.nets[net].sinks();
        let staying = all().filter_map(|sink| Some(self.leaves[sink]?.node));
        let new_ids = self.trees[net].prune(staying, &mut self.search.prices);
        for sink in all() {
            if let Some(leaf) = &mut self.leaves[sink] {
                leaf.node = new_ids[leaf.node];
            }
        }
    }

    /// Takes over the routes of `other` for `nets`, which have none here.
    pub fn adopt(&mut self, mut other: Self, nets: &[usize]) {
        self.search.pops += other.search.pops;
        for &net in nets {
            std::mem::swap(&mut self.trees[net], &mut other.trees[net]);
            for node in self.trees[net].nodes.iter().skip(1) {
                self.search.prices.occupy(node.wire);
            }
            for sink in self.problem.nets[net].sinks() {
                self.leaves[sink] = other.leaves[sink];
            }
        }
    }

    /// The wire, and what its physical pin takes beyond the pin in the timing graph.
    #[inline]
    pub fn delay_of(&self, sink: SinkId) -> Picoseconds {
        let delay = |leaf: Leaf| leaf.delay + self.problem.sinks[sink].pin_change(leaf.pin);
        self.leaves[sink].map_or(0.0, delay)
    }
}

//! The wires that one net holds.

use typed_index_collections::TiVec;

use super::prices::Prices;
use crate::base::ids::id;
use crate::device::fabric::{Pip, SwitchClass, SwitchId, WireId};
use crate::device::{Picoseconds, Tile};
use crate::timing::SwitchDelays;

id!(NodeId: u32);

/// How a signal gets onto a wire.
#[derive(Clone, Copy)]
pub struct Entry {
    pub pip: Pip,
    pub class: SwitchClass,
    /// The time from the net's source to the input of that pip.
    pub before: Picoseconds,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub wire: WireId,
    pub parent: NodeId,
    pub entry: Entry,
}

/// Each node comes after its parent. The root is the source, and its own parent.
pub struct Tree {
    pub nodes: TiVec<NodeId, Node>,
}

impl Entry {
    /// That of a source, which has no pip and takes no time.
    pub fn none() -> Self {
        let pip = Pip { tile: Tile::default(), switch: SwitchId::from(0) };
        Self { pip, class: SwitchClass::Cascade, before: 0.0 }
    }

    #[inline]
    pub fn arrival(&self, switches: &SwitchDelays, tap: Tile) -> Picoseconds {
        self.before + switches.between(self.class, self.pip.tile, tap)
    }
}

impl Tree {
    pub const ROOT: NodeId = NodeId(0);

    pub fn new(source: WireId) -> Self {
        Self { nodes: vec![Node { wire: source, parent: Self::ROOT, entry: Entry::none() }].into() }
    }

    pub fn pips(&self) -> impl Iterator<Item = Pip> + '_ {
        self.nodes.iter().skip(1).map(|node| node.entry.pip)
    }

    pub fn has_overuse(&self, prices: &Prices) -> bool {
        self.nodes.iter().any(|node| prices.is_overused(node.wire))
    }

    /// For each node, whether it or one before it is overused.
    pub fn behind_overuse(&self, prices: &Prices) -> TiVec<NodeId, bool> {
        let mut is_behind = TiVec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let inherited = is_behind.get(node.parent) == Some(&true);
            is_behind.push(inherited || prices.is_overused(node.wire));
        }
        is_behind
    }

    /// Gives up the wires that lead to none of `leaves`. Returns the new id of each node that stays.
    pub fn prune(
        &mut self,
        leaves: impl Iterator<Item = NodeId>,
        prices: &mut Prices,
    ) -> TiVec<NodeId, NodeId> {
        let mut stays: TiVec<NodeId, bool> = vec![false; self.nodes.len()].into();
        stays[Self::ROOT] = true;
        for mut node in leaves {
            while !stays[node] {
                stays[node] = true;
                node = self.nodes[node].parent;
            }
        }
        let mut new_ids = TiVec::with_capacity(self.nodes.len());
        for (node, stays) in std::mem::take(&mut self.nodes).into_iter().zip(stays) {
            new_ids.push(self.nodes.next_key());
            if stays {
                self.nodes.push(Node { parent: new_ids[node.parent], ..node });
            } else {
                prices.release(node.wire);
            }
        }
        new_ids
    }
}

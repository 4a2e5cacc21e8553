//! The rules of a logic tile, in a form that is quick to ask.
//!
//! Legalizing and refining deal in tiles, since neither wirelength nor delay depends on the slot
//! within one. Slots are handed out last.

use rustc_hash::FxHashMap;

use crate::base::ids::id;
use crate::base::numeric::lanes;
use crate::design::{CellId, Design, Wiring};
use crate::device::{CELLS_PER_TILE, TRACKS_PER_TILE};

id! {
    /// A [`CellId`] for the hot loops. A design that fits any iCE40 has fewer cells than this counts.
    #[derive(Default, bytemuck::Pod, bytemuck::Zeroable)]
    CellIndex: u16
}

impl CellIndex {
    /// Stands for an empty site.
    pub const NONE: Self = Self(u16::MAX);

    #[inline(always)]
    pub fn of(id: CellId) -> Self {
        id.index().into()
    }

    #[inline(always)]
    pub fn id(self) -> CellId {
        self.index().into()
    }
}

/// What a cell asks of its tile. The default asks nothing, like an empty site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Demand {
    /// The number of its control set, from 1, or 0 without a flip-flop.
    pub controls: u16,
    pub inputs: u8,
    /// Its controls that are not on a global network.
    pub control_tracks: u8,
}

impl Demand {
    pub fn of_cells(design: &Design, wiring: &Wiring) -> Vec<Self> {
        let mut numbers = FxHashMap::default();
        let mut of_cell = |cell: &crate::design::Cell| {
            let inputs = cell.logic().map_or(0, |logic| logic.lut.connected_inputs()) as u8;
            let Some(set) = cell.controls() else { return Self { inputs, ..Self::default() } };
            let next = numbers.len() as u16 + 1;
            let control_tracks = set.nets().filter(|&net| !wiring.is_global(net)).count() as u8;
            Self { controls: *numbers.entry(set).or_insert(next), inputs, control_tracks }
        };
        design.cells.iter().map(&mut of_cell).collect()
    }

    #[inline(always)]
    pub fn has_flip_flop(self) -> bool {
        self.controls != 0
    }
}

/// The cells in a logic tile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Occupancy {
    /// The first `count` are in use, and the first `held` of those cannot leave by themselves.
    pub members: [CellIndex; CELLS_PER_TILE],
    pub count: u8,
    pub held: u8,
    pub flip_flops: u8,
    /// The sum of the members' inputs, and the controls of their flip-flops.
    pub load: Demand,
}

impl Occupancy {
    #[inline(always)]
    pub fn members(&self) -> &[CellIndex] {
        &self.members[..usize::from(self.count)]
    }

    /// The members that are neither fixed nor part of a chain.
    #[inline(always)]
    pub fn loose(&self) -> &[CellIndex] {
        &self.members()[usize::from(self.held)..]
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        usize::from(self.count) == CELLS_PER_TILE
    }

    pub fn has_room_for(&self, entering: Demand) -> bool {
        !self.is_full() && self.allows_trade(Demand::default(), entering)
    }

    /// Whether `entering` may take the site that `leaving` has.
    #[inline(always)]
    pub fn allows_trade(&self, leaving: Demand, entering: Demand) -> bool {
        let others_clocked = self.flip_flops > u8::from(leaving.has_flip_flop());
        let control_tracks =
            if others_clocked { self.load.control_tracks } else { entering.control_tracks };
        let tracks = self.load.inputs - leaving.inputs + entering.inputs + control_tracks;
        let clashes =
            others_clocked & entering.has_flip_flop() & (entering.controls != self.load.controls);
        !clashes & (usize::from(tracks) <= TRACKS_PER_TILE)
    }

    #[inline(always)]
    pub fn add(&mut self, member: CellIndex, demand: Demand) {
        self.members[usize::from(self.count)] = member;
        self.count += 1;
        self.load.inputs += demand.inputs;
        if demand.has_flip_flop() {
            self.flip_flops += 1;
            self.load = Demand { inputs: self.load.inputs, ..demand };
        }
    }

    /// Adds a cell that stays. These come before any other.
    pub fn hold(&mut self, member: CellIndex, demand: Demand) {
        self.add(member, demand);
        self.held = self.count;
    }

    #[inline(always)]
    pub fn remove(&mut self, member: CellIndex, demand: Demand) {
        self.count -= 1;
        let last = self.members[usize::from(self.count)];
        self.members = lanes(|k| if self.members[k] == member { last } else { self.members[k] });
        self.load.inputs -= demand.inputs;
        self.flip_flops -= u8::from(demand.has_flip_flop());
        if self.flip_flops == 0 {
            self.load = Demand { inputs: self.load.inputs, ..Demand::default() };
        }
    }
}

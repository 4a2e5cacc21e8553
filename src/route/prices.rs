//! What a wire costs: its base, its history of overuse, and the nets that are on it now.

use crate::device::Picoseconds;
use crate::device::fabric::{WireId, WireKind};

/// The factor for each other net on a wire: at first, its growth in a pass, and at most.
const FIRST_SHARING: f32 = 0.5;
const SHARING_GROWTH: f32 = 1.3;
const MAX_SHARING: f32 = 3.0;
/// What each excess net adds to a wire's history in a pass, as a share of its base.
const HISTORY_STEP: f32 = 0.5;

#[derive(Clone, Copy, Default)]
struct Usage {
    nets: u32,
    /// As a share of the base.
    history: f32,
}

/// Prices are in picoseconds, so that they can be weighed against delay.
pub struct Prices {
    usages: Vec<Usage>,
    /// Every overused wire, and some that no longer are.
    suspects: Vec<WireId>,
    sharing: f32,
    /// The delay of a local track, which makes the bases suit each family.
    unit: Picoseconds,
}

impl Prices {
    pub fn new(wires: usize, local_delay: Picoseconds) -> Self {
        Self {
            usages: vec![Usage::default(); wires],
            suspects: Vec::new(),
            sharing: FIRST_SHARING,
            unit: local_delay,
        }
    }

    #[inline]
    pub fn base(&self, kind: WireKind) -> Picoseconds {
        let share = match kind {
            WireKind::Span12 => 1.35,
            WireKind::Pin => 0.45,
            _ => 0.9,
        };
        share * self.unit
    }

    /// For a net that is not on the wire yet.
    #[inline]
    pub fn of(&self, wire: WireId, kind: WireKind) -> Picoseconds {
        let Usage { nets, history } = self.usages[wire.index()];
        self.base(kind) * (1.0 + history) * (1.0 + self.sharing * nets as f32)
    }

    #[inline]
    pub fn is_overused(&self, wire: WireId) -> bool {
        self.usages[wire.index()].nets > 1
    }

    pub fn occupy(&mut self, wire: WireId) {
        self.usages[wire.index()].nets += 1;
        if self.usages[wire.index()].nets == 2 {
            self.suspects.push(wire);
        }
    }

    pub fn release(&mut self, wire: WireId) {
        self.usages[wire.index()].nets -= 1;
    }

    /// Raises the prices of the overused wires, and returns those.
    pub fn end_pass(&mut self) -> &[WireId] {
        self.suspects.retain(|wire| self.usages[wire.index()].nets > 1);
        self.suspects.sort_unstable();
        self.suspects.dedup();
        for wire in &self.suspects {
            let usage = &mut self.usages[wire.index()];
            usage.history += HISTORY_STEP * (usage.nets - 1) as f32;
        }
        self.sharing = (self.sharing * SHARING_GROWTH).min(MAX_SHARING);
        &self.suspects
    }
}

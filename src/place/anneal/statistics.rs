//! The moves that were tried and accepted.

use std::fmt;
use std::ops::AddAssign;

#[derive(Clone, Copy, Debug)]
pub enum MoveKind {
    Swap,
    Cascade,
    Group,
    Block,
}

const KINDS: [(MoveKind, &str); 4] = [
    (MoveKind::Swap, "swaps"),
    (MoveKind::Cascade, "cascades"),
    (MoveKind::Group, "groups"),
    (MoveKind::Block, "blocks"),
];

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    tried: [u64; KINDS.len()],
    accepted: [u64; KINDS.len()],
}

impl Statistics {
    /// `delta_cost` is what a move returns: the change in cost, if it was accepted.
    #[inline(always)]
    pub fn count(&mut self, kind: MoveKind, delta_cost: Option<f32>) {
        self.tried[kind as usize] += 1;
        self.accepted[kind as usize] += u64::from(delta_cost.is_some());
    }
}

impl AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        for kind in 0..KINDS.len() {
            self.tried[kind] += other.tried[kind];
            self.accepted[kind] += other.accepted[kind];
        }
    }
}

/// Accepted over tried, for each kind that was tried.
impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (kind, name) in KINDS {
            let tried = self.tried[kind as usize];
            if tried > 0 {
                write!(f, "  {name} {}/{tried}", self.accepted[kind as usize])?;
            }
        }
        Ok(())
    }
}

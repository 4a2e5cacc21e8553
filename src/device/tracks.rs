//! Which local tracks the direct wire from a neighbouring tile can enter.
//!
//! It can enter only two. Which two depends on the slot of its driver, and on which half of the
//! ring of neighbours it comes from.

use super::Tile;

/// Half of a tile's local tracks: two for each slot of a driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrackHalf {
    /// Above, below, to the left and to the lower right.
    First,
    /// To the right, and the other three corners.
    Second,
}

impl TrackHalf {
    /// The halves of `sink` that an output of `driver` enters directly.
    pub fn entered(driver: Tile, sink: Tile) -> &'static [Self] {
        let dx = i16::from(driver.x) - i16::from(sink.x);
        let dy = i16::from(driver.y) - i16::from(sink.y);
        match (dx, dy) {
            (0, 0) => &[Self::First, Self::Second],
            (0, -1 | 1) | (-1, 0) | (1, -1) => &[Self::First],
            (-1..=1, -1..=1) => &[Self::Second],
            _ => &[],
        }
    }
}

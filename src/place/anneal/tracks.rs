//! What a tile's inputs cost the router.
//!
//! Wirelength sees only the edges of a net's box. The router has to bring the net into every tile
//! that reads it, on one of 32 local tracks, and it rips up more as those run out. So each distinct
//! net into a tile has a price, which rises in a crowded tile.

use super::circuit::{Circuit, NetIndex};
use crate::place::legalize::Occupancy;

/// Up to this many, the router finds tracks at once. Beyond, the price rises with the square.
const EASY: f32 = 14.0;

pub struct Tracks {
    /// For each net, the last count that met it.
    last_seen: Vec<u32>,
    counts: u32,
}

impl Tracks {
    pub fn new(circuit: &Circuit) -> Self {
        Self { last_seen: vec![0; circuit.nets.len()], counts: 0 }
    }

    /// In tiles of wirelength.
    #[inline(always)]
    pub fn cost(&mut self, circuit: &Circuit, tile: &Occupancy) -> f32 {
        self.counts += 1;
        self.last_seen[NetIndex::EMPTY.index()] = self.counts;
        let mut tracks = u32::from(tile.load.control_tracks);
        for &cell in tile.members() {
            for net in circuit.inputs_of[cell] {
                let last_seen = &mut self.last_seen[net.index()];
                tracks += u32::from(*last_seen != self.counts);
                *last_seen = self.counts;
            }
        }
        let excess = (tracks as f32 - EASY).max(0.0);
        circuit.track_price * tracks as f32 + circuit.excess_track_price * excess * excess
    }
}

//! Counts wires by tile: those that the die has, and those that a routing takes.

use itertools::Itertools;
use serde::Serialize;

use crate::design::Routing;
use crate::device::fabric::{Fabric, Segment, WireId, WireKind};
use crate::device::{Die, Tile};

/// Each list is by [`tile_number`].
#[derive(Serialize)]
pub struct WireCounts {
    /// A span counts in every tile that it touches, since no other net can have any part of it.
    spans: Vec<u16>,
    tracks: Vec<u16>,
}

impl WireCounts {
    pub fn available(fabric: &Fabric) -> Self {
        Self::of(fabric, (0..fabric.wire_count()).map(WireId::from))
    }

    pub fn used(fabric: &Fabric, routing: &Routing) -> Self {
        Self::of(fabric, routing.iter().flatten().map(|&pip| fabric.ends(pip).1))
    }

    fn of(fabric: &Fabric, wires: impl Iterator<Item = WireId>) -> Self {
        let tiles = usize::from(fabric.die.width) * usize::from(fabric.die.height);
        let mut counts = Self { spans: vec![0; tiles], tracks: vec![0; tiles] };
        for wire in wires {
            let own = fabric.segments(wire).iter().filter(|&&it| !is_from_left(fabric, it));
            for &Segment { tile, local } in own.dedup_by(|a, b| a.tile == b.tile) {
                let by_tile = match fabric.tile(tile).pattern.kind_of(local) {
                    WireKind::Span4 | WireKind::Span12 => &mut counts.spans,
                    WireKind::LocalTrack => &mut counts.tracks,
                    WireKind::Global | WireKind::GlobalTap | WireKind::Pin => continue,
                };
                by_tile[tile_number(fabric.die, tile)] += 1;
            }
        }
        counts
    }
}

/// Row by row from the bottom.
pub fn tile_number(die: &Die, tile: Tile) -> usize {
    usize::from(tile.y) * usize::from(die.width) + usize::from(tile.x)
}

/// Whether this is a vertical span as the tile to its left knows it.
pub fn is_from_left(fabric: &Fabric, segment: Segment) -> bool {
    fabric.tile(segment.tile).pattern.name(segment.local).starts_with("sp4_r_v")
}

//! Routes that need no span: from a global network, a carry or a cascade. They stay within the
//! sink's tile, so they are found by trying every way back from its pin.

use smallvec::SmallVec;

use crate::device::fabric::{Fabric, LocalWire, Segment, SwitchId, TileWires, WireId, WireKind};

/// The longest is from a global network, by its tap and a local track.
const MAX_SWITCHES: usize = 3;

/// Switches from a wire that the net holds to a pin.
#[derive(Clone)]
pub struct Way {
    pub start: WireId,
    pub switches: SmallVec<[SwitchId; MAX_SWITCHES]>,
    pub cost: f32,
}

pub struct Costs<'a> {
    /// That of starting from a wire, if the net holds it.
    pub start: &'a dyn Fn(WireId) -> Option<f32>,
    /// That of a switch and the wire that it drives.
    pub step: &'a dyn Fn(SwitchId, WireId) -> f32,
}

/// On the shortest way, if there is one.
pub fn switches_between(fabric: &Fabric, source: WireId, target: Segment) -> Option<usize> {
    let costs = Costs { start: &|wire| (wire == source).then_some(0.0), step: &|_, _| 0.0 };
    cheapest_way(fabric.tile(target.tile), target.local, &costs).map(|way| way.switches.len())
}

pub fn cheapest_way(tile: TileWires, target: LocalWire, costs: &Costs) -> Option<Way> {
    // A way of one switch always beats a longer one, and most sinks have one.
    [1, MAX_SWITCHES].into_iter().find_map(|depth| way_back(tile, target, depth, costs))
}

fn way_back(tile: TileWires, target: LocalWire, depth: usize, costs: &Costs) -> Option<Way> {
    let wire = tile.wire(target)?;
    if let Some(cost) = (costs.start)(wire) {
        return Some(Way { start: wire, switches: SmallVec::new(), cost });
    }
    if depth == 0 {
        return None;
    }
    let pattern = tile.pattern;
    let mut best: Option<Way> = None;
    for &switch in pattern.fan_in(target) {
        let source = pattern.switches[switch].source;
        // A local track takes a global network from a tap, and nothing else that is dedicated.
        let is_into_track = pattern.kind_of(target) == WireKind::LocalTrack;
        if is_into_track && pattern.kind_of(source) != WireKind::GlobalTap {
            continue;
        }
        let Some(mut way) = way_back(tile, source, depth - 1, costs) else { continue };
        way.cost += (costs.step)(switch, wire);
        way.switches.push(switch);
        if best.as_ref().is_none_or(|best| way.cost < best.cost) {
            best = Some(way);
        }
    }
    best
}

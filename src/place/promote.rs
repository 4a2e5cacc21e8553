//! Puts busy enables and resets on the global networks that the clocks have left.
//!
//! A global network frees a track in every tile that it reaches, but the way to its buffer on the
//! edge of the die is slow. So a net is promoted by its slack, and not by its fanout alone.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::base::numeric::squared_distance;
use crate::design::{Control, Design, NetId, Positions, Wiring};
use crate::device::{CELLS_PER_TILE, GLOBAL_NETWORKS, Resource, Site};
use crate::timing::{ConnectionId, DelayKey, Timer, TimingGraph, WireClass, WireDelays};

/// Fewer flip-flops than this save no more routing than the way to the buffer costs.
const MIN_FANOUT: usize = 16;
/// The slack that a promoted net must have left, as a share of the period, which is still to shrink.
const MARGIN: f32 = 0.2;
/// Above this share of the logic cells, tracks matter more than speed.
const CROWDED: f32 = 0.95;

/// A net, as the enable or as the reset of many flip-flops.
struct Candidate {
    net: NetId,
    control: Control,
    connections: Vec<ConnectionId>,
}

/// Returns the number of buffers that it has added.
pub fn promote_controls(design: &mut Design, positions: &mut Positions) -> usize {
    if !design.freedom.rewires {
        return 0;
    }
    let wiring = Wiring::of(design);
    let wires = WireDelays::new(design.device.delays());
    let mut timer = Timer::new(design, &wiring);
    timer.update_at(&wires, positions);
    let connections = &timer.graph().connections;
    let slacks = timer.slacks();
    let margin = MARGIN * timer.clocks().map(|clock| clock.period).fold(0.0, f32::max);
    let is_crowded = is_crowded(design);

    let mut free_buffers = FreeBuffers::of(design, &wiring);
    let cells_before = design.cells.len();
    for Candidate { net, control, connections: ids } in candidates(design, &wiring, timer.graph()) {
        let source = positions[connections[ids[0]].driver];
        let Some(site) = free_buffers.nearest(control, source) else { continue };
        let to_buffer =
            wires.continuous(DelayKey::of(WireClass::Data), [source, site.tile.centre()]);
        let buffered = to_buffer + design.device.delays().routed.buffer_from_fabric;
        let has_time = |&id: &ConnectionId| slacks[id] + timer.wire_delay(id) - buffered > margin;
        if !is_crowded && !ids.iter().all(has_time) {
            continue;
        }
        let role = match control {
            Control::Reset => "sr",
            Control::Enable => "ce",
        };
        let (_, global) = design.add_global_buffer(net, role);
        for sink in ids.iter().map(|&id| connections[id].sink) {
            design.cells[sink.cell].reconnect(sink.port, global);
        }
        positions.push(site.tile.centre());
        free_buffers.take(site);
    }
    design.cells.len() - cells_before
}

fn is_crowded(design: &Design) -> bool {
    let sites = design.device.die().logic_tiles().count() * CELLS_PER_TILE;
    design.cells_of(Resource::Logic).count() as f32 > CROWDED * sites as f32
}

/// The busiest first.
fn candidates(design: &Design, wiring: &Wiring, graph: &TimingGraph) -> Vec<Candidate> {
    let may_promote = |net: NetId, control| {
        let is_allowed = match control {
            Control::Reset => design.freedom.promotes_resets,
            Control::Enable => design.freedom.promotes_enables,
        };
        is_allowed && !wiring.is_global(net) && !design.nets[net].stays_local
    };
    let controls = graph.connections.iter_enumerated().filter_map(|(id, connection)| {
        let control = Control::of_port(connection.sink.port)?;
        may_promote(connection.net, control).then_some(((connection.net, control), id))
    });
    (controls.into_group_map().into_iter())
        .map(|((net, control), connections)| Candidate { net, control, connections })
        .filter(|candidate| candidate.connections.len() >= MIN_FANOUT)
        .sorted_by_key(|it| (Reverse(it.connections.len()), it.net, it.control))
        .collect()
}

/// The sites that the design's own buffers leave.
struct FreeBuffers {
    /// Each with the control that its network reaches.
    sites: Vec<(Site, Control)>,
    /// A clock's buffer will take one of those sites, whichever it is.
    spare: usize,
}

impl FreeBuffers {
    fn of(design: &Design, wiring: &Wiring) -> Self {
        let die = design.device.die();
        let site_of = |network| (die.global_buffer(network), Control::of_network(network));
        let sites = (0..GLOBAL_NETWORKS).map(site_of).collect();
        let mut free = Self { sites, spare: GLOBAL_NETWORKS };
        for buffer in design.cells_of(Resource::GlobalBuffer) {
            let control = design.controls_of_buffer(wiring, buffer).first().copied();
            match design.cells[buffer].fixed {
                Some(site) => free.take(site),
                None => free.reserve(control),
            }
        }
        free
    }

    fn take(&mut self, site: Site) {
        self.sites.retain(|&(other, _)| other != site);
        self.spare -= 1;
    }

    /// For a buffer that has no site yet.
    fn reserve(&mut self, control: Option<Control>) {
        if let Some(last) = self.sites.iter().rposition(|&(_, it)| Some(it) == control) {
            self.sites.remove(last);
        }
        self.spare -= 1;
    }

    fn nearest(&self, control: Control, source: [f32; 2]) -> Option<Site> {
        if self.spare == 0 {
            return None;
        }
        let suitable = self.sites.iter().filter(|&&(_, it)| it == control).map(|&(site, _)| site);
        suitable.min_by_key(|site| squared_distance(source, site.tile.centre()) as u32)
    }
}

//! Puts busy enables and resets on the global networks that the clocks have left.
//!
//! A global network frees a track in every tile that it reaches, but the way to its buffer on the
//! edge of the die is slow. So a net is promoted by its slack, and not by its fanout alone.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::design::{Design, NetId, Pin, Port, Positions, Wiring};
use crate::device::{CELLS_PER_TILE, GLOBAL_NETWORKS, Resource, Site};
use crate::global::continuous_delay;
use crate::legalize::parities_needed;
use crate::numeric::squared_distance;
use crate::timing::{Connection, Course, Route, Timer, WireDelays};

/// Fewer flip-flops than this save no more routing than the way to the buffer costs.
const LEAST_FANOUT: usize = 16;
/// The slack that a promoted net must have left, as a share of the period, which is still to shrink.
const MARGIN: f32 = 0.2;

/// Above this share of the logic cells, tracks matter more than speed.
const CROWDED: f32 = 0.95;

pub fn promote_controls(design: &mut Design, positions: &mut Positions) {
    if !design.freedom.rewires {
        return;
    }
    let (wiring, die) = (Wiring::of(design), design.device.die());
    let wires = WireDelays::new(design.device.delays());
    let mut timer = Timer::new(design, &wiring);
    let delay = |c: &Connection, positions: &Positions| {
        continuous_delay(&wires, c.course, [positions[c.driver], positions[c.sink.cell]])
    };
    timer.update_with(|connection| delay(connection, positions));
    let margin = MARGIN * timer.clocks().map(|clock| clock.period).fold(0.0, f32::max);
    let slacks = timer.slacks();
    let controls = timer.graph.connections.iter().zip(slacks).filter(|(c, _)| {
        matches!(c.sink.port, Port::Reset | Port::Enable)
            && !wiring.is_global(c.net)
            && !design.nets[c.net].stays_local
    });
    let by_net =
        controls.into_group_map_by(|(c, _)| (c.net, usize::from(c.sink.port == Port::Enable)));

    let buffers = design.cells_of(Resource::GlobalBuffer).collect_vec();
    let mut spare = GLOBAL_NETWORKS - buffers.len();
    let mut open = [0, 1].map(|parity| {
        (parity..GLOBAL_NETWORKS).step_by(2).map(|n| die.global_buffer(n)).collect_vec()
    });
    for &buffer in &buffers {
        match (design.cells[buffer].fixed, parities_needed(design, &wiring, buffer)) {
            (Some(site), _) => {
                open.iter_mut().for_each(|sites| sites.retain(|&other| other != site))
            }
            (None, [true, _]) => drop(open[0].pop()),
            (None, [_, true]) => drop(open[1].pop()),
            (None, _) => {}
        }
    }
    let sites = die.logic_tiles().count() * CELLS_PER_TILE;
    let is_crowded = design.cells_of(Resource::Logic).count() as f32 > CROWDED * sites as f32;

    let is_allowed = [design.freedom.promotes_resets, design.freedom.promotes_enables];
    let busiest = by_net
        .into_iter()
        .filter(|((_, parity), sinks)| is_allowed[*parity] && sinks.len() >= LEAST_FANOUT);
    for ((net, parity), sinks) in busiest.sorted_by_key(|(key, sinks)| (Reverse(sinks.len()), *key))
    {
        let source = positions[sinks[0].0.driver];
        let distance = |site: Site| squared_distance(source, site.tile.centre()) as u32;
        let Some(nearest) =
            open[parity].iter().copied().position_min_by_key(distance).filter(|_| spare > 0)
        else {
            continue;
        };
        let site = open[parity][nearest].tile.centre();
        let buffered = continuous_delay(&wires, Course::new(Route::Data, [0; 2]), [source, site])
            + design.device.delays().global_buffer;
        let has_time =
            |&(c, slack): &(&Connection, f32)| slack + delay(c, positions) - buffered > margin;
        if is_crowded || sinks.iter().all(has_time) {
            promote(design, net, parity, sinks.iter().map(|(c, _)| c.sink));
            positions.push(site);
            open[parity].remove(nearest);
            spare -= 1;
        }
    }
}

fn promote(design: &mut Design, net: NetId, parity: usize, sinks: impl Iterator<Item = Pin>) {
    let (_, global) = design.add_global_buffer(net, ["sr", "ce"][parity]);
    sinks.for_each(|pin| design.cells[pin.cell].reconnect(pin.port, global));
}

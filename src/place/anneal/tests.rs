use std::collections::{BTreeMap, BTreeSet};

use super::annealer::Annealer;
use super::*;
use crate::base::numeric::stream;
use crate::design::{NetId, Port};
use crate::device::{Resource, Tile};
use crate::place::legalize::legalize;
use crate::place::options::Relief;
use crate::testing::samples;

/// The annealer's cost from the design and the cells' tiles, with none of its tables or caches.
fn cost_from_scratch(design: &Design, wiring: &Wiring, timing: &TimingCost, state: &State) -> f64 {
    let tile_of = |id| state.tile_of(CellIndex::of(id));
    let is_routed = |net: NetId| {
        let Some(driver) = wiring.driver(net) else { return false };
        let leaves_its_cell = wiring.sinks(net).iter().any(|sink| sink.cell != driver.cell);
        leaves_its_cell && driver.port != Port::CarryOut && !wiring.is_global(net)
    };

    let mut cost = 0.0;
    for (_, cells) in wiring.local_nets().filter(|&(net, _)| is_routed(net)) {
        let tiles: Vec<Tile> = cells.map(tile_of).collect();
        for axis in [|tile: &Tile| tile.x, |tile: &Tile| tile.y] {
            let along = || tiles.iter().map(axis);
            cost += f64::from(along().max().unwrap() - along().min().unwrap());
        }
    }

    for (id, connection) in timing.timer.graph().connections.iter_enumerated() {
        let weight = timing.criticality.weights[id];
        let [from, to] =
            [connection.driver, connection.sink.cell].map(|it| TileKey::of(tile_of(it)));
        if weight > timing.weight_of_pull(0.03) {
            let delay = timing.wires.between(timing.shortcuts.delay_key(id), from, to);
            cost += f64::from(weight * timing.scale * delay);
        }
    }

    let mut tracks: BTreeMap<Tile, BTreeSet<(NetId, &str)>> = BTreeMap::new();
    for id in design.cells_of(Resource::Logic) {
        for (port, net) in design.cells[id].inputs() {
            let user = match port {
                Port::Lut(_) if is_routed(net) => "LUTs",
                Port::Clock | Port::Enable | Port::Reset if !wiring.is_global(net) => {
                    design.cells[id].port_name(port)
                }
                _ => continue,
            };
            tracks.entry(tile_of(id)).or_default().insert((net, user));
        }
    }
    for used in tracks.values().map(|nets| nets.len() as f64) {
        cost += 0.4 * used + 0.06 * (used - 14.0).max(0.0).powi(2);
    }
    cost
}

/// Makes moves of every kind. Returns the kind of each that was accepted, with its change in cost,
/// which must be the one that is recomputed.
fn checked_moves(temperature: f32) -> Vec<(usize, f32)> {
    let design = samples::packed(&samples::random_logic(1, 300), "hx1k");
    let placement = legalize(&design, &samples::scattered(&design)).unwrap();
    let wiring = Wiring::of(&design);
    let wires = WireDelays::new(design.device.delays());
    let mut circuit = Circuit::new(&design, &wiring, &wires, Relief::of(0));
    let mut state = loading::load(&design, &circuit, &placement);
    let mut pads = Blocks::new(&design, &placement).banks.remove(0);
    let timer = Timer::new(&design, &wiring);
    let shortcuts = Shortcuts::new(&design, timer.graph(), true);
    let mut timing = TimingCost::new(timer, shortcuts, &wires, 3000.0, state.tile_keys());
    timing.update(state.tile_keys(), 0, 0.0);
    circuit.weigh(&timing);

    let mut cost = cost_from_scratch(&design, &wiring, &timing, &state);
    let mut annealer =
        Annealer::new(&circuit, &mut state, circuit.die.bounds(), temperature, stream(1, 0));
    let cells: Vec<_> = design.cells_of(Resource::Logic).map(CellIndex::of).collect();
    let mut accepted = Vec::new();
    for (step, &cell) in cells.iter().cycle().take(12_000).enumerate() {
        let is_loose =
            annealer.state.tiles[annealer.state.tile_of(cell)].cells.loose().contains(&cell);
        let (kind, outcome) = match step % 7 {
            0 => (0, pads.try_move(step % pads.occupants.len(), &mut annealer)),
            1 | 2 if is_loose => (1, annealer.try_cascade_move(cell)),
            3..=5 if is_loose => (2, annealer.try_swap(cell)),
            _ => (3, annealer.try_group_move(cell)),
        };
        let after = cost_from_scratch(&design, &wiring, &timing, annealer.state);
        let claimed = f64::from(outcome.unwrap_or(0.0));
        assert!(
            (after - cost - claimed).abs() < 0.01,
            "step {step}: {cost} + {claimed} is not {after}"
        );
        accepted.extend(outcome.map(|delta_cost| (kind, delta_cost)));
        cost = after;
    }

    let boxes =
        |state: &State| circuit.net_indices().map(|net| state.extremes(net)).collect::<Vec<_>>();
    let followed = boxes(&state);
    state.measure_all(&circuit);
    assert_eq!(followed, boxes(&state));
    accepted
}

#[test]
fn each_kind_of_move_goes_uphill_when_warm_and_knows_by_how_much() {
    let uphill = checked_moves(2.0).into_iter().filter(|&(_, delta_cost)| delta_cost > 0.1);
    let kinds: BTreeSet<usize> = uphill.map(|(kind, _)| kind).collect();
    assert_eq!(kinds, BTreeSet::from([0, 1, 2, 3]));
}

#[test]
fn at_zero_temperature_no_move_goes_uphill() {
    let moves = checked_moves(0.0);
    assert!(moves.iter().all(|&(_, delta_cost)| delta_cost < 0.01));
    assert!(moves.iter().map(|&(_, delta_cost)| delta_cost).sum::<f32>() < -1000.0);
}

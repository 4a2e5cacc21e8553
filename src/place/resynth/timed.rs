//! The design and its timing, as all the searches of one pass see them.

use typed_index_collections::TiVec;

use super::decompose::Prices;
use super::glitches::glitch_sensitive;
use super::shields::must_keep_controls;
use crate::design::{CellId, Design, Lut, NetId, Port, Positions, Wiring};
use crate::device::{Picoseconds, Tile};
use crate::place::cascades::{Shortcuts, Threshold};
use crate::timing::{Criticality, DelayKey, PerConnection, TileKey, Timer, WireClass, WireDelays};

/// The slack, as a share of the period, within which paths count as critical.
const SOFTNESS: f32 = 0.025;
/// The price of a LUT input, and of a tile of wire, as shares of a cell's.
const INPUT_PRICE: f32 = 0.1;
const WIRE_PRICE: f32 = 0.5;
/// New LUTs will be neighbours, and some will cascade, so a hop is less than a local track.
const LUT_TO_LUT: f32 = 0.6;

pub struct TimedDesign<'a> {
    pub design: &'a Design,
    pub wiring: &'a Wiring,
    pub positions: &'a Positions,
    pub timer: Timer,
    wires: &'a WireDelays,
    shortcuts: Shortcuts,
    pub arrivals: TiVec<NetId, Picoseconds>,
    pub slacks: PerConnection<Picoseconds>,
    /// The share of the period that one picosecond on each connection costs.
    pub weights: PerConnection<f32>,
    pub chained: TiVec<CellId, bool>,
    /// The sum of the weights into each cell.
    pub flows: TiVec<CellId, f32>,
    is_sensitive: TiVec<CellId, bool>,
    is_timed: TiVec<NetId, bool>,
    pub must_keep_controls: TiVec<CellId, bool>,
    /// The logic behind each net that a rewrite may take a copy of.
    gates: TiVec<NetId, Option<Lut>>,
}

impl<'a> TimedDesign<'a> {
    /// `None` if it has a combinational loop. `with_cascades` counts on those within a tile.
    pub fn new(
        design: &'a Design,
        wiring: &'a Wiring,
        wires: &'a WireDelays,
        positions: &'a Positions,
        with_cascades: bool,
    ) -> Option<Self> {
        let (mut timer, (is_sensitive, gates)) = rayon::join(
            || Timer::new(design, wiring),
            || (glitch_sensitive(design, wiring), gates_of(design, wiring)),
        );
        if !timer.graph().loops.is_empty() {
            return None;
        }
        let mut shortcuts = Shortcuts::new(design, timer.graph(), with_cascades);
        shortcuts.level_pins(design, timer.graph());
        shortcuts.time_positions(&mut timer, wires, positions);
        if with_cascades {
            choose_cascades(&mut shortcuts, &timer, positions);
            shortcuts.time_positions(&mut timer, wires, positions);
        }
        let weights = Criticality::of(&timer, SOFTNESS).weights;
        let mut flows = design.per_cell(0.0);
        for (connection, weight) in timer.graph().connections.iter().zip(&weights) {
            flows[connection.sink.cell] += weight;
        }
        let slacks = timer.slacks();
        let mut is_timed = design.per_net(false);
        for (connection, slack) in timer.graph().connections.iter().zip(&slacks) {
            is_timed[connection.net] |= slack.is_finite();
        }
        Some(Self {
            design,
            wiring,
            positions,
            wires,
            shortcuts,
            arrivals: timer.arrivals(design),
            slacks,
            is_timed,
            weights,
            flows,
            chained: design.chained(),
            is_sensitive,
            must_keep_controls: must_keep_controls(design, wiring, timer.graph()),
            gates,
            timer,
        })
    }

    /// The function of the LUT or the carry that drives a net, if it may be copied.
    pub fn gate(&self, net: NetId) -> Option<&Lut> {
        self.gates[net].as_ref()
    }

    pub fn is_carry(&self, net: NetId) -> bool {
        self.wiring.driver(net).is_some_and(|pin| pin.port == Port::CarryOut)
    }

    /// Whether it is on a path with a requirement.
    pub fn is_timed(&self, net: NetId) -> bool {
        self.is_timed[net]
    }

    /// When a net gets to the tile of a cell.
    pub fn time_at(&self, cell: CellId, net: NetId) -> Picoseconds {
        let wire = match (self.timer.graph().lut_input(cell, net), self.wiring.driver(net)) {
            (Some(id), _) => self.timer.wire_delay(id) - self.shortcuts.pin_change(id),
            (None, Some(driver)) => {
                let ends = [self.positions[driver.cell], self.positions[cell]];
                self.wires.continuous(DelayKey::of(WireClass::Data), ends)
            }
            (None, None) => 0.0,
        };
        self.arrivals[net] + wire
    }

    pub fn may_change(&self, cell: CellId) -> bool {
        !self.is_sensitive[cell] && !self.design.cells[cell].is_kept()
    }

    /// From a local track through a LUT.
    pub fn lut_delay(&self) -> Picoseconds {
        let delays = self.design.device.delays();
        delays.input_mux + delays.lut_to_output[2]
    }

    /// `per_cell` is the delay that one more cell has to save.
    pub fn prices(&self, per_cell: Picoseconds) -> Prices {
        Prices {
            lut: self.lut_delay(),
            hop: LUT_TO_LUT * self.design.device.delays().routed.local,
            per_lut: per_cell * (1.0 - 4.0 * INPUT_PRICE),
            per_input: per_cell * INPUT_PRICE,
            per_tile: per_cell * WIRE_PRICE,
        }
    }
}

/// Only between cells that share a tile now.
fn choose_cascades(shortcuts: &mut Shortcuts, timer: &Timer, positions: &Positions) {
    let tile_key = |&[x, y]: &[f32; 2]| TileKey::of(Tile { x: x as u8, y: y as u8 });
    let tiles: TiVec<CellId, _> = positions.iter().map(tile_key).collect();
    let weights = Criticality::of(timer, SOFTNESS).weights;
    let threshold = Threshold { discount: 0.0, min_weight: 0.0 };
    shortcuts.choose_cascades(timer.graph(), &tiles, &weights, threshold);
}

fn gates_of(design: &Design, wiring: &Wiring) -> TiVec<NetId, Option<Lut>> {
    let mut gates = design.per_net(None);
    let logic_cells = design.cells.iter().filter(|cell| !cell.is_kept());
    let logic_cells = logic_cells.filter_map(|cell| cell.logic());
    for logic in logic_cells.clone().filter(|logic| logic.flip_flop.is_none()) {
        if let Some(net) = logic.output {
            gates[net] = Some(logic.lut);
        }
    }
    for logic in logic_cells {
        let Some((net, mut carry)) = logic.carry_out().zip(logic.carry_function()) else {
            continue;
        };
        // An operand of one comes from a LUT with no inputs.
        for operand in logic.lut.inputs[1..3].iter().copied().flatten() {
            if let Some(constant) = gates[operand].filter(|_| design.is_constant(wiring, operand)) {
                carry = carry.absorbing(operand, &constant).unwrap_or(carry);
            }
        }
        gates[net] = Some(carry);
    }
    gates
}

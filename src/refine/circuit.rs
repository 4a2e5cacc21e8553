//! The design as the annealer reads it: small indices in flat arrays.

use itertools::Itertools;

use super::table::Table;
use crate::design::{Design, Port, Wiring};
use crate::legalize::{Demand, Member};
use crate::rows::Rows;
use crate::timing::{Course, TimingGraph, WireDelays};

/// An index into [`Circuit::nets`]. The first net is empty, and pads short lists.
pub type NetIndex = u16;

/// Four inputs, an output and three controls.
pub const NETS_PER_CELL: usize = 8;

pub struct Circuit {
    /// The cells of each net whose length can change.
    pub nets: Rows<Member>,
    pub nets_of: Rows<NetIndex>,
    /// The same for logic cells, at a fixed length.
    pub short_nets_of: Table<[NetIndex; NETS_PER_CELL]>,
    pub demands: Table<Demand>,
    pub wires: WireDelays,
    /// The connections at each cell that weigh enough to count.
    pub ties: Rows<Tie>,
    /// The indices of all connections at each cell, doubled, plus one at the driver's end.
    ends: Rows<u32>,
}

/// A connection as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub other: Member,
    /// From the other cell to this one.
    pub course: Course,
    /// Tiles of wirelength per picosecond.
    pub weight: f32,
}

impl Circuit {
    pub fn new(design: &Design, wiring: &Wiring, timing: &TimingGraph) -> Self {
        let mut nets = Rows::from_iter([[]]);
        let mut memberships = Vec::new();
        let is_carry = |net| wiring.driver(net).is_some_and(|pin| pin.port == Port::CarryOut);
        for (_, cells) in wiring.local_nets().filter(|&(net, _)| !is_carry(net)) {
            let cells =
                cells.map(|cell| cell.index() as Member).sorted_unstable().dedup().collect_vec();
            if cells.len() > 1 {
                memberships
                    .extend(cells.iter().map(|&cell| (usize::from(cell), nets.len() as NetIndex)));
                nets.push(cells);
            }
        }
        let nets_of = Rows::group(design.cells.len(), &memberships);
        let padded =
            |nets: &[NetIndex]| std::array::from_fn(|index| nets.get(index).copied().unwrap_or(0));

        let numbered =
            timing.connections.iter().zip(0u32..).filter(|(c, _)| c.driver != c.sink.cell);
        let ends = numbered.flat_map(|(c, index)| {
            [(c.sink.cell.index(), 2 * index), (c.driver.index(), 2 * index + 1)]
        });
        Self {
            short_nets_of: nets_of.iter().map(padded).collect_vec().into(),
            nets,
            nets_of,
            demands: Demand::of_cells(design, wiring).into(),
            wires: WireDelays::new(design.device.delays()),
            ties: Rows::default(),
            ends: Rows::group(design.cells.len(), &ends.collect_vec()),
        }
    }

    /// Ties up the connections whose weight, times `scale`, is worth the time to look at them.
    pub fn weigh(&mut self, timing: &TimingGraph, weights: &[f32], scale: f32) {
        let threshold = crate::knob!("THRESH", 0.03) / (self.wires.per_tile * scale);
        let tie = |&end: &u32| {
            let (connection, weight) =
                (&timing.connections[end as usize / 2], weights[end as usize / 2] * scale);
            let (other, course) = match end % 2 {
                0 => (connection.driver, connection.course),
                _ => (connection.sink.cell, connection.course.reversed()),
            };
            Tie { other: other.index() as Member, course, weight }
        };
        let counts = |end: &&u32| weights[**end as usize / 2] > threshold;
        self.ties.clear();
        for ends in self.ends.iter() {
            self.ties.push(ends.iter().filter(counts).map(tie));
        }
    }
}

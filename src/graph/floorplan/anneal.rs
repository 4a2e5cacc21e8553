//! Shifts, reshapes and swaps blocks for a shorter wirelength, while the price of overlap rises.

use itertools::Itertools;
use rand::RngExt;

use super::bins::Bins;
use super::problem::{CENTRE, Offset, hpwl};
use super::separate::separate;
use super::{Pin, Plot, Problem};
use crate::base::csr::Csr;
use crate::base::numeric::{Ramp, Rng};

/// The unit of cost is what the nets of a mean block grow by if it moves one pitch away from all.
const TEMPERATURE: Ramp = Ramp(0.12, 0.004);
/// The price of overlapping a whole mean block.
const PRICE: Ramp = Ramp(2.0, 80.0);
/// Blocks feel each other across a gap of so many pitches, and the full price begins at twice that
/// depth. The give lets whitespace travel along a row to where it is needed.
const CUSHION: f64 = 0.01;
/// In the second half, each round multiplies the price for the blocks that overlap most deeply, and
/// lets that of the others sink back.
const PENALTY_GROWTH: f64 = 1.3;
const PENALTY_DECAY: f64 = 0.9;
const ROUNDS: usize = 200;
/// Moves for each block. A large problem gets fewer, down to the least.
const MAX_MOVES_EACH: usize = 40_000;
const MIN_MOVES_EACH: usize = 2_000;
const MOVES: usize = 2_500_000;
/// After the schedule, so many more rounds may go to the overlap that is left.
const EXTRA_ROUNDS: usize = 60;
/// A larger net, such as a clock, spans the outline wherever one block goes.
const MAX_PINS: usize = 100;
/// The reach of a shift is adjusted to have this share accepted.
const ACCEPTANCE: f64 = 0.3;

pub struct Annealer<'a> {
    problem: &'a Problem,
    plots: Vec<Plot>,
    /// The centres of the blocks, the terminals, and then the pins that are off their centres.
    points: Vec<[f64; 2]>,
    /// For each block, the points of those pins.
    off_centre: Csr<(u32, Offset)>,
    /// For each block, its nets of two pins: its own point, the other, and how many join them.
    pairs: Csr<(u32, u32, f64)>,
    /// The points of each other net, and those nets of each block.
    nets: Csr<u32>,
    nets_of: Csr<u32>,
    bins: Bins,
    rng: Rng,
    temperature: f64,
    /// Of a unit of area.
    price: f64,
    /// Each block's factor on the price.
    penalties: Vec<f64>,
    cushion: f64,
    reach: f64,
}

impl<'a> Annealer<'a> {
    pub fn new(problem: &'a Problem, plots: Vec<Plot>, rng: Rng) -> Self {
        let blocks = plots.len();
        let mut points = vec![[0.0; 2]; blocks];
        points.extend(problem.terminals.iter().map(|terminal| terminal.1));
        let mut off_centre = Vec::new();
        let mut vertex_and_point = |(pin, offset): (Pin, Offset)| {
            let vertex = problem.vertex(pin);
            if offset == CENTRE {
                return (vertex, vertex as u32);
            }
            let point = points.len() as u32;
            points.push([0.0; 2]);
            off_centre.push((vertex, (point, offset)));
            (vertex, point)
        };
        let mut pairs = Vec::new();
        let mut nets = Csr::default();
        let mut memberships = Vec::new();
        for net in (0..problem.nets.len()).filter(|&net| problem.nets[net].len() <= MAX_PINS) {
            let pins = problem.pins_of(net).map(&mut vertex_and_point).collect_vec();
            if let [(a, at_a), (b, at_b)] = pins[..]
                && a != b
            {
                pairs.extend([(a, at_a, at_b), (b, at_b, at_a)]);
            } else {
                let vertices = pins.iter().map(|pin| pin.0).dedup();
                memberships.extend(vertices.map(|vertex| (vertex, nets.len() as u32)));
                nets.push(pins.iter().map(|pin| pin.1));
            }
        }
        memberships.retain(|&(vertex, _)| vertex < blocks);
        let pairs = pairs.into_iter().filter(|pair| pair.0 < blocks).sorted().dedup_with_count();
        let pairs = pairs.map(|(count, (block, own, other))| (block, (own, other, count as f64)));
        let mut annealer = Self {
            problem,
            points,
            off_centre: Csr::group(blocks, &off_centre),
            pairs: Csr::group(blocks, &pairs.collect_vec()),
            nets,
            nets_of: Csr::group(blocks, &memberships),
            bins: Bins::holding(problem, &plots),
            plots,
            rng,
            temperature: 0.0,
            price: 0.0,
            penalties: vec![1.0; blocks],
            cushion: CUSHION * problem.pitch(),
            reach: problem.pitch(),
        };
        for block in 0..blocks {
            annealer.move_points(block, annealer.plots[block]);
        }
        annealer
    }

    #[inline(always)]
    fn move_points(&mut self, block: usize, plot: Plot) {
        self.points[block] = plot.centre();
        for &(point, offset) in &self.off_centre[block] {
            self.points[point as usize] = self.problem.blocks[block].pin_position(&plot, offset);
        }
    }

    /// `None` if some overlap would not go.
    pub fn run(mut self) -> Option<Vec<Plot>> {
        let problem = self.problem;
        let pitch = self.problem.pitch();
        let free = problem.blocks.iter().positions(|block| block.fixed.is_none()).collect_vec();
        let pins = problem.nets.items().iter().filter(|pin| matches!(pin, Pin::Block(_))).count();
        let unit = pitch * (pins as f64 / problem.blocks.len() as f64).max(1.0);
        let sweeps = (MOVES / free.len().max(1)).clamp(MIN_MOVES_EACH, MAX_MOVES_EACH) / ROUNDS;
        for round in 0..ROUNDS + EXTRA_ROUNDS {
            let along = round as f32 / ROUNDS as f32;
            self.temperature = unit * f64::from(TEMPERATURE.at(along));
            self.price = unit * f64::from(PRICE.at(along)) / (pitch * pitch);
            if round > ROUNDS / 2 {
                self.update_penalties();
            }
            let mut tried = 1.0;
            let mut taken = ACCEPTANCE;
            for &block in (0..sweeps).flat_map(|_| &free) {
                match self.rng.random_range(0..10) {
                    0..3 => {
                        let is_taken = self.try_shift(block);
                        tried += 1.0;
                        taken += f64::from(is_taken);
                    }
                    3..6 => self.try_reshape(block),
                    _ => self.try_swap(block),
                }
            }
            self.reach = (self.reach * (1.0 - ACCEPTANCE + taken / tried)).min(3.0 * pitch);
            if round >= ROUNDS
                && let Some(legal) = separate(problem, &self.plots)
            {
                return Some(legal);
            }
        }
        None
    }

    fn update_penalties(&mut self) {
        let depth = |&(a, b): &(usize, usize)| {
            let [x, y] = self.plots[a].depths(&self.plots[b]);
            x.min(y)
        };
        let pairs = self.bins.pairs(&self.plots);
        let deepest = pairs.iter().map(depth).fold(0.0, f64::max);
        let deep = pairs.iter().filter(|pair| depth(pair) >= deepest / 2.0);
        let mut factors = vec![PENALTY_DECAY; self.plots.len()];
        for &(a, b) in deep {
            factors[a] = PENALTY_GROWTH;
            factors[b] = PENALTY_GROWTH;
        }
        for (penalty, factor) in self.penalties.iter_mut().zip(factors) {
            *penalty = (*penalty * factor).max(1.0);
        }
    }

    #[inline(always)]
    fn signed(&mut self) -> f64 {
        2.0 * self.rng.random::<f64>() - 1.0
    }

    fn try_shift(&mut self, block: usize) -> bool {
        let Plot { corner: [x, y], size } = self.plots[block];
        let across = self.signed() * self.reach;
        let up = self.signed() * self.reach;
        // A block that is wedged in one direction may still slide in the other.
        let corner =
            [[x + across, y], [x, y + up], [x + across, y + up]][self.rng.random_range(0..3)];
        self.try_moves([(block, Plot { corner, size })])
    }

    /// One corner stays where it is.
    fn try_reshape(&mut self, block: usize) {
        let own = &self.problem.blocks[block];
        let old = self.plots[block];
        let wanted = match own.height {
            Some(_) if own.may_turn => old.size[1],
            Some(_) => return self.try_leap(block),
            None => old.size[0] + 2.0 * self.signed() * self.reach,
        };
        let size = own.size_near(wanted, self.problem.outline);
        let corner = [0, 1].map(|axis| match self.rng.random() {
            true => old.corner[axis],
            false => old.end(axis) - size[axis],
        });
        self.try_moves([(block, Plot { corner, size })]);
    }

    /// A hard block that is stuck within others gets out only in one go.
    fn try_leap(&mut self, block: usize) {
        let Plot { corner, size } = self.plots[block];
        let corner = corner.map(|at| at + 3.0 * self.problem.pitch() * self.signed());
        self.try_moves([(block, Plot { corner, size })]);
    }

    /// With a block near itself, or near one that it is wired to. Each takes the other's shape.
    fn try_swap(&mut self, block: usize) {
        let pairs = &self.pairs[block];
        let anchor =
            pairs.get(self.rng.random_range(0..=2 * pairs.len())).map_or(block, |it| it.1 as usize);
        let side = (self.plots[block].size[0] + self.plots[block].size[1]) / 2.0;
        let point = self.points[anchor].map(|at| at + side * self.signed());
        let near = self.bins.near(point);
        let Some(&other) = near.get(self.rng.random_range(0..near.len().max(1))) else { return };
        let other = other as usize;
        let blocks = &self.problem.blocks;
        if other == block || blocks[other].fixed.is_some() {
            return;
        }
        let moved = |block: usize, to: Plot| {
            let wanted = (blocks[block].area * to.size[0] / to.size[1]).sqrt();
            (
                block,
                Plot::around(to.centre(), blocks[block].size_near(wanted, self.problem.outline)),
            )
        };
        self.try_moves([moved(block, self.plots[other]), moved(other, self.plots[block])]);
    }

    /// The HPWL of a block's nets.
    #[inline(always)]
    fn hpwl_at(&self, block: usize) -> f64 {
        let of_pair = |&(own, other, count): &(u32, u32, f64)| {
            let [x, y] = self.points[own as usize];
            let [u, v] = self.points[other as usize];
            count * ((x - u).abs() + (y - v).abs())
        };
        let of_net =
            |&net: &u32| hpwl(self.nets[net as usize].iter().map(|&it| self.points[it as usize]));
        self.pairs[block].iter().map(of_pair).sum::<f64>()
            + self.nets_of[block].iter().map(of_net).sum::<f64>()
    }

    /// The priced overlap of plots with each other, and with all blocks but their own.
    #[inline(always)]
    fn overlap_of<const N: usize>(&self, moves: &[(usize, Plot); N]) -> f64 {
        let stiffness = 0.5 / self.cushion;
        let overlap_cost = |a: usize, b: usize, [x, y]: [f64; 2]| {
            x * y * (x.min(y) * stiffness).min(1.0) * self.penalties[a] * self.penalties[b]
        };
        let mut sum = 0.0;
        for (index, &(block, plot)) in moves.iter().enumerate() {
            let plot =
                Plot::around(plot.centre(), plot.size.map(|length| length + 2.0 * self.cushion));
            self.bins.overlapping(&self.plots, &plot, |other, depths| {
                sum += if moves.iter().all(|it| it.0 != other) {
                    overlap_cost(block, other, depths)
                } else {
                    0.0
                };
            });
            for (other, theirs) in &moves[..index] {
                sum += overlap_cost(block, *other, plot.depths(theirs).map(|depth| depth.max(0.0)));
            }
        }
        sum
    }

    #[inline(always)]
    fn try_moves<const N: usize>(&mut self, moves: [(usize, Plot); N]) -> bool {
        let moves = moves.map(|(block, plot)| (block, plot.within(self.problem.outline)));
        let olds = moves.map(|(block, _)| (block, self.plots[block]));
        let mut allowance = -self.temperature * f64::from(libm::logf(self.rng.random()));
        for (block, plot) in moves {
            allowance += self.hpwl_at(block);
            self.move_points(block, plot);
            allowance -= self.hpwl_at(block);
        }
        allowance += self.price * self.overlap_of(&olds);
        let is_taken = allowance >= 0.0 && allowance >= self.price * self.overlap_of(&moves);
        for ((block, new), (_, old)) in moves.into_iter().zip(olds) {
            if is_taken {
                self.bins.relocate(block, &old, &new);
                self.plots[block] = new;
            } else {
                self.move_points(block, old);
            }
        }
        is_taken
    }
}

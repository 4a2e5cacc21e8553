//! The paper's method: springs, a repelling perimeter that grows, and pressure that reshapes.
//!
//! The paper sets its timing curves by hand. Here the number of steps follows the number of blocks,
//! the temperatures follow the outline and the mean block, and the areas say which blocks are tiny.
//! Springs join the centres of blocks, wherever their pins are.

use itertools::Itertools;
use rand::RngExt;

use super::bins::Bins;
use super::problem::ROUNDING;
use super::{Plot, Problem};
use crate::base::csr::Csr;
use crate::base::numeric::{Ramp, Rng};

/// A push travels about one block in a step, so the steps grow with the blocks across the outline.
const STEPS_PER_BLOCK_ACROSS: f64 = 150.0;
const MIN_STEPS: f64 = 600.0;
/// Enough for 500 blocks. More are spread out afterwards.
const MAX_STEPS: f64 = 3400.0;
/// Shares of the run: when the perimeters are whole, and when pressure starts to reshape.
const FULL_GROWN: f64 = 0.6;
const PRESSURE_FROM: f64 = 0.4;
/// The share of the way to its springs' rest that a vertex goes in a step.
const SPRING_GATE: Ramp = Ramp(0.5, 1e-5);
/// The share of the way to the shape of equal pressure that a block goes.
const PRESSURE_GATE: Ramp = Ramp(0.3, 0.05);
/// Blocks that overlap also slide off each other, or a row with too many would stay jammed. This
/// is how strongly, and the share of the run over which it fades at the end.
const SLIDE: f64 = 1.5;
const SLIDE_FADE: f64 = 0.3;
/// The last global temperature, in pitches. A temperature is the longest move.
const COLDEST: f64 = 0.02;
/// A vertex that keeps its direction warms up, and one that swings back cools.
const WARMING: f64 = 1.1;
const COOLING: f64 = 0.7;
/// A block is tiny below this share of the area of the block that a random point is in.
const TINY: f64 = 0.01;

/// The blocks, then the terminals, then a netstar for each net of more than three pins.
struct System<'a> {
    problem: &'a Problem,
    centres: Vec<[f64; 2]>,
    sizes: Vec<[f64; 2]>,
    springs: Csr<(usize, f64)>,
    /// Each vertex's temperature as a share of the global one, and its last move.
    warmth: Vec<f64>,
    last_moves: Vec<[f64; 2]>,
}

/// Which vertices move in a phase, and which blocks repel.
struct Phase {
    moves: Vec<bool>,
    repels: Vec<bool>,
    /// The large blocks, once they have their places.
    obstacles: Vec<Plot>,
}

pub fn arrange(problem: &Problem, rng: &mut Rng) -> Vec<Plot> {
    let mut system = System::new(problem, rng);
    let typical = problem.blocks.iter().map(|it| it.area * it.area).sum::<f64>() / problem.area();
    let is_tiny = problem.blocks.iter().map(|block| block.area < TINY * typical).collect_vec();
    let movers = |only_tiny: bool| {
        let blocks = problem.blocks.iter().zip(&is_tiny);
        let blocks =
            blocks.map(|(block, &is_tiny)| block.fixed.is_none() && (is_tiny || !only_tiny));
        let pins = blocks.chain(problem.terminals.iter().map(|_| false));
        pins.pad_using(system.centres.len(), |_| true).collect_vec()
    };
    let all = movers(false);
    let tiny = movers(true);
    system.run(&Phase {
        moves: all,
        repels: is_tiny.iter().map(|is_tiny| !is_tiny).collect(),
        obstacles: Vec::new(),
    });
    if is_tiny.contains(&true) {
        let large = system.perimeters(|_| 1.0).into_iter().zip(&is_tiny).filter(|it| !it.1);
        let obstacles = large.map(|it| it.0).collect();
        system.run(&Phase { moves: tiny, repels: vec![true; is_tiny.len()], obstacles });
    }
    let plot = |(block, plot): (&super::Block, Plot)| Plot {
        corner: block.fixed.unwrap_or(plot.corner),
        ..plot
    };
    let whole = system.perimeters(|_| 1.0).into_iter().map(|plot| plot.within(problem.outline));
    problem.blocks.iter().zip(whole).map(plot).collect()
}

impl<'a> System<'a> {
    fn new(problem: &'a Problem, rng: &mut Rng) -> Self {
        let start_size = |block: &super::Block| {
            block.size_near(
                block.height.map_or(block.area.sqrt(), |_| block.widths[0]),
                problem.outline,
            )
        };
        let sizes = problem.blocks.iter().map(start_size).collect_vec();
        let mut anywhere = || problem.outline.map(|length| rng.random_range(0.0..=length));
        let mut centres = Vec::new();
        for (block, &size) in problem.blocks.iter().zip(&sizes) {
            centres.push(
                block.fixed.map_or_else(&mut anywhere, |corner| Plot { corner, size }.centre()),
            );
        }
        centres.extend(problem.terminals.iter().map(|terminal| terminal.1));

        let mut springs = Vec::new();
        let mut connect =
            |a: usize, b: usize, weight: f64| springs.extend([(a, (b, weight)), (b, (a, weight))]);
        for net in problem.nets.iter() {
            let vertices = net.iter().map(|&pin| problem.vertex(pin)).dedup().collect_vec();
            let pins = vertices.len() as f64;
            let weight = 1.0 / (pins - 1.0);
            if vertices.len() <= 3 {
                for [a, b] in vertices.into_iter().array_combinations() {
                    connect(a, b, weight);
                }
            } else {
                // This claw pulls on its pins as the clique would.
                for vertex in vertices {
                    connect(vertex, centres.len(), pins * weight);
                }
                centres.push(anywhere());
            }
        }
        let count = centres.len();
        let springs = Csr::group(centres.len(), &springs);
        Self {
            problem,
            centres,
            sizes,
            springs,
            warmth: vec![1.0; count],
            last_moves: vec![[0.0; 2]; count],
        }
    }

    fn perimeters(&self, growth: impl Fn(usize) -> f64) -> Vec<Plot> {
        let plot = |(block, size): (usize, &[f64; 2])| {
            Plot::around(self.centres[block], size.map(|length| length * growth(block)))
        };
        self.sizes.iter().enumerate().map(plot).collect()
    }

    fn run(&mut self, phase: &Phase) {
        let Problem { outline, blocks, .. } = self.problem;
        let steps = (STEPS_PER_BLOCK_ACROSS * (blocks.len() as f64).sqrt())
            .clamp(MIN_STEPS, MAX_STEPS) as usize;
        let temperatures = Ramp(
            (outline[0].max(outline[1]) / 4.0) as f32,
            (COLDEST * self.problem.pitch()) as f32,
        );
        for step in 0..steps {
            let along = step as f64 / steps as f64;
            let temperature = f64::from(temperatures.at(along as f32));
            let growth = |block: usize| match (phase.repels[block], phase.moves[block]) {
                (false, _) => 0.0,
                (true, false) => 1.0,
                (true, true) => (along / FULL_GROWN).sqrt().min(1.0),
            };
            self.pull(phase, SPRING_GATE.at(along as f32).into(), temperature);
            let perimeters = self.perimeters(growth);
            let pairs = Bins::holding(self.problem, &perimeters).pairs(&perimeters);
            if along > PRESSURE_FROM {
                self.equalize_pressure(
                    phase,
                    &perimeters,
                    &pairs,
                    PRESSURE_GATE.at(along as f32).into(),
                );
            }
            let slide = SLIDE * ((1.0 - along) / SLIDE_FADE).min(1.0);
            self.repel(phase, &perimeters, &pairs, slide, temperature);
        }
    }

    /// Hooke's law, within each vertex's own temperature.
    fn pull(&mut self, phase: &Phase, gate: f64, temperature: f64) {
        for vertex in phase.moves.iter().positions(|&moves| moves) {
            let mut force = [0.0; 2];
            let mut stiffness = f64::MIN_POSITIVE;
            for &(other, weight) in &self.springs[vertex] {
                force = [0, 1].map(|axis| {
                    force[axis] + weight * (self.centres[other][axis] - self.centres[vertex][axis])
                });
                stiffness += weight;
            }
            // A netstar has no body to hold it back.
            let gate = if vertex < self.sizes.len() { gate } else { 1.0 };
            let step = limited(
                force.map(|force| gate * force / stiffness),
                temperature * self.warmth[vertex],
            );
            let last = std::mem::replace(&mut self.last_moves[vertex], step);
            let change =
                if step[0] * last[0] + step[1] * last[1] < 0.0 { COOLING } else { WARMING };
            self.warmth[vertex] = (self.warmth[vertex] * change).clamp(0.01, 1.0);
            self.centres[vertex] = [0, 1].map(|axis| self.centres[vertex][axis] + step[axis]);
        }
    }

    /// Two that overlap part the shorter way, the lighter one more. The outline pushes back too.
    fn repel(
        &mut self,
        phase: &Phase,
        perimeters: &[Plot],
        pairs: &[(usize, usize)],
        slide: f64,
        temperature: f64,
    ) {
        let mut pushes = vec![[0.0; 2]; perimeters.len()];
        let give = |block: usize| f64::from(phase.moves[block]) / self.problem.blocks[block].area;
        for &(a, b) in pairs.iter().filter(|&&(a, b)| phase.moves[a] || phase.moves[b]) {
            let (axis, depth, sign) = way_out(&perimeters[a], &perimeters[b]);
            let share = give(a) / (give(a) + give(b));
            let side = 1 - axis;
            let [ours, theirs] = [perimeters[a], perimeters[b]];
            let offset = 2.0 * (ours.centre()[side] - theirs.centre()[side])
                / (ours.size[side] + theirs.size[side]);
            for (axis, push) in [(axis, sign * depth), (side, slide * offset * depth)] {
                pushes[a][axis] += push * share;
                pushes[b][axis] -= push * (1.0 - share);
            }
        }
        for (block, push) in pushes.into_iter().enumerate().filter(|&(block, _)| phase.moves[block])
        {
            // Several neighbours push at once, and whole steps would overshoot.
            let push = limited(push.map(|length| 0.7 * length), temperature);
            let centre = [0, 1].map(|axis| self.centres[block][axis] + push[axis]);
            let plot = Plot::around(centre, perimeters[block].size).within(self.problem.outline);
            self.centres[block] = clear_of(&phase.obstacles, plot, self.problem.outline).centre();
        }
    }

    fn equalize_pressure(
        &mut self,
        phase: &Phase,
        perimeters: &[Plot],
        pairs: &[(usize, usize)],
        gate: f64,
    ) {
        // The deepest penetration of each side, by axis.
        let mut penetrations =
            perimeters.iter().map(|plot| wall_contacts(plot, self.problem.outline)).collect_vec();
        for &(a, b) in pairs {
            let (axis, depth, sign) = way_out(&perimeters[a], &perimeters[b]);
            for (block, side) in [(a, usize::from(sign < 0.0)), (b, usize::from(sign > 0.0))] {
                if depth < perimeters[block].size[axis] / 2.0 {
                    penetrations[block][axis][side] = penetrations[block][axis][side].max(depth);
                }
            }
        }
        for (block, sides) in
            penetrations.iter().enumerate().filter(|&(block, _)| phase.moves[block])
        {
            let [width, height] = self.sizes[block];
            let own = &self.problem.blocks[block];
            let wanted =
                match sides.map(|[low, high]| (low > 0.0 && high > 0.0).then_some(low + high)) {
                    // The height grows by height / width for each unit that the width gives.
                    [Some(across), Some(up)] => width - (across - up) * width / (width + height),
                    [Some(across), None] => width - across,
                    [None, Some(up)] => own.area / (height - up),
                    [None, None] => continue,
                };
            self.sizes[block] =
                own.size_near(width + gate * (wanted - width), self.problem.outline);
        }
    }
}

/// A wall presses on a block that touches it, as the slightest penetration would.
fn wall_contacts(plot: &Plot, outline: [f64; 2]) -> [[f64; 2]; 2] {
    let touch = |is_touching: bool| if is_touching { f64::MIN_POSITIVE } else { 0.0 };
    [0, 1].map(|axis| [touch(plot.corner[axis] <= 0.0), touch(plot.end(axis) >= outline[axis])])
}

/// The axis, the distance and the direction by which `a` most quickly clears `b`.
fn way_out(a: &Plot, b: &Plot) -> (usize, f64, f64) {
    let apart = [0, 1].map(|axis| a.centre()[axis] - b.centre()[axis]);
    let depths = [0, 1].map(|axis| (a.size[axis] + b.size[axis]) / 2.0 - apart[axis].abs());
    let axis = usize::from(depths[1] < depths[0]);
    (axis, depths[axis], 1f64.copysign(apart[axis]))
}

/// The nearest free place straight across or up. Pushes alone would leave a tiny block in the seam
/// between two large ones.
fn clear_of(obstacles: &[Plot], plot: Plot, outline: [f64; 2]) -> Plot {
    if obstacles.iter().all(|it| it.depths(&plot).iter().any(|&depth| depth <= 0.0)) {
        return plot;
    }
    let exit = |(axis, is_upwards): (usize, bool)| {
        let is_deep = |depth: &f64| *depth > ROUNDING * outline[axis];
        let mut moved = plot;
        while let Some(other) = obstacles.iter().find(|it| it.depths(&moved).iter().all(is_deep)) {
            moved.corner[axis] =
                if is_upwards { other.end(axis) } else { other.corner[axis] - plot.size[axis] };
        }
        let distance = (moved.corner[axis] - plot.corner[axis]).abs();
        (moved.within(outline) == moved).then_some((distance, moved))
    };
    let exits = (0..2).cartesian_product([false, true]).filter_map(exit);
    exits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(plot, |nearest| nearest.1)
}

fn limited(step: [f64; 2], longest: f64) -> [f64; 2] {
    let length = (step[0] * step[0] + step[1] * step[1]).sqrt();
    if length > longest { step.map(|along| along * longest / length) } else { step }
}

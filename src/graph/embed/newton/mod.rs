//! Force-directed placement by Newton steps (Quinn and Breuer), accelerated as in Forbes,
//! "Heuristic Acceleration of Force-Directed Placement".
//!
//! The first phase has attraction alone, and the second adds repulsion. Repulsion and the end of a
//! phase are measured in pitches, the spacing of the devices if they filled the board evenly. So
//! the result does not depend on the unit of length.

mod forces;
mod jump;

use rand::RngExt;

use super::{Embedder, require};
use crate::base::error::Result;
use crate::base::numeric::stream;
use crate::base::plane::{Vector, to_arrays};
use crate::base::progress::Observer;
use crate::base::text::counted;
use crate::graph::Graph;
use forces::{Board, Forces, Repulsion};

/// The parameters of [`Placer::Newton`](crate::Placer).
#[derive(Clone, Copy, Debug, PartialEq, clap::Args)]
#[command(next_help_heading = "Placer newton", about = None, long_about = None)]
#[non_exhaustive]
pub struct Newton {
    /// Cr: the length, in pitches, at which repulsion balances a wire's pull
    #[arg(long, value_name = "X", default_value_t = Self::default().repulsion)]
    pub repulsion: f64,
    /// Let the devices without a wire between them repel, not those with one
    #[arg(long)]
    pub repel_unconnected: bool,
    /// The share of the Newton step to take
    #[arg(long, value_name = "X", default_value_t = Self::default().step_factor)]
    pub step_factor: f64,
    /// E: a phase ends at this mean force on a wire, in pitches
    #[arg(long, value_name = "X", default_value_t = Self::default().rest)]
    pub rest: f64,
    /// The most steps of a phase
    #[arg(long, value_name = "N", default_value_t = Self::default().max_steps)]
    pub max_steps: usize,
    /// Whether the derivative of repulsion is limited
    #[arg(long = "no-clip", action = clap::ArgAction::SetFalse, help = "Do not limit the derivative of repulsion")]
    pub clip: bool,
    /// The first steps of phase two, in which a limited derivative is left out altogether
    #[arg(long, value_name = "N", default_value_t = Self::default().blind_steps)]
    pub blind_steps: usize,
    /// Whether paths are extrapolated
    #[arg(long = "no-jumps", action = clap::ArgAction::SetFalse, help = "Do not extrapolate the paths")]
    pub jumps: bool,
    /// The steps before each jump
    #[arg(long, value_name = "N", default_value_t = Self::default().jump_every)]
    pub jump_every: usize,
    /// The steps that a jump looks ahead
    #[arg(long, value_name = "N", default_value_t = Self::default().jump_size)]
    pub jump_size: usize,
    /// The most that a jump turns for each step, in radians
    #[arg(long, value_name = "X", default_value_t = Self::default().jump_angle)]
    pub jump_angle: f64,
    /// Take back a jump that has not lessened the forces
    #[arg(long)]
    pub undo_jumps: bool,
    /// After a jump, first move only the devices that it misplaced
    #[arg(long)]
    pub relax_jumps: bool,
}

impl Default for Newton {
    fn default() -> Self {
        Self {
            repulsion: 0.33,
            repel_unconnected: false,
            step_factor: 0.5,
            rest: 1e-3,
            max_steps: 5000,
            clip: true,
            blind_steps: 4,
            jumps: true,
            jump_every: 4,
            jump_size: 6,
            jump_angle: 0.1,
            undo_jumps: false,
            relax_jumps: false,
        }
    }
}

/// A jump has misplaced a device whose next move is this many times the mean.
const MISPLACED: f64 = 2.0;

impl Embedder for Newton {
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        self.check()?;
        let board = Board::new(graph, self);
        let mut rng = stream(seed, 0);
        let start = |node| match graph.fixed(node) {
            Some(place) => place.into(),
            None => board.field.at(Vector::from_fn(|_, _| rng.random())),
        };
        let mut points: Vec<Vector> = (0..graph.nodes()).map(start).collect();
        // The first phase only has to find the order of the devices.
        let (first, _) = self.run_phase(&board, &mut points, false, &());
        board.enlarge_specks(&mut points, &mut rng);
        observer.progress(0.5);
        let (second, force) = self.run_phase(&board, &mut points, true, observer);
        observer.figure("phase_1_steps", first as f64);
        observer.figure("phase_2_steps", second as f64);
        observer.figure("force", force);
        if force > self.rest {
            let steps = counted(second, "step");
            observer.warning(&format!(
                "the devices have not come to rest in {steps}: the mean force is {force:.1e}, \
                 and --rest is {:e}\n  help: raise --max-steps, or lower --step-factor",
                self.rest
            ));
        }
        Ok(to_arrays(&points))
    }
}

impl Newton {
    pub(crate) fn check(&self) -> Result<()> {
        require("--repulsion", self.repulsion, 0.0..=10.0)?;
        require("--step-factor", self.step_factor, 0.01..=2.0)?;
        require("--rest", self.rest, 1e-12..=1.0)?;
        require("--max-steps", self.max_steps, 1..=100_000_000)?;
        // A jump follows the last two steps.
        require("--jump-every", self.jump_every, 2..=1000)?;
        require("--jump-size", self.jump_size, 1..=1000)?;
        require("--jump-angle", self.jump_angle, 0.0..=3.0)
    }

    /// Returns the number of steps, each of which finds all forces once, and the force that is left.
    fn run_phase(
        &self,
        board: &Board,
        points: &mut Vec<Vector>,
        repels: bool,
        observer: &dyn Observer,
    ) -> (usize, f64) {
        let mut last_moves = Vec::new();
        let mut steps_since_jump = 0;
        // The positions before the jump that was just made, and the force before that.
        let mut before_jump: Option<(Vec<Vector>, f64)> = None;
        observer.snapshot("start", &to_arrays(points));
        for step in 1.. {
            let repulsion = match (repels, self.clip) {
                (false, _) => Repulsion::None,
                (true, false) => Repulsion::Exact,
                (true, true) if step <= self.blind_steps => Repulsion::Clipped(0.0),
                (true, true) => Repulsion::Clipped(1.0),
            };
            let Forces { mut moves, mean } = board.forces(points, repulsion);
            if mean <= self.rest || step == self.max_steps {
                return (step, mean);
            }
            match before_jump.take() {
                Some((earlier, force)) if self.undo_jumps && mean > force => {
                    *points = earlier;
                    observer.snapshot("undo", &to_arrays(points));
                    continue;
                }
                Some(_) if self.relax_jumps => {
                    let usual = moves.iter().map(Vector::norm).sum::<f64>() / moves.len() as f64;
                    for small in moves.iter_mut().filter(|it| it.norm() < MISPLACED * usual) {
                        small.fill(0.0);
                    }
                }
                _ => steps_since_jump += 1,
            }
            board.shift(points, &moves);
            observer.snapshot("step", &to_arrays(points));
            if self.jumps && steps_since_jump == self.jump_every {
                before_jump = Some((points.clone(), mean));
                steps_since_jump = 0;
                board.shift(points, &jump::extrapolate(&last_moves, &moves, self));
                observer.snapshot("jump", &to_arrays(points));
            }
            last_moves = moves;
        }
        unreachable!("the steps are bounded")
    }
}

//! The choices that steer placement.

use std::fmt;

use clap::ValueEnum;

use crate::base::error::Result;
use crate::graph::NetModel;
use crate::graph::embed::{Ants, Eigensolver, Force, Newton};

/// How to place. Start from the default, and set the fields that should differ.
///
/// The same netlist, constraints and options give the same bytes on any number of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The method of global placement.
    pub placer: Placer,
    /// How nets become the edges of the graph that the placer sees.
    pub net_model: NetModel,
    /// How much work to spend.
    pub effort: Effort,
    /// Picks one of many placements.
    pub seed: u64,
    /// Whether to improve the placement after it is legal. Cascades and copies need this.
    pub refine: bool,
    /// Whether to weigh connections by their timing. Cascades and copies need this too.
    pub timing_driven: bool,
    /// Whether a LUT may feed its neighbour over the direct wire between them.
    pub cascade: bool,
    /// Whether the logic on critical paths may be copied and regrouped. The next three need this.
    pub replicate: bool,
    /// Whether a long carry chain may get a lookahead.
    pub lookahead: bool,
    /// Whether the sums of a short carry chain may be worked out by LUTs instead.
    pub dissolve: bool,
    /// Whether a late enable or synchronous reset may move into the LUT before its flip-flop.
    pub absorb: bool,
    /// Whether [`build`](crate::build) tries again, with more effort, if a target is narrowly missed.
    pub closure: bool,
    /// Whether the default placer starts from the graph's spectrum, or else at random.
    pub spectral_start: bool,
    /// Whether the default placer goes on from its start by force-directed steps.
    pub spread: bool,
    /// How many of those steps to take, instead of the number that the effort stands for.
    pub spread_steps: Option<u16>,
    /// How much speed to give up for a placement that is easier to route, from 0 to 2.
    pub relief: u8,
    /// Whether to keep the stages and their curves, for [`Placed::to_html`](crate::Placed::to_html).
    pub history: bool,
    /// The parameters of [`Placer::Laplacian`] and [`Placer::Normalized`].
    pub eigensolver: Eigensolver,
    /// The parameters of [`Placer::Force`].
    pub force: Force,
    /// The parameters of [`Placer::Newton`].
    pub newton: Newton,
    /// The parameters of [`Placer::Ants`].
    pub ants: Ants,
    pub(crate) loops: OnLoops,
}

/// What a combinational loop leads to, before any time goes into placing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnLoops {
    GoOn,
    Warn,
    Refuse,
}

impl OnLoops {
    pub fn refuse_unless(are_meant: bool) -> Self {
        if are_meant { Self::GoOn } else { Self::Refuse }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            placer: Placer::default(),
            net_model: NetModel::default(),
            effort: Effort::default(),
            seed: 1,
            refine: true,
            timing_driven: true,
            cascade: true,
            replicate: true,
            lookahead: true,
            dissolve: true,
            absorb: true,
            closure: true,
            spectral_start: true,
            spread: true,
            spread_steps: None,
            relief: 0,
            history: false,
            eigensolver: Eigensolver::default(),
            force: Force::default(),
            newton: Newton::default(),
            ants: Ants::default(),
            loops: OnLoops::GoOn,
        }
    }
}

impl Options {
    pub(crate) fn relief(&self) -> Relief {
        Relief::of(self.relief)
    }

    /// What timing counts for against wirelength and tracks, as a share of the usual.
    pub(crate) fn timing_share(&self) -> f32 {
        if self.timing_driven { self.relief().timing_share } else { 0.0 }
    }

    pub(crate) fn steps(&self) -> usize {
        let steps = self.spread_steps.map_or(self.effort.work().steps, usize::from);
        if self.spread { steps } else { 0 }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.eigensolver.check()?;
        self.force.check()?;
        self.newton.check()?;
        self.ants.check()
    }
}

/// What a step of [`Options::relief`] stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Relief {
    /// The share of each bin that global placement fills. The rest is the legalizer's elbow room,
    /// and then the router's.
    pub density: f32,
    pub timing_share: f32,
    /// The price of a local track, and of the squared excess of a tile's, in tiles of wirelength.
    pub track_price: f32,
    pub excess_track_price: f32,
    /// Whether resynthesis may add cells.
    pub allows_growth: bool,
}

impl Relief {
    pub const MAX: u8 = 2;

    pub fn of(steps: u8) -> Self {
        let (density, timing_share, track_price, excess_track_price) = match steps {
            0 => (0.92, 1.0, 0.4, 0.06),
            1 => (0.75, 0.25, 0.8, 0.3),
            _ => (0.6, 0.04, 0.8, 0.75),
        };
        Self { density, timing_share, track_price, excess_track_price, allows_growth: steps == 0 }
    }
}

/// A method of global placement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Placer {
    /// A spectral start, then wire attraction against density repulsion, weighted by timing
    #[default]
    SpectralForce,
    /// Uniformly random positions: the control
    Random,
    /// Eigenvectors 2 and 3 of the Laplacian
    Laplacian,
    /// The same, normalized by the degrees
    Normalized,
    /// Fruchterman and Reingold's forces
    Force,
    /// Quinn and Breuer's Newton steps, with Forbes's accelerations
    Newton,
    /// Kuntz and Layzell's ant clustering
    Ants,
}

/// How much work to spend. It is counted in steps, not in seconds, so results repeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effort {
    /// About half of the usual time
    Fast,
    /// The usual balance of time and quality
    #[default]
    Normal,
    /// About four times the usual time, and more logic cells
    Max,
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("none is hidden").get_name())
    }
}

/// What an effort stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    /// Force-directed steps.
    pub steps: usize,
    /// Times that resynthesis runs before legalization. After each, the cells settle for some steps.
    pub settlings: usize,
    pub settling_steps: usize,
    /// Times that annealing stops for more resynthesis.
    pub stops: usize,
    /// Passes of resynthesis, each time that it runs.
    pub passes: usize,
    /// Rounds of annealing, each with one timing analysis, and the moves per cell in each.
    pub rounds: usize,
    pub sweeps: usize,
    /// The cells that resynthesis may add, as a share of the design.
    pub growth: f32,
    /// It may add this many, however small the design is.
    pub min_growth: usize,
    /// One per cent more cells has to buy this many per cent of the period.
    pub cell_price: f32,
    /// The wirelength that the whole clock period is worth, in tiles for each cell of the design.
    pub worth_of_period: f32,
}

impl Effort {
    pub(crate) fn work(self) -> Work {
        match self {
            Self::Fast => Work {
                steps: 50,
                settlings: 1,
                settling_steps: 30,
                stops: 0,
                passes: 2,
                rounds: 20,
                sweeps: 3,
                growth: 0.04,
                min_growth: 0,
                cell_price: 0.75,
                worth_of_period: 3.0,
            },
            Self::Normal => Work {
                steps: 100,
                settlings: 3,
                settling_steps: 40,
                stops: 1,
                passes: 2,
                rounds: 100,
                sweeps: 5,
                growth: 0.1,
                min_growth: 0,
                cell_price: 0.7,
                worth_of_period: 5.0,
            },
            Self::Max => Work {
                steps: 200,
                settlings: 3,
                settling_steps: 120,
                stops: 4,
                passes: 2,
                rounds: 600,
                sweeps: 8,
                growth: 0.33,
                min_growth: 100,
                cell_price: 0.25,
                worth_of_period: 8.0,
            },
        }
    }
}

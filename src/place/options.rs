//! The choices that steer placement.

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
    /// Whether the LUTs on critical paths may be copied and regrouped.
    pub replicate: bool,
    /// Whether the default placer starts from the graph's spectrum, or else at random.
    pub spectral_start: bool,
    /// Whether the default placer goes on from its start by force-directed steps.
    pub spread: bool,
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
            spectral_start: true,
            spread: true,
            relief: 0,
            history: false,
            eigensolver: Eigensolver::default(),
            force: Force::default(),
            newton: Newton::default(),
            ants: Ants::default(),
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
    /// The price of the squared excess of a tile's local tracks, in tiles of wirelength.
    pub excess_track_price: f32,
    /// Whether resynthesis may add cells.
    pub allows_growth: bool,
}

impl Relief {
    pub const MAX: u8 = 2;

    pub fn of(steps: u8) -> Self {
        let (density, timing_share) = match steps {
            0 => (0.92, 1.0),
            1 => (0.75, 0.3),
            _ => (0.6, 0.05),
        };
        let excess_track_price = (0..steps).fold(0.12, |price, _| 2.5 * price);
        Self { density, timing_share, excess_track_price, allows_growth: steps == 0 }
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Effort {
    /// Under half of the usual time
    Fast,
    /// The usual balance of time and quality
    #[default]
    Normal,
    /// About five times the usual time
    Max,
}

/// What an effort stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    /// Force-directed steps.
    pub steps: usize,
    /// Passes of resynthesis before legalization.
    pub early_passes: usize,
    /// Times that annealing stops for more resynthesis, and the passes at each stop.
    pub stops: usize,
    pub passes_per_stop: usize,
    /// Rounds of annealing, each with one timing analysis, and the moves per cell in each.
    pub rounds: usize,
    pub sweeps: usize,
}

impl Effort {
    #[rustfmt::skip]
    pub(crate) fn work(self) -> Work {
        match self {
            Self::Fast => Work { steps: 140, early_passes: 2, stops: 0, passes_per_stop: 0, rounds: 45, sweeps: 3 },
            Self::Normal => Work { steps: 400, early_passes: 4, stops: 1, passes_per_stop: 3, rounds: 150, sweeps: 5 },
            Self::Max => Work { steps: 600, early_passes: 4, stops: 4, passes_per_stop: 2, rounds: 900, sweeps: 10 },
        }
    }
}

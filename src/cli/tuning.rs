//! The flags that steer any of frazil's placers.

use crate::place::options::Relief;
use crate::{Effort, NetModel, Options};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Work, and parts to switch off")]
pub struct TuningFlags {
    /// How much work to spend
    #[arg(long, value_enum, default_value_t)]
    effort: Effort,
    /// How nets become the edges of a graph
    #[arg(long, value_enum, default_value_t, value_name = "MODEL")]
    net_model: NetModel,
    /// Give up speed for a placement that is easier to route
    #[arg(long, default_value_t, value_name = "0|1|2", value_parser = 0..=i64::from(Relief::MAX))]
    relief: i64,
    /// Do not chain LUTs over the direct wires between them
    #[arg(long)]
    no_cascade: bool,
    /// Do not copy or regroup LUTs
    #[arg(long)]
    no_replicate: bool,
    /// Place for wirelength alone, with neither cascades nor copies
    #[arg(long)]
    no_tmdriv: bool,
    /// Stop once the placement is legal
    #[arg(long)]
    no_refine: bool,
    /// Start the default placer from random positions
    #[arg(long)]
    no_spectral_start: bool,
    /// Legalize the default placer's start as it is
    #[arg(long)]
    no_spread: bool,
}

impl TuningFlags {
    pub fn alter_default_placer(&self) -> bool {
        self.no_spectral_start || self.no_spread
    }

    pub fn applied_to(&self, options: Options) -> Options {
        Options {
            net_model: self.net_model,
            effort: self.effort,
            relief: self.relief as u8,
            refine: !self.no_refine,
            timing_driven: !self.no_tmdriv,
            cascade: !self.no_cascade,
            replicate: !self.no_replicate,
            spectral_start: !self.no_spectral_start,
            spread: !self.no_spread,
            ..options
        }
    }
}

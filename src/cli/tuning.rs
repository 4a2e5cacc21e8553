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
    /// Do not copy or regroup any logic; this implies the next three
    #[arg(long)]
    no_replicate: bool,
    /// Do not shorten long carry chains by lookahead
    #[arg(long)]
    no_lookahead: bool,
    /// Do not turn short carry chains into LUTs
    #[arg(long)]
    no_dissolve: bool,
    /// Do not move late enables and resets into LUTs
    #[arg(long)]
    no_absorb: bool,
    /// Do not try again with more effort when a timing target is narrowly missed
    #[arg(long)]
    no_closure: bool,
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
    /// The default placer's force-directed steps [default: by the effort]
    #[arg(long, value_name = "N", conflicts_with = "no_spread")]
    spread_steps: Option<u16>,
}

impl TuningFlags {
    pub fn alter_default_placer(&self) -> bool {
        self.no_spectral_start || self.no_spread || self.spread_steps.is_some()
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
            lookahead: !self.no_lookahead,
            dissolve: !self.no_dissolve,
            absorb: !self.no_absorb,
            closure: !self.no_closure,
            spread_steps: self.spread_steps,
            spread: !self.no_spread,
            ..options
        }
    }
}

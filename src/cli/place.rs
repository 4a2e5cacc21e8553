//! `frazil place`.

use std::path::PathBuf;

use anyhow::Result;

use super::design::{DesignFlags, Input};
use super::flags::{ConstraintFlags, DeviceFlags, RunFlags};
use super::methods::{self, MethodFlags};
use super::outputs::check_outputs;
use super::reports::ReportFlags;
use super::terminal::{self, Terminal};
use super::tuning::TuningFlags;
use crate::{Observer, Options, Placer, Stage, Start};

/// Pack and place a design
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  frazil place top.json --up5k --package sg48 --pcf pins.pcf -o placed.json"
)]
pub struct Place {
    /// The netlist from Yosys's `synth_ice40 -json`, or Verilog files for Yosys to make one of
    #[arg(value_name = "DESIGN", required = true)]
    inputs: Vec<PathBuf>,
    /// Where to write the placed netlist
    #[arg(short, long, value_name = "PLACED.json")]
    output: PathBuf,
    #[command(flatten)]
    design: DesignFlags,
    /// The method of global placement
    #[arg(long, value_enum, default_value_t)]
    placer: Placer,
    /// Take the global placement from a file of `node,x,y`; `frazil graph` lists the nodes
    #[arg(long, value_name = "POSITIONS.csv", conflicts_with = "placer")]
    start: Option<PathBuf>,
    #[command(flatten)]
    run: RunFlags,
    /// Do not warn of combinational loops
    #[arg(long)]
    ignore_loops: bool,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    constraints: ConstraintFlags,
    #[command(flatten)]
    reports: ReportFlags,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    methods: MethodFlags,
}

impl Place {
    pub fn run(self) -> Result<()> {
        let options = self.options()?;
        check_outputs(
            self.constraints.files().chain(&self.inputs).chain(&self.start),
            self.reports.files().chain([&self.output]),
        )?;
        self.run.threads.start()?;
        let terminal = Terminal::new();

        terminal.stage(Stage::Read);
        let constraints = self.constraints.read()?;
        let Input { netlist, device, .. } =
            self.design.read(&self.inputs, &self.device, &terminal)?;
        let placed = match self.start.as_ref().map(Start::read).transpose()? {
            Some(start) => {
                crate::place_with(&start, &netlist, device, &constraints, &options, &terminal)?
            }
            None => crate::place(&netlist, device, &constraints, &options, &terminal)?,
        };
        let mut report = placed.report().clone();
        if !report.loops.is_empty() && !self.ignore_loops {
            let nets = crate::base::error::list_names(&report.loops);
            terminal.warning(&format!("the combinational loops through {nets} are not timed"));
        }

        terminal.stage(Stage::Write);
        placed.write(&self.output)?;
        report.stages = terminal.finish();
        self.reports.write(&self.inputs[0], &placed, &report)?;
        // The process ends now, which is quicker than freeing these piece by piece.
        std::mem::forget((netlist, placed));
        terminal::print(report)
    }

    fn options(&self) -> Result<Options> {
        let is_default = self.placer == Placer::SpectralForce && self.start.is_none();
        if self.tuning.alter_default_placer() && !is_default {
            return Err(methods::stray_flag(Placer::SpectralForce).into());
        }
        let seed = self.run.seed;
        let history = self.reports.page.html.is_some();
        Ok(self.tuning.applied_to(Options {
            seed,
            history,
            ..self.methods.options_for(self.placer)?
        }))
    }
}

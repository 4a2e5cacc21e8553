//! The flags that `place` and `build` share: the design, and how to place it.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::design::{DesignFlags, Input};
use super::flags::{ConstraintFlags, DeviceFlags, RunFlags};
use super::methods::{self, MethodFlags};
use super::outputs::check_outputs;
use super::reports::ReportFlags;
use super::terminal::Terminal;
use super::tuning::TuningFlags;
use crate::{
    Constraints, Device, Netlist, Observer, Options, Placed, Placer, Report, Stage, Start,
};

#[derive(clap::Args)]
pub struct PlacingFlags {
    /// The netlist from Yosys's `synth_ice40 -json`, or Verilog files for Yosys to make one of
    #[arg(value_name = "DESIGN", required = true)]
    inputs: Vec<PathBuf>,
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

/// All that the flags name, read and checked.
pub struct Task {
    pub options: Options,
    netlist: Netlist,
    pub device: Device,
    constraints: Constraints,
    start: Option<Start>,
}

impl PlacingFlags {
    pub fn first_input(&self) -> &Path {
        &self.inputs[0]
    }

    /// `outputs` are the command's files besides the reports.
    pub fn read<'a>(
        &'a self,
        outputs: impl IntoIterator<Item = &'a PathBuf>,
        terminal: &Terminal,
    ) -> Result<Task> {
        let options = self.options()?;
        let inputs = self.constraints.files().chain(&self.inputs).chain(&self.start);
        check_outputs(inputs, self.reports.files().chain(outputs))?;
        self.run.threads.start()?;

        terminal.stage(Stage::Read);
        let constraints = self.constraints.read()?;
        let Input { netlist, device, .. } =
            self.design.read(&self.inputs, &self.device, terminal)?;
        let start = self.start.as_ref().map(Start::read).transpose()?;
        Ok(Task { options, netlist, device, constraints, start })
    }

    pub fn write_reports(&self, placed: &Placed, report: &Report) -> Result<()> {
        self.reports.write(self.first_input(), placed, report)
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

impl Task {
    pub fn place(&self, options: &Options, observer: &dyn Observer) -> crate::Result<Placed> {
        let Self { netlist, device, constraints, .. } = self;
        match &self.start {
            Some(start) => {
                crate::place_with(start, netlist, *device, constraints, options, observer)
            }
            None => crate::place(netlist, *device, constraints, options, observer),
        }
    }
}

//! The flags that `place` and `build` share: the design, and how to place it.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::design::{DesignFlags, Input};
use super::flags::{ConstraintFlags, DeviceFlags, RunFlags};
use super::methods::{self, ChoiceParser, MethodFlags};
use super::outputs::check_outputs;
use super::reports::ReportFlags;
use super::terminal::{Notes, Terminal};
use super::tuning::TuningFlags;
use crate::flow::{Choice, out_of_context};
use crate::place::options::OnLoops;
use crate::{Constraints, Device, Netlist, Observer, Options, Placed, Placer, Report, Start};

#[derive(clap::Args)]
pub struct PlacingFlags {
    /// The netlist from Yosys's `synth_ice40 -json`, or Verilog files for Yosys to make one of
    #[arg(value_name = "DESIGN", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    design: DesignFlags,
    /// The method of global placement, or the path of a program of your own
    #[arg(long, value_parser = ChoiceParser, default_value_t)]
    placer: Choice,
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
    placer: Choice,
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
        loops: OnLoops,
        terminal: &Terminal,
    ) -> Result<Task> {
        let (placer, options) = self.method()?;
        let options = Options { loops, ..options };
        let inputs = self
            .constraints
            .files()
            .chain(&self.inputs)
            .chain(&self.start)
            .chain(self.placer.file());
        check_outputs(inputs, self.reports.files().chain(outputs))?;
        self.run.threads.start()?;

        let constraints = self.constraints.read(&self.device)?;
        let Input { netlist, device, .. } =
            self.design.read(&self.inputs, &self.device, &constraints, terminal)?;
        let start = self.start.as_ref().map(Start::read).transpose()?;
        Ok(Task { options, netlist, device, constraints, placer, start })
    }

    pub fn write_reports(&self, placed: &Placed, report: &Report) -> Result<()> {
        self.reports.write(self.first_input(), placed, report)
    }

    fn method(&self) -> Result<(Choice, Options)> {
        let is_default = self.placer == Choice::default() && self.start.is_none();
        if self.tuning.alter_default_placer() && !is_default {
            let suspects = ["--no-spectral-start", "--no-spread", "--spread-steps"];
            return Err(methods::stray_flag(suspects, Placer::SpectralForce).into());
        }
        let (placer, options) = self.methods.applied_to(&self.placer)?;
        let history = self.reports.page.html.is_some();
        Ok((placer, self.tuning.applied_to(Options { seed: self.run.seed, history, ..options })))
    }
}

impl Task {
    /// Returns the number of logic cells that stand in for ports.
    pub fn take_out_of_context(&mut self, terminal: &Terminal) -> crate::Result<usize> {
        if self.constraints.has_sdc {
            terminal.note(
                "out of context, the only ports that an SDC file can name are those of clocks",
            );
        }
        self.constraints.forget_pins();
        out_of_context::cut_ports(&mut self.netlist)
    }

    pub fn place(&self, options: &Options, observer: &dyn Observer) -> crate::Result<Placed> {
        let Self { netlist, device, constraints, .. } = self;
        match &self.start {
            Some(start) => {
                crate::place_with(start, netlist, *device, constraints, options, observer)
            }
            None => self.placer.place(netlist, *device, constraints, options, observer),
        }
    }
}

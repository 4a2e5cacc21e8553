//! `frazil synth`.

use std::path::PathBuf;

use anyhow::Result;

use super::design::DesignFlags;
use super::flags::DeviceFlags;
use super::outputs::check_outputs;
use super::terminal::Terminal;
use crate::base::files;

/// Have Yosys turn Verilog into a netlist, as `place` and `compare` do
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil synth top.v uart.v --up5k -o top.json")]
pub struct Synth {
    /// The sources; one that ends in .sv turns on SystemVerilog for all
    #[arg(value_name = "SOURCE.v", required = true)]
    sources: Vec<PathBuf>,
    /// Where to write the netlist
    #[arg(short, long, value_name = "DESIGN.json")]
    output: PathBuf,
    #[command(flatten)]
    design: DesignFlags,
    /// Set a parameter of the top module to a whole number
    #[arg(long, value_name = "NAME=N", requires = "top", value_parser = parameter)]
    param: Vec<(String, i64)>,
    /// Write Yosys's log
    #[arg(short, long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write a make rule of the files that Yosys read, as seen from the first source
    #[arg(long, value_name = "FILE")]
    deps: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceFlags,
}

fn parameter(text: &str) -> Result<(String, i64), &'static str> {
    let parts = text.split_once('=').and_then(|(name, n)| Some((name.to_owned(), n.parse().ok()?)));
    parts.ok_or("write it as in WIDTH=8")
}

impl Synth {
    pub fn run(self) -> Result<()> {
        check_outputs(&self.sources, self.log.iter().chain(&self.deps).chain([&self.output]))?;
        let terminal = Terminal::hushed();
        let device = self.device.resolve_part(&terminal)?;
        let synthesis = self.design.synthesize(&self.sources, device, &self.param, &terminal)?;
        for (path, text) in [(&self.log, &synthesis.log), (&self.deps, &synthesis.dependencies)] {
            path.iter().try_for_each(|path| files::replace(path, text.as_bytes()))?;
        }
        Ok(files::replace(&self.output, synthesis.netlist?.as_bytes())?)
    }
}

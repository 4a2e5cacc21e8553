//! `frazil synth`.

use std::path::PathBuf;

use anyhow::Result;

use super::board::BoardFlags;
use super::design::DesignFlags;
use super::flags::DeviceFlags;
use super::outputs::{self, check_outputs};
use super::terminal::{self, Terminal};

/// Have Yosys turn Verilog into a netlist, as `place` and `compare` do
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil synth top.v uart.v --up5k -o top.json")]
pub struct Synth {
    /// The sources; one that ends in .sv turns on SystemVerilog for all
    #[arg(value_name = "SOURCE.v", required = true)]
    sources: Vec<PathBuf>,
    /// Where to write the netlist [default: NAME.json]
    #[arg(short, long, value_name = "DESIGN.json")]
    output: Option<PathBuf>,
    #[command(flatten)]
    design: DesignFlags,
    /// Write Yosys's log
    #[arg(short, long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write a make rule of the files that Yosys read, as seen from the first source
    #[arg(long, value_name = "FILE")]
    deps: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    board: BoardFlags,
}

impl Synth {
    pub fn run(self) -> Result<()> {
        let output = outputs::or_named_after(&self.output, &self.sources[0], "json");
        check_outputs(
            self.sources.iter().chain(self.board.files()),
            self.log.iter().chain(&self.deps).chain([&output]),
        )?;
        let terminal = Terminal::hushed();
        let device = self.device.resolve_part(&self.board.read_chips()?, &terminal)?;
        let synthesis = self.design.synthesize(&self.sources, device, &terminal)?;
        for (path, text) in [(&self.log, &synthesis.log), (&self.deps, &synthesis.dependencies)] {
            path.iter().try_for_each(|path| outputs::write(path, text.as_bytes()))?;
        }
        outputs::write(&output, synthesis.netlist?.as_bytes())?;
        if self.output.is_none() {
            terminal::print(format_args!("wrote {}", output.display()))?;
        }
        Ok(())
    }
}

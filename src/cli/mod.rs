//! The command line. Nothing else in the crate prints, exits or draws progress bars.
//!
//! Results go to standard output and everything else to standard error. The exit code is 1 for a
//! bad input or a failed result, and 2 for bad usage.

mod bisect;
mod board;
mod build;
mod check;
mod compare;
mod completions;
mod design;
mod embed;
mod flags;
mod floorplan;
mod generate;
mod graph;
pub mod ice40;
mod layout;
mod methods;
mod outputs;
mod partition;
mod place;
mod placing;
mod reports;
mod route;
mod sign_off;
mod source;
mod stray;
mod synth;
mod terminal;
mod timing;
mod trace;
mod tuning;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::{Error, ErrorKind};
use terminal::Verbosity;

const EXAMPLE: &str = "Examples:
  frazil build top.v --pcf board.pcf
  frazil build top.v --up5k --package sg48 --pcf pins.pcf";

/// Places and routes designs for Lattice iCE40 FPGAs, from Yosys's netlist to the bitstream
#[derive(Parser)]
#[command(name = "frazil", version, after_help = EXAMPLE)]
struct Frazil {
    #[command(subcommand)]
    command: Command,
    /// Print only warnings and errors
    #[arg(short, long, global = true, help_heading = "Output")]
    quiet: bool,
    /// Show what each stage does: iterations, costs, moves and rewrites
    #[arg(short, long, global = true, conflicts_with = "quiet", help_heading = "Output")]
    verbose: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    Build(build::Build),
    Place(place::Place),
    Route(route::Route),
    Timing(timing::Timing),
    Check(check::Check),
    Compare(compare::Compare),
    Synth(synth::Synth),
    Graph(graph::Export),
    Embed(embed::Embed),
    Partition(partition::Partition),
    Bisect(bisect::Bisect),
    Generate(generate::Generate),
    Floorplan(floorplan::Plan),
    Layout(layout::Draw),
    Completions(completions::Completions),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    crate::base::interrupt::install();
    let Frazil { command, quiet, verbose } = Frazil::parse();
    terminal::set_verbosity(match (quiet, verbose) {
        (true, _) => Verbosity::Quiet,
        (_, true) => Verbosity::Verbose,
        _ => Verbosity::Normal,
    });
    let outcome = match command {
        Command::Build(build) => build.run(),
        Command::Place(place) => place.run(),
        Command::Route(route) => route.run(),
        Command::Timing(timing) => timing.run(),
        Command::Check(check) => check.run(),
        Command::Compare(compare) => compare.run(),
        Command::Synth(synth) => synth.run(),
        Command::Graph(export) => export.run(),
        Command::Embed(embed) => embed.run(),
        Command::Partition(partition) => partition.run(),
        Command::Bisect(bisect) => bisect.run(),
        Command::Floorplan(plan) => plan.run(),
        Command::Layout(draw) => draw.run(),
        Command::Generate(generate) => generate.run(),
        Command::Completions(completions) => completions.run(Frazil::command()),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::tell("error", &format!("{error:#}"));
            match error.downcast_ref().map(Error::kind) {
                Some(ErrorKind::Parameter) => ExitCode::from(2),
                _ => ExitCode::FAILURE,
            }
        }
    }
}

//! The command line. Nothing else in the crate prints, exits or draws progress bars.
//!
//! Results go to standard output and everything else to standard error. The exit code is 1 for a
//! bad input or a failed result, and 2 for bad usage.

mod check;
mod flags;
mod place;
mod route;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// A placer for Lattice iCE40 FPGAs, between Yosys and nextpnr's router
#[derive(Parser)]
#[command(name = "frazil", version)]
enum Command {
    Place(place::Place),
    Route(route::Route),
    Check(check::Check),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Place(place) => place.run(),
        Command::Route(route) => route.run(),
        Command::Check(check) => check.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::tell("error", &format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

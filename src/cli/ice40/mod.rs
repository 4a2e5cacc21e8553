//! `frazil-ice40`: nextpnr-ice40's command line, log, files and exit codes.

mod flags;
mod journal;
mod standalone;
mod transcript;
mod via_nextpnr;

pub(super) use transcript::Transcript;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use super::outputs::{self, check_outputs};
use super::terminal::{self, Notes};
use crate::base::{files, interrupt};
use crate::external::nextpnr::{IMPOSTOR, Need, Nextpnr, Original, PROBE};
use crate::flow::contest::Contender;
use crate::place::options::OnLoops;
use crate::{Error, ErrorKind, Netlist, Observer, Options, Placed};
use flags::{Flags, Treatment};
use journal::Journal;
use via_nextpnr::Session;

/// The release of nextpnr whose flags and files these are.
const COMPATIBLE_VERSION: &str = "0.11.1";

/// nextpnr's code for an error that stops it. A clock that misses its target gives 1.
const FAILURE: u8 = 255;

pub(super) fn command() -> clap::Command {
    Flags::command()
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    if std::env::var_os(PROBE).is_some() {
        let _ = terminal::print(IMPOSTOR);
        return ExitCode::from(FAILURE);
    }
    interrupt::install();
    let flags = match Flags::try_parse() {
        Ok(flags) => flags,
        Err(usage) => {
            let _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { FAILURE } else { 0 });
        }
    };
    let is_verbose = flags.others.has("--verbose") || flags.others.has("--debug");
    let journal = Journal::new(flags.quiet && !flags.version, is_verbose);
    let report = |outcome: Result<u8>| {
        outcome.unwrap_or_else(|error| {
            journal.error(&format!("{error:#}"));
            FAILURE
        })
    };
    let code = match flags.json.as_ref().filter(|_| !flags.version) {
        None => report(print_version(&journal)),
        Some(json) => report(check_files(&flags, json).and_then(|()| {
            let code = report(run(&flags, json, &journal));
            flags
                .log
                .iter()
                .try_for_each(|path| outputs::write(path, journal.text().as_bytes()))?;
            Ok(code)
        })),
    };
    ExitCode::from(code)
}

/// Flows take what follows the first hyphen in the brackets for nextpnr's version.
fn print_version(journal: &Journal) -> Result<u8> {
    let own = env!("CARGO_PKG_VERSION");
    let router = match Nextpnr::is_chosen() {
        true => Nextpnr::find(None, Need::Either)?.version,
        false => COMPATIBLE_VERSION.to_owned(),
    };
    journal.line(&format!(
        "frazil-ice40 {own} -- Next Generation Place and Route (Version nextpnr-{router})"
    ));
    Ok(0)
}

fn check_files(flags: &Flags, json: &std::path::PathBuf) -> Result<()> {
    let outputs = flags.outputs();
    let outputs = outputs.iter().map(|(_, path)| path).chain(&flags.log);
    let program = flags.placer.as_ref().and_then(Contender::file);
    check_outputs(flags.constraints.files().chain([json]).chain(program), outputs)
}

fn run(flags: &Flags, path: &Path, journal: &Journal) -> Result<u8> {
    flags.others.refuse()?;
    flags.threads.start()?;
    let constraints = flags.constraints.read_beside_python(&flags.device)?;
    let json = files::read_text(path)?;
    let netlist =
        Netlist::from_json(&json, flags.top.as_deref()).map_err(|it| it.at(path.display()))?;
    let device = flags.device.resolve(&netlist, &constraints, journal)?;
    let seed = if flags.randomize_seed { Some(fresh_seed(journal)) } else { flags.seed };
    let options = options_of(flags, seed, journal);
    let original = Original { netlist: &netlist, json: &json, device, constraints: &constraints };

    let script = constraints.python.as_ref().map(|line| format!("the Python at {line}"));
    let Some(reason) = script.clone().or_else(|| reason_for_nextpnr(flags)) else {
        return standalone::place_and_route(original, &options, flags, journal);
    };
    journal.note(&format!("nextpnr routes in the place of frazil, because of {reason}."));
    let has_scripts = script.is_some() || flags.others.with(Treatment::Hook).next().is_some();
    let nextpnr = Nextpnr::find(None, if has_scripts { Need::Python } else { Need::Either })
        .map_err(|error| error.note(format!("It is needed because of {reason}.")))?;
    Session { flags, journal, original, nextpnr, seed }.place_and_route(&options, has_scripts)
}

fn reason_for_nextpnr(flags: &Flags) -> Option<String> {
    let treatments = [Treatment::Hook, Treatment::Output, Treatment::ForNextpnr];
    let flag = treatments.into_iter().find_map(|treatment| flags.others.with(treatment).next());
    flag.map(|other| other.flag.clone())
        .or_else(|| Nextpnr::is_chosen().then(|| "$FRAZIL_NEXTPNR".to_owned()))
}

fn options_of(flags: &Flags, seed: Option<i128>, journal: &Journal) -> Options {
    for idle in flags.others.with(Treatment::Idle) {
        journal.caution(&format!("{} has no effect on frazil's placement", idle.flag));
    }
    let mut options = flags.tuning.applied_to(Options::default());
    options.seed = seed.map_or(options.seed, |seed| seed as u64);
    if let Some(Contender::Nextpnr(theirs)) = flags.placer {
        journal.note(&format!("frazil places in place of `{theirs}`."));
    }
    options.loops = OnLoops::refuse_unless(flags.ignore_loops || flags.others.has("--force"));
    options
}

/// Logs the summary of a placement, and stops if its warnings count as errors.
fn review_placement(placed: &Placed, flags: &Flags, journal: &Journal) -> Result<(), Error> {
    journal.note(&placed.report().to_string());
    if flags.warnings_are_errors && journal.warnings() > 0 {
        let headline = "with --Werror, the warnings above are errors";
        return Err(Error::new(ErrorKind::Constraint, headline));
    }
    Ok(())
}

/// Small enough for every version of nextpnr.
fn fresh_seed(journal: &Journal) -> i128 {
    let seed = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ()) >> 33;
    journal.note(&format!("Generated random seed: {seed}"));
    seed.into()
}

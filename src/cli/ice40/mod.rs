//! `frazil-ice40`: nextpnr-ice40's command line, log and exit codes, with frazil as the placer.

mod flags;
mod journal;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use super::outputs::check_outputs;
use super::terminal::{self, Notes};
use crate::base::{files, interrupt};
use crate::external::nextpnr::{self, End, IMPOSTOR, Need, Nextpnr, Original, PROBE};
use crate::flow::contest::Contender;
use crate::flow::retry;
use crate::flow::via_nextpnr::{NextpnrRouter, NextpnrRun, Task};
use crate::{Error, ErrorKind, Netlist, Observer, Options, Placed, flow};
use flags::{Flags, Treatment};
use journal::Journal;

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
    let is_verbose = flags.others.with(Treatment::Passed).any(|other| other.flag == "--verbose");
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
                .try_for_each(|path| files::replace(path, journal.text().as_bytes()))?;
            Ok(code)
        })),
    };
    ExitCode::from(code)
}

/// Flows take what follows the first hyphen in the brackets for nextpnr's version.
fn print_version(journal: &Journal) -> Result<u8> {
    let own = env!("CARGO_PKG_VERSION");
    let router = Nextpnr::find(None, Need::Either)?.version;
    journal.line(&format!(
        "frazil-ice40 {own} -- Next Generation Place and Route (Version nextpnr-{router})"
    ));
    Ok(0)
}

fn check_files(flags: &Flags, json: &std::path::PathBuf) -> Result<()> {
    let outputs = flags.outputs();
    let outputs = outputs.iter().map(|(_, path)| path).chain(&flags.log);
    check_outputs(flags.constraints.files().chain([json]), outputs)
}

fn run(flags: &Flags, path: &Path, journal: &Journal) -> Result<u8> {
    flags.others.refuse()?;
    flags.threads.start()?;
    let constraints = flags.constraints.read_beside_python()?;
    let json = files::read_text(path)?;
    let netlist =
        Netlist::from_json(&json, flags.top.as_deref()).map_err(|it| it.at(path.display()))?;
    let device = flags.device.resolve(&netlist, journal)?;
    let has_scripts =
        constraints.python.is_some() || flags.others.with(Treatment::Hook).next().is_some();
    let nextpnr = Nextpnr::find(None, if has_scripts { Need::Python } else { Need::Either })?;
    let seed = match flags.randomize_seed {
        true => Some(fresh_seed(journal)),
        false => flags.seed,
    };
    let original = Original { netlist: &netlist, json: &json, device, constraints: &constraints };
    Session { flags, journal, original, nextpnr, seed }.place_and_route(has_scripts)
}

/// Small enough for every version of nextpnr.
fn fresh_seed(journal: &Journal) -> i128 {
    let seed = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ()) >> 33;
    journal.note(&format!("Generated random seed: {seed}"));
    seed.into()
}

struct Session<'a> {
    flags: &'a Flags,
    journal: &'a Journal,
    original: Original<'a>,
    nextpnr: Nextpnr,
    seed: Option<i128>,
}

impl Session<'_> {
    fn place_and_route(&self, has_scripts: bool) -> Result<u8> {
        let Self { flags, journal, nextpnr, .. } = self;
        let options = self.options();
        journal.note(&format!(
            "Placing with frazil {}, routing with {}..",
            env!("CARGO_PKG_VERSION"),
            nextpnr.describe()
        ));
        let packed =
            (has_scripts || !nextpnr.is_recent()).then(|| self.pack(has_scripts)).transpose()?;
        if packed.is_some() && flags.no_route {
            let headline = "--no-route needs nextpnr 0.7 or later, and no Python script";
            return Err(Error::new(ErrorKind::Parameter, headline).into());
        }
        let router = self.router();
        let (placed, run) = retry::until_routed(&options, *journal, |options, observer| {
            let placed = self.place(packed.as_ref(), options, observer)?;
            let task = match packed {
                Some(_) => Task::Bound(self.original, &placed),
                None => Task::Placed(&placed),
            };
            let run = router.route(task, &mut |line| journal.line(line))?;
            Ok((!run.has_stalled()).then_some((placed, run)))
        })?;
        self.deliver(&run, &placed)
    }

    fn options(&self) -> Options {
        let Self { flags, journal, .. } = self;
        for idle in flags.others.with(Treatment::Idle) {
            journal.caution(&format!("{} has no effect on frazil's placement", idle.flag));
        }
        let mut options = flags.tuning.applied_to(Options::default());
        options.seed = self.seed.map_or(options.seed, |seed| seed as u64);
        match flags.placer {
            Some(Contender::Frazil(placer)) => options.placer = placer,
            Some(theirs) => {
                journal.note(&format!("frazil places in place of `{}`.", theirs.name()))
            }
            None => {}
        }
        options
    }

    /// nextpnr's own packing, which it will route again with frazil's sites.
    fn pack(&self, has_scripts: bool) -> Result<Netlist> {
        let (reason, remedy) = match has_scripts {
            true => ("Python scripts need nextpnr's own packing", ""),
            false => (
                "This nextpnr routes only its own packing",
                " nextpnr 0.7 or later gives faster circuits.",
            ),
        };
        if self.original.netlist.is_packed() {
            return Err(Error::new(ErrorKind::Netlist, "the netlist is packed already")
                .note(format!("{reason}."))
                .help("give the netlist that Yosys wrote")
                .into());
        }
        let Original { netlist, device, constraints, .. } = self.original;
        crate::pack::check_primitives(netlist, device, self.journal)?;
        nextpnr::refuse_in_own_packing(&self.nextpnr, netlist, device, self.journal)?;
        self.journal.note(&format!(
            "{reason}, so frazil adds no LUT cascades and regroups no logic.{remedy}"
        ));
        let mut job = self.original.job(&self.nextpnr)?;
        job.add(self.scripts()).add(["--pack-only"]).add_path("--write", "packed.json");
        let log = job.run()?;
        if let Some(reason) = log.failure() {
            // frazil's own refusal says more, if it has one.
            crate::pack::pack(netlist, device, constraints, &())?;
            log.text().lines().for_each(|line| self.journal.line(line));
            return Err(Error::new(ErrorKind::Tool, "nextpnr could not pack the design")
                .note(reason)
                .into());
        }
        let mut packed = Netlist::from_json(&job.folder.read_text("packed.json")?, None)?;
        packed.add_aliases_from(self.original.netlist);
        Ok(packed)
    }

    /// A script of nothing but clock targets reaches nextpnr in the PCF.
    fn scripts(&self) -> Vec<OsString> {
        if self.original.constraints.python.is_none() {
            return Vec::new();
        }
        let scripts = self.flags.constraints.pre_pack.iter();
        scripts.flat_map(|script| ["--pre-pack".into(), script.into()]).collect()
    }

    fn place(
        &self,
        packed: Option<&Netlist>,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Placed, Error> {
        let Original { netlist, device, constraints, .. } = self.original;
        let placed = match packed {
            Some(packed) => flow::place_unchanged(packed, device, constraints, options, observer)?,
            None => flow::place(netlist, device, constraints, options, observer)?,
        };
        self.journal.note(&placed.report().to_string());
        if self.flags.warnings_are_errors && self.journal.warnings() > 0 {
            let headline = "with --Werror, the warnings above are errors";
            return Err(Error::new(ErrorKind::Constraint, headline));
        }
        Ok(placed)
    }

    fn router(&self) -> NextpnrRouter<'_> {
        let flags = self.flags;
        let mut router = NextpnrRouter::new(&self.nextpnr, self.seed, flags.ignore_loops);
        router.outputs = flags.outputs().iter().map(|(flag, _)| flag.to_string()).collect();
        router.arguments = self.scripts();
        if flags.no_route {
            router.arguments.push("--no-route".into());
        }
        if flags.warnings_are_errors {
            router.arguments.push("--Werror".into());
        }
        for treatment in [Treatment::Passed, Treatment::Idle, Treatment::Hook] {
            // The second packing must be the same as the first.
            for other in flags.others.with(treatment).filter(|it| it.flag != "--promote-logic") {
                router.arguments.push(other.flag.as_str().into());
                router.arguments.extend(other.value.clone());
            }
        }
        router
    }

    /// Like nextpnr, it writes the files even if a clock has missed its target.
    fn deliver(&self, run: &NextpnrRun, placed: &Placed) -> Result<u8> {
        let code = match run.log.end {
            End::Exited(status) => status.code(),
            _ => None,
        };
        let Some(code) = code else {
            return Err(Error::new(ErrorKind::Tool, run.log.failure().unwrap_or_default()).into());
        };
        for (flag, path) in self.flags.outputs() {
            let text = match flag {
                "--write" => run.routed_netlist(placed.netlist()),
                _ => run.output(flag),
            };
            match text {
                Ok(text) if code == 0 || code == 1 => files::replace(&path, text.as_bytes())?,
                Err(error) if code == 0 => return Err(error.into()),
                _ => {}
            }
        }
        Ok(u8::try_from(code).unwrap_or(FAILURE))
    }
}

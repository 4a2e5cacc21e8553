//! `frazil-ice40`: nextpnr-ice40's command line, log and exit codes, with frazil as the placer.

mod flags;
mod journal;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use super::outputs::check_outputs;
use super::terminal::{self, Notes};
use crate::compare::Contender;
use crate::nextpnr::{self, End, IMPOSTOR, Job, Need, Nextpnr, Original, PROBE, Stamp};
use crate::{Error, ErrorKind, Netlist, Observer, Options, Placed, files, flow, interrupt};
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
    let journal = Journal::new(flags.quiet && !flags.version);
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
    let (own, router) = (env!("CARGO_PKG_VERSION"), Nextpnr::find(None, Need::Either)?.version);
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
        let mut options = self.options();
        journal.note(&format!(
            "Placing with frazil {}, routing with {}..",
            env!("CARGO_PKG_VERSION"),
            nextpnr.describe()
        ));
        let packed =
            (has_scripts || !nextpnr.is_recent()).then(|| self.pack(has_scripts)).transpose()?;
        let mut observer: &dyn Observer = *journal;
        loop {
            let placed =
                self.place(packed.as_ref(), &options, std::mem::replace(&mut observer, &()))?;
            if flags.warnings_are_errors && journal.warnings() > 0 {
                return Err(Error::new(
                    ErrorKind::Constraint,
                    "with --Werror, the warnings above are errors",
                )
                .into());
            }
            let job = self.routing_job(&placed, packed.is_some())?;
            let log = job.run_aloud(&mut |line| journal.line(line))?;
            match log.end {
                End::Exited(status) => {
                    return self.deliver(&job, &placed, status.code(), log.failure());
                }
                _ if options.relief == Options::MOST_RELIEF => break,
                _ => {
                    journal.warning("the router has stalled; placing again, with more room for it")
                }
            }
            (options.relief, options.seed) = (options.relief + 1, options.seed.wrapping_add(1));
        }
        Err(Error::new(ErrorKind::Tool, "the router stalls even on the loosest placement")
            .help("try another --seed, a smaller design or a larger device")
            .into())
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
        self.add_scripts(&mut job).add(["--pack-only"]).add_path("--write", "packed.json");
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
    fn add_scripts<'j, 'n>(&self, job: &'j mut Job<'n>) -> &'j mut Job<'n> {
        for script in self
            .flags
            .constraints
            .pre_pack
            .iter()
            .filter(|_| self.original.constraints.python.is_some())
        {
            job.add(["--pre-pack"]).add([script]);
        }
        job
    }

    fn place(
        &self,
        packed: Option<&Netlist>,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Placed> {
        let Original { netlist, device, constraints, .. } = self.original;
        let placed = match packed {
            Some(packed) => flow::place_unchanged(packed, device, constraints, options, observer)?,
            None => flow::place(netlist, device, constraints, options, observer)?,
        };
        self.journal.note(&placed.report().to_string());
        Ok(placed)
    }

    fn routing_job(&self, placed: &Placed, is_nextpnrs_packing: bool) -> Result<Job<'_>> {
        let (flags, netlist) = (self.flags, placed.netlist());
        let mut job = match is_nextpnrs_packing {
            true => {
                // A script can set targets that frazil knows nothing of, and those must stand.
                let knows_all = self.original.constraints.python.is_none();
                let targets = if knows_all { placed.clock_targets() } else { [].into() };
                self.original.binding_job(&self.nextpnr, netlist, &targets)?
            }
            false => {
                let stamp = Stamp::read(netlist)?.expect("frazil stamps what it places");
                nextpnr::routing_job(&self.nextpnr, netlist, &stamp)?
            }
        };
        if is_nextpnrs_packing && flags.no_route {
            return Err(Error::new(
                ErrorKind::Parameter,
                "--no-route needs nextpnr 0.7 or later, and no Python script",
            )
            .into());
        }
        self.add_scripts(&mut job)
            .add(self.seed.map(|seed| format!("--seed={seed}")))
            .add(flags.ignore_loops.then_some("--ignore-loops"))
            .add(flags.no_route.then_some("--no-route"))
            .add(flags.warnings_are_errors.then_some("--Werror"));
        for treatment in [Treatment::Passed, Treatment::Idle, Treatment::Hook] {
            // The second packing must be the same as the first.
            for other in flags.others.with(treatment).filter(|it| it.flag != "--promote-logic") {
                job.add([&other.flag]).add(&other.value);
            }
        }
        for (index, (flag, _)) in flags.outputs().into_iter().enumerate() {
            job.add_path(flag, &format!("output-{index}"));
        }
        Ok(job)
    }

    /// Like nextpnr, it writes the files even if a clock has missed its target.
    fn deliver(
        &self,
        job: &Job,
        placed: &Placed,
        code: Option<i32>,
        failure: Option<String>,
    ) -> Result<u8> {
        let Some(code) = code else {
            return Err(Error::new(ErrorKind::Tool, failure.unwrap_or_default()).into());
        };
        for (index, (flag, path)) in self.flags.outputs().iter().enumerate() {
            let complete = |text| {
                if *flag == "--write" { nextpnr::with_ports(text, placed.netlist()) } else { text }
            };
            match job.folder.read_text(&format!("output-{index}")).map(complete) {
                Ok(text) if code == 0 || code == 1 => files::replace(path, text.as_bytes())?,
                Err(error) if code == 0 => return Err(error.into()),
                _ => {}
            }
        }
        Ok(u8::try_from(code).unwrap_or(FAILURE))
    }
}

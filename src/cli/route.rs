//! `frazil route`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;

use super::flags::ThreadFlags;
use super::ice40::Transcript;
use super::outputs::{self, bin_path, check_outputs, write_if};
use super::sign_off::{ALLOW_FAIL, SignOffFlags, print_groups, print_leading_path};
use super::terminal::{self, Notes, Terminal};
use crate::base::error::list_names;
use crate::external::nextpnr::{Log, Need, Nextpnr};
use crate::flow::via_nextpnr::{self, NextpnrRouter, Task};
use crate::pack::json::{self, Stamp};
use crate::report::{hold_failure, too_slow};
use crate::{Constraints, Netlist, Options, Placed, bitstream};

/// Route a placement, and write its bitstream
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil route placed.json --bin top.bin")]
pub struct Route {
    /// The output of `frazil place`, which records its own device and timing constraints
    #[arg(value_name = "PLACED.json")]
    placed: PathBuf,
    /// Write the bitstream for a programmer [default: NAME.bin, unless --asc is given]
    #[arg(short = 'o', long, visible_alias = "output", value_name = "FILE", value_parser = bin_path)]
    bin: Option<PathBuf>,
    /// Write the bitstream in IceStorm's text form
    #[arg(long, value_name = "FILE")]
    asc: Option<PathBuf>,
    /// Write the routed netlist
    #[arg(long, value_name = "FILE")]
    write: Option<PathBuf>,
    /// Write a log in nextpnr's form, with the critical paths
    #[arg(short, long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Have this nextpnr route in the place of frazil [default: $FRAZIL_NEXTPNR, if that is set]
    #[arg(long, value_name = "PROGRAM")]
    nextpnr: Option<OsString>,
    /// The router's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    sign_off: SignOffFlags,
}

impl Route {
    pub fn run(mut self) -> Result<()> {
        if self.asc.is_none() {
            self.bin = Some(outputs::or_named_after(&self.bin, &self.placed, "bin"));
        }
        check_outputs(
            [&self.placed],
            [&self.write, &self.log, &self.asc, &self.bin].into_iter().flatten(),
        )?;
        self.threads.start()?;
        let is_for_nextpnr = self.nextpnr.is_some() || Nextpnr::is_chosen();
        let placed = self.read(is_for_nextpnr).map_err(|error| error.at(self.placed.display()))?;
        match is_for_nextpnr {
            true => self.route_by_nextpnr(&placed)?,
            false => self.route(placed)?,
        }
        self.bin.iter().try_for_each(|path| outputs::announce(path))
    }

    /// frazil's router takes nextpnr's placements too.
    fn read(&self, is_for_nextpnr: bool) -> crate::Result<Placed> {
        let netlist = Netlist::read(&self.placed, None)?;
        let device = match json::recorded_device(&netlist)? {
            Some(device) if netlist.is_placed() && !is_for_nextpnr => device,
            _ => Stamp::require(&netlist)?.device,
        };
        crate::check(netlist, device, &Constraints::default(), &())
    }

    fn route(&self, placed: Placed) -> Result<()> {
        self.sign_off.judge_loops(&placed)?;
        let terminal = Terminal::new();
        let routed = crate::route(placed, self.seed.unwrap_or(Options::default().seed), &terminal)?;
        terminal.finish();
        write_if(&self.log, || Transcript::of(&routed, self.sign_off.timing_allow_fail).text())?;
        let report = routed.routing_report();
        for clock in &report.clocks {
            print_speed(&clock.name, clock.routed_mhz, clock.target_mhz, clock.is_met)?;
        }
        print_groups(&report.timing)?;
        if report.timing.require_setup().is_err() {
            print_leading_path(&report.timing)?;
        }
        self.sign_off.judge_timing(&report.timing, ALLOW_FAIL)?;
        write_if(&self.write, || routed.to_netlist().to_json())?;
        outputs::write_bitstream(&routed, self.bin.as_deref(), self.asc.as_deref())
    }

    fn route_by_nextpnr(&self, placed: &Placed) -> Result<()> {
        let terminal = Terminal::hushed();
        let nextpnr = Nextpnr::find(self.nextpnr.as_deref(), Need::Recent)?;
        terminal.note(&format!("routing with {}", nextpnr.describe()));
        via_nextpnr::caution_of_constraints(placed, &terminal);
        let spinner = terminal.spin("routing");
        let mut router =
            NextpnrRouter::new(&nextpnr, self.seed.map(i128::from), self.sign_off.ignore_loops);
        router.arguments.push("--timing-allow-fail".into());
        router.outputs.push("--asc".into());
        if self.write.is_some() {
            router.outputs.push("--write".into());
        }
        let run = router.route(Task::Placed(placed), &mut |_| ())?;
        drop(spinner);
        write_if(&self.log, || run.log.text())?;
        run.log.require_routed()?;
        self.judge_log(&run.log)?;
        if let Some(path) = &self.write {
            outputs::write(path, run.routed_netlist(placed.netlist())?.as_bytes())?;
        }
        let asc = run.output("--asc")?;
        if let Some(path) = &self.bin {
            outputs::write(path, &bitstream::to_bin(&bitstream::from_asc(&asc)?))?;
        }
        write_if(&self.asc, || asc)
    }

    fn judge_log(&self, log: &Log) -> Result<()> {
        let clocks = log.routed_clocks();
        for clock in &clocks {
            print_speed(&clock.name, clock.mhz, clock.target_mhz, clock.is_met())?;
        }
        let missed =
            list_names(clocks.iter().filter(|clock| !clock.is_met()).map(|clock| &clock.name));
        if !missed.is_empty() && !self.sign_off.timing_allow_fail {
            return Err(too_slow(&format!("for {missed}")).more_help(ALLOW_FAIL).into());
        }
        if log.has_hold_violation() {
            let failure = hold_failure()
                .note("The usual cause is a clock that is not on a global network.")
                .help("use fewer clocks or another --seed; --log gives the path");
            if !self.sign_off.timing_allow_fail {
                return Err(failure.into());
            }
            terminal::tell("warning", &failure.in_one_line());
        }
        Ok(())
    }
}

fn print_speed(clock: &str, mhz: f32, target_mhz: f32, is_met: bool) -> Result<()> {
    let verb = if is_met { "meets" } else { "MISSES" };
    terminal::print(format_args!(
        "clock {clock}: {mhz:.2} MHz routed, {verb} its target of {target_mhz} MHz"
    ))
}

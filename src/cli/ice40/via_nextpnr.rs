//! frazil places, and the real nextpnr routes and writes the files.

use std::ffi::OsString;

use anyhow::Result;

use super::FAILURE;
use super::flags::{Flags, Treatment};
use super::journal::Journal;
use crate::cli::outputs;
use crate::cli::terminal::Notes;
use crate::external::nextpnr::{self, End, Nextpnr, Original};
use crate::flow::retry;
use crate::flow::via_nextpnr::{self, NextpnrRouter, NextpnrRun, Task};
use crate::{Error, ErrorKind, Netlist, Observer, Options, Placed, flow};

pub struct Session<'a> {
    pub flags: &'a Flags,
    pub journal: &'a Journal,
    pub original: Original<'a>,
    pub nextpnr: Nextpnr,
    pub seed: Option<i128>,
}

impl Session<'_> {
    pub fn place_and_route(&self, options: &Options, has_scripts: bool) -> Result<u8> {
        let Self { flags, journal, nextpnr, .. } = self;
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
        let (placed, run) = retry::until_routed(options, *journal, |options, observer| {
            let placed = self.place(packed.as_ref(), options, observer)?;
            via_nextpnr::caution_of_constraints(&placed, observer);
            let task = match packed {
                Some(_) => Task::Bound(self.original, &placed),
                None => Task::Placed(&placed),
            };
            let run = router.route(task, &mut |line| journal.line(line))?;
            Ok((placed, run.require_no_stall()?))
        })?;
        self.deliver(&run, &placed)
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
        let placer = self.flags.placer();
        let placed = match packed {
            Some(packed) => {
                flow::place_unchanged(&placer, packed, device, constraints, options, observer)?
            }
            None => placer.place(netlist, device, constraints, options, observer)?,
        };
        super::review_placement(&placed, self.flags, self.journal)?;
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
        for treatment in
            [Treatment::Passed, Treatment::ForNextpnr, Treatment::Idle, Treatment::Hook]
        {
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
                Ok(text) if code == 0 || code == 1 => outputs::write(&path, text.as_bytes())?,
                Err(error) if code == 0 => return Err(error.into()),
                _ => {}
            }
        }
        Ok(u8::try_from(code).unwrap_or(FAILURE))
    }
}

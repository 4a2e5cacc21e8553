//! nextpnr-ice40's command line. Each flag is honoured, passed on or refused.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches};

use crate::base::error::{Error, ErrorKind};
use crate::cli::flags::{ConstraintFlags, DeviceFlags, ThreadFlags};
use crate::cli::tuning::TuningFlags;
use crate::flow::Choice;
use crate::flow::contest::Contender;

/// Takes the place of nextpnr-ice40: it has the same flags, log and files
#[derive(clap::Parser)]
#[command(name = "frazil-ice40", infer_long_args = true, allow_negative_numbers = true)]
#[command(
    after_help = "The real nextpnr routes if $FRAZIL_NEXTPNR names one, or if a flag or a script \
needs it, such as --sdf, --router or --post-route.

Example:
  frazil-ice40 --up5k --package sg48 --json top.json --pcf pins.pcf --asc top.asc"
)]
pub struct Flags {
    /// The netlist from Yosys
    #[arg(long, value_name = "FILE", required_unless_present = "version")]
    pub json: Option<PathBuf>,
    /// The top module, if the netlist does not mark one
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,
    /// Write the bitstream, for icepack
    #[arg(long, value_name = "FILE")]
    pub asc: Option<PathBuf>,
    /// Write the routed netlist
    #[arg(long, value_name = "FILE")]
    pub write: Option<PathBuf>,
    /// Write nextpnr's report of timing and utilization
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Write the whole log, also with --quiet
    #[arg(short, long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
    /// Turn warnings into errors
    #[arg(long = "Werror")]
    pub warnings_are_errors: bool,
    /// Print the version of frazil, and that of the nextpnr that it stands for
    #[arg(short = 'V', long)]
    pub version: bool,
    /// The seed of the placer and the router
    #[arg(long, value_name = "N", value_parser = seed)]
    pub seed: Option<i128>,
    /// Take a new seed, and print it
    #[arg(short, long)]
    pub randomize_seed: bool,
    /// One of frazil's placers, or a program; for heap, sa and static its default one runs
    #[arg(long, value_name = "NAME", value_parser = Contender::named)]
    pub placer: Option<Contender>,
    /// Route a design that has combinational loops
    #[arg(long)]
    pub ignore_loops: bool,
    /// Stop after placing
    #[arg(long, conflicts_with = "asc")]
    pub no_route: bool,
    #[command(flatten)]
    pub threads: ThreadFlags,
    #[command(flatten)]
    pub device: DeviceFlags,
    #[command(flatten)]
    pub constraints: ConstraintFlags,
    #[command(flatten)]
    pub tuning: TuningFlags,
    #[command(flatten)]
    pub others: Others,
}

/// Versions differ in whether a seed has a sign.
fn seed(text: &str) -> Result<i128, &'static str> {
    let fits = |seed: &i128| (i64::MIN.into()..=u64::MAX.into()).contains(seed);
    text.parse().ok().filter(fits).ok_or("a seed is a whole number of 64 bits")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    /// Either router honours it, or has no need to.
    Passed,
    /// It steers nextpnr's router, or asks for what only that knows.
    ForNextpnr,
    /// Passed on, but it steers a part of nextpnr that has nothing left to do.
    Idle,
    /// It names a file that nextpnr writes.
    Output,
    /// It names a Python script.
    Hook,
    /// With the way out.
    Refused(&'static str),
}

const USE_NEXTPNR: Treatment =
    Treatment::Refused("nothing is placed then, so run nextpnr-ice40 itself");

/// A name that ends in `=` takes a value.
const OTHERS: [(Treatment, &str); 8] = [
    (
        Treatment::Passed,
        "timing-allow-fail verbose force debug ignore-rel-clk sdf-cvc no-print-critical-path-source",
    ),
    (
        Treatment::ForNextpnr,
        "debug-router router= tmg-ripup router2-tmg-ripup router2-alt-weights detailed-timing-report",
    ),
    (
        Treatment::Idle,
        "debug-placer cstrweight= starttemp= slack_redist_iter= placer-budgets parallel-refine \
         placer-heap-alpha= placer-heap-beta= placer-heap-critexp= placer-heap-timingweight= \
         placer-heap-cell-placement-timeout= placer-heap-no-ctrl-set promote-logic opt-timing",
    ),
    (Treatment::Output, "sdf= placed-svg= routed-svg="),
    (Treatment::Hook, "pre-route= post-route= on-failure="),
    (USE_NEXTPNR, "pack-only no-place read= run= test tmfuzz gui gui-no-aa"),
    (
        Treatment::Refused("frazil would not see what it does; use --regions or BEL attributes"),
        "pre-place=",
    ),
    (
        Treatment::Refused(
            "leave it out; frazil-ice40 takes a packed netlist too, and writes no such files",
        ),
        "no-pack static-dump-density router2-heatmap=",
    ),
];

/// One of nextpnr's flags that frazil has no use for itself.
pub struct Other {
    pub treatment: Treatment,
    pub flag: String,
    pub value: Option<OsString>,
}

pub struct Others(Vec<Other>);

fn others() -> impl Iterator<Item = (Treatment, &'static str, bool)> {
    OTHERS.into_iter().flat_map(|(treatment, names)| {
        names
            .split_whitespace()
            .map(move |name| (treatment, name.trim_end_matches('='), name.ends_with('=')))
    })
}

impl Args for Others {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(others().map(|(_, name, takes_value)| {
            let letter = ["verbose", "force"].contains(&name).then(|| name.as_bytes()[0].into());
            let flag = Arg::new(name).long(name).short(letter).hide(true);
            match takes_value {
                true => flag.action(ArgAction::Append).value_parser(clap::value_parser!(OsString)),
                false => flag.action(ArgAction::SetTrue),
            }
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Others {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for (treatment, name, takes_value) in others() {
            let values: Vec<Option<OsString>> = match takes_value {
                true => matches.get_many(name).into_iter().flatten().cloned().map(Some).collect(),
                false => matches.get_flag(name).then_some(None).into_iter().collect(),
            };
            given.extend(values.into_iter().map(|value| Other {
                treatment,
                flag: format!("--{name}"),
                value,
            }));
        }
        Ok(Self(given))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl Others {
    pub fn with(&self, treatment: Treatment) -> impl Iterator<Item = &Other> {
        self.0.iter().filter(move |other| other.treatment == treatment)
    }

    pub fn has(&self, flag: &str) -> bool {
        self.0.iter().any(|other| other.flag == flag)
    }

    pub fn refuse(&self) -> Result<(), Error> {
        self.0.iter().try_for_each(|Other { treatment, flag, .. }| match treatment {
            Treatment::Refused(help) => {
                Err(Error::new(ErrorKind::Parameter, format!("frazil-ice40 does not take {flag}"))
                    .help(*help))
            }
            _ => Ok(()),
        })
    }
}

impl Flags {
    pub fn placer(&self) -> Choice {
        match &self.placer {
            Some(Contender::Frazil(choice)) => choice.clone(),
            _ => Choice::default(),
        }
    }

    /// Each flag of nextpnr's that writes a file, with that file.
    pub fn outputs(&self) -> Vec<(&str, PathBuf)> {
        let own = [("--asc", &self.asc), ("--write", &self.write), ("--report", &self.report)];
        let own = own.into_iter().filter_map(|(flag, path)| Some((flag, path.clone()?)));
        let others = self.others.with(Treatment::Output);
        own.chain(others.filter_map(|it| Some((it.flag.as_str(), it.value.clone()?.into()))))
            .collect()
    }
}

//! Flags that several commands share. Those that nextpnr has keep their names and meanings.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, FromArgMatches};

use super::board::BoardFlags;
use crate::constraints::Board;
use crate::pack::json;
use crate::{Constraints, Device, Error, Netlist, Observer, Options};

const DEVICE_HEADING: &str = "Device";

/// One flag for each part, such as `--hx8k`, and `--package`.
pub struct DeviceFlags {
    part: Option<&'static str>,
    package: Option<String>,
}

impl Args for DeviceFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        let flag = |part: &'static str| {
            let chip = match part.strip_prefix('u').filter(|size| !size.starts_with('p')) {
                Some(size) => format!("iCE5LP{}", size.to_uppercase()),
                None => format!("iCE40{}", part.to_uppercase()),
            };
            Arg::new(part)
                .long(part)
                .action(ArgAction::SetTrue)
                .help(chip)
                .help_heading(DEVICE_HEADING)
        };
        let package =
            Arg::new("package").long("package").value_name("PACKAGE").help_heading(DEVICE_HEADING);
        let by_name = Arg::new("device").long("device").value_name("DEVICE").ignore_case(true);
        let by_name = by_name.value_parser(Vec::from_iter(Device::part_names()));
        command
            .args(Device::part_names().map(flag))
            .arg(by_name.help("The same by name, for scripts").help_heading(DEVICE_HEADING))
            .group(ArgGroup::new("part").args(Device::part_names()).arg("device"))
            .arg(package.help(
                "The package, such as tq144 [default: the PCF's, else nextpnr's for the device]",
            ))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for DeviceFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let name = matches.get_one::<String>("device");
        let is_named = |part: &str| name.is_some_and(|name| name.eq_ignore_ascii_case(part));
        let part = Device::part_names().find(|part| matches.get_flag(part) || is_named(part));
        Ok(Self { part, package: matches.get_one("package").cloned() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl DeviceFlags {
    pub fn are_given(&self) -> bool {
        self.part.is_some() || self.package.is_some()
    }

    pub fn agree_with(&self, board: &Board) -> bool {
        board.agrees_with(self.part, self.package.as_deref())
    }

    /// The flags, with their gaps filled from `recorded`, and then from the comments of the PCF.
    fn chip<'a>(&'a self, recorded: Option<Device>, constraints: &'a Constraints) -> Chip<'a> {
        let recorded = recorded.map(|device| (device.part(), Some(device.package())));
        let boards = constraints.boards.iter().rev().map(|it| (it.part, it.package.as_deref()));
        let mut chip = Chip { part: self.part, package: self.package.as_deref() };
        for (part, package) in recorded.into_iter().chain(boards) {
            // A package makes sense only with its own device.
            if *chip.part.get_or_insert(part) == part {
                chip.package = chip.package.or(package);
            }
        }
        chip
    }

    /// What nothing names is nextpnr's default, which is pointed out.
    pub fn resolve(
        &self,
        netlist: &Netlist,
        constraints: &Constraints,
        observer: &dyn Observer,
    ) -> Result<Device> {
        let Chip { part, package } = self.chip(json::recorded_device(netlist)?, constraints);
        let device = Device::new(part.unwrap_or(Device::default().part()), package)?;
        let own = constraints.boards.last().filter(|it| Some(&it.file) == constraints.pcf.as_ref());
        if let Some(board) = own.filter(|board| !board.agrees_with(part, package)) {
            observer.caution(&format!("{board}, but this is for the {device}"));
        }
        let message = match part {
            None => format!("no device was named, so this is for the {device}"),
            Some(_) => format!("no --package was named, so this is for the {device}"),
        };
        let message = match &constraints.unknown_chip {
            Some(remark) => format!("{message} ({remark})"),
            None => message,
        };
        // nextpnr warns of a missing package, and of nothing else here.
        if package.is_none() {
            observer.warning(&message);
        } else if part.is_none() {
            observer.caution(&message);
        }
        Ok(device)
    }

    /// A bitstream names only its die, and its package matters only to the names of pins.
    pub fn resolve_for_die(
        &self,
        die: &str,
        constraints: &Constraints,
        observer: &dyn Observer,
    ) -> Result<Device> {
        let Chip { part, package } = self.chip(None, constraints);
        let device = Device::new(part.unwrap_or(Device::slowest_part(die)), package)?;
        if part.is_none() && matches!(die, "1k" | "8k") {
            let part = device.part().to_uppercase();
            observer.warning(&format!(
                "no device was named, so this is for the {part}; pass --hx{die} for the faster part"
            ));
        }
        if package.is_none() && !constraints.pins.is_empty() {
            observer
                .warning(&format!("no --package was named, so the pins are those of the {device}"));
        }
        Ok(device)
    }

    /// For work that the package has no bearing on.
    pub fn resolve_part(
        &self,
        constraints: &Constraints,
        observer: &dyn Observer,
    ) -> Result<Device> {
        match self.chip(None, constraints) {
            Chip { part: Some(part), package } => Ok(Device::new(part, package)?),
            _ => self.resolve(&Netlist::default(), constraints, observer),
        }
    }
}

/// As far as it is named.
struct Chip<'a> {
    part: Option<&'static str>,
    package: Option<&'a str>,
}

#[derive(Args)]
pub struct RunFlags {
    /// Picks one of many results
    #[arg(long, default_value_t = Options::default().seed, value_name = "N")]
    pub seed: u64,
    #[command(flatten)]
    pub threads: ThreadFlags,
}

#[derive(Args)]
pub struct ThreadFlags {
    /// Threads to use; the result does not depend on it [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<u8>,
}

impl ThreadFlags {
    pub fn start(&self) -> Result<()> {
        let threads = self.threads.map_or(0, usize::from);
        // With this thread in the pool, handing out work wakes one thread less.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global().context("cannot start threads")
    }
}

#[derive(Args)]
#[command(next_help_heading = "Constraints")]
pub struct ConstraintFlags {
    #[command(flatten)]
    board: BoardFlags,
    /// Timing constraints: clocks, delays at the pins, and exceptions
    #[arg(long, value_name = "FILE")]
    sdc: Option<PathBuf>,
    /// Clock targets as a script of ctx.addClock lines
    #[arg(long, value_name = "FILE")]
    pub pre_pack: Vec<PathBuf>,
    /// Rectangles that instances have to stay in
    #[arg(long, value_name = "FILE")]
    regions: Option<PathBuf>,
    /// Choose pins for the ports that the PCF leaves out
    #[arg(long)]
    pcf_allow_unconstrained: bool,
    /// The target of every clock that has none of its own [default: 12]
    #[arg(long, value_name = "MHZ")]
    freq: Option<f32>,
    /// Put no net on a global network that the design does not put there
    #[arg(long)]
    no_promote_globals: bool,
    /// Put no clock enable on a global network
    #[arg(long)]
    no_promote_ce: bool,
}

impl ConstraintFlags {
    pub fn read(&self, device: &DeviceFlags) -> Result<Constraints> {
        let constraints = self.read_beside_python(device)?;
        let Some(line) = &constraints.python else { return Ok(constraints) };
        Err(Error::constraint("frazil runs no Python, and this line is no plain `ctx.addClock`")
            .at(line)
            .help("use --sdc or --regions, or frazil-ice40 with a nextpnr that has Python")
            .into())
    }

    pub fn read_beside_python(&self, device: &DeviceFlags) -> Result<Constraints> {
        let mut constraints = self.board.read(device)?;
        self.sdc.iter().try_for_each(|path| constraints.read_sdc(path))?;
        self.pre_pack.iter().try_for_each(|path| constraints.read_script(path))?;
        self.regions.iter().try_for_each(|path| constraints.read_regions(path))?;
        let freedom = &mut constraints.freedom;
        freedom.promotes_clocks = !self.no_promote_globals;
        freedom.promotes_resets = !self.no_promote_globals;
        freedom.promotes_enables = !(self.no_promote_globals || self.no_promote_ce);
        if self.pcf_allow_unconstrained {
            constraints.allow_unconstrained_ports();
        }
        if let Some(mhz) = self.freq {
            constraints.set_default_frequency(mhz)?;
        }
        Ok(constraints)
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.board.files().chain(&self.sdc).chain(&self.regions).chain(&self.pre_pack)
    }
}

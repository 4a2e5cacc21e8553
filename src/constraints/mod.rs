//! What the user asks for besides the netlist: pins, timing constraints and regions.

mod apply;
mod board;
mod clock_names;
mod commands;
mod finder;
mod pcf;
mod pins;
pub mod regions;
mod rules;
mod script;
mod sdc;
mod selector;
mod targets;

use std::path::Path;

pub use apply::{Recorded, Source};
pub use board::Board;

use crate::base::error::{Error, Result, nearest_name};
use crate::base::files;
use crate::base::progress::Observer;
use crate::design::{Freedom, Region, USABLE_MHZ};
use crate::device::{Device, Site};
use crate::netlist::{Name, Netlist, Port};
use commands::{Command, Paths};
use selector::{Kind, Selector};

/// nextpnr's target for a clock that has none of its own.
pub const DEFAULT_MHZ: f32 = 12.0;

/// Pins, timing constraints and regions. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub(crate) pins: Vec<PinConstraint>,
    /// Each with its file and line.
    commands: Vec<(Command, String)>,
    /// Its rules take the place of those that a placed file records.
    pub(crate) has_sdc: bool,
    /// The paths that a report is to show.
    selection: Option<Paths>,
    pub(crate) default_mhz: Option<f32>,
    /// The pin file, if there is one.
    pub(crate) pcf: Option<String>,
    pub(crate) allow_unconstrained: bool,
    /// There will be no bitstream, so the pins do not matter.
    pub(crate) is_out_of_context: bool,
    /// What the comments of PCF files name. The last counts most.
    pub(crate) boards: Vec<Board>,
    /// About such a comment that names nothing.
    pub(crate) unknown_chip: Option<String>,
    pub(crate) regions: Vec<Region>,
    pub(crate) freedom: Freedom,
    /// The first line of a script that is more than a clock target.
    pub(crate) python: Option<String>,
    /// About the words of a PCF that have no effect, and about such commands of an SDC.
    warnings: Vec<String>,
    unapplied: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PinConstraint {
    pub port: String,
    pub pin: String,
    pub pull_up: Option<bool>,
    pub pull_up_resistor: Option<&'static str>,
    /// The port may be missing without a warning, as in a board's file that lists every pin.
    pub optional: bool,
    /// File and line.
    pub origin: String,
}

impl PinConstraint {
    /// Says that none of `ports` is the one that this line names.
    pub fn warn_unmatched(&self, ports: &[Port], observer: &dyn Observer) {
        if self.optional {
            return;
        }
        let bits = ports
            .iter()
            .flat_map(|port| (0..port.wire.bits.len()).map(|at| port.wire.bit_name(at)));
        let names: Vec<Name> = bits.collect();
        let hint = nearest_name(&self.port, names.iter().map(Name::as_str))
            .map_or(String::new(), |name| format!("; the nearest is `{name}`"));
        observer.warning(&format!("{}: the design has no port `{}`{hint}", self.origin, self.port));
    }

    pub fn pad(&self, device: Device) -> Result<Site> {
        let Self { port, pin, origin, .. } = self;
        device.pad_of_pin(pin).ok_or_else(|| {
            Error::constraint(format!("the {device} has no IO pin `{pin}` for port `{port}`"))
                .at(origin)
                .help("check the pin against the board's schematic, and the device and --package flags")
        })
    }
}

impl Constraints {
    /// Adds the pins and clocks of a PCF file. From then on every port needs a pin, as in nextpnr.
    pub fn read_pcf(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.add_pcf(&files::read_text(path)?, &path.display().to_string())
    }

    /// Like [`Constraints::read_pcf`], from text. Messages call the file `file_name`.
    pub fn add_pcf(&mut self, text: &str, file_name: &str) -> Result<()> {
        self.add(text, file_name, pcf::parse)?;
        self.pcf = Some(file_name.to_owned());
        self.add_board(text, file_name);
        Ok(())
    }

    /// Of a PCF, only the comments that name a chip.
    pub(crate) fn add_board(&mut self, text: &str, file_name: &str) {
        self.boards.extend(Board::of(text, file_name));
        self.unknown_chip = Board::passed_over(text, file_name);
    }

    /// Adds the clocks, pin delays and exceptions of an SDC file.
    pub fn read_sdc(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.add_sdc(&files::read_text(path)?, &path.display().to_string())
    }

    /// Like [`Constraints::read_sdc`], from text.
    pub fn add_sdc(&mut self, text: &str, file_name: &str) -> Result<()> {
        self.add(text, file_name, sdc::parse)
    }

    /// Adds the rectangles of a regions file.
    pub fn read_regions(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.add_regions(&files::read_text(path)?, &path.display().to_string())
    }

    /// Like [`Constraints::read_regions`], from text.
    pub fn add_regions(&mut self, text: &str, file_name: &str) -> Result<()> {
        self.regions.extend(regions::parse(text, file_name)?);
        Ok(())
    }

    pub(crate) fn read_script(&mut self, path: &Path) -> Result<()> {
        self.add_script(&files::read_text(path)?, &path.display().to_string())
    }

    pub(crate) fn add_script(&mut self, text: &str, file_name: &str) -> Result<()> {
        self.add(text, file_name, script::parse)
    }

    /// A file with an error adds nothing.
    fn add(
        &mut self,
        text: &str,
        file_name: &str,
        parse: fn(&str, &str, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut extended = self.clone();
        parse(text, file_name, &mut extended)?;
        *self = extended;
        Ok(())
    }

    /// The pins and clocks as a PCF that nextpnr reads, however the user's file was written.
    pub(crate) fn to_pcf(&self, device: Device, netlist: &Netlist) -> String {
        pcf::write(self, device, netlist)
    }

    /// Each name or pattern may be that of a clock, a port, a register or its net.
    pub(crate) fn select_paths(&mut self, from: &[String], to: &[String]) {
        let selector = |pattern: &String| Selector::new(Kind::Any, pattern);
        let [from, to] = [from, to].map(|patterns| patterns.iter().map(selector).collect());
        self.selection =
            Some(Paths { from, through: Vec::new(), to }).filter(|it| *it != Paths::default());
    }

    pub(crate) fn forget_pins(&mut self) {
        self.pins.clear();
        self.is_out_of_context = true;
    }

    /// Lets the placer choose pins for the ports that a PCF file leaves out.
    pub fn allow_unconstrained_ports(&mut self) {
        self.allow_unconstrained = true;
    }

    /// Sets the target of every clock that has none of its own.
    pub fn set_default_frequency(&mut self, mhz: f32) -> Result<()> {
        self.default_mhz = Some(checked_frequency(mhz)?);
        Ok(())
    }
}

pub fn checked_frequency(mhz: f32) -> Result<f32> {
    if USABLE_MHZ.contains(&mhz) {
        return Ok(mhz);
    }
    Err(Error::constraint(format!("{mhz} MHz is no usable clock target"))
        .help("give the frequency in MHz, from 0.001 to 10000"))
}

//! What a placed file records about itself, and how earlier placements mark their cells.

use std::collections::BTreeMap;

use itertools::Itertools;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::base::error::{Error, Result};
use crate::constraints::{Recorded, checked_frequency};
use crate::design::{GLOBAL_PAD, TimingConstraints};
use crate::device::Device;
use crate::netlist::{Cell, Netlist, Properties, Value};

const FORMAT_VERSION: u64 = 1;
const FORMAT: &str = "frazil_format";
const DEVICE: &str = "frazil_device";
const PACKAGE: &str = "frazil_package";
const DEFAULT_MHZ: &str = "frazil_default_mhz";
const CLOCKS: &str = "frazil_clocks";
/// Its text starts with its own version, and it is left out if there are no constraints.
const TIMING: &str = "frazil_timing";
const TIMING_VERSION: u64 = 1;
/// nextpnr's `--write` does not escape the quotes in an attribute.
const ESCAPED: &AsciiSet = &CONTROLS.add(b'"').add(b'\\').add(b'%');
/// Marks a cell whose site was demanded, since frazil gives every cell a `BEL`.
pub const FIXED: &str = "frazil_fixed";

/// The module attributes of a placed file, with which later commands need no flags.
#[derive(Clone, Debug, PartialEq)]
pub struct Stamp {
    pub device: Device,
    pub default_mhz: f32,
    pub recorded: Recorded,
}

impl Stamp {
    /// `None` for a netlist that frazil did not write.
    pub fn read(netlist: &Netlist) -> Result<Option<Self>> {
        let attributes = &netlist.attributes;
        if attributes.get(FORMAT).is_none() {
            return Ok(None);
        }
        let damaged = |name: &str| {
            Error::netlist(format!("attribute `{name}` of the placed file is damaged"))
                .help("place the design again")
        };
        let version = attributes.number(FORMAT).ok_or_else(|| damaged(FORMAT))?;
        require_known(version, FORMAT_VERSION)?;
        let text = |name| attributes.text(name).ok_or_else(|| damaged(name));
        let mut timing = TimingConstraints::default();
        if attributes.get(TIMING).is_some() {
            let (version, json) = text(TIMING)?.split_once(' ').ok_or_else(|| damaged(TIMING))?;
            require_known(version.parse().map_err(|_| damaged(TIMING))?, TIMING_VERSION)?;
            timing = parse_timing(json).ok_or_else(|| damaged(TIMING))?;
        }
        let targets = parse_clocks(text(CLOCKS)?).ok_or_else(|| damaged(CLOCKS))?;
        let stamp = Self {
            device: Device::new(text(DEVICE)?, Some(text(PACKAGE)?))?,
            default_mhz: text(DEFAULT_MHZ)?.trim().parse().map_err(|_| damaged(DEFAULT_MHZ))?,
            recorded: Recorded { targets, timing: timing.into() },
        };
        for &mhz in stamp.recorded.targets.values().chain([&stamp.default_mhz]) {
            checked_frequency(mhz)?;
        }
        Ok(Some(stamp))
    }

    /// nextpnr's own `--write` output, even of frazil's placement, routes to a wrong bitstream.
    pub fn require(netlist: &Netlist) -> Result<Self> {
        Self::read(netlist)?.filter(|_| !netlist.is_placed_by_nextpnr()).ok_or_else(|| {
            Error::netlist("this netlist was not written by `frazil place`")
                .help("place it first: `frazil place DESIGN.json -o PLACED.json`")
        })
    }

    pub fn attributes(&self) -> Properties {
        let Recorded { targets, timing } = &self.recorded;
        let clocks = targets.iter().map(|(name, mhz)| format!("{name}={mhz}")).join(" ");
        let mut attributes = Properties::from_iter([
            ("top", Value::bits(1, 32)),
            (FORMAT, Value::bits(FORMAT_VERSION, 32)),
            (DEVICE, Value::text(self.device.part())),
            (PACKAGE, Value::text(self.device.package())),
            (DEFAULT_MHZ, Value::text(&self.default_mhz.to_string())),
            (CLOCKS, Value::text(&clocks)),
        ]);
        if **timing != TimingConstraints::default() {
            let json = serde_json::to_string(&**timing).expect("it has no maps");
            let mut text = format!("{TIMING_VERSION} ");
            text.extend(utf8_percent_encode(&json, ESCAPED));
            attributes.set(TIMING, Value::text(&text));
        }
        attributes
    }
}

fn require_known(version: u64, newest: u64) -> Result<()> {
    if version <= newest {
        return Ok(());
    }
    Err(Error::netlist(format!("the placed file has format version {version}"))
        .note(format!("This frazil reads versions up to {newest}."))
        .help("upgrade frazil, or place the design again"))
}

fn parse_timing(text: &str) -> Option<TimingConstraints> {
    let json = percent_decode_str(text).decode_utf8().ok()?;
    serde_json::from_str(&json).ok().filter(TimingConstraints::are_in_range)
}

fn parse_clocks(text: &str) -> Option<BTreeMap<String, f32>> {
    let clock = |entry: &str| {
        let (name, mhz) = entry.rsplit_once('=')?;
        Some((name.to_owned(), mhz.parse().ok()?)).filter(|_| name.chars().all(suits_clock_name))
    };
    text.split_whitespace().map(clock).collect()
}

/// A clock's name goes into an attribute and onto a line of a PCF, where other characters have a
/// meaning.
pub fn suits_clock_name(character: char) -> bool {
    character.is_ascii_graphic() && !matches!(character, '#' | '"' | '\\')
}

/// The device that frazil or nextpnr has recorded in a netlist.
pub fn recorded_device(netlist: &Netlist) -> Result<Option<Device>> {
    if let Some(stamp) = Stamp::read(netlist)? {
        return Ok(Some(stamp.device));
    }
    let package = netlist.settings.text("arch.package");
    netlist.settings.text("arch.type").map(|part| Device::new(part, package)).transpose()
}

/// Who gave a netlist's cells their sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlacedBy {
    Frazil,
    UserOrNextpnr,
    /// Either, but for a device whose sites mean other pins.
    ForAnotherDevice,
}

impl PlacedBy {
    pub fn regardless_of_device(netlist: &Netlist) -> Self {
        if netlist.attributes.get(FORMAT).is_some() { Self::Frazil } else { Self::UserOrNextpnr }
    }

    /// A netlist for another device needs its pins said again, or they would move without a word.
    pub fn of(netlist: &Netlist, device: Device, has_pcf: bool) -> Result<Self> {
        let placer = Self::regardless_of_device(netlist);
        let Some(other) = recorded_device(netlist)?.filter(|other| !other.pins().eq(device.pins()))
        else {
            return Ok(placer);
        };
        if has_pcf || netlist.cells.iter().all(|cell| placer.demanded_site(cell).is_none()) {
            return Ok(Self::ForAnotherDevice);
        }
        Err(Error::constraint(format!(
            "the netlist has its pins on the {other}, not on the {device}"
        ))
        .help("give the pins for the new device with --pcf"))
    }

    /// The site that a cell must keep, as opposed to one that a placer chose for it.
    pub fn demanded_site(self, cell: &Cell) -> Option<&str> {
        const STRENGTH_USER: u64 = 6;
        let attributes = &cell.attributes;
        let is_demanded = match self {
            Self::Frazil => attributes.is_set(FIXED),
            Self::ForAnotherDevice => false,
            Self::UserOrNextpnr => {
                attributes.get("BEL").is_some()
                    || attributes.number("BEL_STRENGTH") == Some(STRENGTH_USER)
            }
        };
        cell.site_name().filter(|_| is_demanded)
    }
}

/// An attribute that describes an earlier placement, or nothing of use, and is not passed on.
pub fn is_placement_attribute(name: &str) -> bool {
    matches!(
        name,
        "BEL" | "NEXTPNR_BEL" | "BEL_STRENGTH" | "module_not_derived" | FIXED | GLOBAL_PAD
    ) || name.starts_with("NEXTPNR_CONSTR")
}

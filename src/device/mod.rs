//! The chips: parts, packages, sites and delays.
//!
//! The tables in `tables/` come from Project IceStorm's chip database, by way of
//! `scripts/generate_devices.py`. Names and defaults are nextpnr's.

mod delays;
mod die;
pub mod fabric;
mod grid;
mod site;
mod tracks;

use std::fmt;
use std::sync::LazyLock;

use itertools::Itertools;

pub use delays::{Delays, Picoseconds};
pub use die::{Die, GLOBAL_NETWORKS, MAX_COORDINATE, TileKind};
pub use grid::Grid;
pub use site::{Bounds, CELLS_PER_TILE, Resource, Site, TRACKS_PER_TILE, Tile};
pub use tracks::TrackHalf;

use crate::base::error::{Error, Result};
use fabric::Fabric;

macro_rules! table {
    ($file:literal) => {
        LazyLock::new(|| {
            serde_json::from_str(include_str!(concat!("tables/", $file)))
                .expect("a test reads every embedded table")
        })
    };
}

static DIE_384: LazyLock<Die> = table!("die-384.json");
static DIE_1K: LazyLock<Die> = table!("die-1k.json");
static DIE_8K: LazyLock<Die> = table!("die-8k.json");
static DIE_5K: LazyLock<Die> = table!("die-5k.json");
static DIE_U4K: LazyLock<Die> = table!("die-u4k.json");
static LP: LazyLock<Delays> = table!("delays-lp.json");
static HX: LazyLock<Delays> = table!("delays-hx.json");
static ULTRA: LazyLock<Delays> = table!("delays-up.json");

macro_rules! fabric {
    ($name:literal, $die:ident) => {
        (
            $name,
            LazyLock::new(|| {
                Fabric::load($name, &$die, include_bytes!(concat!("tables/fabric-", $name, ".gz")))
            }),
        )
    };
}

static FABRICS: [(&str, LazyLock<Fabric>); 5] = [
    fabric!("384", DIE_384),
    fabric!("1k", DIE_1K),
    fabric!("8k", DIE_8K),
    fabric!("5k", DIE_5K),
    fabric!("u4k", DIE_U4K),
];

impl Fabric {
    /// By the die's name in `.asc` files.
    pub fn named(name: &str) -> Option<&'static Self> {
        FABRICS.iter().find(|(known, _)| *known == name).map(|(_, fabric)| &**fabric)
    }

    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = &'static Self> {
        FABRICS.iter().map(|(_, fabric)| &**fabric)
    }
}

/// A part as it is sold. Several share a die, and the open tools can use all of that die.
struct Part {
    name: &'static str,
    die: &'static LazyLock<Die>,
    delays: &'static LazyLock<Delays>,
    default_package: &'static str,
}

#[rustfmt::skip]
static PARTS: [Part; 12] = [
    Part { name: "lp384", die: &DIE_384, delays: &LP, default_package: "qn32" },
    Part { name: "lp1k", die: &DIE_1K, delays: &LP, default_package: "tq144" },
    Part { name: "lp4k", die: &DIE_8K, delays: &LP, default_package: "tq144" },
    Part { name: "lp8k", die: &DIE_8K, delays: &LP, default_package: "ct256" },
    Part { name: "hx1k", die: &DIE_1K, delays: &HX, default_package: "tq144" },
    Part { name: "hx4k", die: &DIE_8K, delays: &HX, default_package: "tq144" },
    Part { name: "hx8k", die: &DIE_8K, delays: &HX, default_package: "ct256" },
    Part { name: "up3k", die: &DIE_5K, delays: &ULTRA, default_package: "sg48" },
    Part { name: "up5k", die: &DIE_5K, delays: &ULTRA, default_package: "sg48" },
    Part { name: "u1k", die: &DIE_U4K, delays: &ULTRA, default_package: "sg48" },
    Part { name: "u2k", die: &DIE_U4K, delays: &ULTRA, default_package: "sg48" },
    Part { name: "u4k", die: &DIE_U4K, delays: &ULTRA, default_package: "sg48" },
];

/// The 4K parts are the 8K die in packages of their own, which the database marks like this.
const SUFFIX_4K: &str = ":4k";

/// The pull-ups that an UltraPlus offers.
pub const RESISTORS: [&str; 4] = ["3P3K", "6P8K", "10K", "100K"];

/// An iCE40 part in a package.
#[derive(Clone, Copy)]
pub struct Device {
    part: &'static Part,
    /// The package's name in the chip database.
    bonding: &'static str,
}

impl Device {
    /// Finds a device by nextpnr's names, such as `hx8k` and `ct256`. Without a package, it takes
    /// nextpnr's default for the part.
    pub fn new(part: &str, package: Option<&str>) -> Result<Self> {
        let Some(part) = PARTS.iter().find(|known| known.name.eq_ignore_ascii_case(part)) else {
            return Err(Error::constraint(format!("there is no device `{part}`"))
                .help(format!("choose one of {}", Self::part_names().join(", "))));
        };
        let wanted = package.unwrap_or(part.default_package);
        let offered = || part.die.packages.keys().map(|bonding| Self { part, bonding });
        let in_database = match part.is_4k() && !wanted.ends_with(SUFFIX_4K) {
            true => format!("{wanted}{SUFFIX_4K}"),
            false => wanted.to_owned(),
        };
        offered().find(|device| device.bonding.eq_ignore_ascii_case(&in_database)).ok_or_else(
            || {
                let usable = offered().filter(|d| !part.is_4k() || d.bonding.ends_with(SUFFIX_4K));
                let names = usable.map(|device| device.package()).join(", ");
                Error::constraint(format!(
                    "the {} has no package `{wanted}`",
                    part.name.to_uppercase()
                ))
                .help(format!("choose one of {names}"))
            },
        )
    }

    /// The part, such as `hx8k`.
    pub fn part(&self) -> &'static str {
        self.part.name
    }

    /// The package, as nextpnr's `--package` takes it for this part.
    pub fn package(&self) -> &'static str {
        match self.part.is_4k() {
            true => self.bonding.trim_end_matches(SUFFIX_4K),
            false => self.bonding,
        }
    }

    /// Parts that are sold under two names, such as the HX4K and the HX8K, are one chip.
    pub(crate) fn is_same_chip(&self, other: Self) -> bool {
        std::ptr::eq(self.die(), other.die())
            && std::ptr::eq(self.delays(), other.delays())
            && self.bonding == other.bonding
    }

    pub(crate) fn is_ultra_plus(&self) -> bool {
        self.part().starts_with("up")
    }

    /// The DSP that `ACCUMCO` and `SIGNEXTOUT` of another reach. nextpnr has no such wires into the
    /// topmost DSPs of an UltraPlus, and nothing shows that the silicon has.
    pub(crate) fn dsp_above(&self, site: Site) -> Option<Site> {
        const UNLINKED_ROW: u8 = 23;
        let is_above = |other: &Site| other.tile.x == site.tile.x && other.tile.y > site.tile.y;
        let next = self.sites(Resource::Dsp).into_iter().filter(is_above).min();
        next.filter(|next| next.tile.y != UNLINKED_ROW)
    }

    /// Of the parts with a die, one with the longest delays.
    pub(crate) fn slowest_part(die: &str) -> &'static str {
        match die {
            "384" => "lp384",
            "1k" => "lp1k",
            "8k" => "lp8k",
            "5k" => "up5k",
            _ => "u4k",
        }
    }

    pub(crate) fn part_names() -> impl Iterator<Item = &'static str> {
        PARTS.iter().map(|part| part.name)
    }

    pub(crate) fn die(&self) -> &'static Die {
        self.part.die
    }

    /// The first call for a die unpacks its table.
    pub(crate) fn fabric(&self) -> &'static Fabric {
        Fabric::named(&self.die().name).expect("every die has a fabric")
    }

    /// Unpacks the table on a thread of its own, so that it is ready when the placement is.
    pub(crate) fn prepare_fabric(self) {
        if rayon::current_num_threads() > 1 {
            // If no thread can be had, the router does it.
            let _ = std::thread::Builder::new().spawn(move || self.fabric());
        }
    }

    pub(crate) fn delays(&self) -> &'static Delays {
        self.part.delays
    }

    /// The package's pins by name, each with its pad.
    pub(crate) fn pins(&self) -> impl Iterator<Item = (&'static str, Site)> + use<> {
        let pins = self.die().packages[self.bonding].iter();
        pins.map(|(name, &place)| (name.as_str(), Site::new(Resource::Io, place)))
    }

    pub(crate) fn pad_of_pin(&self, pin: &str) -> Option<Site> {
        self.pins().find(|(name, _)| name.eq_ignore_ascii_case(pin)).map(|(_, pad)| pad)
    }

    pub(crate) fn pin_of_pad(&self, pad: Site) -> Option<&'static str> {
        self.pins().find(|&(_, site)| site == pad).map(|(name, _)| name)
    }

    /// Only the left bank has them, if there is one, and they need both pins of their tile.
    pub(crate) fn takes_differential_input(&self, pad: Site) -> bool {
        let is_pair = pad.index == 0 && self.has_site(pad.twin_pad());
        is_pair && (pad.tile.x == 0 || self.pins().all(|(_, other)| other.tile.x != 0))
    }

    /// Every site of a resource that this package can use, in a fixed order.
    pub(crate) fn sites(&self, resource: Resource) -> Vec<Site> {
        let die = self.die();
        match resource {
            Resource::Logic => die
                .logic_tiles()
                .flat_map(|tile| (0..CELLS_PER_TILE).map(move |slot| Site::logic(tile, slot)))
                .collect(),
            Resource::Io => self.pins().map(|(_, pad)| pad).sorted().dedup().collect(),
            Resource::GlobalBuffer => (0..GLOBAL_NETWORKS).map(|n| die.global_buffer(n)).collect(),
            _ => die.hard_blocks(resource, self.bonding),
        }
    }

    pub(crate) fn has_site(&self, site: Site) -> bool {
        match site.resource {
            Resource::Logic => {
                self.die().is_logic(site.tile) && usize::from(site.index) < CELLS_PER_TILE
            }
            Resource::Io => self.pin_of_pad(site).is_some(),
            resource => self.sites(resource).contains(&site),
        }
    }

    /// Every part in every package.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        PARTS.iter().flat_map(|part| {
            let bondings = part.die.packages.keys();
            bondings
                .filter(|bonding| !part.is_4k() || bonding.ends_with(SUFFIX_4K))
                .map(move |bonding| Self { part, bonding })
        })
    }
}

impl Part {
    fn is_4k(&self) -> bool {
        matches!(self.name, "lp4k" | "hx4k")
    }
}

/// nextpnr's default: the HX1K in its 144-pin package, as on the iCEstick.
impl Default for Device {
    fn default() -> Self {
        Self::new("hx1k", None).expect("the HX1K is in the tables")
    }
}

impl PartialEq for Device {
    fn eq(&self, other: &Self) -> bool {
        (self.part(), self.bonding) == (other.part(), other.bonding)
    }
}

impl Eq for Device {}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.part().to_uppercase(), self.package())
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resources_match_the_data_sheets() {
        let expected = [
            ("lp384", [384, 21, 0, 0, 0]),
            ("hx1k", [1280, 96, 16, 0, 0]),
            ("hx4k", [7680, 107, 32, 0, 0]),
            ("hx8k", [7680, 206, 32, 0, 0]),
            ("up5k", [5280, 39, 30, 8, 4]),
            ("u4k", [3520, 39, 20, 4, 0]),
        ];
        let counted =
            [Resource::Logic, Resource::Io, Resource::Ram, Resource::Dsp, Resource::Spram];
        for (part, counts) in expected {
            let device = Device::new(part, None).unwrap();
            assert_eq!(counted.map(|resource| device.sites(resource).len()), counts, "{part}");
        }
    }

    #[test]
    fn every_device_is_found_by_its_own_name_and_has_its_pins_on_io_tiles() {
        for device in Device::all() {
            assert_eq!(Device::new(device.part(), Some(device.package())).unwrap(), device);
            assert!(device.pins().all(|(_, pad)| device.die().kind_of(pad.tile) == TileKind::Io));
            assert!(device.delays().carry > 0.0);
            assert!(device.die().width.max(device.die().height) <= MAX_COORDINATE + 1);
        }
    }

    #[test]
    fn wire_delays_form_the_known_staircase() {
        let delays = Device::default().delays();
        let to_lut = |columns: usize, rows: usize| delays.to_data[rows][columns] + delays.input_mux;
        assert_eq!(
            [to_lut(0, 0), to_lut(1, 1), to_lut(2, 0), to_lut(0, 2)],
            [589., 589., 961., 961.]
        );
    }

    #[test]
    fn an_unknown_package_lists_the_known_ones() {
        let message = Device::new("up5k", Some("tq144")).unwrap_err().to_string();
        assert!(message.contains("tq144") && message.contains("sg48, uwg30"), "{message}");
    }
}

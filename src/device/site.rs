//! Places on the die, and nextpnr's names for them.

use std::fmt;

/// Logic cells in a logic tile.
pub const CELLS_PER_TILE: usize = 8;
/// Local tracks in a logic tile. nextpnr counts one for each connected LUT input, and one for each
/// flip-flop control that is not on a global network.
pub const TRACKS_PER_TILE: usize = 32;

/// A tile's column and row, from the lower left corner of the die.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tile {
    pub x: u8,
    pub y: u8,
}

impl Tile {
    pub fn above(self, rows: usize) -> Self {
        Self { x: self.x, y: self.y.saturating_add(u8::try_from(rows).unwrap_or(u8::MAX)) }
    }

    pub fn centre(self) -> [f32; 2] {
        [f32::from(self.x), f32::from(self.y)]
    }
}

/// A rectangle of tiles, with both corners in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bounds {
    pub lower: Tile,
    pub upper: Tile,
}

impl Bounds {
    pub fn around(tiles: impl Iterator<Item = Tile>) -> Option<Self> {
        tiles.map(|tile| Self { lower: tile, upper: tile }).reduce(|a, b| Self {
            lower: Tile { x: a.lower.x.min(b.lower.x), y: a.lower.y.min(b.lower.y) },
            upper: Tile { x: a.upper.x.max(b.upper.x), y: a.upper.y.max(b.upper.y) },
        })
    }

    #[inline(always)]
    pub fn contains(&self, tile: Tile) -> bool {
        (tile.x >= self.lower.x)
            & (tile.x <= self.upper.x)
            & (tile.y >= self.lower.y)
            & (tile.y <= self.upper.y)
    }

    /// Row by row from the bottom.
    pub fn tiles(self) -> impl Iterator<Item = Tile> {
        itertools::iproduct!(self.lower.y..=self.upper.y, self.lower.x..=self.upper.x)
            .map(|(y, x)| Tile { x, y })
    }

    pub fn middle(self) -> Tile {
        Tile { x: self.lower.x.midpoint(self.upper.x), y: self.lower.y.midpoint(self.upper.y) }
    }

    pub fn half_perimeter(self) -> u32 {
        u32::from(self.upper.x - self.lower.x) + u32::from(self.upper.y - self.lower.y)
    }

    pub fn area(self) -> usize {
        usize::from(self.upper.x - self.lower.x + 1) * usize::from(self.upper.y - self.lower.y + 1)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lower, upper } = self;
        write!(f, "X{}/Y{} to X{}/Y{}", lower.x, lower.y, upper.x, upper.y)
    }
}

/// A kind of site, which is also a kind of packed cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Resource {
    Logic,
    Io,
    GlobalBuffer,
    Ram,
    Dsp,
    Spram,
    Pll,
    WarmBoot,
    FastOscillator,
    SlowOscillator,
    RgbaDriver,
    RgbDriver,
    LedCurrent,
    LedPwm,
    I2c,
    Spi,
}

struct Names {
    resource: Resource,
    cell_type: &'static str,
    site: &'static str,
    key: &'static str,
    plural: &'static str,
}

const fn names(resource: Resource, [cell_type, site, key, plural]: [&'static str; 4]) -> Names {
    Names { resource, cell_type, site, key, plural }
}

/// In the order of the enum.
#[rustfmt::skip]
const NAMES: [Names; 16] = [
    names(Resource::Logic, ["ICESTORM_LC", "lc", "logic_cells", "logic cells"]),
    names(Resource::Io, ["SB_IO", "io", "pins", "pins"]),
    names(Resource::GlobalBuffer, ["SB_GB", "gb", "global_buffers", "global buffers"]),
    names(Resource::Ram, ["ICESTORM_RAM", "ram", "block_rams", "block RAMs"]),
    names(Resource::Dsp, ["ICESTORM_DSP", "mac16", "dsps", "DSP blocks"]),
    names(Resource::Spram, ["ICESTORM_SPRAM", "spram", "sprams", "SPRAMs"]),
    names(Resource::Pll, ["ICESTORM_PLL", "pll", "plls", "PLLs"]),
    names(Resource::WarmBoot, ["SB_WARMBOOT", "warmboot", "warm_boots", "warm boot blocks"]),
    names(Resource::FastOscillator, ["ICESTORM_HFOSC", "hfosc", "hf_oscillators", "HF oscillators"]),
    names(Resource::SlowOscillator, ["ICESTORM_LFOSC", "lfosc", "lf_oscillators", "LF oscillators"]),
    names(Resource::RgbaDriver, ["SB_RGBA_DRV", "rgba_drv", "rgba_drivers", "RGBA drivers"]),
    names(Resource::RgbDriver, ["SB_RGB_DRV", "rgb_drv", "rgb_drivers", "RGB drivers"]),
    names(Resource::LedCurrent, ["SB_LED_DRV_CUR", "led_drv_cur", "led_currents", "LED current sources"]),
    names(Resource::LedPwm, ["SB_LEDDA_IP", "ledda_ip", "led_pwms", "LED PWM blocks"]),
    names(Resource::I2c, ["SB_I2C", "i2c", "i2cs", "I2C blocks"]),
    names(Resource::Spi, ["SB_SPI", "spi", "spis", "SPI blocks"]),
];

impl Resource {
    pub fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|names| names.resource)
    }

    /// The resource that a packed cell of this type takes.
    pub fn of_cell_type(cell_type: &str) -> Option<Self> {
        Self::all().find(|resource| resource.cell_type() == cell_type)
    }

    pub(super) fn of_site_name(name: &str) -> Option<Self> {
        NAMES.iter().find(|names| names.site == name).map(|names| names.resource)
    }

    /// Its name within that of a site, and in the generated tables.
    pub fn site_name(self) -> &'static str {
        NAMES[self as usize].site
    }

    /// The cell type in a packed netlist.
    pub fn cell_type(self) -> &'static str {
        NAMES[self as usize].cell_type
    }

    /// The ports that can drive a global network by a wire of their own.
    pub fn global_outputs(self) -> &'static [&'static str] {
        match self {
            Self::Io => &["GLOBAL_BUFFER_OUTPUT"],
            Self::Pll => &["PLLOUT_A_GLOBAL", "PLLOUT_B_GLOBAL"],
            Self::FastOscillator => &["CLKHF"],
            Self::SlowOscillator => &["CLKLF"],
            _ => &[],
        }
    }

    /// The name in reports that programs read.
    pub fn key(self) -> &'static str {
        NAMES[self as usize].key
    }

    /// The name in messages.
    pub fn plural(self) -> &'static str {
        NAMES[self as usize].plural
    }

    /// Such as `1 PLL` or `2 block RAMs`.
    pub fn counted(self, count: usize) -> String {
        crate::base::text::counted(count, self.plural().trim_end_matches('s'))
    }
}

/// The place for one cell. It prints as nextpnr's name for it, such as `X5/Y8/lc0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub resource: Resource,
    pub tile: Tile,
    /// Tells apart the sites of one resource in a tile.
    pub index: u8,
}

impl Site {
    pub fn new(resource: Resource, [x, y, index]: [u8; 3]) -> Self {
        Self { resource, tile: Tile { x, y }, index }
    }

    pub fn logic(tile: Tile, slot: usize) -> Self {
        Self { resource: Resource::Logic, tile, index: slot as u8 }
    }

    /// The other pad of the same IO tile.
    pub fn twin_pad(self) -> Self {
        Self { index: self.index ^ 1, ..self }
    }

    /// Reads nextpnr's name for a site. Whether a device has the site is another question.
    pub fn parse(name: &str) -> Option<Self> {
        let (x, rest) = name.strip_prefix('X')?.split_once("/Y")?;
        let (y, local) = rest.split_once('/')?;
        let (kind, index) = match local {
            "gb" | "ram" => (local, "0"),
            _ => local.rsplit_once('_').or_else(|| local.split_at_checked(2))?,
        };
        let place = [x.parse().ok()?, y.parse().ok()?, index.parse().ok()?];
        let site = Self::new(Resource::of_site_name(kind)?, place);
        Some(site).filter(|site| compact_str::format_compact!("{site}") == name)
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "X{}/Y{}/{}", self.tile.x, self.tile.y, NAMES[self.resource as usize].site)?;
        match self.resource {
            Resource::GlobalBuffer | Resource::Ram => Ok(()),
            Resource::Logic | Resource::Io => write!(f, "{}", self.index),
            _ => write!(f, "_{}", self.index),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_follow_the_order_of_the_enum() {
        assert!(Resource::all().enumerate().all(|(index, resource)| resource as usize == index));
    }

    #[test]
    fn site_names_read_back_as_they_print() {
        for name in ["X5/Y8/lc7", "X0/Y9/io1", "X6/Y0/gb", "X3/Y1/ram", "X0/Y5/mac16_0"] {
            assert_eq!(Site::parse(name).map(|site| site.to_string()).as_deref(), Some(name));
        }
        for name in ["", "X5/Y8", "X5/Y8/lc", "X5/Y8/lc_1", "X999/Y8/lc0", "X1/Y1/é0", "X1/Y1/gb0"]
        {
            assert_eq!(Site::parse(name), None, "{name}");
        }
    }
}

//! The wire at each port of a cell.

use std::collections::BTreeMap;

use compact_str::format_compact;

use super::{Fabric, Segment, WireId};
use crate::device::{Resource, Site, Tile};

/// Where the chip database puts a port or a parameter's bit of a hard block.
#[derive(Debug)]
pub struct BlockLink {
    pub tile: Tile,
    /// That of a wire, or of a bit without its prefix (`CBIT_3`), or the slot of a pad.
    pub name: String,
}

macro_rules! by_slot {
    ($name:literal) => {
        [
            concat!("lutff_0/", $name),
            concat!("lutff_1/", $name),
            concat!("lutff_2/", $name),
            concat!("lutff_3/", $name),
            concat!("lutff_4/", $name),
            concat!("lutff_5/", $name),
            concat!("lutff_6/", $name),
            concat!("lutff_7/", $name),
        ]
    };
}

impl Fabric {
    /// The ports and parameter bits of a hard block, by their names in the chip database.
    pub fn block_links(&self, site: Site) -> Option<&BTreeMap<String, BlockLink>> {
        self.blocks.get(&site)
    }

    /// In any package.
    pub fn block_sites(&self, resource: Resource) -> impl Iterator<Item = Site> {
        self.blocks.keys().copied().filter(move |site| site.resource == resource)
    }

    pub fn port_wire(&self, site: Site, port: &str) -> Option<WireId> {
        let Segment { tile, local } = self.port(site, port)?;
        self.tile(tile).wire(local)
    }

    /// A port by nextpnr's name. It is `None` for one that no switch reaches: a package pin, a
    /// block's own way to a global network, or a link between DSPs.
    pub fn port(&self, site: Site, port: &str) -> Option<Segment> {
        let Site { tile, index, .. } = site;
        match site.resource {
            Resource::Logic => self.segment(tile, logic_wire(port, index.into())?),
            Resource::Io => match port {
                "INPUT_CLK" => self.segment(tile, "io_global/inclk"),
                "OUTPUT_CLK" => self.segment(tile, "io_global/outclk"),
                "CLOCK_ENABLE" => self.segment(tile, "io_global/cen"),
                "LATCH_INPUT_VALUE" => self.latch_input(tile),
                "OUTPUT_ENABLE" => self.segment(tile, &format_compact!("io_{index}/OUT_ENB")),
                _ => self.segment(tile, &format_compact!("io_{index}/{port}")),
            },
            Resource::GlobalBuffer if port == "GLOBAL_BUFFER_OUTPUT" => {
                let network = self.die.global_network(site)?;
                self.segment(tile, &format_compact!("glb_netwk_{network}"))
            }
            Resource::GlobalBuffer => self.segment(tile, "fabout"),
            Resource::Ram => {
                let name = format_compact!("ram/{port}");
                self.segment(tile, &name).or_else(|| self.segment(tile.above(1), &name))
            }
            _ => self.block_port(site, port),
        }
    }

    fn segment(&self, tile: Tile, name: &str) -> Option<Segment> {
        let wires = self.try_tile(tile)?;
        let local = wires.pattern.local(name)?;
        wires.wire(local).map(|_| Segment { tile, local })
    }

    /// One wire serves a whole side of the die, and only one tile can drive it.
    fn latch_input(&self, tile: Tile) -> Option<Segment> {
        let wire = self.wire(tile, "io_global/latch")?;
        let is_driver = |it: &&Segment| self.tile(it.tile).pattern.name(it.local) == "fabout";
        self.segments(wire).iter().find(is_driver).copied()
    }

    fn block_port(&self, site: Site, port: &str) -> Option<Segment> {
        let links = self.blocks.get(&site)?;
        // The Ultra's database has this slip.
        let misnamed = || links.get("CLKLF_FABRIC").filter(|_| port == "CLKHF_FABRIC");
        let BlockLink { tile, name } = links.get(port).or_else(misnamed)?;
        match port {
            "CLKHF" | "CLKLF" => None,
            // A PLL's output takes over the input path of a pad.
            "PLLOUT_A" | "PLLOUT_B" => self.segment(*tile, &format_compact!("io_{name}/D_IN_0")),
            _ => self.segment(*tile, name),
        }
    }
}

fn logic_wire(port: &str, slot: usize) -> Option<&'static str> {
    let names = match port {
        "I0" => &by_slot!("in_0"),
        "I1" => &by_slot!("in_1"),
        "I2" => &by_slot!("in_2"),
        "I3" => &by_slot!("in_3"),
        "O" => &by_slot!("out"),
        "LO" => &by_slot!("lout"),
        "COUT" => &by_slot!("cout"),
        "CIN" if slot == 0 => return Some("carry_in_mux"),
        "CIN" => return logic_wire("COUT", slot - 1),
        "CLK" => return Some("lutff_global/clk"),
        "CEN" => return Some("lutff_global/cen"),
        "SR" => return Some("lutff_global/s_r"),
        _ => return None,
    };
    names.get(slot).copied()
}

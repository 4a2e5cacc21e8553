//! Where a clock comes from, and so what its target is.

use std::collections::{BTreeMap, BTreeSet};

use super::pll::{PllKind, pll_ratio};
use super::{Block, Cell, Design, GLOBAL_PAD, NetId, PinType, Port, Wiring};
use crate::device::{Resource, Site};
use crate::netlist::{Name, Properties};

/// More buffers and PLLs in a row than this are a loop.
const MAX_LINEAGE: usize = 32;

/// Paths that are not timed, by the names of the cells at their ends. `None` stands for any.
#[derive(Clone, Debug)]
pub struct FalsePath {
    pub from: Option<BTreeSet<Name>>,
    pub to: Option<BTreeSet<Name>>,
}

/// The ports by which a packed block may drive a global network.
pub fn global_outputs(
    resource: Resource,
    parameters: &Properties,
    is_global_pad: bool,
) -> &'static [&'static str] {
    let count = match resource {
        Resource::Io => usize::from(is_global_pad),
        Resource::Pll => PllKind::of(parameters).map_or(0, PllKind::outputs),
        _ => resource.global_outputs().len(),
    };
    &resource.global_outputs()[..count]
}

impl Design {
    /// The block and port behind a net. That of a pad's buffer is at the other end of its wire.
    fn source_of(&self, wiring: &Wiring, net: NetId) -> Option<(&Cell, &Block, &str)> {
        let pin = wiring.driver(net)?;
        let die = self.device.die();
        let driver = &self.cells[pin.cell];
        if !driver.is_pad_buffer() {
            return Some((driver, driver.block()?, driver.port_name(pin.port)));
        }
        let network = die.global_network(driver.fixed?);
        self.cells.iter().find_map(|cell| {
            let site = cell.fixed?;
            let block = cell.block()?;
            let is_global_pad = cell.attributes.is_set(GLOBAL_PAD);
            let mut ports = global_outputs(block.resource, &block.parameters, is_global_pad).iter();
            Some((cell, block, *ports.find(|port| die.network_of_port(site, port) == network)?))
        })
    }

    /// The cell and the output behind a net. A pad, a PLL and an oscillator offer one signal both to
    /// the fabric and to a global network, and the two have one origin.
    pub fn origin_of(&self, wiring: &Wiring, net: NetId) -> Option<(&Name, &str)> {
        let (cell, block, port) = self.source_of(wiring, net)?;
        let is_direct = || port == "D_IN_0" && !PinType::of(block).registers_input();
        let signal = match block.resource {
            Resource::Io if is_direct() => Block::BUFFER_OUTPUT,
            _ => port.trim_end_matches("_GLOBAL").trim_end_matches("_FABRIC"),
        };
        Some((&cell.name, signal))
    }

    /// The net that `net` is made from, and the ratio of their frequencies if that is known.
    fn upstream(&self, wiring: &Wiring, net: NetId) -> Option<(NetId, Option<f32>)> {
        let (cell, block, port) = self.source_of(wiring, net)?;
        if block.resource != Resource::Pll {
            let input = block.net(Block::BUFFER_INPUT).or_else(|| block.net(Block::PACKAGE_PIN));
            return Some((input?, Some(1.0)));
        }
        let pin = || {
            let site = Site::parse(cell.attributes.text(PllKind::PAD_ATTRIBUTE)?);
            self.cells.iter().find(|pad| pad.fixed == site)?.block()?.net(Block::PACKAGE_PIN)
        };
        Some((block.net("REFERENCECLK").or_else(pin)?, pll_ratio(&block.parameters, port)))
    }

    /// `clock`, then the nets that it is made from, each with the ratio of `clock` to it.
    pub fn clock_lineage(
        &self,
        wiring: &Wiring,
        clock: NetId,
    ) -> impl Iterator<Item = (NetId, Option<f32>)> {
        let further = |&(net, so_far): &(NetId, Option<f32>)| {
            let (source, ratio) = self.upstream(wiring, net)?;
            Some((source, so_far.zip(ratio).map(|(a, b)| a * b)))
        };
        std::iter::successors(Some((clock, Some(1.0))), further).take(MAX_LINEAGE)
    }

    pub fn oscillator_mhz(&self, wiring: &Wiring, net: NetId) -> Option<f32> {
        let (_, block, _) = self.source_of(wiring, net)?;
        match (block.resource, block.parameters.text("CLKHF_DIV")) {
            (Resource::SlowOscillator, _) => Some(0.01),
            (Resource::FastOscillator, Some("0b01")) => Some(24.0),
            (Resource::FastOscillator, Some("0b10")) => Some(12.0),
            (Resource::FastOscillator, Some("0b11")) => Some(6.0),
            (Resource::FastOscillator, _) => Some(48.0),
            _ => None,
        }
    }

    /// A clock's own target, if it has one: the nearest that is given or that an oscillator sets.
    pub fn target_of(&self, wiring: &Wiring, clock: NetId) -> Option<f32> {
        let own = |net| {
            self.clock_targets.get(&net).copied().or_else(|| self.oscillator_mhz(wiring, net))
        };
        let derived =
            self.clock_lineage(wiring, clock).find_map(|(net, ratio)| Some(own(net)? * ratio?));
        derived.map(|mhz| ((mhz * 1e3).round() / 1e3).clamp(*USABLE_MHZ.start(), *USABLE_MHZ.end()))
    }

    /// Every clock net that has a target of its own. This is what files and routers are given.
    pub fn resolved_targets(&self, wiring: &Wiring) -> BTreeMap<NetId, f32> {
        let clocks = self.nets.keys().filter(|&net| self.is_clock(wiring, net));
        clocks.filter_map(|net| Some((net, self.target_of(wiring, net)?))).collect()
    }

    /// Whether its target comes from the user, and not from an oscillator or the default.
    pub fn has_given_target(&self, wiring: &Wiring, clock: NetId) -> bool {
        let mut lineage = self.clock_lineage(wiring, clock);
        lineage.any(|(net, ratio)| ratio.is_some() && self.clock_targets.contains_key(&net))
    }

    /// Whether a LUT with no inputs drives the net, perhaps through a global buffer. Yosys ties the
    /// clock of a plain multiplier to such a net.
    pub fn is_constant(&self, wiring: &Wiring, net: NetId) -> bool {
        let driver = |net| wiring.driver(net).map(|pin| (&self.cells[pin.cell], pin.port));
        let buffered = driver(net).and_then(|(cell, _)| cell.block()?.net(Block::BUFFER_INPUT));
        driver(buffered.unwrap_or(net)).is_some_and(|(cell, port)| {
            let lut = cell.logic().filter(|it| port == Port::Output && it.flip_flop.is_none());
            lut.is_some_and(|logic| logic.lut.support().next().is_none())
        })
    }

    pub fn is_clock(&self, wiring: &Wiring, net: NetId) -> bool {
        wiring.sinks(net).iter().any(|pin| self.cells[pin.cell].is_clock_port(pin.port))
    }
}

/// nextpnr keeps periods as 32-bit picoseconds, which sets the lower end.
pub const USABLE_MHZ: std::ops::RangeInclusive<f32> = 0.001..=10_000.0;

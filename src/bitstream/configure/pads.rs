//! Pads: their modes, input buffers and pull-ups, and the input paths that PLLs take over.

use std::collections::BTreeMap;

use super::{Placed, PlacedBlock, globals, set};
use crate::bitstream::tiles;
use crate::design::{Configuration, GLOBAL_PAD, PadNeeds, PinType, PllKind};
use crate::device::{RESISTORS, Resource, Site, Tile};

macro_rules! pin_type_names {
    ($pad:literal, $($bit:literal)*) => { [$(concat!("IOB_", $pad, ".PINTYPE_", $bit)),*] };
}

/// These are by the slot in the tile.
pub const PIN_TYPE: [[&str; 6]; 2] =
    [pin_type_names!(0, 0 1 2 3 4 5), pin_type_names!(1, 0 1 2 3 4 5)];
const INPUT_ENABLE: [&str; 2] = ["IoCtrl.IE_0", "IoCtrl.IE_1"];
const PULL_UP_OFF: [&str; 2] = ["IoCtrl.REN_0", "IoCtrl.REN_1"];
/// In the order of [`RESISTORS`]. The last bit turns its resistor off, and the others on.
const RESISTOR_BITS: [[&str; 4]; 2] = [
    ["IoCtrl.cf_bit_36", "IoCtrl.cf_bit_37", "IoCtrl.cf_bit_38", "IoCtrl.cf_bit_39"],
    ["IoCtrl.cf_bit_32", "IoCtrl.cf_bit_33", "IoCtrl.cf_bit_34", "IoCtrl.cf_bit_35"],
];
/// The 100K resistor, which is the default and the only one on other dies than the UltraPlus.
const WEAK_RESISTOR: usize = 3;

/// An output of a PLL, on the input path of a pad.
struct PllOutput {
    /// The pin is the PLL's reference clock.
    reads_pin: bool,
    /// iCEGate can hold the output, by the pad's input latch.
    is_gated: bool,
}

/// What is connected to a pin, besides the output driver.
#[derive(Clone, Copy)]
struct PinControls {
    has_input: bool,
    /// An index into [`RESISTORS`].
    pull_up: Option<usize>,
}

pub(super) fn configure(configuration: &mut Configuration, placed: &Placed) {
    let pll_outputs = pll_outputs(placed);
    let die = configuration.fabric.die;
    let networks = globals::networks_with_own_wire(placed);
    let global_pads: Vec<Site> = networks.filter_map(|network| die.global_pad(network)).collect();

    for site in all_pads(configuration).filter(|site| !pll_outputs.contains_key(site)) {
        set_controls(configuration, site, PinControls::UNUSED);
    }
    let mut by_tile = BTreeMap::<Tile, Vec<PlacedBlock>>::new();
    for pad in placed.blocks_of(Resource::Io) {
        let feeds_fabric = ["D_IN_0", "D_IN_1"].iter().any(|port| placed.is_read(pad.block, port));
        let has_reader = match pll_outputs.get(&pad.site) {
            Some(output) => output.reads_pin,
            None => feeds_fabric || global_pads.contains(&pad.site),
        };
        configure_pad(configuration, pad, has_reader || pad.cell.attributes.is_set(GLOBAL_PAD));
        by_tile.entry(pad.site.tile).or_default().push(pad);
    }
    for (tile, pads) in by_tile {
        let has_register = pads.iter().any(|pad| uses_clock(placed, pad));
        set(configuration, tile, "NegClk", has_register && is_on_falling_edge(&pads));
    }
    // These replace the input mode of a pad that shares the site.
    for (site, output) in pll_outputs {
        let [unregistered, latched, ..] = PIN_TYPE[usize::from(site.index)];
        set(configuration, site.tile, unregistered, true);
        set(configuration, site.tile, latched, output.is_gated);
    }
}

impl PinControls {
    const UNUSED: Self = Self { has_input: false, pull_up: Some(WEAK_RESISTOR) };
}

/// Bonded or not.
pub fn all_pads(configuration: &Configuration) -> impl Iterator<Item = Site> + use<> {
    let io_tiles = tiles(configuration.fabric).filter(|(_, pattern)| pattern.kind == "io");
    io_tiles.flat_map(|(tile, _)| [0, 1].map(|index| Site { resource: Resource::Io, tile, index }))
}

/// A PLL takes a pad for each output that its kind has, connected or not.
fn pll_outputs(placed: &Placed) -> BTreeMap<Site, PllOutput> {
    const GATES: [&str; 2] = ["ENABLE_ICEGATE_PORTA", "ENABLE_ICEGATE_PORTB"];
    let mut outputs = BTreeMap::new();
    for pll in placed.blocks_of(Resource::Pll) {
        let parameters = &pll.block.parameters;
        let Some(kind) = PllKind::of(parameters) else { continue };
        for (index, site) in kind.pads(placed.design.device.die(), pll.site).enumerate() {
            let reads_pin = index == 0 && kind.reads_pad();
            let is_gated = parameters.is_set(GATES[index]);
            outputs.insert(site, PllOutput { reads_pin, is_gated });
        }
    }
    outputs
}

fn configure_pad(configuration: &mut Configuration, pad: PlacedBlock, has_input: bool) {
    let PlacedBlock { site, cell, block } = pad;
    let pin_type = PinType::of(block);
    for (position, name) in PIN_TYPE[usize::from(site.index)].into_iter().enumerate() {
        set(configuration, site.tile, name, pin_type.0 >> position & 1 == 1);
    }
    let pulls_up = block.parameters.is_set("PULLUP");
    if PadNeeds::of(block).differential {
        set(configuration, site.tile, "IoCtrl.LVDS", has_input);
        // The comparator stands in for both input buffers, and a pull-up would bias it.
        let pull_up = (pulls_up && !has_input).then_some(WEAK_RESISTOR);
        for pin in [site, site.twin_pad()] {
            set_controls(configuration, pin, PinControls { has_input: false, pull_up });
        }
    } else {
        let named = cell.attributes.get("PULLUP_RESISTOR");
        let resistor = named.and_then(|named| RESISTORS.iter().position(|it| named.spells(it)));
        let pull_up = pulls_up.then_some(resistor.unwrap_or(WEAK_RESISTOR));
        set_controls(configuration, site, PinControls { has_input, pull_up });
    }
}

fn set_controls(configuration: &mut Configuration, pad: Site, controls: PinControls) {
    let fabric = configuration.fabric;
    let Some(Site { tile, index, .. }) = fabric.pad_controls(pad) else { return };
    let slot = usize::from(index);
    let is_active_low = fabric.name == "1k";
    set(configuration, tile, INPUT_ENABLE[slot], controls.has_input != is_active_low);
    set(configuration, tile, PULL_UP_OFF[slot], controls.pull_up.is_none());
    if fabric.name == "5k" {
        for (resistor, name) in RESISTOR_BITS[slot].into_iter().enumerate() {
            let is_chosen = controls.pull_up == Some(resistor);
            let is_active_low = resistor == WEAK_RESISTOR;
            set(configuration, tile, name, is_chosen != is_active_low);
        }
    }
}

/// Whether its mode selects an output register, or an input register is read.
fn uses_clock(placed: &Placed, pad: &PlacedBlock) -> bool {
    let pin_type = PinType::of(pad.block);
    let clocks_output = pin_type.registers_data() || pin_type.registers_enable();
    let clocks_input = pin_type.registers_input() && placed.is_read(pad.block, "D_IN_0");
    clocks_output || clocks_input || placed.is_read(pad.block, "D_IN_1")
}

/// The pads of a tile share the edge. One without a clock follows its twin.
fn is_on_falling_edge(pads: &[PlacedBlock]) -> bool {
    let of_clocked = pads.iter().find_map(|pad| PadNeeds::of(pad.block).falling_edge);
    of_clocked.unwrap_or_else(|| pads.iter().any(|pad| pad.block.parameters.is_set("NEG_TRIGGER")))
}

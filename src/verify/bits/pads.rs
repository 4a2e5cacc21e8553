//! Pads: their modes, clock edges, input buffers and pull-ups.
//!
//! An unused pad asks for no `PINTYPE` bit, so the ledger finds one that drives its pin.

use super::ledger::{Field, Ledger};
use super::parameters::{flag, number};
use super::wires::Wires;
use super::{Layout, Placed, Violations, globals, plls};
use crate::device::Site;

const PIN_TYPE_FIELDS: [[&str; 6]; 2] = [
    [
        "IOB_0.PINTYPE_0",
        "IOB_0.PINTYPE_1",
        "IOB_0.PINTYPE_2",
        "IOB_0.PINTYPE_3",
        "IOB_0.PINTYPE_4",
        "IOB_0.PINTYPE_5",
    ],
    [
        "IOB_1.PINTYPE_0",
        "IOB_1.PINTYPE_1",
        "IOB_1.PINTYPE_2",
        "IOB_1.PINTYPE_3",
        "IOB_1.PINTYPE_4",
        "IOB_1.PINTYPE_5",
    ],
];
const INPUT_ENABLE_FIELDS: [&str; 2] = ["IoCtrl.IE_0", "IoCtrl.IE_1"];
const NO_PULL_UP_FIELDS: [&str; 2] = ["IoCtrl.REN_0", "IoCtrl.REN_1"];

/// The UltraPlus's strong pull-ups, each with the bit of either slot that turns it on.
const STRONG_RESISTORS: [(&str, [&str; 2]); 3] = [
    ("3P3K", ["IoCtrl.cf_bit_36", "IoCtrl.cf_bit_32"]),
    ("6P8K", ["IoCtrl.cf_bit_37", "IoCtrl.cf_bit_33"]),
    ("10K", ["IoCtrl.cf_bit_38", "IoCtrl.cf_bit_34"]),
];
const NO_WEAK_RESISTOR_FIELDS: [&str; 2] = ["IoCtrl.cf_bit_39", "IoCtrl.cf_bit_35"];

/// The bits of `PIN_TYPE` that set the input path.
const INPUT_MODE_BITS: usize = 2;

pub fn pin_type_field(pad: Site, position: usize) -> &'static str {
    PIN_TYPE_FIELDS[slot(pad)][position]
}

fn slot(pad: Site) -> usize {
    usize::from(pad.index & 1)
}

pub fn check(
    pad: Placed,
    layout: &Layout,
    ledger: &mut Ledger,
    wires: &mut Wires,
    violations: &mut Violations,
) {
    let die = ledger.fabric.die;
    let mode = number(pad, "PIN_TYPE", violations);
    let feeds_fabric = ["D_IN_0", "D_IN_1"].iter().any(|port| pad.cell.net(port).is_some());
    let pll = plls::taker_of(pad.site, layout, die);
    if let Some(pll) = pll.filter(|_| feeds_fabric) {
        violations.add(format!("{pad} is an input"), &format!("{pll} has its input path"));
    }
    let first_own_bit = if pll.is_some() { INPUT_MODE_BITS } else { 0 };
    for position in first_own_bit..PIN_TYPE_FIELDS[0].len() {
        let field = (pad.site.tile, pin_type_field(pad.site, position));
        ledger.expect(pad, field, mode >> position & 1 == 1, violations);
    }

    let uses = Uses::of(pad, mode);
    for port in uses.ports().filter(|port| pad.cell.net(port).is_none()) {
        wires.check_input(pad, port, violations);
    }
    check_clock_edge(pad, &uses, ledger, violations);

    let feeds_block = match pll {
        Some(pll) => plls::reference_pad(pll, die) == Some(pad.site),
        None => globals::is_fed_by_pad(pad.site, layout, die),
    };
    check_buffer(pad, feeds_fabric || feeds_block, ledger, violations);
}

/// The inputs that have an effect in a pad's mode.
struct Uses {
    data: bool,
    second_data: bool,
    output_enable: bool,
    output_clock: bool,
    input_clock: bool,
    latch: bool,
}

impl Uses {
    fn of(pad: Placed, mode: u64) -> Self {
        const REGISTERED_ENABLE: u64 = 0b11;
        const BOTH_EDGES: u64 = 0b00;
        const UNREGISTERED: u64 = 0b10;
        let enable_mode = mode >> 4 & 0b11;
        let data_mode = mode >> 2 & 0b11;
        let drives = enable_mode != 0;
        let reads = pad.cell.net("D_IN_0").is_some();
        Self {
            data: drives,
            second_data: drives && data_mode == BOTH_EDGES,
            output_enable: enable_mode & 0b10 != 0,
            output_clock: enable_mode == REGISTERED_ENABLE || (drives && data_mode != UNREGISTERED),
            input_clock: (reads && mode & 0b01 == 0) || pad.cell.net("D_IN_1").is_some(),
            latch: reads && mode & 0b10 != 0,
        }
    }

    fn ports(&self) -> impl Iterator<Item = &'static str> {
        let ports = [
            ("D_OUT_0", self.data),
            ("D_OUT_1", self.second_data),
            ("OUTPUT_ENABLE", self.output_enable),
            ("OUTPUT_CLK", self.output_clock),
            ("INPUT_CLK", self.input_clock),
            ("CLOCK_ENABLE", self.input_clock || self.output_clock),
            ("LATCH_INPUT_VALUE", self.latch),
        ];
        ports.into_iter().filter_map(|(port, is_used)| is_used.then_some(port))
    }
}

fn check_clock_edge(pad: Placed, uses: &Uses, ledger: &mut Ledger, violations: &mut Violations) {
    let tile = pad.site.tile;
    let field = Field::of(ledger.fabric, tile, "NegClk");
    let is_falling = flag(pad, "NEG_TRIGGER", violations);
    let clocks_input = uses.input_clock && pad.cell.net("INPUT_CLK").is_some();
    let clocks_output = uses.output_clock && pad.cell.net("OUTPUT_CLK").is_some();
    if clocks_input || clocks_output {
        ledger.expect_field(pad, (tile, field), if is_falling { 0b11 } else { 0 }, violations);
    } else if is_falling {
        // Without a clock, either edge will do. Its twin may need the other one.
        ledger.explain(tile, field.bits);
    }
}

fn check_buffer(pad: Placed, is_read: bool, ledger: &mut Ledger, violations: &mut Violations) {
    let tile = pad.site.tile;
    let lvds = Field::of(ledger.fabric, tile, "IoCtrl.LVDS");
    let standard = pad.cell.parameters.get("IO_STANDARD");
    let is_lvds = standard.and_then(|it| it.as_string()).is_some_and(|it| it == "SB_LVDS_INPUT");
    if is_lvds && !is_read {
        // A receiver that nothing reads stays off, and its pins are as unused ones.
        return;
    }
    if is_read {
        ledger.expect_field(pad, (tile, lvds), is_lvds.into(), violations);
    }

    let Some(controls) = ledger.fabric.pad_controls(pad.site) else {
        return violations.add(format!("{pad} has no input buffer"), "every pin has one");
    };
    if is_lvds {
        // The differential receiver takes the place of both pins' own.
        let twin = ledger.fabric.pad_controls(pad.site.twin_pad());
        for controls in std::iter::once(controls).chain(twin) {
            check_input_enable(pad, controls, false, ledger, violations);
            check_pull_up(pad, controls, false, ledger, violations);
        }
        return;
    }
    if is_read {
        check_input_enable(pad, controls, true, ledger, violations);
    }
    let pulls_up = flag(pad, "PULLUP", violations);
    check_pull_up(pad, controls, pulls_up, ledger, violations);
}

fn check_input_enable(
    pad: Placed,
    controls: Site,
    is_on: bool,
    ledger: &mut Ledger,
    violations: &mut Violations,
) {
    let is_active_low = ledger.fabric.name == "1k";
    let field = (controls.tile, INPUT_ENABLE_FIELDS[slot(controls)]);
    ledger.expect(pad, field, is_on != is_active_low, violations);
}

fn check_pull_up(
    pad: Placed,
    controls: Site,
    is_on: bool,
    ledger: &mut Ledger,
    violations: &mut Violations,
) {
    let tile = controls.tile;
    let slot = slot(controls);
    ledger.expect(pad, (tile, NO_PULL_UP_FIELDS[slot]), !is_on, violations);
    if ledger.fabric.name != "5k" {
        return;
    }
    let resistor = pad.cell.attributes.get("PULLUP_RESISTOR");
    let mut is_weak = is_on;
    for (name, fields) in STRONG_RESISTORS {
        let is_chosen = is_on && resistor.is_some_and(|it| it.spells(name));
        ledger.expect(pad, (tile, fields[slot]), is_chosen, violations);
        is_weak &= !is_chosen;
    }
    ledger.expect(pad, (tile, NO_WEAK_RESISTOR_FIELDS[slot]), !is_weak, violations);
}

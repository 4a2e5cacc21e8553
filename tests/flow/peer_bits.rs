//! No test runs on a chip, so nextpnr is the reference. For the same placed file, frazil sets the
//! same bits, apart from the routes and the order of each LUT's inputs.
//!
//! A run of nextpnr takes seconds, so each design has many primitives and modes.

use serde_json::{Value, json};

use crate::support::bits::Bits;
use crate::support::netlist::{bit, cells, cells_mut, kind, parameter, site};
use crate::support::parts::{
    Part, assembled, buses, differential_pad, dsps, globals, linked_dsps, logic, oscillators, pads,
    pll, rams, rgb_driver, rgba_driver, special_pads, sprams, warm_boot,
};
use crate::support::verilog::UP5K;
use crate::support::workspace::{BITSTREAM, PLACED, Workspace};
use crate::support::{NEXTPNR, OWN_ROUTER, test_each};

const LP384: &str = "--lp384 --package cm49";
const HX1K: &str = "--hx1k --package tq144";
const HX8K: &str = "--hx8k --package ct256";
const U4K: &str = "--u4k --package sg48";

fn bits_by(router: &str, workspace: &Workspace) -> Bits {
    workspace.route_by(router, "").succeeds();
    let asc = workspace.read(BITSTREAM);
    assert_eq!(asc.starts_with(".comment from frazil"), router == OWN_ROUTER);
    let mut bits = Bits::of(&asc);
    sites_with_locked_pins(&workspace.json(PLACED)).for_each(|site| bits.ignore_carry_of(site));
    bits
}

/// These have their carry logic on only to keep nextpnr from permuting their inputs.
fn sites_with_locked_pins(placed: &Value) -> impl Iterator<Item = &str> {
    let all = || cells(placed).map(|(_, cell)| cell);
    let is_carry = move |net: &Value| net.is_u64() && all().any(|cell| bit(cell, "COUT") == net);
    let is_in_chain = move |cell| ["CIN", "COUT", "I3"].iter().any(|it| is_carry(bit(cell, it)));
    all().filter(move |cell| parameter(cell, "CARRY_ENABLE") == 1 && !is_in_chain(cell)).map(site)
}

/// Returns nextpnr's bits.
fn place_and_compare(workspace: &Workspace) -> Bits {
    workspace.place("--effort fast").succeeds();
    let theirs = bits_by(NEXTPNR, workspace);
    let differences = bits_by(OWN_ROUTER, workspace).differences(&theirs);
    assert!(differences.is_empty(), "{differences:#?}");
    theirs
}

fn are_nextpnrs((target, parts): (&str, &[Part])) {
    place_and_compare(&assembled(target, parts));
}

test_each!(are_nextpnrs {
    lp384: (LP384, &[logic(), pads(16), globals(), differential_pad()]),
    hx1k_pads: (HX1K, &[pads(64), differential_pad(), pll("CORE", 0), warm_boot()]),
    hx1k_pll_2_pad: (HX1K, &[pll("2_PAD", 2)]),
    hx1k_pll_2f_core: (HX1K, &[pll("2F_CORE", 3)]),
    hx8k_fabric: (HX8K, &[logic(), rams(), globals(), pll("PAD", 4), pll("2F_CORE", 5)]),
    hx8k_pads: (HX8K, &[pads(64), differential_pad(), pll("2_PAD", 7), pll("CORE", 6)]),
    hx8k_pll_2f_pad: (HX8K, &[pll("2F_PAD", 9), pll("2F_PAD", 10), warm_boot()]),
    up5k_fabric: (UP5K, &[logic(), rams(), globals(), sprams(4), pll("2F_PAD", 8), warm_boot()]),
    up5k_pads: (UP5K, &[pads(16), special_pads(), differential_pad(), pll("PAD", 11)]),
    up5k_dsps: (UP5K, &[dsps(4), oscillators(1), rgba_driver(0), pll("CORE", 13)]),
    up5k_buses: (UP5K, &[buses(), sprams(1), oscillators(2), rgba_driver(1), pll("2_PAD", 14)]),
    u4k_fabric: (U4K, &[logic(), rams(), globals(), linked_dsps(), pll("PAD", 15), warm_boot()]),
    u4k_pads: (U4K, &[pads(16), differential_pad(), oscillators(3), pll("2F_PAD", 16)]),
    u4k_dsps: (U4K, &[dsps(2), oscillators(0), rgb_driver(), pll("2F_CORE", 18)]),
});

fn of_a_case_are_nextpnrs(case: &str) {
    place_and_compare(&Workspace::of(case));
}

test_each!(of_a_case_are_nextpnrs {
    a_global_reset_of_a_dsp: "dsp-global-reset",
    an_unclocked_pad_beside_a_falling_one: "unclocked-pad-pair",
});

/// Flips the lowest bit of a parameter in the first cell that is picked, for one run of frazil.
fn bits_of_mutant(workspace: &Workspace, is_picked: impl Fn(&Value) -> bool, name: &str) -> Bits {
    let original = workspace.read(PLACED);
    workspace.edit_json(PLACED, |placed| {
        let cell = cells_mut(placed).find(|cell| is_picked(cell)).unwrap();
        let mut digits = cell["parameters"][name].as_str().unwrap_or("0").to_owned();
        let lowest = digits.pop().unwrap();
        digits.push(if lowest == '1' { '0' } else { '1' });
        cell["parameters"][name] = json!(digits);
    });
    let bits = bits_by(OWN_ROUTER, workspace);
    workspace.write(PLACED, &original);
    bits
}

#[track_caller]
fn assert_differ_only_in(ours: &Bits, theirs: &Bits, name: &str) {
    let differences = ours.differences(theirs);
    let is_named = differences.iter().all(|bit| bit.contains(name));
    assert!(is_named && !differences.is_empty(), "{name}: {differences:#?}");
}

/// nextpnr leaves that bit out, so it is given only the DSP on the rising edge.
#[test]
fn a_falling_edge_adds_one_bit_to_a_dsp() {
    let workspace = assembled(UP5K, &[linked_dsps(), pll("2F_CORE", 12)]);
    let rising = place_and_compare(&workspace);
    let falling = bits_of_mutant(&workspace, |cell| kind(cell) == "ICESTORM_DSP", "NEG_TRIGGER");
    assert_differ_only_in(&falling, &rising, "NegClk");
    assert_eq!([&rising, &falling].map(|bits| bits.count(".dsp2_tile", "NegClk")), [0, 1]);
}

#[test]
fn the_comparison_fails_on_a_mutant() {
    let workspace = assembled(HX1K, &[logic(), rams(), globals(), pll("PAD", 1)]);
    let theirs = place_and_compare(&workspace);
    for (wanted, name, bit) in [
        ("SB_IO", "PULLUP", "IoCtrl.REN"),
        ("ICESTORM_RAM", "READ_MODE", "RamConfig.CBIT_2"),
        ("ICESTORM_RAM", "INIT_F", "row 15"),
        ("ICESTORM_PLL", "DIVF", "PLLCONFIG"),
    ] {
        let mutant = bits_of_mutant(&workspace, |cell| kind(cell) == wanted, name);
        assert_differ_only_in(&mutant, &theirs, bit);
    }
    let mutant = bits_of_mutant(&workspace, |cell| parameter(cell, "ASYNC_SR") == 1, "SET_NORESET");
    assert_differ_only_in(&mutant, &theirs, "Set_NoReset");

    let asc = workspace.read(BITSTREAM);
    let without_one = asc.replacen(".extra_bit", ".comment", 1);
    assert_differ_only_in(&Bits::of(&without_one), &Bits::of(&asc), "extra_bit");
}

//! What the packer promises, on netlists of a few primitives.

use std::sync::Mutex;

use super::{check_primitives, pack};
use crate::base::progress::Observer;
use crate::constraints::Constraints;
use crate::design::{Design, LogicCell, NO_GLOBAL, Wiring};
use crate::device::{CELLS_PER_TILE, Device, Resource};
use crate::netlist::{Bit, Bits, Properties, Value, Wire};
use crate::testing::samples::{Builder, packed};

const NOT: u16 = 0b01;
const AND: u16 = 0b1000;
const OR: u16 = 0b1110;
const XOR: u16 = 0b0110;
const XOR3: u16 = 0b1001_0110;

fn inputs<const N: usize>(builder: &mut Builder, names: [&str; N]) -> [Bit; N] {
    names.map(|name| builder.input(name))
}

fn carry(builder: &mut Builder, [a, b]: [Bit; 2], carry_in: Bit) -> Bit {
    builder.cell("SB_CARRY", &[("I0", a), ("I1", b), ("CI", carry_in)], "CO")
}

/// Adds two numbers of two bits, and returns the sum. The last carry goes to a port.
fn adder(builder: &mut Builder) -> [Bit; 2] {
    let [a0, b0, a1, b1] = inputs(builder, ["a0", "b0", "a1", "b1"]);
    let middle = carry(builder, [a0, b0], Bit::Zero);
    let last = carry(builder, [a1, b1], middle);
    builder.output("overflow", last);
    [builder.lut(XOR, &[a0, b0]), builder.lut(XOR3, &[a1, b1, middle])]
}

fn flag_last_cell(builder: &mut Builder, attribute: &str) {
    builder.netlist.cells.last_mut().unwrap().attributes.set(attribute, Value::flag(true));
}

fn mark_noglobal(builder: &mut Builder, name: &str, bit: Bit) {
    let attributes = Properties::from_iter([(NO_GLOBAL, Value::flag(true))]);
    let bits = Bits::from_elem(bit, 1);
    builder.netlist.wires.push(Wire { name: name.into(), bits, attributes, ..Wire::default() });
}

/// The builder's name for the primitive that drives `output`.
fn name_of(output: Bit) -> String {
    format!("cell{}", output.net().unwrap())
}

/// A logic cell has the name of its flip-flop, or else of its LUT.
fn cell_of(design: &Design, output: Bit) -> Option<&LogicCell> {
    design.cells.iter().find(|cell| cell.name == name_of(output))?.logic()
}

fn count(design: &Design, resource: Resource) -> usize {
    design.cells_of(resource).count()
}

/// The user's names for the nets that a cell's LUT depends on, sorted.
fn support<'a>(design: &'a Design, cell: &LogicCell) -> Vec<&'a str> {
    let mut names: Vec<_> = cell.lut.support().map(|net| design.user_name(net)).collect();
    names.sort_unstable();
    names
}

#[test]
fn a_flip_flop_joins_the_lut_that_feeds_only_it() {
    let mut builder = Builder::default();
    let [clock, a, b] = inputs(&mut builder, ["clk", "a", "b"]);
    let data = builder.lut(AND, &[a, b]);
    let q = builder.flip_flop(clock, data);
    builder.output("q", q);

    let design = packed(&builder.netlist, "hx1k");
    let cell = cell_of(&design, q).unwrap();
    assert_eq!(count(&design, Resource::Logic), 1);
    assert!(cell.flip_flop.is_some());
    assert_eq!(support(&design, cell), ["a", "b"]);
}

#[test]
fn a_flip_flop_stays_apart_from_a_lut_with_another_reader() {
    let mut builder = Builder::default();
    let [clock, a, b] = inputs(&mut builder, ["clk", "a", "b"]);
    let data = builder.lut(AND, &[a, b]);
    let q = builder.flip_flop(clock, data);
    builder.output("q", q);
    builder.output("data", data);

    let design = packed(&builder.netlist, "hx1k");
    assert!(cell_of(&design, data).unwrap().flip_flop.is_none());
    assert_eq!(support(&design, cell_of(&design, q).unwrap()), ["data"]);
}

#[test]
fn a_carry_joins_its_sum_lut() {
    let mut builder = Builder::default();
    let sum = adder(&mut builder);
    builder.output("s0", sum[0]);
    builder.output("s1", sum[1]);

    let design = packed(&builder.netlist, "hx1k");
    let [low, high] = sum.map(|bit| cell_of(&design, bit).unwrap());
    assert!(low.carry_out().is_some());
    assert_eq!(high.carry_in(), low.carry_out());
    assert_eq!(high.lut.inputs[3], low.carry_out());
    // The third cell leads the last carry out.
    assert_eq!(count(&design, Resource::Logic), 3);
}

#[test]
fn a_tile_of_a_chain_has_one_control_set() {
    let mut builder = Builder::default();
    let sum = adder(&mut builder);
    for (index, bit) in sum.into_iter().enumerate() {
        let clock = builder.input(&format!("clk{index}"));
        let q = builder.flip_flop(clock, bit);
        builder.output(&format!("q{index}"), q);
    }

    let design = packed(&builder.netlist, "hx1k");
    let in_chain = design.chains[0].iter().filter_map(|&id| design.cells[id].controls());
    assert_eq!(in_chain.count(), 1);
    assert_eq!(design.cells.iter().filter_map(|cell| cell.controls()).count(), 2);
}

#[test]
fn a_chain_taller_than_the_die_is_split_and_hands_its_carry_on() {
    let tallest = Device::new("hx1k", None).unwrap().die().logic_rows() * CELLS_PER_TILE;
    let mut builder = Builder::default();
    let operands = inputs(&mut builder, ["a", "b"]);
    let mut last = Bit::Zero;
    for _ in 0..tallest + 10 {
        last = carry(&mut builder, operands, last);
    }
    builder.output("y", last);

    let design = packed(&builder.netlist, "hx1k");
    let [lower, upper] = &design.chains[..] else { panic!("{} chains", design.chains.len()) };
    assert_eq!(lower.len(), tallest);
    let feed_out = design.cells[lower[tallest - 1]].logic().unwrap();
    let feed_in = design.cells[upper[0]].logic().unwrap();
    assert!(feed_out.output.is_some());
    assert_eq!(feed_in.lut.inputs[1], feed_out.output);
}

#[test]
fn a_constant_folds_through_luts() {
    let mut builder = Builder::default();
    let [a, b] = inputs(&mut builder, ["a", "b"]);
    let zero = builder.lut(AND, &[a, Bit::Zero]);
    let y = builder.lut(OR, &[zero, b]);
    builder.output("y", y);

    let design = packed(&builder.netlist, "hx1k");
    assert_eq!(count(&design, Resource::Logic), 1);
    assert_eq!(support(&design, cell_of(&design, y).unwrap()), ["b"]);
}

#[test]
fn a_carry_with_opposite_constants_is_a_wire() {
    let mut builder = Builder::default();
    let a = builder.input("a");
    let same = carry(&mut builder, [a, Bit::One], Bit::Zero);
    let y = builder.lut(NOT, &[same]);
    builder.output("y", y);

    let design = packed(&builder.netlist, "hx1k");
    assert!(design.chains.is_empty());
    assert_eq!(support(&design, cell_of(&design, y).unwrap()), ["a"]);
}

#[test]
fn only_an_enable_that_is_tied_high_is_left_open() {
    for (enable, needs_net) in [(Bit::One, false), (Bit::Zero, true)] {
        let mut builder = Builder::default();
        let [clock, data] = inputs(&mut builder, ["clk", "d"]);
        let q = builder.cell("SB_DFFE", &[("C", clock), ("D", data), ("E", enable)], "Q");
        builder.output("q", q);

        let design = packed(&builder.netlist, "hx1k");
        let controls = cell_of(&design, q).unwrap().controls().unwrap();
        assert_eq!(controls.enable.is_some(), needs_net, "{enable:?}");
    }
}

#[test]
fn unread_logic_goes_unless_it_is_kept() {
    for is_kept in [false, true] {
        let mut builder = Builder::default();
        let a = builder.input("a");
        let first = builder.lut(NOT, &[a]);
        builder.lut(NOT, &[first]);
        if is_kept {
            flag_last_cell(&mut builder, "keep");
        }

        let design = packed(&builder.netlist, "hx1k");
        assert_eq!(count(&design, Resource::Logic), if is_kept { 2 } else { 0 });
    }
}

#[test]
fn a_clock_gets_a_global_buffer_unless_it_is_noglobal() {
    let mut builder = Builder::default();
    let [clock, local_clock, data] = inputs(&mut builder, ["clk", "local", "d"]);
    mark_noglobal(&mut builder, "local", local_clock);
    let first = builder.flip_flop(clock, data);
    let second = builder.flip_flop(local_clock, first);
    builder.output("q", second);

    let design = packed(&builder.netlist, "hx1k");
    let wiring = Wiring::of(&design);
    let clock_of = |q| cell_of(&design, q).unwrap().controls().unwrap().clock.unwrap();
    assert!(wiring.is_global(clock_of(first)));
    assert!(!wiring.is_global(clock_of(second)));
    assert_eq!(count(&design, Resource::GlobalBuffer), 1);
}

#[test]
fn a_net_with_two_drivers_is_refused() {
    let mut builder = Builder::default();
    let a = builder.input("a");
    let y = builder.lut(NOT, &[a]);
    builder.output("y", y);
    let mut twin = builder.netlist.cells[0].clone();
    twin.name = "twin".into();
    builder.netlist.cells.push(twin);

    let device = Device::new("hx1k", None).unwrap();
    let error = pack(&builder.netlist, device, &Constraints::default(), &()).unwrap_err();
    assert!(error.to_string().contains("net `y` has two drivers"), "{error}");
}

#[derive(Default)]
struct Cautions(Mutex<Vec<String>>);

impl Observer for Cautions {
    fn caution(&self, message: &str) {
        self.0.lock().unwrap().push(message.into());
    }
}

/// Marks `clock` as `noglobal`, clocks a flip-flop with it, and returns the cautions of packing.
fn cautions_for_local_clock(mut builder: Builder, clock: Bit) -> Vec<String> {
    mark_noglobal(&mut builder, "local", clock);
    let data = builder.input("d");
    let q = builder.flip_flop(clock, data);
    builder.output("q", q);
    let cautions = Cautions::default();
    let device = Device::new("up5k", None).unwrap();
    pack(&builder.netlist, device, &Constraints::default(), &cautions).unwrap();
    cautions.0.into_inner().unwrap()
}

#[test]
fn noglobal_on_the_global_output_of_a_block_gets_one_caution() {
    for (kind, input, output) in [
        ("SB_HFOSC", "CLKHFEN", "CLKHF"),
        ("SB_LFOSC", "CLKLFEN", "CLKLF"),
        ("SB_PLL40_CORE", "REFERENCECLK", "PLLOUTGLOBAL"),
        ("SB_GB_IO", "PACKAGE_PIN", "GLOBAL_BUFFER_OUTPUT"),
        ("SB_GB", "USER_SIGNAL_TO_GLOBAL_BUFFER", "GLOBAL_BUFFER_OUTPUT"),
    ] {
        let mut builder = Builder::default();
        let pin = builder.input("pin");
        let clock = builder.cell(kind, &[(input, pin)], output);

        let cautions = cautions_for_local_clock(builder, clock);
        let [caution] = &cautions[..] else { panic!("{kind}: {cautions:?}") };
        assert!(caution.contains("net `local`"), "{caution}");
        assert!(caution.contains(&format!("{kind} `{}`", name_of(clock))), "{caution}");
        assert_eq!(caution.contains("ROUTE_THROUGH_FABRIC"), kind.ends_with("OSC"), "{caution}");
    }
}

#[test]
fn noglobal_on_an_oscillator_routed_through_the_fabric_gets_no_caution() {
    let mut builder = Builder::default();
    let clock = builder.cell("SB_HFOSC", &[("CLKHFEN", Bit::One)], "CLKHF");
    flag_last_cell(&mut builder, "ROUTE_THROUGH_FABRIC");
    let cautions = cautions_for_local_clock(builder, clock);
    assert!(cautions.is_empty(), "{cautions:?}");
}

#[test]
fn lvcmos_takes_only_a_numeric_suffix() {
    let device = Device::new("hx1k", None).unwrap();
    for (suffix, expected) in [("", 0), ("33", 0), ("33_8", 0), ("_FOO", 1), ("_8", 1), ("33X", 1)]
    {
        let mut builder = Builder::default();
        builder.cell("SB_IO", &[], "D_IN_0");
        let standard = format!("SB_LVCMOS{suffix}");
        builder.netlist.cells[0].parameters.set("IO_STANDARD", Value::text(&standard));

        let cautions = Cautions::default();
        check_primitives(&builder.netlist, device, &cautions).unwrap();
        assert_eq!(cautions.0.into_inner().unwrap().len(), expected, "{standard}");
    }
}

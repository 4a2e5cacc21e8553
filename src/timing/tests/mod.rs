mod enumeration;
mod random_sdc;

use super::*;
use crate::netlist::Bit;
use crate::testing::samples::{Builder, packed};

const INVERT: u16 = 0x5555;
/// IceStorm's figures for an HX part: clock to output, an input multiplexer, `I0` to the output,
/// and the set-up of `I0`.
const LAUNCH: f32 = 640.0;
const MUX: f32 = 259.0;
const LUT: f32 = 448.0;
const SETUP: f32 = 400.0;
const WIRE: f32 = 1000.0;

fn timed(builder: &Builder) -> (Design, Timer) {
    let design = packed(&builder.netlist, "hx1k");
    let mut timer = Timer::new(&design, &Wiring::of(&design));
    timer.update(|_, _| WIRE);
    (design, timer)
}

/// A register, `luts` inverters, and a register of type `capture` on `clocks[1]`.
fn add_path(builder: &mut Builder, clocks: [Bit; 2], luts: usize, capture: &str) {
    let start = builder.flip_flop(clocks[0], Bit::One);
    let end = (0..luts).fold(start, |signal, _| builder.lut(INVERT, &[signal]));
    builder.cell(capture, &[("C", clocks[1]), ("D", end)], "Q");
}

fn path_delay(luts: usize) -> f32 {
    LAUNCH + luts as f32 * (WIRE + MUX) + (luts - 1) as f32 * LUT + SETUP
}

fn periods(design: &Design, timer: &Timer) -> Vec<(String, f32)> {
    timer.clocks().map(|clock| (design.user_name(clock.net).to_owned(), clock.period)).collect()
}

#[test]
fn each_clock_has_its_own_longest_path_and_crossings_have_none() {
    let mut builder = Builder::default();
    let [a, b] = ["a", "b"].map(|name| builder.input(name));
    for (clocks, luts) in [([a, a], 1), ([a, a], 3), ([b, b], 2), ([a, b], 9)] {
        add_path(&mut builder, clocks, luts, "SB_DFF");
    }
    let (design, timer) = timed(&builder);
    assert_eq!(
        periods(&design, &timer),
        [("a".into(), path_delay(3)), ("b".into(), path_delay(2))]
    );
}

#[test]
fn a_path_to_the_other_edge_has_half_the_period() {
    let mut builder = Builder::default();
    let clock = builder.input("clk");
    add_path(&mut builder, [clock; 2], 3, "SB_DFF");
    add_path(&mut builder, [clock; 2], 2, "SB_DFFN");
    let (design, timer) = timed(&builder);
    assert_eq!(periods(&design, &timer), [("clk".into(), 2.0 * path_delay(2))]);
}

#[test]
fn a_loop_is_cut_and_reported() {
    let mut builder = Builder::default();
    let clock = builder.input("clk");
    let start = builder.flip_flop(clock, Bit::One);
    let own_output = Bit::Net(start.net().unwrap() + 1);
    let latch = builder.lut(0xeeee, &[start, own_output]);
    builder.flip_flop(clock, latch);
    let (_, timer) = timed(&builder);
    assert_eq!(timer.graph.loops.len(), 1);
    assert!(timer.clocks().all(|clock| clock.period.is_finite()) && timer.clocks().count() == 1);
}

#[test]
fn weight_and_slack_single_out_the_critical_path() {
    let mut builder = Builder::default();
    let clock = builder.input("clk");
    add_path(&mut builder, [clock; 2], 2, "SB_DFF");
    add_path(&mut builder, [clock; 2], 4, "SB_DFF");
    let (_, timer) = timed(&builder);
    let weights = Criticality::of(&timer, 0.02).weights;
    let timed = timer.slacks().into_iter().zip(weights).filter(|(slack, _)| slack.is_finite());
    let (critical, easy): (Vec<_>, Vec<_>) = timed.partition(|(slack, _)| slack.abs() < 1.0);
    assert_eq!((critical.len(), easy.len()), (4, 2));
    assert!(critical.iter().all(|(_, weight)| (weight * path_delay(4) - 1.0).abs() < 1e-3));
    assert!(
        easy.iter().all(|(slack, weight)| (slack - (path_delay(4) - path_delay(2))).abs() < 1.0
            && *weight < 1e-9)
    );
}

#[test]
fn the_enable_of_a_pad_is_timed_against_both_of_its_clocks() {
    for (input_clock, output_clock) in [("INPUT_CLK", "OUTPUT_CLK"), ("OUTPUT_CLK", "INPUT_CLK")] {
        let mut builder = Builder::default();
        let [a, b, pin] = ["a", "b", "pin"].map(|name| builder.input(name));
        let enable = builder.flip_flop(a, Bit::One);
        let ports =
            [("PACKAGE_PIN", pin), (input_clock, a), (output_clock, b), ("CLOCK_ENABLE", enable)];
        let read = builder.cell("SB_IO", &ports, "D_IN_0");
        let pad = builder.netlist.cells.last_mut().unwrap();
        pad.parameters.set("PIN_TYPE", crate::netlist::Value::bits(0b01_0100, 6));
        builder.output("y", read);
        let (design, timer) = timed(&builder);
        assert_eq!(periods(&design, &timer), [("a".into(), LAUNCH + WIRE + 603.0 + 70.0)]);
    }
}

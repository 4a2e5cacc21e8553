use std::collections::BTreeSet;

use rand::RngExt;

use super::*;
use crate::base::numeric::stream;
use crate::design::{CellId, Configuration};
use crate::device::fabric::{Pattern, TileBit};
use crate::device::{Resource, Tile};
use crate::netlist::{Bit, Connection, Netlist, Value};
use crate::place::global::Method;
use crate::place::{self, Monitor};
use crate::testing::samples::{self, Builder};
use crate::timing::Analysis;
use crate::{Constraints, Device, ErrorKind, Options, bitstream, pack, verify};

struct Case {
    design: Design,
    placement: Placement,
    routing: Routing,
}

impl Case {
    fn of(mut design: Design) -> Self {
        let options = Options::default();
        let monitor = Monitor::new(&(), false);
        let mut placement =
            place::place(&mut design, &Method::of(&options), &options, &monitor).unwrap();
        let Outcome::Routed(routing) = route(&mut design, &mut placement, 1, &()).unwrap() else {
            panic!("it is congested")
        };
        let case = Self { design, placement, routing };
        case.verify(&case.configuration()).unwrap();
        case
    }

    fn configuration(&self) -> Configuration {
        bitstream::configure(&self.design, &self.placement, &self.routing)
    }

    fn verify(&self, configuration: &Configuration) -> Result<()> {
        let netlist = pack::json::export_as_is(&self.design, &self.placement);
        verify::verify_bits(&netlist, self.design.device, configuration)
    }

    fn timing(&self) -> Analysis {
        Analysis::routed(&self.design, &self.placement, &self.routing)
    }
}

fn build(netlist: &Netlist) -> Result<crate::Routed> {
    let device = Device::new("hx8k", None).unwrap();
    let options = Options { effort: crate::Effort::Fast, ..Options::default() };
    crate::build(netlist, device, &Constraints::default(), &options, &())
}

#[test]
fn random_logic_routes_on_every_die_and_is_found_again_in_the_bits() {
    for (seed, part) in (1..).zip(["lp384", "hx1k", "hx8k", "up5k", "u4k"]) {
        let case = Case::of(samples::packed(&samples::random_logic(seed, 200), part));
        let mut design = case.design.clone();
        let traced =
            bitstream::trace(&mut design, &mut case.placement.clone(), &case.configuration());
        let pips = |routing: &Routing| {
            routing.iter().map(|it| it.iter().copied().collect()).collect::<Vec<BTreeSet<_>>>()
        };
        assert_eq!(pips(&traced.unwrap()), pips(&case.routing), "{part}");
    }
}

#[test]
fn a_tangle_of_1200_luts_routes() {
    let routed = build(&samples::tangle(1200)).unwrap();
    assert!(routed.report().utilization[0].used > 1100);
    assert!(routed.routing_report().clocks[0].routed_mhz > 60.0);
}

#[test]
fn a_hopeless_tangle_is_refused_with_its_region_and_a_remedy() {
    let error = build(&samples::tangle(4000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unroutable);
    for words in ["too congested", "mostly in X", "loosest placement", "help:"] {
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// A shift register, half of which has its clock through two buffers.
fn skewed_shift_register() -> Design {
    let mut builder = Builder::default();
    let early = builder.input("clk");
    let buffer = |builder: &mut Builder, net: Bit| {
        builder.cell("SB_GB", &[("USER_SIGNAL_TO_GLOBAL_BUFFER", net)], "GLOBAL_BUFFER_OUTPUT")
    };
    let middle = buffer(&mut builder, early);
    let late = buffer(&mut builder, middle);
    let mut signal = builder.input("d");
    for clock in [middle, late].repeat(6) {
        signal = builder.flip_flop(clock, signal);
    }
    builder.output("q", signal);
    samples::packed(&builder.netlist, "hx1k")
}

#[test]
fn detours_mend_the_hold_violations_of_a_late_clock() {
    let case = Case::of(skewed_shift_register());
    let timing = case.timing();
    assert_eq!(timing.clocks.len(), 1, "the buffers carry one clock");
    assert!(timing.hold_violations.is_empty());

    // With data that takes no time on its wires, each of the six steps to the late clock fails.
    let mut hasty = case;
    for cell in hasty.design.cells.iter().filter(|cell| cell.controls().is_some()) {
        hasty.routing[cell.logic().unwrap().output.unwrap()].clear();
    }
    let timing = hasty.timing();
    assert_eq!(timing.hold_violations.len(), 6);
    assert!(
        timing.clocks[0].critical_path.skew > 2000.0,
        "from the late clock back to the early one"
    );
}

/// The placer leaves the pins of such a LUT to the router.
fn keep_last(builder: &mut Builder) {
    builder.netlist.cells.last_mut().unwrap().attributes.set("keep", Value::flag(true));
}

#[test]
fn the_latest_signal_gets_the_fastest_pin() {
    let mut builder = Builder::default();
    let clock = builder.input("clk");
    let inputs = ["a", "b", "c", "d"].map(|name| builder.input(name));
    let [a, b, c, d] = inputs.map(|input| builder.flip_flop(clock, input));
    let late = (0..4).fold(a, |signal, _| {
        let inverted = builder.lut(0x5555, &[signal]);
        keep_last(&mut builder);
        inverted
    });
    let all = builder.lut(0x8000, &[late, b, c, d]);
    keep_last(&mut builder);
    let output = builder.flip_flop(clock, all);
    builder.output("y", output);

    let case = Case::of(samples::packed(&builder.netlist, "hx1k"));
    let path = &case.timing().clocks[0].critical_path;
    let is_wide = |id: CellId| case.design.cells[id].logic().unwrap().lut.connected_inputs() == 4;
    let hop = path.hops.iter().find(|hop| is_wide(hop.cell)).unwrap();
    assert_eq!(case.design.cells[hop.cell].logic().unwrap().lut.inputs[3], hop.net);
}

/// The bits that a chip ignores here: see `verify::bits`.
fn is_idle(pattern: &Pattern, bit: TileBit) -> bool {
    let mut named = pattern.functions.iter().filter(|(_, bits)| bits.contains(&bit));
    named.any(|(name, _)| {
        ["ColBufCtrl", "IoCtrl.IE", "IoCtrl.REN", "LC_"].iter().any(|it| name.starts_with(it))
    })
}

#[test]
fn the_verifier_sees_a_flipped_bit() {
    let case = Case::of(samples::packed(&samples::random_logic(1, 60), "lp384"));
    let good = case.configuration();
    let fabric = good.fabric;
    let fails_with = |tile: Tile, bit: TileBit| {
        let mut mutant = good.clone();
        mutant.write(tile, &[bit], 1 - good.read(tile, &[bit]));
        case.verify(&mutant).is_err()
    };

    let mut rng = stream(1, 0);
    let mut flips = [0, 0];
    for tile in fabric.die.tiles() {
        let Some(wires) = fabric.try_tile(tile) else { continue };
        for (row, column) in
            itertools::iproduct!(0..Pattern::ROWS as u8, 0..wires.pattern.columns as u8)
        {
            let bit = TileBit { row, column };
            let was_set = good.read(tile, &[bit]) as usize;
            if rng.random_bool([0.02, 0.3][was_set]) && !is_idle(wires.pattern, bit) {
                assert!(fails_with(tile, bit), "{bit:?} of {tile:?} was {was_set}");
                flips[was_set] += 1;
            }
        }
    }
    assert!(flips.iter().all(|&count| count > 300), "{flips:?}");

    // Every bit of a logic cell counts if its LUT has four different inputs.
    let is_wide = |&id: &CellId| {
        case.design.cells[id].logic().unwrap().lut.support().collect::<BTreeSet<_>>().len() == 4
    };
    let site = case.placement[case.design.cells_of(Resource::Logic).find(is_wide).unwrap()];
    let bits = &fabric.tile(site.tile).pattern.functions[&format!("LC_{}", site.index)];
    assert_eq!(bits.iter().filter(|&&bit| fails_with(site.tile, bit)).count(), 20);
}

#[test]
fn more_globals_than_a_tile_has_taps_get_into_its_carry_chain() {
    let mut builder = Builder::default();
    let globals = ["a", "b", "c", "d", "e", "f", "g", "h"].map(|name| {
        let input = builder.input(name);
        builder.cell("SB_GB", &[("USER_SIGNAL_TO_GLOBAL_BUFFER", input)], "GLOBAL_BUFFER_OUTPUT")
    });
    let carry = globals.windows(2).fold(Bit::Zero, |carry, pair| {
        builder.cell("SB_CARRY", &[("I0", pair[0]), ("I1", pair[1]), ("CI", carry)], "CO")
    });
    builder.output("y", carry);
    let routed = build(&builder.netlist).unwrap();
    assert!(routed.to_netlist().to_json().contains("$through"));
}

#[test]
fn a_ram_with_more_inputs_than_tracks_is_named_and_routes_with_a_global_clock() {
    let mut builder = Builder::default();
    let buses = [("WADDR", 11), ("WDATA", 16), ("MASK", 16), ("WE", 1), ("WCLKE", 1), ("WCLK", 1)];
    let buses = buses.map(|(port, width)| {
        (port, (0..width).map(|bit| builder.input(&format!("{port}{bit}"))).collect())
    });
    let read = builder.cell("SB_RAM40_4K", &[], "RDATA");
    builder.output("y", read);
    let connect = |(port, bits): (&str, _)| Connection { port: port.into(), direction: None, bits };
    builder.netlist.cells[0].connections.extend(buses.map(connect));
    build(&builder.netlist).unwrap();

    let mut local = Constraints::default();
    local.freedom.promotes_clocks = false;
    let device = Device::new("hx1k", None).unwrap();
    let refusal =
        crate::build(&builder.netlist, device, &local, &Options::default(), &()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::DoesNotFit);
    assert!(refusal.to_string().contains("17 of them can only come by the same 16"), "{refusal}");
}

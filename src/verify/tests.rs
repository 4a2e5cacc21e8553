//! A small legal placement, and for each rule a change to it that must be caught.

use super::*;
use crate::base::error::ErrorKind;
use crate::netlist::{Bit, Cell, Connection, Direction, Port, Value, Wire};

/// A cell to a line: its name and site, then `PORT:net`, `PARAMETER=value` and `@ATTRIBUTE`.
/// The buffers drive networks 0 (`reset_gb`), 1 (`clock_gb`) and 3 (`enable_gb`) of the HX1K.
const LEGAL: &str = "
    clock     X0/Y8/io1   PIN_TYPE=000001 PACKAGE_PIN:1 @GLOBAL
    clock_gb  X7/Y17/gb   GLOBAL_BUFFER_OUTPUT:10 @FOR_PAD_IN
    data      X0/Y14/io0  PIN_TYPE=000000 PACKAGE_PIN:2 D_IN_0:11 INPUT_CLK:10
    result    X0/Y14/io1  PIN_TYPE=010100 PACKAGE_PIN:3 D_OUT_0:19 INPUT_CLK:10 OUTPUT_CLK:10
    pair      X0/Y12/io0  PIN_TYPE=000001 IO_STANDARD=SB_LVDS_INPUT PACKAGE_PIN:4 D_IN_0:12
    reset_gb  X7/Y0/gb    USER_SIGNAL_TO_GLOBAL_BUFFER:12 GLOBAL_BUFFER_OUTPUT:13
    enable_gb X0/Y9/gb    USER_SIGNAL_TO_GLOBAL_BUFFER:11 GLOBAL_BUFFER_OUTPUT:14
    start     X1/Y1/lc0   CARRY_ENABLE=1 CIN_CONST=1 I1:11 COUT:15
    tap       X1/Y1/lc1   CARRY_ENABLE=1 CIN:15 I3:15 LO:16
    cascaded  X1/Y1/lc2   DFF_ENABLE=1 I2:16 CLK:10 SR:13 CEN:14 O:17
    top       X1/Y1/lc7   DFF_ENABLE=1 CARRY_ENABLE=1 I1:17 I2:17 CLK:10 SR:13 CEN:14 COUT:18
    over      X1/Y2/lc0   CARRY_ENABLE=1 I3:18 O:19
    memory    X3/Y1/ram   RCLK:10 RADDR_0:17 RADDR_1:99";

struct Fixture(Netlist);

impl Fixture {
    fn legal() -> Self {
        let wire =
            Wire { name: "q".into(), bits: [3, 2].map(Bit::Net).into(), ..Default::default() };
        let ports = vec![Port { direction: Direction::Inout, wire }];
        LEGAL.trim().lines().fold(Self(Netlist { ports, ..Default::default() }), Self::with)
    }

    /// Adds a cell, or changes the one of that name. `PORT:` disconnects, and `@-NAME` removes.
    fn with(mut self, line: &str) -> Self {
        let mut words = line.split_whitespace();
        let name = words.next().unwrap();
        if !self.0.cells.iter().any(|cell| cell.name == name) {
            self.0.cells.push(Cell { name: name.into(), ..Default::default() });
        }
        let cell = self.cell(name);
        for word in words {
            if let Some((port, net)) = word.split_once(':') {
                connect(cell, port, net.parse().ok().map(Bit::Net));
            } else if let Some((parameter, value)) = word.split_once('=') {
                cell.parameters.set(parameter, Value::Text(value.into()));
            } else if let Some(attribute) = word.strip_prefix("@-") {
                cell.attributes.retain(|name| name != attribute);
            } else if let Some(attribute) = word.strip_prefix('@') {
                cell.attributes.set(attribute, Value::flag(true));
            } else {
                cell.attributes.set("BEL", Value::text(word));
                if cell.kind.is_empty() {
                    cell.kind = Site::parse(word).unwrap().resource.cell_type().into();
                }
            }
        }
        self
    }

    fn cell(&mut self, name: &str) -> &mut Cell {
        self.0.cells.iter_mut().find(|cell| cell.name == name).unwrap()
    }

    fn verdict(&self) -> Verdict {
        verify(&self.0, Device::default()).unwrap_or_else(|error| panic!("{error}"))
    }

    #[track_caller]
    fn is_refused_with(&self, words: &[&str]) {
        let error = verify(&self.0, Device::default()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Illegal);
        assert!(words.iter().all(|word| error.to_string().contains(word)), "{words:?}: {error}");
    }
}

fn connect(cell: &mut Cell, port: &str, bit: Option<Bit>) {
    let is_output =
        matches!(port, "O" | "LO" | "COUT" | "D_IN_0" | "GLOBAL_BUFFER_OUTPUT" | "LOCK");
    let direction = Some(if is_output { Direction::Output } else { Direction::Input });
    let bits = bit.into_iter().collect();
    cell.connections.retain(|connection| connection.port != port);
    cell.connections.push(Connection { port: port.into(), direction, bits });
}

/// Each change, on its own, must be refused with a message that has the words.
#[track_caller]
fn assert_caught(changes: &[(&str, &[&str])]) {
    for (change, words) in changes {
        change.split(';').fold(Fixture::legal(), Fixture::with).is_refused_with(words);
    }
}

#[test]
fn a_legal_placement_is_measured() {
    let verdict = Fixture::legal().verdict();
    // Nets 11, 12, 17, 18 and 19. The others are global, undriven or within a tile.
    assert_eq!(verdict.wirelength, (1 + 13) + (7 + 12) + 2 + 1 + (1 + 12));
    let used =
        [(Resource::Logic, 5), (Resource::Io, 4), (Resource::GlobalBuffer, 3), (Resource::Ram, 1)];
    assert_eq!(verdict.used, used.into());
}

#[test]
fn the_sites_that_nextpnr_writes_are_read() {
    let mut fixture = Fixture::legal().with("memory X10/Y15/ram");
    fixture.cell("memory").attributes.set("NEXTPNR_BEL", Value::text("X3/Y1/ram"));
    assert_eq!(fixture.verdict(), Fixture::legal().verdict());
}

#[test]
fn a_netlist_with_only_its_pads_fixed_is_called_unplaced() {
    let logic = ["start", "tap", "cascaded", "top", "over"];
    let unplace = |fixture: Fixture, name| fixture.with(&format!("{name} @-BEL"));
    let unplaced = logic.into_iter().fold(Fixture::legal(), unplace);
    unplaced.is_refused_with(&["not placed yet", "frazil place"]);
}

#[test]
fn every_cell_is_packed_and_has_a_real_site_to_itself() {
    assert_caught(&[
        ("over @-BEL", &["`over` is not placed"]),
        ("over nowhere", &["`over`", "`nowhere`"]),
        ("over X3/Y3/ram", &["`over`", "another kind"]),
        ("over X3/Y2/lc0", &["`over`", "X3/Y2/lc0", "no such site"]),
        ("over X1/Y2/lc8", &["no such site"]),
        ("over X255/Y255/lc7", &["no such site"]),
        ("memory X3/Y2/ram", &["`memory`", "no such site"]),
        ("reset_gb X1/Y0/gb", &["`reset_gb`", "no such site"]),
        ("data X0/Y1/io0", &["`data`", "bonded"]),
        ("extra X1/Y2/lc0", &["`over` and `extra`", "X1/Y2/lc0"]),
    ]);
    let mut unpacked = Fixture::legal();
    unpacked.cell("over").kind = "SB_LUT4".into();
    unpacked.is_refused_with(&["`over`", "SB_LUT4", "packed"]);
}

#[test]
fn every_port_is_one_net_with_one_driver() {
    assert_caught(&[("tap O:19", &["O of `tap`", "O of `over`", "one driver"])]);
    for constant in [Bit::Zero, Bit::One, Bit::Undefined, Bit::Floating] {
        let mut tied = Fixture::legal();
        connect(tied.cell("over"), "I0", Some(constant));
        tied.is_refused_with(&["I0 of `over`", "constant"]);
    }
    let mut bus = Fixture::legal();
    bus.cell("memory").connections[0].bits.push(Bit::Net(17));
    bus.is_refused_with(&["RCLK of `memory`", "bus"]);
    let mut undirected = Fixture::legal();
    undirected.cell("memory").connections[0].direction = None;
    undirected.is_refused_with(&["RCLK of `memory`", "direction"]);
}

#[test]
fn the_flip_flops_of_a_tile_share_their_controls() {
    assert_caught(&[
        ("top CLK:11", &["`cascaded`", "`top`", "their clock:"]),
        ("top NEG_CLK=1", &["clock edge"]),
        ("top CEN:", &["enable"]),
        ("top SR:11", &["set/reset"]),
        ("tap CEN:11", &["`tap`", "no flip-flop"]),
    ]);
}

#[test]
fn a_local_control_overfills_a_tile_of_full_luts() {
    let full_tile = |clock: u32| {
        (0..8).fold(Fixture::legal(), |fixture, slot| {
            let ports = format!("I0:11 I1:12 I2:17 I3:19 CLK:{clock}");
            fixture.with(&format!("full{slot} X5/Y5/lc{slot} DFF_ENABLE=1 {ports}"))
        })
    };
    assert_eq!(full_tile(10).verdict().used[&Resource::Logic], 13);
    full_tile(11).is_refused_with(&["X5/Y5", "33 local tracks"]);
}

#[test]
fn a_carry_runs_only_to_the_next_cell() {
    assert_caught(&[
        ("over X2/Y2/lc0", &["COUT of `top`", "I3 of `over`", "next cell"]),
        ("over X1/Y2/lc1", &["next cell"]),
        ("tap I0:15", &["I0 of `tap`", "only CIN and I3"]),
        ("memory RADDR_2:18", &["RADDR_2 of `memory`", "next cell"]),
        ("over CIN:17", &["CIN of `over`", "not driven by a carry"]),
        ("over CIN:99", &["not driven by a carry"]),
        ("top CARRY_ENABLE=0", &["`top`", "CARRY_ENABLE"]),
        ("top CIN_CONST=1", &["`top`", "only lc0"]),
        ("over CIN_CONST=1", &["`over`", "takes the place"]),
    ]);
}

#[test]
fn a_cascade_runs_only_to_i2_of_the_next_cell_in_the_tile() {
    assert_caught(&[
        ("cascaded I1:16", &["LO of `tap`", "I1 of `cascaded`"]),
        ("cascaded X1/Y1/lc3", &["LO of `tap`", "cascade"]),
        ("top LO:20; over I2:20", &["LO of `top`", "same tile"]),
    ]);
}

#[test]
fn resets_take_even_networks_and_enables_odd_ones() {
    assert_caught(&[
        ("reset_gb X0/Y8/gb; enable_gb X13/Y9/gb", &["`enable_gb`", "network 2", "odd"]),
        ("reset_gb X13/Y8/gb", &["`reset_gb`", "network 7", "even"]),
    ]);
    let from_pad = Fixture::legal().with("cascaded SR:10").with("top SR:10");
    assert_eq!(from_pad.verdict(), Fixture::legal().verdict());
}

#[test]
fn a_global_pad_and_its_buffer_are_on_one_network() {
    assert_caught(&[
        ("clock_gb X13/Y8/gb", &["`clock`", "buffer at X7/Y17/gb", "`clock_gb`"]),
        ("clock X0/Y13/io0", &["`clock`", "no global network"]),
        ("clock @-GLOBAL", &["`clock_gb`", "GLOBAL pad at X0/Y8/io1"]),
    ]);
}

#[test]
fn the_pads_of_a_tile_share_their_controls() {
    assert_caught(&[
        ("result INPUT_CLK:12", &["`data`", "`result`", "INPUT_CLK"]),
        ("result INPUT_CLK:", &["INPUT_CLK"]),
        ("data OUTPUT_CLK:12", &["OUTPUT_CLK"]),
        ("data PIN_TYPE=111000", &["OUTPUT_CLK"]),
        ("result CLOCK_ENABLE:12", &["CLOCK_ENABLE"]),
        ("result NEG_TRIGGER=1", &["NEG_TRIGGER"]),
        ("result NEG_TRIGGER=1; data PIN_TYPE=000001 INPUT_CLK:", &["NEG_TRIGGER"]),
    ]);
    let unregistered = Fixture::legal().with("data PIN_TYPE=000001 INPUT_CLK:");
    let beside_it = unregistered.with("result CLOCK_ENABLE:14");
    assert_eq!(beside_it.verdict(), Fixture::legal().verdict());
}

#[test]
fn an_lvds_input_takes_io0_and_leaves_io1_empty() {
    assert_caught(&[
        ("pair X0/Y12/io1", &["`pair`", "io0"]),
        ("extra X0/Y12/io1 PIN_TYPE=000001", &["`extra`", "`pair`", "both pads"]),
    ]);
}

#[test]
fn a_lock_leaves_its_corner_only_through_a_lut() {
    const REFUSAL: [&str; 2] = ["LOCK of `pll`", "corner"];
    let read_at = |site: &str| {
        let fixture = Fixture::legal().with("pll X6/Y0/pll_3 PLLTYPE=011 LOCK:30");
        fixture.with(&format!("reader {site} I0:30"))
    };
    read_at("X1/Y1/lc3").verdict();
    read_at("X5/Y5/lc0").is_refused_with(&REFUSAL);

    let by_nextpnr = |route: &str| {
        let mut fixture = read_at("X5/Y5/lc0");
        fixture.cell("pll").attributes.set("NEXTPNR_BEL", Value::text("X6/Y0/pll_3"));
        let mut wire = Wire { bits: [Bit::Net(30)].into_iter().collect(), ..Default::default() };
        wire.attributes.set("ROUTING", Value::text(route));
        fixture.0.wires.push(wire);
        fixture
    };
    let through = |lut: &str| by_nextpnr(&format!("X1/Y1/neigh_op_bnl_1;;1;{lut}:out;pip;1"));
    through("X1/Y1/lutff_6").verdict();
    through("X1/Y1/lutff_7").is_refused_with(&REFUSAL);
    through("X2/Y1/lutff_6").is_refused_with(&REFUSAL);

    by_nextpnr(" ").verdict();
    let fill = |fixture: Fixture, slot| fixture.with(&format!("filler{slot} X1/Y1/lc{slot}"));
    (3..7).fold(by_nextpnr(" "), fill).is_refused_with(&REFUSAL);
}

#[test]
fn a_long_list_of_violations_is_cut_short() {
    for (count, rest) in [(6, "is 1 more"), (9, "are 4 more")] {
        let pile = (0..count).map(|n| format!("extra{n} X1/Y2/lc0"));
        pile.fold(Fixture::legal(), |fixture, line| fixture.with(&line)).is_refused_with(&[rest]);
    }
}

#[test]
fn ports_must_be_on_their_pins() {
    let placed = Fixture::legal().0;
    let device = Device::default();
    let [one, two] = ["1", "2"].map(|pin| device.pad_of_pin(pin).unwrap());
    verify_pins(&placed, device, &[("q[0]", one), ("q[1]", two), ("absent", one)]).unwrap();
    let message = verify_pins(&placed, device, &[("q[1]", one)]).unwrap_err().to_string();
    assert!(["`q[1]`", "pin 2", "pin 1"].iter().all(|word| message.contains(word)), "{message}");
}

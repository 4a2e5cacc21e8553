//! Most hard blocks cannot be simulated from a bitstream. They are compared with what a plain run
//! of nextpnr makes of the same netlist, with the same pins and sites.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::netlist::{bit, cells, cells_mut, entries, kind, site, top_mut};
use crate::support::verilog::{OFF_THE_PLL, PINS, UP5K, design, pll, registers};
use crate::support::workspace::{BITSTREAM, INPUT, PLACED, Workspace};
use crate::support::{NEXTPNR, assert_mentions, test_each};

/// For the site of each block, the ports whose net has both a driver and a reader. The buffers
/// that a packer is free to choose are left out.
fn wired_ports(packed: &Value) -> BTreeMap<&str, BTreeSet<&str>> {
    let nets = |direction: &str| -> BTreeSet<u64> {
        let ports = cells(packed).flat_map(|(_, cell)| {
            let ports = entries(&cell["port_directions"]).filter(|(_, way)| *way == direction);
            ports.filter_map(|(port, _)| bit(cell, port).as_u64())
        });
        ports.collect()
    };
    let wired = &nets("input") & &nets("output");
    let is_compared = |cell: &Value| match kind(cell) {
        "SB_GB" => cell["attributes"].get("FOR_PAD_IN").is_some(),
        kind => !matches!(kind, "ICESTORM_LC" | "SB_IO"),
    };
    let mut by_site = BTreeMap::new();
    for (_, block) in cells(packed).filter(|(_, cell)| is_compared(cell)) {
        let ports = entries(&block["connections"]).map(|(port, _)| port.as_str());
        let is_wired = |port: &&str| bit(block, port).as_u64().is_some_and(|n| wired.contains(&n));
        by_site.insert(site(block), ports.filter(is_wired).collect());
    }
    by_site
}

/// Every bit that is set outside the logic tiles and the routing, with its tile.
fn configuration(workspace: &Workspace, bitstream: &str) -> BTreeSet<String> {
    let text = workspace.read(bitstream);
    // The logic tiles would take most of icebox_explain's time.
    let sections = text.split("\n.").filter(|section| !section.starts_with("logic_tile"));
    workspace.write("rim.asc", &sections.collect::<Vec<_>>().join("\n."));
    let explained = workspace.run("icebox_explain", ["-A", "rim.asc"]).succeeds();
    let mut tile = "";
    let mut bits = BTreeSet::new();
    for line in explained.lines().filter(|line| !line.is_empty()) {
        if line.starts_with('.') {
            tile = line;
        } else if tile.contains("_tile") {
            let is_routing = line.starts_with("buffer") || line.starts_with("routing");
            bits.extend((!is_routing).then(|| format!("{tile} {line}")));
        }
    }
    bits.extend(text.lines().filter(|line| line.starts_with(".extra_bit")).map(str::to_owned));
    bits
}

/// The target of each clock, as the router has it.
fn targets(log: &str) -> Vec<String> {
    let lines = log.rsplit_once("Routing complete").unwrap().1.lines();
    let targets = lines.filter(|line| line.contains("Max frequency for clock"));
    let mhz = |line: &str| line.rsplit(' ').nth(1).unwrap().parse::<f32>().unwrap();
    let mut targets: Vec<_> = targets.map(|line| format!("{:.0}", mhz(line))).collect();
    targets.sort();
    targets
}

/// `theirs` is the design for nextpnr. The second round places frazil's own output again.
fn assert_set_up_alike(ours: &Workspace, theirs: &Workspace) {
    ours.place("").succeeds();
    let placed = ours.json(PLACED);
    theirs.edit_json(INPUT, |source| {
        for (name, block) in cells(&placed) {
            if ["RAM", "DSP"].iter().any(|ending| kind(block).ends_with(ending)) {
                top_mut(source)["cells"][name]["attributes"]["BEL"] = json!(site(block));
            }
        }
    });
    let flags = "--write theirs.json --asc theirs.asc --timing-allow-fail";
    let log = theirs.nextpnr(NEXTPNR, flags).succeeds();
    let expected = configuration(theirs, "theirs.asc");
    assert_eq!(wired_ports(&placed), wired_ports(&theirs.json("theirs.json")));
    ours.route("--log route.log").succeeds();
    let found = configuration(ours, BITSTREAM);
    let differences: Vec<_> = found.symmetric_difference(&expected).collect();
    assert!(differences.is_empty(), "{differences:#?}");
    assert_eq!(targets(&ours.read("route.log")), targets(&log));

    ours.write("theirs.json", &theirs.read("theirs.json"));
    for packed in [PLACED, "theirs.json"] {
        ours.frazil(&format!("check {packed}")).succeeds();
        ours.frazil(&format!("place {packed} {} -o again.json", ours.target)).succeeds();
        let fixed = |packed| {
            wired_ports(packed)
                .into_iter()
                .filter(|(site, _)| !site.contains("ram") && !site.contains("mac"))
        };
        let again = ours.json("again.json");
        assert!(fixed(&again).eq(fixed(&placed)), "{packed}");
    }
}

fn is_set_up_as_by_nextpnr(workspace: Workspace) {
    assert_set_up_alike(&workspace, &workspace);
}

fn with_pll(target: &str, pins: &str, instance: String, second_clock: &str) -> Workspace {
    let body = instance + &registers("p", "a ^ lock", "y") + &registers(second_clock, "b", "z");
    let workspace = design(target, pins, "", &body);
    workspace.write("design.pcf", &(workspace.read("design.pcf") + "set_frequency clk 16\n"));
    workspace
}

#[test]
fn a_lock_that_nextpnr_routes_through_the_corner_is_checked_timed_and_routed() {
    let instance = pll("CORE", "", ".PLLOUTCORE(p), .LOCK(lock)");
    let workspace = with_pll("--hx1k --package tq144", "clk 21, a 1, b 2, y 3, z 4", instance, "p");
    workspace.nextpnr(NEXTPNR, "--no-route --write moved.json").succeeds();
    // Its placer `static` moves the reader out of the corner, but only in larger designs.
    workspace.edit_json("moved.json", |netlist| {
        let reader = cells_mut(netlist).find(|cell| site(cell) == "X1/Y1/lc0").unwrap();
        reader["attributes"]["NEXTPNR_BEL"] = "X8/Y8/lc0".into();
    });
    workspace.frazil("route moved.json --asc ours.asc").succeeds();
    let only_route = "--hx1k --json moved.json --no-pack --no-place --write routed.json";
    workspace.run(NEXTPNR, only_route.split(' ')).succeeds();
    workspace.frazil("check routed.json").succeeds();
    workspace.frazil("timing routed.json").succeeds();
}

fn oscillators(target: &str, attribute: &str) -> Workspace {
    let body = format!(
        "wire fast, slow;\n\
         {attribute} SB_HFOSC #(.CLKHF_DIV(\"0b01\")) hf (.CLKHFPU(1'b1), .CLKHFEN(clk), .CLKHF(fast));\n\
         {attribute} SB_LFOSC lf (.CLKLFPU(1'b1), .CLKLFEN(1'b1), .CLKLF(slow));\n"
    );
    design(target, PINS, "", &(body + &registers("fast", "a", "y") + &registers("slow", "b", "z")))
}

fn bus_block(instance: &str) -> Workspace {
    let bus = ".SBCLKI(clk), .SBRWI(a), .SBSTBI(b), .SBADRI3(a), .SBADRI0(1'b0), .SBDATI7(1'b1), .SBDATO2(y)";
    design(UP5K, PINS, "", &instance.replace("BUS)", &format!("{bus})")))
}

const LED_PORTS: &str = ", output [2:0] led";
const LED_PINS: &str = "clk 35, a 2, b 3, y 4, z 6, led[0] 39, led[1] 40, led[2] 41";
const LED_OUTPUTS: &str = ".RGB0(led[0]), .RGB1(led[1]), .RGB2(led[2]), .RGBLEDEN(1'b1)";

test_each!(is_set_up_as_by_nextpnr {
    dsp: Workspace::of("fir"),
    spram: design(UP5K, PINS, "", "wire [15:0] d; assign {y, z} = d[1:0];
        SB_SPRAM256KA ram (.CLOCK(clk), .WREN(a), .ADDRESS({14{b}}), .DATAIN({16{a}}),
            .MASKWREN(4'hf), .CHIPSELECT(1'b1), .POWEROFF(1'b1), .DATAOUT(d));"),
    rams_with_inverted_clocks: design(UP5K, PINS, "", "wire [15:0] d, e, f; assign y = d[0], z = e[1] ^ f[2];
        `define BUSES .RCLKE(1'b1), .RE(1'b1), .WCLKE(1'b1), .WE(a), .RADDR({11{b}}), .WADDR({11{a}})
        SB_RAM40_4KNR #(.READ_MODE(1)) r (`BUSES, .RCLKN(clk), .WCLK(clk), .RDATA(d));
        SB_RAM40_4KNW #(.WRITE_MODE(2)) w (`BUSES, .RCLK(clk), .WCLKN(clk), .RDATA(e));
        SB_RAM40_4KNRNW both (`BUSES, .RCLKN(clk), .WCLKN(clk), .RDATA(f));"),
    pll_core: with_pll(UP5K, OFF_THE_PLL, pll("CORE", "", ".PLLOUTCORE(p), .LOCK(lock)"), "clk"),
    pll_core_on_the_hx1k: with_pll("--hx1k --package tq144", "clk 21, a 1, b 2, y 3, z 4",
        pll("CORE", ", .FEEDBACK_PATH(\"DELAY\"), .DELAY_ADJUSTMENT_MODE_FEEDBACK(\"DYNAMIC\")",
            ".PLLOUTGLOBAL(p), .LOCK(lock), .DYNAMICDELAY({a, 7'd5})"), "p"),
    pll_pad: with_pll(UP5K, PINS,
        pll("PAD", ", .PLLOUT_SELECT(\"GENCLK_HALF\")", ".PLLOUTGLOBAL(p), .PLLOUTCORE(q), .LOCK(lock)"), "q"),
    pll_2_pad: with_pll(UP5K, PINS, pll("2_PAD", "", ".PLLOUTGLOBALA(q), .PLLOUTGLOBALB(p), .LOCK(lock)")
        .replace("DIVR(1)", "DIVR(0)"), "q"),
    pll_2f_pad: with_pll("--u4k --package sg48", PINS,
        pll("2F_PAD", ", .PLLOUT_SELECT_PORTB(\"GENCLK_HALF\")", ".PLLOUTCOREA(p), .PLLOUTGLOBALB(q), .LOCK(lock)"), "q"),
    pll_2f_core: with_pll(UP5K, OFF_THE_PLL,
        pll("2F_CORE", ", .FEEDBACK_PATH(\"PHASE_AND_DELAY\"), .PLLOUT_SELECT_PORTA(\"SHIFTREG_0deg\"),
            .PLLOUT_SELECT_PORTB(\"SHIFTREG_90deg\")", ".PLLOUTGLOBALA(p), .PLLOUTGLOBALB(q), .LOCK(lock)")
        .replace("DIVF(63)", "DIVF(3)"), "q"),
    pll_with_external_feedback: with_pll(UP5K, OFF_THE_PLL,
        pll("CORE", ", .FEEDBACK_PATH(\"EXTERNAL\")", ".PLLOUTCORE(p), .EXTFEEDBACK(p), .LOCK(lock)"), "p"),
    two_plls: with_pll("--hx8k --package ct256", "clk F7, a A1, b A2, y B1, z B2",
        pll("PAD", "", ".PLLOUTGLOBAL(p), .LOCK(lock)")
        + "SB_PLL40_CORE #(.DIVF(31), .DIVQ(4)) second (.REFERENCECLK(a), .PLLOUTCORE(q));\n", "q"),
    global_pad: design(UP5K, PINS, "", &("wire g, plain;
        SB_GB_IO #(.PIN_TYPE(1)) io (.PACKAGE_PIN(clk), .GLOBAL_BUFFER_OUTPUT(g), .D_IN_0(plain));\n".to_owned()
        + &registers("g", "a", "y") + &registers("g", "plain", "z"))),
    global_oscillators: oscillators(UP5K, ""),
    oscillators_through_the_fabric: oscillators(UP5K, "(* ROUTE_THROUGH_FABRIC = 1 *)"),
    oscillators_of_the_ultra: oscillators("--u4k --package sg48", ""),
    ddr_and_lvds: design("--hx8k --package ct256", "clk J3, a B2, b A2, y B16, z C16", "", "wire rise, fall, d;
        SB_IO #(.PIN_TYPE(0), .IO_STANDARD(\"SB_LVDS_INPUT\")) in (.PACKAGE_PIN(a), .INPUT_CLK(clk),
            .D_IN_0(rise), .D_IN_1(fall));
        SB_IO #(.PIN_TYPE(0), .PULLUP(1), .NEG_TRIGGER(1)) late (.PACKAGE_PIN(b), .INPUT_CLK(clk), .D_IN_0(d));
        SB_IO #(.PIN_TYPE(6'b010001)) out (.PACKAGE_PIN(y), .OUTPUT_CLK(clk), .D_OUT_0(rise), .D_OUT_1(fall));
        SB_IO #(.PIN_TYPE(6'b110101)) both (.PACKAGE_PIN(z), .OUTPUT_CLK(clk), .D_OUT_0(d), .OUTPUT_ENABLE(rise));"),
    rgba_driver_and_pwm: design(UP5K, LED_PINS, LED_PORTS, &format!("wire [2:0] pwm; assign z = a;
        SB_LEDDA_IP ip (.LEDDCS(a), .LEDDCLK(clk), .LEDDDAT7(b), .LEDDADDR3(a), .LEDDDEN(b), .LEDDEXE(1'b1),
            .PWMOUT0(pwm[0]), .PWMOUT1(pwm[1]), .PWMOUT2(pwm[2]), .LEDDON(y));
        SB_RGBA_DRV #(.CURRENT_MODE(\"0b1\"), .RGB0_CURRENT(\"0b000011\"), .RGB2_CURRENT(\"0b001111\"))
            driver (.CURREN(1'b1), .RGB0PWM(pwm[0]), .RGB1PWM(pwm[1]), .RGB2PWM(pwm[2]), {LED_OUTPUTS});")),
    rgb_driver: design("--u4k --package sg48", LED_PINS, LED_PORTS, &format!("wire current; assign {{y, z}} = {{a, b}};
        SB_LED_DRV_CUR source (.EN(1'b1), .LEDPU(current));
        SB_RGB_DRV #(.RGB1_CURRENT(\"0b000111\"))
            driver (.RGBPU(current), .RGB0PWM(a), .RGB1PWM(b), .RGB2PWM(clk), {LED_OUTPUTS});")),
    i2c_left: bus_block("SB_I2C i2c (.SCLI(a), .SDAI(b), .SDAOE(z), BUS);"),
    i2c_right: bus_block("(* SDA_INPUT_DELAYED = 1 *) SB_I2C #(.BUS_ADDR74(\"0b0011\")) i2c (.SDAO(z), BUS);"),
    spi_left: bus_block("SB_SPI spi (.MI(a), .SCKO(z), BUS);"),
    spi_right: bus_block("SB_SPI #(.BUS_ADDR74(\"0b0010\")) spi (.SI(a), .MCSNO2(z), BUS);"),
    warm_boot: design("--hx1k --package tq144", "clk 21, a 1, b 2, y 3, z 4", "",
        "assign {y, z} = {a, b}; SB_WARMBOOT boot (.BOOT(a), .S1(b), .S0(1'b0));"),
});

/// nextpnr refuses these, and its authors advise a plain `SB_IO` on the same pin.
fn is_set_up_as_a_plain_pad((pin, special, plain): (u8, &str, &str)) {
    let pins = format!("{PINS}, pad {pin}");
    let [ours, theirs] = [special, plain]
        .map(|pad| design(UP5K, &pins, ", inout pad", &format!("assign z = clk; {pad};")));
    assert_set_up_alike(&ours, &theirs);
}

const TRISTATE: &str = ".PACKAGE_PIN(pad), .OUTPUT_ENABLE(a), .D_OUT_0(b), .D_IN_0(y)";

test_each!(is_set_up_as_a_plain_pad {
    open_drain: (
        40,
        "SB_IO_OD #(.PIN_TYPE(41)) io (.PACKAGEPIN(pad), .OUTPUTENABLE(a), .DOUT0(b), .DIN0(y))",
        &format!("SB_IO #(.PIN_TYPE(41)) io ({TRISTATE})")
    ),
    i3c_with_the_strong_pull_up: (
        23,
        &format!("SB_IO_I3C #(.PIN_TYPE(41), .PULLUP(1)) io ({TRISTATE}, .PU_ENB(1'b0))"),
        &format!(
            "(* PULLUP_RESISTOR = \"10K\" *) SB_IO #(.PIN_TYPE(41), .PULLUP(1)) io ({TRISTATE})"
        )
    ),
    i3c_with_the_weak_pull_up: (
        25,
        &format!(
            "SB_IO_I3C #(.PIN_TYPE(41), .PULLUP(1), .WEAK_PULLUP(1)) io ({TRISTATE}, .PU_ENB(1'b1))"
        ),
        &format!("SB_IO #(.PIN_TYPE(41), .PULLUP(1)) io ({TRISTATE})")
    ),
});

const GLOBAL_PAD: &str =
    "wire g; SB_GB_IO #(.PIN_TYPE(1)) io (.PACKAGE_PIN(a), .GLOBAL_BUFFER_OUTPUT(g));\n";

#[test]
fn a_global_pad_without_a_pin_gets_one_and_simulates() {
    let workspace = design(
        "--hx1k",
        "",
        "",
        &[GLOBAL_PAD, &registers("g", "b", "y"), "assign z = clk;"].concat(),
    );
    workspace.place("").succeeds();
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

#[test]
fn free_pins_keep_clear_of_the_blocks_on_a_full_package() {
    let body = [
        &pll("2_PAD", "", ".PLLOUTGLOBALB(p)"),
        GLOBAL_PAD,
        &registers("p", "^wide", "y"),
        &registers("g", "b", "z"),
        &format!("SB_RGBA_DRV driver (.CURREN(b), .RGB0PWM(b), {LED_OUTPUTS});"),
    ];
    // With the other five and the three of the LEDs, these take all 39 pins.
    let workspace = design(UP5K, "", &format!("{LED_PORTS}, input [30:0] wide"), &body.concat());
    workspace.place("").succeeds();
    workspace.route("").succeeds();
    let placed = workspace.json(PLACED);
    assert!(
        cells(&placed)
            .all(|(_, cell)| !["X4/Y31/io0", "X5/Y31/io0", "X6/Y31/io0"].contains(&site(cell)))
    );
}

#[test]
fn the_pull_up_of_an_instance_comes_before_the_pcfs() {
    let pad = "wire p; SB_IO #(.PIN_TYPE(1), .PULLUP(1)) io (.PACKAGE_PIN(a), .D_IN_0(p));";
    let body = pad.to_owned() + &registers("clk", "p", "y") + &registers("clk", "b", "z");
    let workspace = design(UP5K, PINS, "", &body);
    let pins = workspace.read("design.pcf").replace("set_io a", "set_io -pullup no a");
    workspace.write("design.pcf", &pins);
    assert_mentions(&workspace.place("").succeeds(), &["`-pullup` is not applied", "`io`"]);
    is_set_up_as_by_nextpnr(workspace);
}

#[test]
fn a_clock_that_only_feeds_a_pll_gets_no_warning() {
    let workspace = design(UP5K, PINS, "", &pll("PAD", "", ".PLLOUTGLOBAL(y), .LOCK(z)"));
    workspace.write("design.pcf", &(workspace.read("design.pcf") + "set_frequency clk 16\n"));
    assert!(!workspace.place("").succeeds().contains("clocks no register"));
}

fn is_refused((pins, body, says): (&str, &str, &[&str])) {
    let body = [body, &registers("p", "b", "y"), &registers("g", "b", "z")].concat();
    let workspace = design(UP5K, pins, "", &body);
    assert_mentions(&workspace.place("").exits_with(1), says);
}

test_each!(is_refused {
    a_pad_pll_off_its_pin: (
        OFF_THE_PLL,
        &pll("PAD", "", ".PLLOUTCORE(p)"),
        &["`pll`", "pin 35", "`clk`"]
    ),
    a_pad_pll_whose_pin_is_read: (
        PINS,
        &(pll("PAD", "", ".PLLOUTCORE(p)") + "wire g = clk;"),
        &["`clk`", "2_PAD"]
    ),
    a_core_pll_on_its_own_pin: (
        PINS,
        &pll("CORE", "", ".PLLOUTCORE(p)"),
        &["pin 35", "SB_PLL40_PAD"]
    ),
    a_core_pll_on_a_global_pad: (
        PINS,
        &(pll("CORE", "", ".PLLOUTCORE(p)").replace("(clk)", "(g)")
            + "wire g; SB_GB_IO #(.PIN_TYPE(1)) io (.PACKAGE_PIN(clk), .GLOBAL_BUFFER_OUTPUT(g));"),
        &["pin 35", "SB_PLL40_PAD"]
    ),
    a_bad_pll_parameter: (
        PINS,
        &pll("PAD", ", .PLLOUT_SELECT(\"HALF\")", ".PLLOUTCORE(p)"),
        &["PLLOUT_SELECT", "GENCLK_HALF"]
    ),
    a_second_pll: (
        OFF_THE_PLL,
        &(pll("CORE", "", ".PLLOUTCORE(p)")
            + "wire g; SB_PLL40_CORE more (.REFERENCECLK(a), .PLLOUTCORE(g));"),
        &["2 PLLs", "has 1"]
    ),
    a_global_pad_on_a_plain_pin: (PINS, GLOBAL_PAD, &["`a`", "pin 2", "global input", "44"]),
    a_global_pad_on_the_network_of_a_pll: (
        "clk 44, a 35, b 3, y 4, z 6",
        &(GLOBAL_PAD.to_owned() + &pll("CORE", "", ".PLLOUTGLOBAL(p)")),
        &["`pll`", "`a`", "pin 35"]
    ),
    an_open_drain_pad_on_a_plain_pin: (
        PINS,
        "wire p; SB_IO_OD #(.PIN_TYPE(1)) io (.PACKAGEPIN(a), .DIN0(p));",
        &["open-drain", "39"]
    ),
    a_switched_pull_up: (
        PINS,
        "wire p; SB_IO_I3C #(.PULLUP(1)) io (.PACKAGE_PIN(a), .D_IN_0(p), .PU_ENB(b));",
        &["PU_ENB", "constant"]
    ),
    the_filter: (
        PINS,
        "wire p; SB_FILTER_50NS filter (.FILTERIN(a), .FILTEROUT(p));",
        &["SB_FILTER_50NS", "IceStorm"]
    ),
});

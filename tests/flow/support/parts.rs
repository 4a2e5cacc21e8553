//! Each primitive in many modes, as parts that can be put together on one die.

use std::fmt::Write;

use itertools::{Itertools, iproduct};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::workspace::Workspace;

/// The body of a module that reads `clk`, `a` and `b`, and drives `y`.
pub struct Part {
    body: String,
    /// The direction and the width of its own port `pad`.
    pads: Option<(&'static str, usize)>,
}

impl Part {
    fn new(body: impl Into<String>) -> Self {
        Self { body: body.into(), pads: None }
    }

    fn with_pads(direction: &'static str, count: usize, body: impl Into<String>) -> Self {
        Self { body: body.into(), pads: Some((direction, count)) }
    }
}

/// frazil chooses the pins.
pub fn assembled(target: &str, parts: &[Part]) -> Workspace {
    let mut modules = String::new();
    let mut ports = String::new();
    let mut instances = String::new();
    for (k, Part { body, pads }) in parts.iter().enumerate() {
        let pad = pads.map(|(direction, count)| format!(", {direction} [{count}-1:0] pad"));
        let declaration = pad.clone().unwrap_or_default();
        writeln!(modules, "module part{k}(input clk, a, b, output y{declaration});").unwrap();
        writeln!(modules, "genvar k;\n{body}\nendmodule").unwrap();
        ports.extend(pad.as_ref().map(|pad| format!("{pad}{k}")));
        let connection = pad.map(|_| format!(", pad{k}")).unwrap_or_default();
        writeln!(instances, "part{k} p{k} (clk, a, b, ys[{k}]{connection});").unwrap();
    }
    let top = format!(
        "module top(input clk, a, b, output y{ports});\n\
         wire [{}-1:0] ys; assign y = ^ys;\n{instances}endmodule\n",
        parts.len()
    );
    Workspace::of_verilog(&(modules + &top), target, None)
}

/// All twenty flip-flops, and carry chains that start from 0 and from 1.
pub fn logic() -> Part {
    let mut body = "wire [20:0] q; assign q[0] = a ^ b;
        wire [8:0] sum = q[8:1] + q[16:9], difference = q[12:5] - q[20:13];
        assign y = ^{sum, difference};\n"
        .to_owned();
    let kinds = iproduct!(["", "N"], ["", "E"], ["", "SR", "R", "SS", "S"]);
    for (k, (edge, enable, control)) in kinds.enumerate() {
        let mut ports = format!(".C(clk), .D(q[{k}]), .Q(q[{k} + 1])");
        ports.extend(enable.chars().map(|port| format!(", .{port}(a)")));
        ports.extend(control.chars().last().map(|port| format!(", .{port}(b)")));
        writeln!(body, "SB_DFF{edge}{enable}{control} ff{k} ({ports});").unwrap();
    }
    Part::new(body)
}

/// 16 of them have every output mode and every input mode, and 64 have every pair of those.
pub fn pads(count: usize) -> Part {
    let body = format!(
        "wire [{count}-1:0] rise, fall; assign y = ^{{rise, fall[3:0]}};
         for (k = 0; k < {count}; k = k + 1) begin : g
           localparam [1:0] IN = k + k / 4 + k / 16;
           SB_IO #(.PIN_TYPE({{k[3:0], IN}}), .PULLUP(k % 3 == 0), .NEG_TRIGGER(k % 5 == 0)) io (
             .PACKAGE_PIN(pad[k]), .INPUT_CLK(clk), .OUTPUT_CLK(clk), .LATCH_INPUT_VALUE(b),
             .OUTPUT_ENABLE(a), .D_OUT_0(a), .D_OUT_1(b), .D_IN_0(rise[k]), .D_IN_1(fall[k]));
         end"
    );
    Part::with_pads("inout", count, body)
}

pub fn differential_pad() -> Part {
    let body = "SB_IO #(.PIN_TYPE(0), .IO_STANDARD(\"SB_LVDS_INPUT\"))
        io (.PACKAGE_PIN(pad), .INPUT_CLK(clk), .D_IN_0(y));";
    Part::with_pads("input", 1, body)
}

/// One network from its pad, and one from the fabric.
pub fn globals() -> Part {
    let body = "wire from_pad, from_fabric, q;
        SB_GB_IO #(.PIN_TYPE(1)) io (.PACKAGE_PIN(pad), .GLOBAL_BUFFER_OUTPUT(from_pad));
        SB_GB buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(a & b), .GLOBAL_BUFFER_OUTPUT(from_fabric));
        SB_DFF first (.C(from_pad), .D(a), .Q(q)), second (.C(from_fabric), .D(q), .Q(y));";
    Part::with_pads("input", 1, body)
}

/// The pads that only the UltraPlus has, and each of its pull-up resistors.
pub fn special_pads() -> Part {
    let mut body = "wire [6:0] d; assign y = ^d;
        SB_IO_OD #(.PIN_TYPE(41)) od (.PACKAGEPIN(pad[4]), .OUTPUTENABLE(a), .DOUT0(b), .DIN0(d[4]));
        SB_IO_I3C #(.PIN_TYPE(1), .PULLUP(1)) firm (.PACKAGE_PIN(pad[5]), .PU_ENB(1'b0), .D_IN_0(d[5]));
        SB_IO_I3C #(.PIN_TYPE(1), .PULLUP(1), .WEAK_PULLUP(1))
            faint (.PACKAGE_PIN(pad[6]), .PU_ENB(1'b1), .D_IN_0(d[6]));\n"
        .to_owned();
    for (k, resistor) in ["3P3K", "6P8K", "10K", "100K"].into_iter().enumerate() {
        writeln!(
            body,
            "(* PULLUP_RESISTOR = \"{resistor}\" *)
             SB_IO #(.PIN_TYPE(1), .PULLUP(1)) io{k} (.PACKAGE_PIN(pad[{k}]), .D_IN_0(d[{k}]));"
        )
        .unwrap();
    }
    Part::with_pads("inout", 7, body)
}

/// The four kinds, with every mode of each port and random contents.
pub fn rams() -> Part {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut body = "wire [63:0] d; assign y = d[3] ^ d[19] ^ d[35] ^ d[51];\n".to_owned();
    for (k, (read, write)) in iproduct!(["", "N"], ["", "N"]).enumerate() {
        let kind = read.replace('N', "NR") + &write.replace('N', "NW");
        let mut row = |row| {
            let [high, low]: [u128; 2] = rng.random();
            format!(".INIT_{row:X}(256'h{high:032x}{low:032x})")
        };
        let contents = (0..16).map(&mut row).join(", ");
        writeln!(
            body,
            "SB_RAM40_4K{kind} #(.READ_MODE({k}), .WRITE_MODE(({k} + 1) % 4), {contents}) ram{k} (
               .RCLK{read}(clk), .RCLKE(1'b1), .RE(b), .RADDR({{2{{a}}}}), .RDATA(d[16 * {k} +: 16]),
               .WCLK{write}(clk), .WCLKE(b), .WE(a), .WADDR({{2{{b}}}}), .WDATA({{4{{a}}}}));"
        )
        .unwrap();
    }
    Part::new(body)
}

/// Four modes in a row have every value of each parameter that is a choice.
pub fn pll(kind: &str, mode: usize) -> Part {
    const FEEDBACKS: [&str; 4] = ["SIMPLE", "DELAY", "PHASE_AND_DELAY", "EXTERNAL"];
    const OUTPUTS: [&str; 4] = ["GENCLK", "GENCLK_HALF", "SHIFTREG_0deg", "SHIFTREG_90deg"];
    const DELAYS: [&str; 2] = ["FIXED", "DYNAMIC"];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(mode as u64);
    let mut parameters = vec![
        format!(".FEEDBACK_PATH(\"{}\")", FEEDBACKS[mode % 4]),
        format!(".DELAY_ADJUSTMENT_MODE_FEEDBACK(\"{}\")", DELAYS[mode % 2]),
        format!(".DELAY_ADJUSTMENT_MODE_RELATIVE(\"{}\")", DELAYS[mode / 2 % 2]),
        format!(".SHIFTREG_DIV_MODE({})", mode / 2 % 2),
        format!(".TEST_MODE({})", usize::from(mode % 4 == 1)),
        format!(".DIVQ({})", 1 + mode % 6),
    ];
    let numbers = [
        ("DIVR", 16),
        ("DIVF", 128),
        ("FILTER_RANGE", 8),
        ("FDA_FEEDBACK", 16),
        ("FDA_RELATIVE", 16),
    ];
    parameters.extend(numbers.map(|(name, end)| format!(".{name}({})", rng.random_range(0..end))));

    let has_two_outputs = kind.starts_with('2');
    let ports: &[&str] = if has_two_outputs { &["_PORTA", "_PORTB"] } else { &[""] };
    for (k, port) in ports.iter().enumerate() {
        parameters.push(format!(".ENABLE_ICEGATE{port}({})", (mode + k) % 2));
        // That one passes on the reference.
        if (kind, *port) != ("2_PAD", "_PORTA") {
            parameters.push(format!(".PLLOUT_SELECT{port}(\"{}\")", OUTPUTS[(mode + k) % 4]));
        }
    }
    let outputs = match (has_two_outputs, mode % 2) {
        (true, 0) => ".PLLOUTGLOBALA(p), .PLLOUTCOREB(q)",
        (true, _) => ".PLLOUTCOREA(p), .PLLOUTGLOBALB(q)",
        (false, _) => ".PLLOUTGLOBAL(p), .PLLOUTCORE(q)",
    };
    let reads_pad = kind.ends_with("PAD");
    let reference = if reads_pad { ".PACKAGEPIN(pad)" } else { ".REFERENCECLK(a)" };
    let body = format!(
        "wire p, q, lock, between;
         SB_PLL40_{kind} #({}) pll ({reference}, {outputs}, .LOCK(lock), .RESETB(1'b1),
             .BYPASS(b), .EXTFEEDBACK(b), .DYNAMICDELAY({{a, 7'd5}}), .LATCHINPUTVALUE(b));
         SB_DFF first (.C(p), .D(lock), .Q(between)), second (.C(q), .D(between), .Q(y));",
        parameters.join(", ")
    );
    Part { body, pads: reads_pad.then_some(("input", 1)) }
}

/// They come in pairs of opposite modes, so that each bit is both set and clear.
pub fn dsps(pairs: u64) -> Part {
    const FLAGS: &str = "A_REG B_REG C_REG D_REG TOP_8x8_MULT_REG BOT_8x8_MULT_REG \
        PIPELINE_16x16_MULT_REG1 PIPELINE_16x16_MULT_REG2 TOPADDSUB_UPPERINPUT \
        BOTADDSUB_UPPERINPUT MODE_8x8 A_SIGNED B_SIGNED";
    const SELECTORS: &str =
        "TOPOUTPUT_SELECT BOTOUTPUT_SELECT TOPADDSUB_LOWERINPUT TOPADDSUB_CARRYSELECT";
    let mut body = format!("wire [2 * {pairs} - 1:0] seen; assign y = ^seen;\n");
    for k in 0..2 * pairs {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(k / 2);
        let flags = FLAGS.split_whitespace().map(|name| (name, 1));
        let fields = flags.chain(SELECTORS.split(' ').map(|name| (name, 3)));
        let mut draw = |mask: u64| rng.random_range(0..=mask) ^ (k % 2 * mask);
        let drawn = fields.map(|(name, mask)| format!(".{name}({})", draw(mask))).join(", ");
        // The last choices of these two read the DSP below.
        let (lower, carry) = (k % 3, [3, 0, 1][k as usize % 3]);
        writeln!(
            body,
            "wire [31:0] o{k}; wire co{k}; assign seen[{k}] = o{k}[0] ^ o{k}[31] ^ co{k};
             SB_MAC16 #({drawn}, .BOTADDSUB_LOWERINPUT({lower}), .BOTADDSUB_CARRYSELECT({carry}))
               mac{k} (.CLK(clk), .CE(a), .A({{2{{a}}}}), .B({{2{{b}}}}), .CI(b), .O(o{k}), .CO(co{k}));"
        )
        .unwrap();
    }
    Part::new(body)
}

/// The second takes its carry and its sign from the first.
pub fn linked_dsps() -> Part {
    Part::new(
        "wire carry, sign; wire [31:0] o; assign y = o[0];
         SB_MAC16 #(.BOTOUTPUT_SELECT(1))
           low (.CLK(clk), .A({16{a}}), .ACCUMCO(carry), .SIGNEXTOUT(sign));
         SB_MAC16 #(.BOTOUTPUT_SELECT(1), .BOTADDSUB_CARRYSELECT(2), .BOTADDSUB_LOWERINPUT(3))
           high (.CLK(clk), .B({16{b}}), .ACCUMCI(carry), .SIGNEXTIN(sign), .O(o));",
    )
}

pub fn sprams(count: usize) -> Part {
    Part::new(format!(
        "wire [{count}-1:0] seen; assign y = ^seen;
         for (k = 0; k < {count}; k = k + 1) begin : g
           wire [15:0] d; assign seen[k] = d[k];
           SB_SPRAM256KA ram (.CLOCK(clk), .WREN(a), .ADDRESS({{2{{b}}}}), .DATAIN({{4{{a}}}}),
             .MASKWREN(4'hf), .CHIPSELECT(1'b1), .POWEROFF(1'b1), .DATAOUT(d));
         end"
    ))
}

/// With a divider of 1 they go through the fabric, and with 2 the fast one is trimmed. nextpnr does
/// either only on an UltraPlus.
pub fn oscillators(divider: u8) -> Part {
    let attribute = if divider == 1 { "(* ROUTE_THROUGH_FABRIC = 1 *)" } else { "" };
    let trim = u8::from(divider == 2);
    Part::new(format!(
        "wire fast, slow, q;
         {attribute} SB_HFOSC #(.CLKHF_DIV(\"0b{divider:02b}\"), .TRIM_EN(\"0b{trim}\"))
           hf (.CLKHFPU(1'b1), .CLKHFEN(a), .CLKHF(fast));
         {attribute} SB_LFOSC lf (.CLKLFPU(1'b1), .CLKLFEN(b), .CLKLF(slow));
         SB_DFF first (.C(fast), .D(a), .Q(q)), second (.C(slow), .D(q), .Q(y));"
    ))
}

const LEDS: &str = ".RGB0(pad[0]), .RGB1(pad[1]), .RGB2(pad[2]), .RGBLEDEN(1'b1)";
const CURRENTS: &str =
    r#".RGB0_CURRENT("0b000011"), .RGB1_CURRENT("0b111111"), .RGB2_CURRENT("0b001111")"#;

pub fn rgba_driver(current_mode: u8) -> Part {
    let body = format!(
        "wire [2:0] pwm;
         SB_LEDDA_IP ip (.LEDDCS(a), .LEDDCLK(clk), .LEDDDAT7(b), .LEDDEXE(1'b1),
           .PWMOUT0(pwm[0]), .PWMOUT1(pwm[1]), .PWMOUT2(pwm[2]), .LEDDON(y));
         SB_RGBA_DRV #(.CURRENT_MODE(\"0b{current_mode}\"), {CURRENTS}) driver (
           .CURREN(1'b1), .RGB0PWM(pwm[0]), .RGB1PWM(pwm[1]), .RGB2PWM(pwm[2]), {LEDS});"
    );
    Part::with_pads("output", 3, body)
}

pub fn rgb_driver() -> Part {
    let body = format!(
        "wire current; assign y = a;
         SB_LED_DRV_CUR source (.EN(1'b1), .LEDPU(current));
         SB_RGB_DRV #({CURRENTS})
           driver (.RGBPU(current), .RGB0PWM(a), .RGB1PWM(b), .RGB2PWM(a), {LEDS});"
    );
    Part::with_pads("output", 3, body)
}

/// Both I2C blocks and both SPI blocks.
pub fn buses() -> Part {
    let body = "wire [3:0] d; assign y = ^d;
        (* SDA_INPUT_DELAYED = 0 *) SB_I2C left_i2c (BUS, .SCLI(a), .SDAOE(d[0]));
        (* SDA_OUTPUT_DELAYED = 0 *) SB_I2C #(.BUS_ADDR74(\"0b0011\")) right_i2c (BUS, .SDAO(d[1]));
        SB_SPI left_spi (BUS, .MI(a), .SCKO(d[2]));
        SB_SPI #(.BUS_ADDR74(\"0b0010\")) right_spi (BUS, .SI(a), .MCSNO2(d[3]));";
    Part::new(body.replace("(BUS,", "(.SBCLKI(clk), .SBRWI(a), .SBSTBI(b),"))
}

pub fn warm_boot() -> Part {
    Part::new("assign y = b; SB_WARMBOOT boot (.BOOT(a), .S1(b), .S0(1'b0));")
}

//! Hard blocks, pads and buffers for the random netlists, with any signal on any input.

use rand::RngExt;
use serde_json::{Value, json};

use super::random_netlist::Generator;

pub const RAM: &str = "SB_RAM40_4K";
pub const DSP: &str = "SB_MAC16";
pub const SPRAM: &str = "SB_SPRAM256KA";
pub const PAD: &str = "SB_IO";
pub const BUFFER: &str = "SB_GB";
pub const TRISTATE: &str = "$_TBUF_";

/// Lists of names, each with its width after a colon unless that is 1.
struct Form {
    clocks: &'static str,
    inputs: &'static str,
    outputs: &'static str,
    parameters: &'static str,
}

fn form_of(kind: &str) -> Form {
    let (clocks, inputs, outputs, parameters) = match kind {
        RAM => (
            "RCLK WCLK",
            "RCLKE RE RADDR:11 WCLKE WE WADDR:11 MASK:16 WDATA:16",
            "RDATA:16",
            "READ_MODE:2 WRITE_MODE:2 INIT_0:256 INIT_F:256",
        ),
        DSP => (
            "CLK",
            "CE A:16 B:16 C:16 AHOLD IRSTTOP ORSTBOT OLOADTOP ADDSUBBOT",
            "O:32",
            "A_REG MODE_8x8 A_SIGNED TOPOUTPUT_SELECT:2 BOTOUTPUT_SELECT:2",
        ),
        SPRAM => {
            ("CLOCK", "ADDRESS:14 DATAIN:16 MASKWREN:4 WREN CHIPSELECT SLEEP", "DATAOUT:16", "")
        }
        PAD => (
            "INPUT_CLK OUTPUT_CLK",
            "CLOCK_ENABLE OUTPUT_ENABLE D_OUT_0 D_OUT_1",
            "D_IN_0 D_IN_1",
            "PULLUP NEG_TRIGGER",
        ),
        BUFFER => ("", "USER_SIGNAL_TO_GLOBAL_BUFFER", "GLOBAL_BUFFER_OUTPUT", ""),
        _ => ("", "A E", "", ""),
    };
    Form { clocks, inputs, outputs, parameters }
}

fn widths(list: &str) -> impl Iterator<Item = (&str, usize)> {
    let split =
        |word| str::split_once(word, ':').map_or((word, 1), |(a, b)| (a, b.parse().unwrap()));
    list.split_whitespace().map(split)
}

impl Generator {
    pub fn add_block(&mut self, kind: &str, clocks: &[Value]) {
        let form = form_of(kind);
        let variant = if kind == RAM { self.pick(&["", "NR", "NW", "NRNW"]) } else { "" };
        let mut cell =
            json!({"type": format!("{kind}{variant}"), "parameters": {}, "attributes": {}});
        for (name, width) in widths(form.parameters) {
            let digits: String = (0..width).map(|_| self.pick(&['0', '1'])).collect();
            cell["parameters"][name] = json!(digits);
        }
        let mut idle = Vec::new();
        if kind == PAD {
            let driver = self.rng.random_range(1..4);
            let data = self.rng.random_range(0..4);
            cell["parameters"]["PIN_TYPE"] = json!(format!("{driver:02b}{data:02b}00"));
            // The packer takes off what the mode ignores, which the proof would call a difference.
            idle.extend((driver == 1).then_some("OUTPUT_ENABLE"));
            idle.extend((data != 0).then_some("D_OUT_1"));
            idle.extend((driver != 3 && data == 2).then_some("OUTPUT_CLK"));
        }
        let mut connect = |port: &str, direction: &str, bits: Vec<Value>| {
            if !idle.contains(&port) {
                cell["port_directions"][port] = json!(direction);
                cell["connections"][port] = json!(bits);
            }
        };
        for (port, _) in widths(form.clocks) {
            let falls = variant.contains(&format!("N{}", &port[..1]));
            connect(
                &format!("{port}{}", if falls { "N" } else { "" }),
                "input",
                vec![self.pick(clocks)],
            );
        }
        for (port, width) in widths(form.inputs) {
            connect(port, "input", (0..width).map(|_| self.any_bit()).collect());
        }
        for (port, width) in widths(form.outputs) {
            let bits: Vec<Value> = (0..width).map(|_| self.netlist.net()).collect();
            self.signals.extend_from_slice(&bits);
            self.watched.push(bits[0].clone());
            connect(port, "output", bits);
        }
        match kind {
            PAD => connect("PACKAGE_PIN", "inout", vec![self.netlist.inout()]),
            TRISTATE => connect("Y", "output", vec![self.netlist.inout()]),
            _ => {}
        }
        self.netlist.add(cell);
    }
}

//! Designs that take 95 to 100% of the cells.

use serde_json::{Value, json};

use crate::support::netlist::Builder;
use crate::support::workspace::Workspace;
use crate::support::{assert_mentions, test_each};

/// A ring of registers, each behind a LUT of three inputs, with one enable for each of `sets`, and
/// beside it an adder for each of `chains`. Each register and each bit takes one cell.
fn crowd(sets: &[usize], chains: &[usize]) -> Value {
    let mut builder = Builder::default();
    let [clock, input] = ["clock", "input"].map(|name| builder.input(name));
    let states: Vec<Value> = (0..sets.iter().sum()).map(|_| builder.net()).collect();
    let state = |index: usize| &states[index % states.len()];
    let zero = json!("0");
    let mut sums = Vec::new();
    for &length in chains {
        let mut carry = zero.clone();
        for bit in 0..length {
            let a = state(sums.len());
            let b = state(sums.len() + 5);
            let next = builder.net();
            sums.push(builder.lut(0x6996, [&zero, a, b, &carry]));
            if bit + 1 < length {
                builder.cell(
                    "SB_CARRY",
                    json!({}),
                    &[("I0", a), ("I1", b), ("CI", &carry), ("CO", &next)],
                );
            }
            carry = next;
        }
    }
    let enables = sets.iter().enumerate().flat_map(|(set, &size)| std::iter::repeat_n(set, size));
    for (index, enable) in enables.enumerate() {
        let data = builder.lut(
            0x6996,
            [state(index + 1), state(index + 2), sums.get(index).unwrap_or(&input), &zero],
        );
        builder.cell(
            "SB_DFFE",
            json!({}),
            &[("C", &clock), ("E", state(enable)), ("D", &data), ("Q", state(index))],
        );
    }
    builder.output("output", state(0));
    builder.finish()
}

fn is_placed((device, sets, chains, cells): (&str, &[usize], &[usize], u64)) {
    let workspace = Workspace::holding(&crowd(sets, chains), device);
    let usage = &workspace.report("")["utilization"]["logic_cells"];
    assert!(usage["used"].as_u64() >= Some(cells), "{usage}");
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

test_each!(is_placed {
    every_cell_and_a_control_set_for_each_tile: ("--lp384", &[8; 48], &[], 384),
    a_chain_taller_than_the_die: ("--lp384", &[24; 13], &[70], 384),
    remainders_that_fit_only_above_the_chains: (
        "--lp384",
        &[[15; 8].as_slice(), &[48; 4]].concat(),
        &[9; 8],
        384
    ),
    many_chains_on_the_hx1k: ("--hx1k", &[[20; 26].as_slice(), &[8; 56]].concat(), &[12; 26], 1280),
});

#[test]
fn a_refusal_names_what_uses_the_most() {
    let verilog = "module line #(parameter N = 1) (input clk, e, d, output q);
        reg [N:0] bits; always @(posedge clk) if (e) bits <= {bits, d}; assign q = bits[N];
    endmodule
    module top(input clk, e, d, output a, b); line #(400) big(clk, e, d, a); line #(9) little(clk, d, e, b); endmodule";
    let refusal = Workspace::of_verilog(verilog, "--lp384", None).place("").exits_with(1);
    assert_mentions(&refusal, &["411 logic cells", "has 384", "by `big` (40", "--lp1k"]);

    let refusal = Workspace::of("refuse-control-sets").place("").exits_with(1);
    assert_mentions(
        &refusal,
        &["Most tiles go to the controls of `ripple[*]` (59)", "fewer clocks"],
    );
}

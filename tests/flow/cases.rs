//! Valid designs that ask for something unusual get it.

use crate::support::bits::Bits;
use crate::support::netlist::{cells, kind, site, top};
use crate::support::verilog::{PINS, UP5K, design};
use crate::support::workspace::{BITSTREAM, PLACED, Workspace};
use crate::support::{NEXTPNR, assert_mentions, test_each};

fn site_of(workspace: &Workspace, cell: &str) -> String {
    site(&top(&workspace.json(PLACED))["cells"][cell]).to_owned()
}

fn count(workspace: &Workspace, wanted: &str) -> usize {
    cells(&workspace.json(PLACED)).filter(|(_, cell)| kind(cell) == wanted).count()
}

fn is_placed_and_routed(case: &str) {
    let workspace = Workspace::of(case);
    workspace.place("").succeeds();
    workspace.route("").succeeds();
}

test_each!(is_placed_and_routed {
    chained_dsps: "dsp-chain",
    a_global_reset_of_a_dsp: "dsp-global-reset",
    an_unclocked_pad_beside_a_falling_one: "unclocked-pad-pair",
});

#[test]
fn a_dsp_on_the_falling_edge_is_built_unless_nextpnr_routes() {
    let workspace = Workspace::of("dsp-falling-edge");
    workspace.place("").succeeds();
    let refusal = workspace.route_by(NEXTPNR, "").exits_with(1);
    assert_mentions(&refusal, &["mac", "NEG_TRIGGER", "falling", "own router"]);
    assert!(!workspace.path(BITSTREAM).exists());
    workspace.route("").succeeds();
    assert_eq!(Bits::of(&workspace.read(BITSTREAM)).count(".dsp2_tile", "NegClk"), 1);
}

#[test]
fn global_pads_go_to_the_pins_that_have_a_global_input() {
    let workspace = Workspace::of("four-global-pads");
    workspace.place("").succeeds();
    let mut sites = [0, 1, 2, 3].map(|k| site_of(&workspace, &format!("g[{k}].io")));
    sites.sort();
    // Pins 35, 37, 20 and 44, which the data sheet calls G0, G1, G3 and G6.
    assert_eq!(sites, ["X12/Y31/io1", "X13/Y31/io0", "X19/Y0/io1", "X6/Y0/io1"]);
}

#[test]
fn a_chain_starts_where_its_bel_says() {
    let workspace = Workspace::of("chain-from-lc1");
    workspace.place("").succeeds();
    assert_eq!([site_of(&workspace, "f0"), site_of(&workspace, "f2")], ["X5/Y5/lc1", "X5/Y5/lc3"]);
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

fn a_constant_carry_reaches_a_chain_higher_up(carry_in: u8) {
    let body = format!(
        "wire c; (* BEL = \"X5/Y5/lc3\" *) SB_CARRY k (.I0(a), .I1(b), .CI(1'b{carry_in}), .CO(c));
         assign y = c ^ clk, z = a;"
    );
    let workspace = design("--hx1k", "", "", &body);
    workspace.place("").succeeds();
    assert_eq!(site_of(&workspace, "k"), "X5/Y5/lc3");
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

test_each!(a_constant_carry_reaches_a_chain_higher_up { zero: 0, one: 1 });

#[test]
fn noglobal_keeps_a_net_off_the_networks_also_when_placed_again() {
    let workspace = Workspace::of("no-global");
    workspace.place("").succeeds();
    assert_eq!(count(&workspace, "SB_GB"), 1);
    workspace.write("design.json", &workspace.read(PLACED));
    workspace.place("").succeeds();
    assert_eq!(count(&workspace, "SB_GB"), 1);
}

fn accumulators(count: usize, last_carry: &str) -> Workspace {
    let body = format!(
        "wire [{count}:0] c; wire [31:0] o [0:{count}-1]; assign c[0] = 0, y = o[{count}-1][0];
         for (genvar k = 0; k < {count}; k = k + 1) begin : g
           SB_MAC16 #(.BOTADDSUB_CARRYSELECT(2)) mac
             (.CLK(clk), .B({{16{{a}}}}), .O(o[k]), .ACCUMCI(c[k]), .ACCUMCO(c[k+1]));
         end
         {last_carry}"
    );
    design(UP5K, PINS, "", &body.replace("for (genvar k", "genvar k; for (k"))
}

#[test]
fn three_dsps_stand_in_a_column_and_a_check_notices_if_they_do_not() {
    let workspace = accumulators(3, "");
    workspace.place("").succeeds();
    let sites = [0, 1, 2].map(|k| site_of(&workspace, &format!("g[{k}].mac")));
    let column = sites[0].split('/').next().unwrap();
    assert_eq!(sites, [5, 10, 15].map(|row| format!("{column}/Y{row}/mac16_0")));
    workspace.write(PLACED, &workspace.read(PLACED).replace("Y15/mac16", "Y23/mac16"));
    let refusal = workspace.frazil(&format!("check {PLACED}")).exits_with(1);
    assert_mentions(&refusal, &["ACCUMCO", "next one up"]);
}

#[test]
fn a_chain_that_no_column_holds_and_a_carry_into_the_fabric_are_refused() {
    assert_mentions(&accumulators(4, "").place("").exits_with(1), &["g[3].mac", "joined"]);
    let refusal = accumulators(1, "assign z = c[1];").place("").exits_with(1);
    assert_mentions(&refusal, &["ACCUMCO", "`CO`"]);
}

//! The routed bitstream behaves like the netlist.

use crate::support::netlist::{cells, corrupt_lut, site, top};
use crate::support::random_netlist::{Shape, random_netlist};
use crate::support::workspace::{PLACED, Workspace};
use crate::support::{NEW_YOSYS, NEXTPNR, OWN_ROUTER, assert_mentions, test_each};

fn place_and_simulate(workspace: &Workspace) {
    workspace.place("").succeeds();
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

fn simulates(design: &str) {
    place_and_simulate(&Workspace::of(design));
}

test_each!(simulates {
    counter: "counter",
    uart: "uart",
    memory: "memory",
    sha256: "sha256",
    echoed_inout: "echoed-inout",
    flip_flops: "flip-flops",
    global_buffer: "global-buffer",
    hierarchy: "hierarchy",
    long_chain: "long-chain",
    many_controls: "many-controls",
    offset_buses: "offset-buses",
    pad_kinds: "pad-kinds",
    registered_pads: "registered-pads",
    split_enables: "split-enables",
    tapped_chain: "tapped-chain",
    two_clocks: "two-clocks",
});

fn simulates_when_nextpnr_routes(design: &str) {
    let workspace = Workspace::of(design);
    workspace.place("").succeeds();
    assert_mentions(&workspace.route_by(NEXTPNR, "").succeeds(), &["routing with", NEXTPNR]);
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}

test_each!(simulates_when_nextpnr_routes {
    memory: "memory",
    long_chain: "long-chain",
    registered_pads: "registered-pads",
    tapped_chain: "tapped-chain",
});

fn simulates_from_the_new_yosys(design: &str) {
    place_and_simulate(&Workspace::synthesized_by(NEW_YOSYS, design));
}

test_each!(simulates_from_the_new_yosys {
    uart: "uart",
    memory: "memory",
    hierarchy: "hierarchy",
    pad_kinds: "pad-kinds",
});

fn a_random_netlist_simulates((device, seed, long_chain): (&str, u64, usize)) {
    let netlist =
        random_netlist(seed, &Shape { pieces: 30, flip_flops: 20, long_chain, blocks: Vec::new() });
    place_and_simulate(&Workspace::holding(&netlist, device));
}

test_each!(a_random_netlist_simulates {
    lp384: ("--lp384", 1, 9),
    hx1k: ("--hx1k", 2, 17),
    hx1k_with_a_split_chain: ("--hx1k", 3, 135),
});

#[test]
fn the_simulation_fails_on_a_corrupted_lut() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    workspace.edit_json(PLACED, |placed| corrupt_lut(placed, "pmod", u16::MAX));
    assert_mentions(&workspace.route_and_simulate().exits_with(1), &["differs"]);
}

test_each!(the_router_leaves_every_cell_where_it_was_placed { own: OWN_ROUTER, nextpnr: NEXTPNR });

fn the_router_leaves_every_cell_where_it_was_placed(router: &str) {
    let workspace = Workspace::of("memory");
    workspace.place("").succeeds();
    workspace.route_by(router, "--write routed.json").succeeds();
    let placed = workspace.json(PLACED);
    let routed = workspace.json("routed.json");
    assert_eq!(cells(&routed).count(), cells(&placed).count());
    for (name, cell) in cells(&placed) {
        assert_eq!(site(&top(&routed)["cells"][name]), site(cell), "{name}");
    }
}

//! DSP and SPRAM blocks cannot be simulated from a bitstream. They are compared with what nextpnr
//! makes of the same netlist, with the blocks on the same sites.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::netlist::{bit, cells, entries, kind, site, top_mut};
use crate::support::workspace::{BITSTREAM, INPUT, PLACED, Workspace};
use crate::support::{NEXTPNR, test_each};

fn blocks(packed: &Value) -> impl Iterator<Item = (&String, &Value)> {
    cells(packed).filter(|(_, cell)| matches!(kind(cell), "ICESTORM_DSP" | "ICESTORM_SPRAM"))
}

/// For each block's site, the ports whose net has both a driver and a reader.
fn wired_ports(packed: &Value) -> BTreeMap<&str, BTreeSet<&str>> {
    let nets = |direction: &str| -> BTreeSet<u64> {
        let ports = cells(packed).flat_map(|(_, cell)| {
            let ports = entries(&cell["port_directions"]).filter(|(_, way)| *way == direction);
            ports.filter_map(|(port, _)| bit(cell, port).as_u64())
        });
        ports.collect()
    };
    let wired = &nets("input") & &nets("output");
    let mut by_site = BTreeMap::new();
    for (_, block) in blocks(packed) {
        let ports = entries(&block["connections"]).map(|(port, _)| port.as_str());
        let is_wired = |port: &&str| bit(block, port).as_u64().is_some_and(|n| wired.contains(&n));
        by_site.insert(site(block), ports.filter(is_wired).collect());
    }
    by_site
}

/// The hard blocks' configuration bits that are set, each with its tile.
fn configuration(workspace: &Workspace, bitstream: &str) -> BTreeSet<String> {
    let explained = workspace.run("icebox_explain", [bitstream]).succeeds();
    let (mut tile, mut bits) = ("", BTreeSet::new());
    for line in explained.lines() {
        if line.starts_with('.') {
            tile = line;
        } else if line.starts_with("IpConfig") {
            bits.insert(format!("{tile} {line}"));
        }
    }
    bits
}

fn is_set_up_as_by_nextpnr((design, count): (&str, usize)) {
    let workspace = Workspace::of(design);
    workspace.place("").succeeds();
    workspace.route("").succeeds();
    let ours = workspace.json(PLACED);
    assert_eq!(blocks(&ours).count(), count);

    workspace.edit_json(INPUT, |source| {
        for (name, block) in blocks(&ours) {
            top_mut(source)["cells"][name]["attributes"]["BEL"] = json!(site(block));
        }
    });
    workspace.nextpnr(NEXTPNR, "--write theirs.json --asc theirs.asc").succeeds();
    assert_eq!(wired_ports(&ours), wired_ports(&workspace.json("theirs.json")));

    let expected = configuration(&workspace, "theirs.asc");
    assert!(expected.len() >= count, "{expected:?}");
    assert_eq!(configuration(&workspace, BITSTREAM), expected);
}

test_each!(is_set_up_as_by_nextpnr { dsp: ("fir", 4), spram: ("spram", 2) });

//! What the timer leaves out, and why.

use itertools::Itertools;

use super::names::Names;
use super::{Basis, PathGroup};
use crate::base::error::list_names;
use crate::design::{CellId, ClockId, Pin, Wiring};
use crate::device::Resource;
use crate::netlist::Name;
use crate::timing::TimingGraph;

pub fn list(
    names: &Names,
    wiring: &Wiring,
    graph: &TimingGraph,
    groups: &[PathGroup],
) -> Vec<String> {
    let design = names.design;
    let is_stopped = |id: &CellId| {
        let clock = design.cells[*id].controls().map(|set| set.clock);
        clock.is_some_and(|net| net.is_none_or(|net| design.is_constant(wiring, net)))
    };
    let stopped = design.cells.keys().filter(is_stopped).map(|id| names.of_terminal(id));
    // The reference of a PLL is a clock.
    let on_clocks = graph.clocks.pins_on_the_way().collect_vec();
    let is_data =
        |pin: &&Pin| !on_clocks.contains(pin) && design.cells[pin.cell].resource() != Resource::Io;
    let is_live = |pin: &&Pin| {
        let mut inputs = design.cells[pin.cell].inputs();
        inputs.any(|(port, net)| port == pin.port && !design.is_constant(wiring, net))
    };
    let describe = |&Pin { cell, port }| {
        format!("{}/{}", design.cells[cell].name, design.cells[cell].port_name(port))
    };
    let dead_ends = graph.dead_ends.iter().filter(is_data).filter(is_live).map(describe);
    let false_ends = graph.false_ends.iter().map(|&id| names.of_terminal(id)).sorted().dedup();
    let loops = graph.loops.iter().map(|&net| design.user_name(net));

    let lists = [
        (
            "the way through the PLL behind",
            list_names(behind_plls(graph)),
            "it is not known, and counts as zero",
        ),
        ("some paths to", list_names(false_ends), "`set_false_path` leaves them out"),
        ("the way around the loops through", list_names(loops), "a combinational loop has no end"),
        ("the paths to", list_names(dead_ends), "these inputs have no register or known delay"),
        ("the registers", list_names(stopped), "their clock is constant"),
    ];
    let filled = lists.into_iter().filter(|(_, names, _)| !names.is_empty());
    let of_lists = filled.map(|(what, names, why)| format!("{what} {names}: {why}"));
    groups
        .iter()
        .filter_map(of_group)
        .chain(of_lists)
        .chain(design.timing.unapplied.clone())
        .collect()
}

/// The clocks out of a PLL that are timed against something that does not come through it.
fn behind_plls(graph: &TimingGraph) -> impl Iterator<Item = &Name> {
    let clocks = &graph.clocks;
    let pll_of =
        |clock: Option<ClockId>| clocks.lineage(clock?).find(|&id| clocks[id].is_inside_pll());
    let timed = graph.groups.iter().map(|group| group.key).filter(|key| key.basis.sets_time());
    let across = timed
        .map(|key| [key.from.clock, key.to.clock])
        .filter(move |&[from, to]| pll_of(from) != pll_of(to));
    let behind = across.flatten().flatten().filter(move |&id| pll_of(Some(id)).is_some());
    behind.unique().map(|id| &clocks[id].name)
}

fn of_group(group: &PathGroup) -> Option<String> {
    let lacks_delay = [&group.from, &group.to].map(|end| end.clock.is_none());
    let why = match (group.basis, lacks_delay) {
        (Basis::NoPinDelay, [true, true]) => "the pins have no delays and no `set_max_delay`",
        (Basis::NoPinDelay, [true, false]) => "the inputs have no `set_input_delay`",
        (Basis::NoPinDelay, _) => "the outputs have no `set_output_delay`",
        (Basis::Unrelated, _) => "the clocks have different sources",
        (Basis::Separated, _) => "`set_clock_groups` separates the clocks",
        _ => return None,
    };
    Some(format!("the paths {}: {why}", group.in_words()))
}

//! The lines of nextpnr's log and the keys of its `--report` that flows read.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::Serialize;
use serde_json::json;
use typed_index_collections::TiVec;

use crate::design::{CellId, Design, NetId, Pin, Placement, Wiring};
use crate::device::Resource;
use crate::timing::{Analysis, Domain, OwnPaths, Path};

pub struct NextpnrView<'a> {
    pub design: &'a Design,
    pub placement: &'a Placement,
    pub timing: &'a Analysis,
    /// As the written netlist has them.
    pub net_names: TiVec<NetId, &'a str>,
}

/// One line of a critical path.
#[derive(Serialize)]
struct Segment<'a> {
    #[serde(rename = "type")]
    kind: &'static str,
    /// In nanoseconds.
    delay: f32,
    from: Terminal<'a>,
    to: Terminal<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sources: Vec<&'a str>,
}

#[derive(Clone, Copy, Serialize)]
struct Terminal<'a> {
    cell: &'a str,
    port: &'a str,
    loc: [u8; 2],
}

impl<'a> NextpnrView<'a> {
    /// Each type of cell that the device has, with the sites used and available.
    fn utilization(&self) -> impl Iterator<Item = (&'static str, usize, usize)> {
        let device = self.design.device;
        let usage = move |it: Resource| {
            (it.cell_type(), self.design.cells_of(it).count(), device.sites(it).len())
        };
        // nextpnr lists the RAMs second.
        let rank = |it: &Resource| (!matches!(it, Resource::Logic | Resource::Ram), *it);
        // It also lists blocks that no cell takes.
        let idle = [("IO_I3C", "io_i3c"), ("SMCCLK", "smcclk")]
            .map(|(cell_type, kind)| (cell_type, 0, device.die().count_of_kind(kind)));
        let all = Resource::all().sorted_by_key(rank).map(usage).chain(idle);
        all.filter(|&(.., available)| available > 0)
    }

    pub fn utilization_lines(&self) -> Vec<String> {
        let line = |(kind, used, available): (&str, usize, usize)| {
            format!("\t{kind:>20}: {used:7}/{available:7} {:5}%", 100 * used / available)
        };
        ["Device utilisation:".to_owned()].into_iter().chain(self.utilization().map(line)).collect()
    }

    /// nextpnr takes each net of a clock for a clock.
    pub fn frequency_lines(&self, clock: &OwnPaths) -> Vec<String> {
        let timing = clock.timing;
        let verdict = if timing.is_met() { "PASS" } else { "FAIL" };
        let figures =
            format!("{:.2} MHz ({verdict} at {:.2} MHz)", timing.mhz(), timing.target_mhz);
        let line =
            |&net: &NetId| format!("Max frequency for clock '{}': {figures}", self.net_names[net]);
        clock.nets.iter().map(line).collect()
    }

    /// The longest path between each two clocks, and from and to the pins, within the chip.
    pub fn delay_lines(&self) -> Vec<String> {
        let clocks = &self.timing.graph().clocks;
        let label = |domain: Domain, edge: &str| {
            let net =
                domain.clock.filter(|_| !domain.is_pins).and_then(|id| clocks[id].nets.first());
            net.map_or("<async>".to_owned(), |&net| format!("{edge} {}", self.net_names[net]))
        };
        let mut longest = BTreeMap::<_, f32>::new();
        for group in
            self.timing.groups.iter().filter(|it| it.key.from != it.key.to || it.key.from.is_pins)
        {
            let Some(path) = self.timing.paths(self.design, group).next() else { continue };
            let [from, to] = self.edges(&path);
            let ends = [label(group.key.from, from), label(group.key.to, to)];
            let delay = longest.entry(ends).or_default();
            *delay = delay.max(path.hops.iter().map(|hop| hop.wire + hop.logic).sum());
        }
        let line = |([from, to], delay): ([String; 2], f32)| {
            format!("Max delay {from} -> {to}: {:.2} ns", delay / 1000.0)
        };
        longest.into_iter().map(line).collect()
    }

    pub fn path_lines(&self, clock: &OwnPaths) -> Vec<String> {
        let path = &clock.critical_path;
        let [from, to] = self.edges(path);
        let mut lines = vec![
            format!(
                "Critical path report for clock '{}' ({from} -> {to}):",
                self.net_names[clock.timing.net]
            ),
            "      type curr  total name".to_owned(),
        ];
        let mut total = 0.0;
        for Segment { kind, delay, from, to, net, .. } in self.segments(path) {
            total += delay;
            let start = format!("{kind:>10} {delay:5.2} {total:5.2}");
            let Some(net) = net else {
                lines.push(format!("{start} Source {}.{}", to.cell, to.port));
                continue;
            };
            let ([from_x, from_y], [to_x, to_y]) = (from.loc, to.loc);
            lines.push(format!("{start} Net {net} ({from_x},{from_y}) -> ({to_x},{to_y})"));
            lines.push(format!("{:25}Sink {}.{}", "", to.cell, to.port));
        }
        let wire = path.hops.iter().map(|hop| hop.wire).sum::<f32>() / 1000.0;
        lines.push(format!("{:.2} ns logic, {wire:.2} ns routing", total - wire));
        lines
    }

    pub fn report(&self) -> String {
        let usage =
            |(kind, used, available)| (kind, json!({ "available": available, "used": used }));
        let fmax = |clock: &OwnPaths| {
            let figures =
                json!({ "achieved": clock.timing.mhz(), "constraint": clock.timing.target_mhz });
            clock.nets.iter().map(|&net| (self.net_names[net], figures.clone())).collect_vec()
        };
        let path = |clock: &OwnPaths| {
            let path = &clock.critical_path;
            let [from, to] =
                self.edges(path).map(|edge| format!("{edge} {}", self.net_names[clock.timing.net]));
            json!({ "from": from, "to": to, "path": self.segments(path) })
        };
        let report = json!({
            "critical_paths": self.timing.clocks.iter().map(path).collect::<Vec<_>>(),
            "fmax": self.timing.clocks.iter().flat_map(fmax).collect::<BTreeMap<_, _>>(),
            "utilization": self.utilization().map(usage).collect::<BTreeMap<_, _>>(),
        });
        format!("{report}\n")
    }

    fn edges(&self, path: &Path) -> [&'static str; 2] {
        let name = |falling| if falling { "negedge" } else { "posedge" };
        [name(path.starts_falling), name(path.ends_falling)]
    }

    fn terminal(&self, cell: CellId, port: &'a str) -> Terminal<'a> {
        let tile = self.placement[cell].tile;
        Terminal { cell: &self.design.cells[cell].name, port, loc: [tile.x, tile.y] }
    }

    fn segments(&self, path: &Path) -> Vec<Segment<'a>> {
        let design = self.design;
        let wiring = Wiring::of(design);
        let port_of =
            |pin: Option<Pin>| pin.map_or("", |pin| design.cells[pin.cell].port_name(pin.port));
        let inside = |kind, delay: f32, from, to| Segment {
            kind,
            delay: delay / 1000.0,
            from,
            to,
            net: None,
            sources: Vec::new(),
        };
        let mut segments: Vec<Segment> = Vec::new();
        for (index, hop) in path.hops.iter().enumerate() {
            let onward = path.hops.get(index + 1).and_then(|next| next.net);
            let output =
                self.terminal(hop.cell, port_of(onward.and_then(|net| wiring.driver(net))));
            let Some((net, last)) = hop.net.zip(segments.last()) else {
                segments.push(inside("clk-to-q", hop.logic, output, output));
                continue;
            };
            let sink = wiring.sinks(net).iter().copied().find(|pin| pin.cell == hop.cell);
            let input = self.terminal(hop.cell, port_of(sink));
            let sources = design.nets[net].source.iter().flat_map(|it| it.split('|')).collect();
            segments.push(Segment {
                net: Some(self.net_names[net]),
                sources,
                ..inside("routing", hop.wire, last.to, input)
            });
            segments.push(match onward {
                Some(_) => inside("logic", hop.logic, input, output),
                None => inside("setup", hop.logic, input, input),
            });
        }
        segments
    }
}

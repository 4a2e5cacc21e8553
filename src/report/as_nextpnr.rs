//! The lines of nextpnr's log and the keys of its `--report` that flows read.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::Serialize;
use serde_json::json;
use typed_index_collections::TiVec;

use crate::design::{CellId, Design, NetId, Pin, Placement, Wiring};
use crate::device::Resource;
use crate::timing::{Path, RoutedClock, RoutedTiming};

pub struct NextpnrView<'a> {
    pub design: &'a Design,
    pub placement: &'a Placement,
    pub timing: &'a RoutedTiming,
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
    pub fn frequency_lines(&self, clock: &RoutedClock) -> Vec<String> {
        let timing = clock.timing;
        let verdict = if timing.is_met() { "PASS" } else { "FAIL" };
        let figures =
            format!("{:.2} MHz ({verdict} at {:.2} MHz)", timing.mhz(), timing.target_mhz);
        let line =
            |&net: &NetId| format!("Max frequency for clock '{}': {figures}", self.net_names[net]);
        clock.nets.iter().map(line).collect()
    }

    pub fn path_lines(&self, clock: &RoutedClock) -> Vec<String> {
        let path = &clock.critical_path;
        let [from, to] = self.edges(path);
        let mut lines = vec![
            format!(
                "Critical path report for clock '{}' ({from} -> {to}):",
                self.net_names[path.clock]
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
        let fmax = |clock: &RoutedClock| {
            let figures =
                json!({ "achieved": clock.timing.mhz(), "constraint": clock.timing.target_mhz });
            clock.nets.iter().map(|&net| (self.net_names[net], figures.clone())).collect_vec()
        };
        let path = |RoutedClock { critical_path: path, .. }: &RoutedClock| {
            let [from, to] =
                self.edges(path).map(|edge| format!("{edge} {}", self.net_names[path.clock]));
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
        [name(path.starts_falling), name(path.starts_falling != path.has_half_period)]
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

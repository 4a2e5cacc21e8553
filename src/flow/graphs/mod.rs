//! The placers on graphs of any kind, with no FPGA in sight.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::graph::embed::{self, Partition};
use crate::graph::{Graph, Label, NetModel};
use crate::netlist::Netlist;
use crate::place::global::{Method, OnGraph};
use crate::place::options::Options;

/// A position for each node, by [`Options::placer`].
///
/// ```
/// let ring = frazil::Graph::from_edge_list("a b\nb c\nc d\nd a", "ring")?;
/// let mut options = frazil::Options::default();
/// options.placer = frazil::Placer::Normalized;
/// let [[ax, ay], _, [cx, cy], _] = frazil::embed(&ring, &options, &())?[..] else { panic!() };
/// assert!((ax + cx).abs() < 1e-9 && (ay + cy).abs() < 1e-9, "a and c lie opposite");
/// # Ok::<(), frazil::Error>(())
/// ```
pub fn embed(graph: &Graph, options: &Options, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
    options.check()?;
    match Method::of(options) {
        Method::OfGraphs(embedder) => embed::run(&*embedder, graph, options.seed, observer),
        Method::OfProblems(placer) => embed::run(&OnGraph(placer), graph, options.seed, observer),
    }
}

/// Finds the clusters of a graph, and how many there are, by [`Options::ants`].
///
/// ```
/// let triangles = frazil::Graph::from_edge_list("a b\nb c\nc a\nx y\ny z\nz x\na x", "two")?;
/// let partition = frazil::partition(&triangles, &frazil::Options::default(), &())?;
/// assert_eq!((partition.sizes, partition.cut), (vec![3, 3], 1.0));
/// # Ok::<(), frazil::Error>(())
/// ```
pub fn partition(graph: &Graph, options: &Options, observer: &dyn Observer) -> Result<Partition> {
    options.check()?;
    Ok(options.ants.partition(graph, options.seed, observer))
}

/// The graph of a netlist's own cells, without its clocks, which would tie them all together.
pub fn of_cells(netlist: &Netlist, net_model: NetModel) -> Graph {
    let mut nets: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for (number, cell) in (0..).zip(&netlist.cells) {
        let is_clock =
            |port: &str| port.ends_with("CLK") || (port == "C" && cell.kind.contains("DFF"));
        let connections = cell.connections.iter().filter(|connection| !is_clock(&connection.port));
        for net in connections.flat_map(|connection| &connection.bits).filter_map(|bit| bit.net()) {
            nets.entry(net).or_default().push(number);
        }
    }
    let nets = nets.into_values().map(|cells| cells.into_iter().dedup()).collect();
    let labels = netlist.cells.iter().map(|cell| Label::new(cell.name.as_str()));
    net_model.expand(netlist.cells.len(), &nets).labelled(labels.collect(), None)
}

#[cfg(test)]
mod tests;

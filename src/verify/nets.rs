//! What drives and what reads each net, and the length of the wire between them.

use std::fmt;

use rustc_hash::FxHashMap;

use super::Violations;
use super::layout::{Layout, Placed};
use crate::device::{Resource, Tile};
use crate::netlist::{Bit, Direction};

/// The port by which a cell meets the outside. Nothing is routed to it.
pub const PACKAGE_PIN: &str = "PACKAGE_PIN";

/// A connected port of a cell.
#[derive(Clone, Copy)]
pub struct Terminal<'a> {
    pub owner: Placed<'a>,
    pub port: &'a str,
    pub net: u32,
}

#[derive(Default)]
pub struct Nets<'a> {
    drivers: Vec<Terminal<'a>>,
    /// From a net to its place in `drivers`.
    driver_of_net: FxHashMap<u32, u32>,
    sinks: Vec<Terminal<'a>>,
    /// For each sink, its place in `drivers`.
    driver_of_sink: Vec<Option<u32>>,
}

impl<'a> Nets<'a> {
    /// A net may have no driver: that is how nextpnr writes an undefined value.
    pub fn new(layout: &Layout<'a>, violations: &mut Violations) -> Self {
        let mut nets = Self::default();
        nets.driver_of_net.reserve(layout.cells().len());
        for &owner in layout.cells() {
            for connection in &owner.cell.connections {
                let port = connection.port.as_str();
                let (fact, rule) = match (&connection.bits[..], connection.direction) {
                    ([], _) => continue,
                    (&[Bit::Net(net)], Some(direction)) => {
                        nets.connect(Terminal { owner, port, net }, direction, violations);
                        continue;
                    }
                    ([Bit::Net(_)], None) => ("has no direction", "the router needs one"),
                    ([_], _) => ("is tied to a constant", "the router connects only nets"),
                    _ => ("is a bus", "the ports of packed cells are one bit wide"),
                };
                violations.add(format!("{port} of {owner} {fact}"), rule);
            }
        }
        let driver = |sink: &Terminal| nets.driver_of_net.get(&sink.net).copied();
        nets.driver_of_sink = nets.sinks.iter().map(driver).collect();
        nets
    }

    fn connect(&mut self, new: Terminal<'a>, direction: Direction, violations: &mut Violations) {
        if direction == Direction::Output {
            if let Some(old) = self.driver_of_net.insert(new.net, self.drivers.len() as u32) {
                let old = self.drivers[old as usize];
                violations.add(format!("{old} and {new} drive one net"), "a net has one driver");
            }
            self.drivers.push(new);
        } else if new.port != PACKAGE_PIN {
            self.sinks.push(new);
        }
    }

    /// Every port that reads a net, with that net's driver.
    pub fn arcs(&self) -> impl Iterator<Item = (Option<Terminal<'a>>, Terminal<'a>)> {
        let drivers = self.driver_of_sink.iter().map(|&index| Some(self.drivers[index? as usize]));
        drivers.zip(self.sinks.iter().copied())
    }

    pub fn drivers(&self) -> impl Iterator<Item = Terminal<'a>> {
        self.drivers.iter().copied()
    }

    pub fn sinks_of(&self, net: u32) -> impl Iterator<Item = Terminal<'a>> {
        self.sinks.iter().copied().filter(move |sink| sink.net == net)
    }

    pub fn is_global(&self, net: u32) -> bool {
        let driver = self.driver_of_net.get(&net).map(|&index| &self.drivers[index as usize]);
        driver.is_some_and(|driver| driver.is_on(Resource::GlobalBuffer))
    }

    /// The half-perimeter wirelength of the nets that are not global, in tiles.
    pub fn hpwl(&self) -> u64 {
        let mut bounding_boxes: Vec<_> =
            self.drivers.iter().map(|end| [end.owner.site.tile; 2]).collect();
        for (sink, driver) in self.sinks.iter().zip(&self.driver_of_sink) {
            let Some(driver) = driver else { continue };
            let [low, high] = &mut bounding_boxes[*driver as usize];
            let Tile { x, y } = sink.owner.site.tile;
            *low = Tile { x: low.x.min(x), y: low.y.min(y) };
            *high = Tile { x: high.x.max(x), y: high.y.max(y) };
        }
        let nets = self.drivers.iter().zip(bounding_boxes);
        nets.filter(|(driver, _)| !driver.is_on(Resource::GlobalBuffer))
            .map(|(_, [low, high])| u64::from(high.x - low.x) + u64::from(high.y - low.y))
            .sum()
    }
}

impl Terminal<'_> {
    pub fn is_on(&self, resource: Resource) -> bool {
        self.owner.site.resource == resource
    }

    /// Whether this is the named port of a logic cell.
    pub fn is_logic(&self, port: &str) -> bool {
        self.is_on(Resource::Logic) && self.port == port
    }
}

impl fmt::Display for Terminal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", self.port, self.owner)
    }
}

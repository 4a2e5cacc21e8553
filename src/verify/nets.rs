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

pub struct Nets<'a> {
    drivers: FxHashMap<u32, Terminal<'a>>,
    sinks: Vec<Terminal<'a>>,
}

impl<'a> Nets<'a> {
    /// A net may have no driver: that is how nextpnr writes an undefined value.
    pub fn new(layout: &Layout<'a>, violations: &mut Violations) -> Self {
        let mut nets = Self { drivers: FxHashMap::default(), sinks: Vec::new() };
        nets.drivers.reserve(layout.cells().len());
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
        nets
    }

    fn connect(&mut self, new: Terminal<'a>, direction: Direction, violations: &mut Violations) {
        if direction == Direction::Output {
            if let Some(old) = self.drivers.insert(new.net, new) {
                violations.add(format!("{old} and {new} drive one net"), "a net has one driver");
            }
        } else if new.port != PACKAGE_PIN {
            self.sinks.push(new);
        }
    }

    /// Every port that reads a net, with that net's driver.
    pub fn arcs(&self) -> impl Iterator<Item = (Option<Terminal<'a>>, Terminal<'a>)> {
        self.sinks.iter().map(|&sink| (self.drivers.get(&sink.net).copied(), sink))
    }

    pub fn is_global(&self, net: u32) -> bool {
        self.drivers.get(&net).is_some_and(|driver| driver.is_on(Resource::GlobalBuffer))
    }

    pub fn wirelength(&self) -> u64 {
        let mut corners: FxHashMap<u32, [Tile; 2]> = FxHashMap::default();
        corners.reserve(self.drivers.len());
        for (driver, sink) in self.arcs() {
            let Some(driver) = driver.filter(|driver| !driver.is_on(Resource::GlobalBuffer)) else {
                continue;
            };
            let [low, high] = corners.entry(sink.net).or_insert([driver.owner.site.tile; 2]);
            let Tile { x, y } = sink.owner.site.tile;
            *low = Tile { x: low.x.min(x), y: low.y.min(y) };
            *high = Tile { x: high.x.max(x), y: high.y.max(y) };
        }
        let half_perimeter =
            |[low, high]: [Tile; 2]| u64::from(high.x - low.x) + u64::from(high.y - low.y);
        corners.into_values().map(half_perimeter).sum()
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

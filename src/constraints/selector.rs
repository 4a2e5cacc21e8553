//! Names and patterns in constraints, and what they stand for in a netlist.

use itertools::Itertools;
use wildmatch::WildMatch;

use crate::base::error::nearest_name;
use crate::netlist::{Cell, Name, Netlist, Wire};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One net or port, by a name without wildcards.
    Exact,
    Ports,
    Nets,
    /// Ports of cells, as `cell/PORT`.
    Pins,
    Cells,
    Clocks,
    Any,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Selector {
    pub kind: Kind,
    pub pattern: String,
}

impl Selector {
    pub fn exact(name: &str) -> Self {
        Self { kind: Kind::Exact, pattern: name.to_owned() }
    }

    /// SDC separates the levels of a path by `/`, and Yosys by `.`.
    pub fn matcher(&self) -> impl Fn(&str) -> bool + use<> {
        let path = match self.kind {
            Kind::Pins => self.pattern.rsplit_once('/').map_or(&*self.pattern, |(cell, _)| cell),
            _ => &self.pattern,
        };
        let spellings = [WildMatch::new(path), WildMatch::new(&path.replace('/', "."))];
        move |name| spellings.iter().any(|spelling| spelling.matches(name))
    }

    fn wires<'a>(&self, netlist: &'a Netlist) -> impl Iterator<Item = &'a Wire> {
        let inside = if self.kind == Kind::Ports { &[][..] } else { &netlist.wires };
        netlist.ports.iter().map(|port| &port.wire).chain(inside)
    }

    /// The numbers of the nets that it names.
    pub fn bits(&self, netlist: &Netlist) -> Vec<u32> {
        let matches = self.matcher();
        let of_wire = |wire: &Wire| -> Vec<u32> {
            let is_whole = self.kind != Kind::Exact && matches(&wire.name);
            let is_named =
                |&at: &usize| is_whole || (self.kind != Kind::Exact && matches(&wire.bit_name(at)));
            let named =
                (0..wire.bits.len()).filter(is_named).chain(wire.position_of(&self.pattern));
            named.filter_map(|position| wire.bits[position].net()).collect()
        };
        let bits: Vec<u32> = match self.pattern.rsplit_once('/').filter(|_| self.kind == Kind::Pins)
        {
            Some((_, port)) => {
                let cells = netlist.cells.iter().filter(|cell| matches(&cell.name));
                let aliases = netlist.wires.iter().filter(|wire| wire.name == self.pattern);
                let aliases = aliases.flat_map(|wire| &wire.bits).filter_map(|bit| bit.net());
                cells.filter_map(|cell: &Cell| cell.net(port)).chain(aliases).collect()
            }
            None => self.wires(netlist).flat_map(of_wire).collect(),
        };
        bits.into_iter().unique().collect()
    }

    /// Says that it names nothing, and what was probably meant.
    pub fn describe_miss(&self, netlist: &Netlist, things: &str) -> String {
        let names: Vec<&Name> = match self.kind {
            Kind::Pins => netlist.cells.iter().map(|cell| &cell.name).collect(),
            _ => self.wires(netlist).map(|wire| &wire.name).collect(),
        };
        let nearest = nearest_name(&self.pattern, names.into_iter().map(Name::as_str));
        let nearest = nearest.filter(|&name| name != self.pattern);
        let hint = nearest.map_or(String::new(), |name| format!("; the nearest is `{name}`"));
        let things = if self.kind == Kind::Ports { "port" } else { things };
        format!("the design has no {things} `{}`{hint}", self.pattern)
    }
}

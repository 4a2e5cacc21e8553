//! Names and patterns in constraints, and what they stand for in a netlist.

use itertools::Itertools;
use wildmatch::WildMatch;

use crate::base::error::nearest_name;
use crate::netlist::{Bit, Cell, Direction, Name, Netlist, Port, Wire};

/// Yosys names the cells and nets that it makes after their neighbours, as in `sum_SB_LUT4_O_I1`.
/// Those can be part of any other signal, so `sum*` does not mean them.
pub fn is_made_up(name: &str) -> bool {
    name.contains("_SB_")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One net or port, by a name without wildcards.
    Exact,
    Ports,
    Inputs,
    Outputs,
    Nets,
    /// Ports of cells, as `cell/PORT`.
    Pins,
    Cells,
    Clocks,
    /// Clocks, and all that are derived from them.
    ClockFamilies,
    Any,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Selector {
    pub kind: Kind,
    pub pattern: String,
    /// The ports that `remove_from_collection` takes out of it.
    pub except: Vec<Selector>,
}

/// A pattern for names. SDC separates the levels of a path by `/`, and Yosys by `.`.
pub struct Matcher<'a> {
    pattern: &'a str,
    spellings: [WildMatch; 2],
    /// A name that matches starts with the first of these and holds the second, even without its
    /// index. That rules out most names at a glance.
    start: &'a str,
    piece: &'a str,
}

impl<'a> Matcher<'a> {
    pub fn new(pattern: &'a str) -> Self {
        let pieces = || pattern.split(['*', '?', '[', ']', '/']);
        let no_index = pieces().filter(|piece| piece.contains(char::is_alphabetic));
        Self {
            pattern,
            spellings: [WildMatch::new(pattern), WildMatch::new(&pattern.replace('/', "."))],
            start: pieces().next().unwrap_or_default(),
            piece: no_index.max_by_key(|piece| piece.len()).unwrap_or_default(),
        }
    }

    fn may_match(&self, name: &str) -> bool {
        name.starts_with(self.start) && name.contains(self.piece)
    }

    pub fn matches(&self, name: &str) -> bool {
        self.may_match(name) && self.spellings.iter().any(|spelling| spelling.matches(name))
    }

    fn admits(&self, name: &str) -> bool {
        !is_made_up(name) || is_made_up(self.pattern)
    }

    /// All cells of an instance are meant by `instance/*`, whatever their names.
    pub fn takes_any_cell(&self) -> bool {
        let stem = self.pattern.strip_suffix('*');
        is_made_up(self.pattern) || stem.is_some_and(|it| it.is_empty() || it.ends_with(['.', '/']))
    }

    pub fn matches_cell(&self, name: &str) -> bool {
        self.matches(name) && (self.takes_any_cell() || !is_made_up(name))
    }

    /// A placed netlist has a wire for each bit of a bus, with the index in its name.
    fn positions_in(&self, wire: &Wire) -> Vec<usize> {
        if !self.may_match(&wire.name) {
            return Vec::new();
        }
        let bus = wire.name.rsplit_once('[').filter(|_| wire.name.ends_with(']'));
        let is_whole = self.matches(&wire.name) || bus.is_some_and(|(bus, _)| self.matches(bus));
        let is_named = |&at: &usize| is_whole || self.matches(&wire.bit_name(at));
        (0..wire.bits.len()).filter(is_named).chain(wire.position_of(self.pattern)).collect()
    }
}

impl Kind {
    pub fn is_of_ports(self) -> bool {
        matches!(self, Self::Ports | Self::Inputs | Self::Outputs)
    }

    pub fn is_of_clocks(self) -> bool {
        matches!(self, Self::Clocks | Self::ClockFamilies)
    }
}

impl Selector {
    pub fn new(kind: Kind, pattern: &str) -> Self {
        Self { kind, pattern: pattern.to_owned(), except: Vec::new() }
    }

    pub fn exact(name: &str) -> Self {
        Self::new(Kind::Exact, name)
    }

    pub fn as_kind(&self, kind: Kind) -> Self {
        Self { kind, ..self.clone() }
    }

    /// For a pattern within an instance, one for all that is in that instance.
    pub fn instance(&self) -> Option<String> {
        let (instance, _) =
            self.pattern.rsplit_once(['/', '.']).filter(|_| self.literal().is_none())?;
        Some(format!("{instance}/*"))
    }

    /// The patterns for the cells, and for their ports.
    fn cell_and_pin(&self) -> Option<[Matcher<'_>; 2]> {
        let (cell, pin) = self.pattern.rsplit_once('/').filter(|_| self.kind == Kind::Pins)?;
        Some([cell, pin].map(Matcher::new))
    }

    /// The name, if it is no pattern.
    pub fn literal(&self) -> Option<&str> {
        let is_literal = self.kind == Kind::Exact || !self.pattern.contains(['*', '?']);
        Some(self.pattern.as_str()).filter(|_| is_literal && self.kind != Kind::Pins)
    }

    fn positions_in(&self, matcher: &Matcher, wire: &Wire) -> Vec<usize> {
        match self.kind {
            Kind::Exact => wire.position_of(&self.pattern).into_iter().collect(),
            _ => matcher.positions_in(wire),
        }
    }

    /// The bits of ports that it names, each by the index of its port and its position there.
    pub fn port_bits(&self, ports: &[Port]) -> Vec<(usize, usize)> {
        let matcher = Matcher::new(&self.pattern);
        let suits = |(_, port): &(usize, &Port)| match self.kind {
            Kind::Inputs => port.direction != Direction::Output,
            Kind::Outputs => port.direction != Direction::Input,
            _ => true,
        };
        let of_port = |(index, port): (usize, &Port)| {
            self.positions_in(&matcher, &port.wire)
                .into_iter()
                .map(move |position| (index, position))
        };
        let removed = self.except.iter().flat_map(|it| it.port_bits(ports)).collect_vec();
        let named = ports.iter().enumerate().filter(suits).flat_map(of_port);
        named.filter(|bit| !removed.contains(bit)).unique().collect()
    }

    /// The numbers of the nets that it names.
    pub fn bits(&self, netlist: &Netlist) -> Vec<u32> {
        self.bits_among(netlist, netlist.wires.iter())
    }

    /// Only `wires` are searched, besides the ports and the pins of cells.
    pub fn bits_among<'a>(
        &self,
        netlist: &'a Netlist,
        wires: impl Iterator<Item = &'a Wire>,
    ) -> Vec<u32> {
        let mut bits: Vec<&Bit> = Vec::new();
        if let Some([cell, pin]) = self.cell_and_pin() {
            let cells = netlist.cells.iter().filter(|it| cell.matches_cell(&it.name));
            let pins =
                cells.flat_map(|it: &Cell| &it.connections).filter(|it| pin.matches(&it.port));
            let aliases = netlist.wires.iter().filter(|wire| wire.name == self.pattern);
            bits.extend(pins.flat_map(|it| &it.bits).chain(aliases.flat_map(|wire| &wire.bits)));
        } else {
            let of_ports = self.port_bits(&netlist.ports).into_iter();
            bits.extend(of_ports.map(|(port, position)| &netlist.ports[port].wire.bits[position]));
            let matcher = Matcher::new(&self.pattern);
            for wire in wires.filter(|_| !self.kind.is_of_ports()) {
                let positions = self.positions_in(&matcher, wire).into_iter();
                bits.extend(
                    positions.filter(|_| matcher.admits(&wire.name)).map(|at| &wire.bits[at]),
                );
            }
        }
        bits.into_iter().filter_map(|bit| bit.net()).unique().collect()
    }

    /// Says that it names nothing, and what was probably meant.
    pub fn describe_miss(&self, netlist: &Netlist, things: &str) -> String {
        let ports = netlist.ports.iter().map(|port| &port.wire.name);
        let names: Vec<&Name> = match self.kind {
            Kind::Pins => netlist.cells.iter().map(|cell| &cell.name).collect(),
            kind if kind.is_of_ports() => ports.collect(),
            _ => ports.chain(netlist.wires.iter().map(|wire| &wire.name)).collect(),
        };
        let things = if self.kind == Kind::Ports { "port" } else { things };
        let written = names.into_iter().map(Name::as_str).filter(|name| !is_made_up(name));
        self.describe_miss_among(written, things)
    }

    pub fn describe_miss_among<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
        things: &str,
    ) -> String {
        let nearest = nearest_name(&self.pattern, names).filter(|&name| name != self.pattern);
        let hint = nearest.map_or(String::new(), |name| format!("; the nearest is `{name}`"));
        format!("the design has no {things} `{}`{hint}", self.pattern)
    }
}

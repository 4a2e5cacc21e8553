//! Finds what a selector names in a packed design: nets, ports, registers and points on paths.

use std::collections::BTreeSet;

use itertools::{Either, Itertools};

use super::Source;
use super::pins::{End, named_ports, pin_of, points_at};
use super::selector::{Kind, Matcher, Selector, is_made_up};
use crate::design::{Cell, CellId, ClockSource, Design, NetId, Pin, Point, Wiring};
use crate::device::Resource;
use crate::netlist::{Name, Netlist, Wire};

#[derive(Clone, Copy)]
pub struct Finder<'a> {
    pub design: &'a Design,
    pub wiring: &'a Wiring,
    pub source: &'a Source<'a>,
    pub written: &'a Written<'a>,
}

/// The few wires and cells whose names are not made up. Most patterns need no others.
pub struct Written<'a> {
    wires: Vec<&'a Wire>,
    cells: Vec<CellId>,
}

impl<'a> Written<'a> {
    pub fn of(design: &Design, netlist: &'a Netlist) -> Self {
        Self {
            wires: netlist.wires.iter().filter(|wire| !is_made_up(&wire.name)).collect(),
            cells: design.cells.keys().filter(|&id| !is_made_up(&design.cells[id].name)).collect(),
        }
    }
}

impl Finder<'_> {
    fn bits(&self, selector: &Selector) -> Vec<u32> {
        match is_made_up(&selector.pattern) {
            true => selector.bits(self.source.netlist),
            false => selector.bits_among(self.source.netlist, self.written.wires.iter().copied()),
        }
    }

    fn nets(&self, selector: &Selector) -> Vec<NetId> {
        self.bits(selector).into_iter().filter_map(self.source.net_of_bit).collect()
    }

    /// The nets on the package pins of the ports that it names.
    fn package_pins(&self, selector: &Selector) -> Vec<NetId> {
        let bits = selector.port_bits(&self.design.ports).into_iter();
        let nets =
            bits.filter_map(|(port, position)| self.design.ports[port].wire.bits[position].net());
        nets.map(|net| NetId::from(net as usize)).collect()
    }

    pub fn ports(&self, selector: &Selector) -> Vec<Name> {
        self.package_pins(selector)
            .into_iter()
            .map(|net| self.design.nets[net].name.clone())
            .collect()
    }

    /// The sources of the signals that it names. An output port stands for what drives it.
    pub fn signals(&self, selector: &Selector) -> Vec<ClockSource> {
        let Self { design, wiring, .. } = *self;
        let net_at = |Pin { cell, port }| {
            let cell = &design.cells[cell];
            cell.inputs().chain(cell.outputs()).find(|it| it.0 == port).map(|(_, net)| net)
        };
        let mut nets = self.nets(selector);
        if nets.is_empty() && selector.kind == Kind::Pins {
            nets.extend(self.pins(selector).into_iter().filter_map(net_at));
        }
        // The port of an instance is a net, once the design is flat.
        if nets.is_empty() && selector.kind == Kind::Pins {
            return self.signals(&selector.as_kind(Kind::Nets));
        }
        // The net from a pad to the PLL that reads it directly is gone.
        nets.retain(|&net| wiring.driver(net).is_some());
        if nets.is_empty() {
            nets = self.pins_on(&self.bits(selector));
        }
        nets.into_iter().map(|net| design.clock_source(wiring, net)).unique().collect()
    }

    fn pins_on(&self, bits: &[u32]) -> Vec<NetId> {
        let ports = self.source.netlist.ports.iter().zip(&self.design.ports);
        let pins = ports.flat_map(|(given, padded)| given.wire.bits.iter().zip(&padded.wire.bits));
        let named = pins.filter(|(given, _)| given.net().is_some_and(|bit| bits.contains(&bit)));
        named.filter_map(|(_, pin)| Some(NetId::from(pin.net()? as usize))).collect()
    }

    /// The outputs of the registers that it names by their nets, as the Verilog does.
    fn register_outputs(&self, selector: &Selector) -> Vec<Pin> {
        // The nets of an instance include its inputs, whose registers lie outside it.
        let instance = selector.instance().filter(|_| selector.kind != Kind::Nets);
        let inside = instance.as_deref().map(Matcher::new);
        let suits = |pin: &Pin| {
            let cell = &self.design.cells[pin.cell];
            is_register(cell) && inside.as_ref().is_none_or(|it| it.matches(&cell.name))
        };
        self.nets(selector)
            .into_iter()
            .filter_map(|net| self.wiring.driver(net))
            .filter(suits)
            .collect()
    }

    /// Those of `cell/PIN`, where the cell has its name in the netlist or that of its register.
    fn pins(&self, selector: &Selector) -> Vec<Pin> {
        let Some((cell, pin)) = selector.pattern.rsplit_once('/') else { return Vec::new() };
        let selector = Selector::new(Kind::Cells, cell);
        let by_nets = self.register_outputs(&selector).into_iter().map(|output| output.cell);
        let flip_flops = by_nets.filter(|&id| self.design.cells[id].logic().is_some());
        let pattern = &Matcher::new(pin);
        let of_cell = |cell: CellId| {
            named_ports(&self.design.cells[cell], pattern).map(move |port| Pin { cell, port })
        };
        self.cells(&selector).chain(flip_flops).unique().flat_map(of_cell).collect()
    }

    /// The registers, their pins and the ports at which paths can start or end.
    pub fn ends(&self, selector: &Selector, end: End) -> BTreeSet<Point> {
        let cells = &self.design.cells;
        let kind = selector.kind;
        let pins = match kind {
            Kind::Pins => self.pins(selector),
            Kind::Cells | Kind::Nets | Kind::Any => self.register_outputs(selector),
            _ => Vec::new(),
        };
        let of_registers = pins.into_iter().filter(|pin| is_register(&cells[pin.cell]));
        let mut points: BTreeSet<_> =
            of_registers.flat_map(|pin| points_at(&cells[pin.cell], pin.port, end)).collect();
        if matches!(kind, Kind::Cells | Kind::Any) {
            let registers =
                self.cells(selector).map(|id| &cells[id]).filter(|cell| is_register(cell));
            points.extend(registers.map(|cell| Point::Cell(cell.name.clone())));
        }
        if kind.is_of_ports() || kind == Kind::Any || (kind == Kind::Nets && points.is_empty()) {
            points.extend(self.ports(selector).into_iter().map(Point::Port));
        }
        points
    }

    fn cells(&self, selector: &Selector) -> impl Iterator<Item = CellId> {
        let matcher = Matcher::new(&selector.pattern);
        let cells = &self.design.cells;
        let candidates = match matcher.takes_any_cell() {
            true => Either::Left(cells.keys()),
            false => Either::Right(self.written.cells.iter().copied()),
        };
        candidates.filter(move |&id| matcher.matches(&cells[id].name))
    }

    /// The points that paths can pass through. The inputs of a LUT are none.
    pub fn waypoints(&self, selector: &Selector) -> BTreeSet<Point> {
        let cells = &self.design.cells;
        let point = |Pin { cell, port }| pin_of(&cells[cell], port);
        let mut points = BTreeSet::new();
        match selector.kind {
            kind if kind.is_of_ports() => return self.ends(selector, End::From),
            Kind::Pins => return self.pins(selector).into_iter().map(point).collect(),
            Kind::Cells | Kind::Any => {
                points.extend(self.cells(selector).map(|id| Point::Cell(cells[id].name.clone())))
            }
            _ => {}
        }
        for bit in self.bits(selector) {
            let driver = (self.source.net_of_bit)(bit).and_then(|net| self.wiring.driver(net));
            points.extend(driver.map(point).or_else(|| self.lut_before_register(bit)));
        }
        points
    }

    /// The net between a LUT and its flip-flop lies inside their cell.
    fn lut_before_register(&self, bit: u32) -> Option<Point> {
        let mut registers =
            self.source.netlist.cells.iter().filter(|it| it.kind.starts_with("SB_DFF"));
        let register = registers.find(|cell| cell.net("D") == Some(bit))?;
        Some(Point::Pin(register.name.clone(), Point::LUT.into()))
    }

    pub fn feeds_pll(&self, source: &ClockSource) -> bool {
        let Self { design, wiring, .. } = *self;
        let reference = |pll: CellId| {
            let input = design.cells[pll].input_named("REFERENCECLK");
            input.map(|(_, net)| net).or_else(|| design.pin_of_pll(pll))
        };
        let mut references = design.cells_of(Resource::Pll).filter_map(reference);
        references.any(|net| design.clock_source(wiring, net) == *source)
    }
}

fn is_register(cell: &Cell) -> bool {
    cell.clock_inputs().next().is_some()
}

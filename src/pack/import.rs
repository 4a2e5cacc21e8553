//! Gives meaning to the netlist's cell types, and names to its nets. Strings stop here.

use compact_str::format_compact;
use itertools::Itertools;

use super::fabric::{
    CarryPrimitive, Fabric, FlipFlopPrimitive, LutPrimitive, Origin, Signal, Tristate, resolve,
};
use super::json::{self, CarryNets, PlacedBy};
use super::{blocks, ports, variants};
use crate::base::error::{Error, Result, list_names};
use crate::base::progress::Observer;
use crate::constraints::{Constraints, DEFAULT_MHZ};
use crate::design::{ADDED_BUFFER_PREFIX, Block, Design, Lut, NO_GLOBAL, NetId, is_clock_pin};
use crate::device::{Device, Resource, Site};
use crate::netlist::{Cell, Netlist, Properties, Wire};

pub fn import(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<Fabric> {
    let placed_by = PlacedBy::of(netlist, device, constraints.pcf.is_some())?;
    let design = Design {
        freedom: constraints.freedom,
        ..Design::empty(netlist.name.clone(), device, DEFAULT_MHZ)
    };
    let mut importer = Importer {
        fabric: Fabric::new(design),
        placed_by,
        carries: CarryNets::of(netlist),
        observer,
    };
    let mut foreign = Vec::new();
    for cell in &netlist.cells {
        if !importer.add(cell).map_err(|error| error.maybe_at(cell.source()))? {
            foreign.push(cell);
        }
    }
    if !foreign.is_empty() {
        return Err(explain_foreign(&foreign));
    }
    let mut fabric = importer.fabric;
    name_nets(&mut fabric, netlist);
    name_clocks(&mut fabric, netlist);
    mark_local_nets(&mut fabric, netlist);
    Ok(fabric)
}

struct Importer<'a> {
    observer: &'a dyn Observer,
    fabric: Fabric,
    placed_by: PlacedBy,
    carries: CarryNets,
}

impl Importer<'_> {
    /// Returns whether the type is one that frazil packs.
    fn add(&mut self, cell: &Cell) -> Result<bool> {
        ports::check(cell)?;
        match cell.kind.as_str() {
            // These describe the source or serve simulation, and are no hardware.
            "$scopeinfo" | "$specify2" | "$specify3" | "$specrule" | "$print" | "$check"
            | "$assert" | "$assume" | "$cover" | "$live" | "$fair" => {}
            "SB_LUT4" => {
                let output = self.output(cell, "O");
                self.add_lut(self.origin(cell, Resource::Logic)?, cell, output)?;
            }
            "SB_CARRY" => {
                let origin = self.origin(cell, Resource::Logic)?;
                let [a, b, carry_in] = self.signals(cell, ["I0", "I1", "CI"]);
                let output = self.output(cell, "CO");
                self.fabric.carries.push(CarryPrimitive {
                    origin,
                    operands: [a, b],
                    carry_in,
                    output,
                });
            }
            "$_TBUF_" => {
                let [data, enable] = self.signals(cell, ["A", "E"]);
                let origin = Origin::named(cell.name.clone());
                let output = self.output(cell, "Y");
                self.fabric.tristates.push(Tristate { origin, data, enable, output });
            }
            "ICESTORM_LC" => self.add_logic_cell(cell)?,
            kind if kind.starts_with("SB_DFF") => return self.add_flip_flop(cell),
            kind => {
                let Some(resource) = variants::resource_of(kind) else { return Ok(false) };
                let origin = self.origin(cell, resource)?;
                // A buffer that a packer added is dropped, so that the choice is made afresh.
                let is_added = origin.name.starts_with(ADDED_BUFFER_PREFIX) && !origin.is_kept();
                let block =
                    blocks::import(&mut self.fabric, cell, origin, resource, self.observer)?;
                match (block.signal(Block::BUFFER_INPUT), block.signal(Block::BUFFER_OUTPUT)) {
                    (Signal::Net(input), Signal::Net(output)) if is_added => {
                        self.fabric.add_alias(output, Signal::Net(input));
                    }
                    _ => self.fabric.blocks.push(block),
                }
            }
        }
        Ok(true)
    }

    fn signals<const N: usize>(&mut self, cell: &Cell, ports: [&str; N]) -> [Signal; N] {
        ports.map(|port| self.fabric.signal(cell.bit(port)))
    }

    fn output(&mut self, cell: &Cell, port: &str) -> NetId {
        let connected = self.fabric.signal(cell.bit(port)).net();
        connected.unwrap_or_else(|| self.fabric.design.add_net(""))
    }

    fn origin(&self, cell: &Cell, resource: Resource) -> Result<Origin> {
        let demanded = self.placed_by.demanded_site(cell);
        let fixed =
            demanded.map(|site| site_for(&cell.name, site, resource, self.fabric.design.device));
        let mut attributes: Properties = cell.attributes.clone();
        attributes.retain(|name| !json::is_placement_attribute(name));
        Ok(Origin { name: cell.name.clone(), attributes, fixed: fixed.transpose()? })
    }

    fn add_lut(&mut self, origin: Origin, cell: &Cell, output: NetId) -> Result<()> {
        let mut lut = Lut { inputs: [None; 4], table: cell.number("LUT_INIT")? as u16 };
        for (pin, signal) in self.signals(cell, ["I0", "I1", "I2", "I3"]).into_iter().enumerate() {
            match signal {
                Signal::Net(net) => lut.inputs[pin] = Some(net),
                _ => lut = lut.with_constant(pin, signal == Signal::Constant(true)),
            }
        }
        self.fabric.luts.push(LutPrimitive { origin, lut, output });
        Ok(())
    }

    /// The type is `SB_DFF`, then `N` for the falling edge, `E` for an enable, and a kind of reset.
    fn add_flip_flop(&mut self, cell: &Cell) -> Result<bool> {
        let variant = &cell.kind["SB_DFF".len()..];
        let falling_edge = variant.starts_with('N');
        let variant = variant.strip_prefix('N').unwrap_or(variant);
        let has_enable = variant.starts_with('E');
        let rest = variant.strip_prefix('E').unwrap_or(variant);
        let (reset_port, asynchronous) = match rest {
            "" => ("", false),
            "R" | "S" => (rest, true),
            "SR" | "SS" => (&rest[1..], false),
            _ => return Ok(false),
        };
        let ports = ["D", "C", if has_enable { "E" } else { "" }, reset_port];
        let [data, clock, enable, reset] = self.signals(cell, ports);
        let origin = self.origin(cell, Resource::Logic)?;
        let output = self.output(cell, "Q");
        let sets = reset_port == "S";
        let flip_flop = FlipFlopPrimitive {
            origin,
            data,
            clock,
            enable,
            reset,
            falling_edge,
            sets,
            asynchronous,
            output,
        };
        self.fabric.flip_flops.push(flip_flop);
        Ok(true)
    }

    fn add_logic_cell(&mut self, cell: &Cell) -> Result<()> {
        let origin = self.origin(cell, Resource::Logic)?;
        let is_set = |parameter| cell.parameters.is_set(parameter);
        if is_set("CARRY_ENABLE") && cell.net("COUT").is_some() {
            let [a, b, previous] = self.signals(cell, ["I1", "I2", self.carries.input_port(cell)]);
            let carry_in =
                if is_set("CIN_CONST") { Signal::Constant(is_set("CIN_SET")) } else { previous };
            let origin = origin.with_suffix("$carry");
            let output = self.output(cell, "COUT");
            self.fabric.carries.push(CarryPrimitive { origin, operands: [a, b], carry_in, output });
        }
        let output = self.output(cell, "O");
        let cascade = self.output(cell, "LO");
        if !is_set("DFF_ENABLE") {
            self.fabric.add_alias(cascade, Signal::Net(output));
            return self.add_lut(origin, cell, output);
        }
        let [clock, enable, reset] = self.signals(cell, ["CLK", "CEN", "SR"]);
        let lut_origin = origin.with_suffix("$lut");
        self.fabric.flip_flops.push(FlipFlopPrimitive {
            origin,
            data: Signal::Net(cascade),
            clock,
            enable,
            reset,
            falling_edge: is_set("NEG_CLK"),
            sets: is_set("SET_NORESET"),
            asynchronous: is_set("ASYNC_SR"),
            output,
        });
        self.add_lut(lut_origin, cell, cascade)
    }
}

/// The site that a `BEL` attribute names, if the device has one that suits `owner`.
pub fn site_for(owner: &str, name: &str, resource: Resource, device: Device) -> Result<Site> {
    let site = Site::parse(name).filter(|&site| site.resource == resource && device.has_site(site));
    site.ok_or_else(|| {
        let help = match device.sites(resource).first() {
            Some(example) => format!("name one of its {}, such as `{example}`", resource.plural()),
            None => format!("choose a device that has {}", resource.plural()),
        };
        Error::constraint(format!(
            "`{owner}` asks for site `{name}`, which it cannot have on the {device}"
        ))
        .help(help + ", or remove the `BEL` attribute")
    })
}

fn explain_foreign(cells: &[&Cell]) -> Error {
    let first = cells[0];
    let kinds = || cells.iter().map(|cell| cell.kind.as_str()).unique();
    let error = if kinds().any(|kind| kind == "SB_FILTER_50NS") {
        Error::netlist("the open tools cannot use `SB_FILTER_50NS`")
            .note("IceStorm has no bits for it, and nextpnr no site.")
            .help("leave it out, or filter the signal in logic")
    } else if kinds().any(|kind| kind.starts_with('$')) {
        Error::netlist("the netlist is not mapped to iCE40 cells")
            .note(format!("It has cells of type {}.", list_names(kinds())))
            .help("synthesize it with Yosys's `synth_ice40 -json design.json`")
    } else {
        Error::netlist(format!("the iCE40 has no cell of type {}", list_names(kinds())))
            .help("give Yosys the source of every module, and synthesize with `synth_ice40`")
    };
    error.note(format!("One of them is `{}`.", first.name)).maybe_at(first.source())
}

/// A net has many names. Prefer a port's, then one from the Verilog, then the shortest.
fn name_nets(fabric: &mut Fabric, netlist: &Netlist) {
    type Rank = (bool, bool, bool, usize);
    let mut best = fabric.design.per_net(None::<(Rank, &Wire, usize)>);
    let ports = netlist.ports.iter().map(|port| (&port.wire, false));
    for (wire, is_internal) in ports.chain(netlist.wires.iter().map(|wire| (wire, true))) {
        let rank =
            (is_internal, wire.name.starts_with('$'), wire.name.contains("_SB_"), wire.name.len());
        for (position, bit) in wire.bits.iter().enumerate() {
            if let Some(&net) = bit.net().and_then(|number| fabric.net_of_bit.get(&number))
                && best[net].is_none_or(|(held, ..)| rank < held)
            {
                best[net] = Some((rank, wire, position));
            }
        }
    }
    for (index, (net, best)) in fabric.design.nets.iter_mut().zip(best).enumerate() {
        net.name =
            best.map_or_else(|| format_compact!("$net{index}"), |(_, wire, at)| wire.bit_name(at));
        net.source = best.and_then(|(_, wire, _)| wire.attributes.text("src")).map(Into::into);
    }
}

/// Scripts and users know a clock by the name that nextpnr picks: a port's, then the one with the
/// fewest `$`, then with the fewest `.`, then the first in the alphabet.
fn name_clocks(fabric: &mut Fabric, netlist: &Netlist) {
    let of_blocks = fabric.blocks.iter().flat_map(|block| &block.pins);
    let of_blocks = of_blocks.filter(|pin| is_clock_pin(&pin.0)).map(|pin| pin.2);
    let signals = fabric.flip_flops.iter().map(|it| it.clock).chain(of_blocks);
    let mut is_clock = fabric.design.per_net(false);
    for net in signals.filter_map(Signal::net) {
        is_clock[net] = true;
    }
    let ports = netlist.ports.iter().map(|port| (&port.wire, false));
    let mut names = Vec::new();
    for (wire, is_internal) in ports.chain(netlist.wires.iter().map(|wire| (wire, true))) {
        for (position, bit) in wire.bits.iter().enumerate() {
            let net = bit.net().and_then(|number| fabric.net_of_bit.get(&number));
            if let Some(&net) = net.filter(|&&net| is_clock[net]) {
                let [dollars, dots] = ['$', '.'].map(|mark| wire.name.matches(mark).count());
                names.push((net, is_internal, dollars, dots, wire.bit_name(position)));
            }
        }
    }
    for (net, .., name) in names.into_iter().sorted().dedup_by(|a, b| a.0 == b.0) {
        fabric.design.nets[net].name = name;
    }
}

/// The attribute may stand on any of a net's names.
fn mark_local_nets(fabric: &mut Fabric, netlist: &Netlist) {
    let marked = netlist.wires.iter().filter(|wire| wire.attributes.is_set(NO_GLOBAL));
    for bit in marked.flat_map(|wire| &wire.bits).filter_map(|bit| bit.net()) {
        let Some(&net) = fabric.net_of_bit.get(&bit) else { continue };
        if let Signal::Net(net) = resolve(&fabric.aliases, Signal::Net(net)) {
            fabric.design.nets[net].stays_local = true;
        }
    }
}

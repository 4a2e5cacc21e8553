//! Finds the routes of a placed design in a bitstream that another router has made of it.

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use crate::base::error::{Error, ErrorKind, Result};
use crate::design::{
    Cell, CellId, CellKind, Configuration, Design, LogicCell, Lut, NetId, Placement, Port, Routing,
};
use crate::device::fabric::{Fabric, Pip, WireId};
use crate::device::{CELLS_PER_TILE, Site};

pub const LUT_INPUTS: [&str; 4] = ["I0", "I1", "I2", "I3"];
/// No route is as long, so a longer one is a loop.
pub const MAX_DEPTH: usize = 500;

/// Moves the inputs of each LUT to its physical pins, and adds a cell for each LUT on an empty site
/// that a net passes through.
pub fn trace(
    design: &mut Design,
    placement: &mut Placement,
    configuration: &Configuration,
) -> Result<Routing> {
    trace_pips(design, placement, &configuration.pips())
}

/// Like [`trace`], from the switches that are on.
pub fn trace_pips(design: &mut Design, placement: &mut Placement, pips: &[Pip]) -> Result<Routing> {
    let fabric = design.device.fabric();
    let mut nets = FxHashMap::default();
    for (cell, &site) in design.cells.iter().zip(&*placement) {
        for (port, net) in cell.outputs() {
            nets.extend(fabric.port_wire(site, cell.port_name(port)).map(|wire| (wire, net)));
        }
    }
    let cells = design.cells.keys();
    let routing = design.per_net(Vec::new());
    let originals = design.nets.keys().collect();
    let mut tracer = Tracer {
        design,
        placement,
        fabric,
        drivers: pips.iter().map(|&pip| (fabric.ends(pip).1, pip)).collect(),
        nets,
        originals,
        routing,
    };
    for id in cells {
        tracer.trace_inputs(id)?;
    }
    Ok(tracer.routing)
}

struct Tracer<'a> {
    design: &'a mut Design,
    placement: &'a mut Placement,
    fabric: &'static Fabric,
    drivers: FxHashMap<WireId, Pip>,
    /// That of each output, and of each wire that has been traced.
    nets: FxHashMap<WireId, NetId>,
    /// For each net, the one of the given design that it carries.
    originals: TiVec<NetId, NetId>,
    routing: Routing,
}

impl Tracer<'_> {
    fn trace_inputs(&mut self, id: CellId) -> Result<()> {
        let site = self.placement[id];
        if let Some(lut) = self.design.cells[id].logic().map(|logic| logic.lut) {
            let inputs = self.lut_inputs(site, 0);
            let originals = inputs.map(|net| Some(self.originals[net?]));
            if !lut.support().all(|net| originals.contains(&Some(net))) {
                return Err(self.mismatch(id));
            }
            let lut = Lut { inputs, ..lut.rewired(originals) };
            self.design.cells[id].logic_mut().expect("it has a LUT").lut = lut;
        }
        let others =
            self.design.cells[id].inputs().filter(|(port, _)| !matches!(port, Port::Lut(_)));
        for (port, wanted) in others.collect::<Vec<_>>() {
            let Some(wire) = self.fabric.port_wire(site, self.design.cells[id].port_name(port))
            else {
                continue;
            };
            match self.net_on(wire, 0) {
                Some(net) if net == wanted => {}
                Some(net) if self.originals[net] == wanted && port != Port::CarryIn => {
                    self.design.cells[id].reconnect(port, net);
                }
                // nextpnr leaves an output that nothing drives on a net of its own.
                None if !self.is_driven(wanted) => {}
                _ => return Err(self.mismatch(id)),
            }
        }
        Ok(())
    }

    fn is_driven(&self, net: NetId) -> bool {
        self.design.cells.iter().any(|cell| cell.outputs().any(|(_, output)| output == net))
    }

    fn mismatch(&self, id: CellId) -> Error {
        let name = &self.design.cells[id].name;
        Error::new(
            ErrorKind::Bitstream,
            format!("the routes do not bring `{name}` all of its inputs"),
        )
    }

    fn lut_inputs(&mut self, site: Site, depth: usize) -> [Option<NetId>; 4] {
        LUT_INPUTS.map(|port| self.net_on(self.fabric.port_wire(site, port)?, depth + 1))
    }

    fn net_on(&mut self, wire: WireId, depth: usize) -> Option<NetId> {
        if let Some(&net) = self.nets.get(&wire) {
            return Some(net);
        }
        if depth > MAX_DEPTH {
            return None;
        }
        let net = match self.drivers.get(&wire).copied() {
            Some(pip) => {
                let net = self.net_on(self.fabric.ends(pip).0, depth + 1)?;
                self.routing[net].push(pip);
                net
            }
            None => self.route_through(wire, depth)?,
        };
        self.nets.insert(wire, net);
        Some(net)
    }

    /// The output of a new cell, if `wire` is that of a LUT with one input.
    fn route_through(&mut self, wire: WireId, depth: usize) -> Option<NetId> {
        let (tile, _) = self.fabric.home(wire);
        let mut sites = (0..CELLS_PER_TILE).map(|slot| Site::logic(tile, slot));
        let site = sites.find(|&site| self.fabric.port_wire(site, "O") == Some(wire))?;
        let is_driven = |port: &&str| {
            self.fabric.port_wire(site, port).is_some_and(|it| self.drivers.contains_key(&it))
        };
        if LUT_INPUTS.into_iter().filter(is_driven).count() != 1 {
            return None;
        }
        let inputs = self.lut_inputs(site, depth);
        let input = inputs.into_iter().flatten().next()?;
        let output = self.design.derive_net(input, "$through");
        self.originals.push(self.originals[input]);
        self.routing.push(Vec::new());
        let logic = LogicCell {
            lut: Lut::buffer(input).rewired(inputs),
            output: Some(output),
            ..LogicCell::default()
        };
        let name = self.design.nets[output].name.clone();
        self.design.cells.push(Cell::new(name, CellKind::Logic(logic)));
        self.placement.push(site);
        Some(output)
    }
}

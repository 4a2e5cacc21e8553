//! Each net's driver and sinks. Cells name their nets; this is the view from the other side.

use typed_index_collections::TiVec;

use super::{CellId, Design, NetId, Port};
use crate::base::csr::Csr;
use crate::device::{Bounds, Resource, Tile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pin {
    pub cell: CellId,
    pub port: Port,
}

/// A snapshot: build it again after changing the design.
#[derive(Clone, Debug)]
pub struct Wiring {
    drivers: TiVec<NetId, Option<Pin>>,
    sinks: Csr<Pin>,
    global: TiVec<NetId, bool>,
}

impl Wiring {
    pub fn of(design: &Design) -> Self {
        let mut drivers = design.per_net(None);
        let mut global = design.per_net(false);
        let mut sinks = Vec::with_capacity(5 * design.cells.len());
        for (id, cell) in design.cells.iter_enumerated() {
            // Unlike a `for` loop, `for_each` runs each part of these chained iterators straight through.
            cell.outputs().for_each(|(port, net)| {
                drivers[net] = Some(Pin { cell: id, port });
                global[net] = cell.resource() == Resource::GlobalBuffer;
            });
            cell.inputs().for_each(|(port, net)| sinks.push((net.index(), Pin { cell: id, port })));
        }
        Self { drivers, sinks: Csr::group(design.nets.len(), &sinks), global }
    }

    pub fn driver(&self, net: NetId) -> Option<Pin> {
        self.drivers[net]
    }

    pub fn sinks(&self, net: NetId) -> &[Pin] {
        &self.sinks[net.index()]
    }

    /// The net runs on one of the eight global networks.
    pub fn is_global(&self, net: NetId) -> bool {
        self.global[net]
    }

    /// The nets that count towards wirelength (HPWL), each with its cells: the driver, then the sinks.
    pub fn local_nets(&self) -> impl Iterator<Item = (NetId, impl Iterator<Item = CellId>)> {
        self.drivers.iter_enumerated().filter_map(|(net, &driver)| {
            let driver = driver?;
            let sinks = self.sinks(net);
            let cells = std::iter::once(driver.cell).chain(sinks.iter().map(|pin| pin.cell));
            (!self.is_global(net) && !sinks.is_empty()).then_some((net, cells))
        })
    }

    /// The bounding box of each of those nets.
    pub fn boxes(&self, tile_of: impl Fn(CellId) -> Tile) -> impl Iterator<Item = Bounds> {
        self.local_nets().filter_map(move |(_, cells)| Bounds::around(cells.map(&tile_of)))
    }
}

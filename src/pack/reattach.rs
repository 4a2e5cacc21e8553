//! Puts back into a packed netlist the connections that packing has left to the chip's wiring, so
//! that its blocks can be given sites afresh.

use std::borrow::Cow;

use crate::base::error::{Error, Result};
use crate::design::{Block, FOR_PAD_IN, GLOBAL_PAD, PllKind};
use crate::device::{Die, Resource, Site};
use crate::netlist::{Bit, Bits, Cell, Connection, Direction, Netlist};

pub fn reattach<'a>(netlist: &'a Netlist, die: &Die) -> Result<Cow<'a, Netlist>> {
    let is_pad_buffer = |cell: &Cell| cell.kind == "SB_GB" && cell.attributes.is_set(FOR_PAD_IN);
    if !netlist.cells.iter().any(|cell| is_pad_buffer(cell) || pad_of_pll(cell).is_some()) {
        return Ok(Cow::Borrowed(netlist));
    }
    let mut whole = netlist.clone();
    let bits = whole.cells.iter().flat_map(|cell| &cell.connections).flat_map(|it| &it.bits);
    let mut last_net = bits
        .chain(netlist.wires.iter().flat_map(|wire| &wire.bits))
        .filter_map(|bit| bit.net())
        .max();
    for (index, cell) in netlist.cells.iter().enumerate() {
        let lost = || {
            Error::netlist(format!("`{}` has lost the block that drives it", cell.name))
                .help("give frazil the netlist from Yosys")
        };
        if let Some(site) = pad_of_pll(cell) {
            let pad = netlist.cells.iter().position(|pad| pad.site_name() == Some(site));
            last_net = last_net.map_or(Some(2), |net| net.checked_add(1));
            let net = Bit::Net(last_net.ok_or_else(lost)?);
            connect(&mut whole.cells[pad.ok_or_else(lost)?], "D_IN_0", Direction::Output, net);
            connect(&mut whole.cells[index], "PACKAGEPIN", Direction::Input, net);
        } else if let Some(net) = cell.bit(Block::BUFFER_OUTPUT).filter(|_| is_pad_buffer(cell)) {
            let network =
                site_of(cell).and_then(|site| die.global_network(site)).ok_or_else(lost)?;
            let mut sources = whole.cells.iter_mut();
            let source = sources.find_map(|it| Some((port_on(it, die, network)?, it)));
            let (port, source) = source.ok_or_else(lost)?;
            connect(source, port, Direction::Output, net);
        }
    }
    whole.cells.retain(|cell| !is_pad_buffer(cell));
    Ok(Cow::Owned(whole))
}

fn pad_of_pll(cell: &Cell) -> Option<&str> {
    cell.attributes.text(PllKind::PAD_ATTRIBUTE).filter(|_| cell.kind == Resource::Pll.cell_type())
}

fn site_of(cell: &Cell) -> Option<Site> {
    Site::parse(cell.site_name()?)
}

fn port_on(cell: &Cell, die: &Die, network: usize) -> Option<&'static str> {
    let site = site_of(cell)?;
    let ports = crate::design::global_outputs(
        site.resource,
        &cell.parameters,
        cell.attributes.is_set(GLOBAL_PAD),
    );
    ports.iter().copied().find(|port| die.network_of_port(site, port) == Some(network))
}

fn connect(cell: &mut Cell, port: &str, direction: Direction, net: Bit) {
    cell.connections.retain(|connection| connection.port != port);
    let port = port.into();
    let bits = Bits::from_elem(net, 1);
    cell.connections.push(Connection { port, direction: Some(direction), bits });
}

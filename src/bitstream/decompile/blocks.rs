//! The RAMs, hard blocks and global buffers in a configuration.

use std::collections::BTreeMap;

use compact_str::format_compact;
use itertools::Itertools;

use super::Decompiler;
use crate::bitstream::configure::blocks::{bit_name, parameter_of};
use crate::design::{Block, CellId, CellKind, DspLink, FOR_PAD_IN, PllKind};
use crate::device::{GLOBAL_NETWORKS, Resource, Site};
use crate::netlist::{Direction, Value};

impl Decompiler<'_> {
    pub(super) fn add_rams(&mut self) {
        let buses = [("RADDR", 11), ("WADDR", 11), ("RDATA", 16), ("WDATA", 16), ("MASK", 16)];
        let of_buses =
            buses.iter().flat_map(|&(bus, width)| (0..width).map(move |at| format!("{bus}_{at}")));
        let controls = ["RCLK", "RCLKE", "RE", "WCLK", "WCLKE", "WE"].map(String::from);
        let ports = of_buses.chain(controls).collect_vec();
        for site in self.design.device.sites(Resource::Ram) {
            let mut ram = self.connected(site, &ports);
            self.read_edge(site, &mut ram, "RCLK", "NEG_CLK_R");
            self.read_edge(site, &mut ram, "WCLK", "NEG_CLK_W");
            if !ram.pins.is_empty() {
                self.add_cell(site, CellKind::Block(ram));
            }
        }
    }

    fn read_edge(&self, site: Site, block: &mut Block, clock: &str, parameter: &str) {
        let tile = self.fabric.port(site, clock).map(|segment| segment.tile);
        let is_falling = tile.is_some_and(|tile| self.bits.read_named(tile, "NegClk") != 0);
        block.parameters.set(parameter, Value::flag(is_falling));
    }

    pub(super) fn add_hard_blocks(&mut self) {
        let hard = Resource::all().filter(|&resource| resource > Resource::Ram);
        for site in hard.flat_map(|resource| self.fabric.block_sites(resource)).collect_vec() {
            let values = self.parameters(site);
            let mut ports = self.fabric.block_links(site).into_iter().flatten().collect_vec();
            let kind = PllKind::of_code(values.get("PLLTYPE").copied().unwrap_or(0));
            if site.resource == Resource::Pll {
                // Without it, the wires of its outputs are those of pads.
                let Some(kind) = kind else { continue };
                ports.retain(|(port, _)| *port != "PLLOUT_B" || kind.outputs() == 2);
            }
            let mut block = self.connected(site, ports.iter().map(|(port, _)| port));
            for (name, value) in values {
                let is_text = name == "CLKHF_DIV";
                let text = || Value::text(&format!("{value:#04b}"));
                block.parameters.set(name, if is_text { text() } else { Value::bits(value, 32) });
            }
            if site.resource == Resource::Dsp {
                self.read_edge(site, &mut block, "CLK", "NEG_TRIGGER");
            }
            let networks = site.resource.global_outputs().iter();
            let mut networks =
                networks.filter_map(|port| self.fabric.die.network_of_port(site, port));
            if block.pins.is_empty() && !networks.any(|network| self.uses_own_wire(network)) {
                continue;
            }
            let id = self.add_cell(site, CellKind::Block(block));
            let pads =
                kind.filter(|kind| kind.reads_pad()).map(|kind| kind.pads(self.fabric.die, site));
            if let Some(pad) = pads.into_iter().flatten().next() {
                self.design.cells[id]
                    .attributes
                    .set(PllKind::PAD_ATTRIBUTE, Value::text(&pad.to_string()));
            }
        }
        self.link_dsps();
    }

    fn parameters(&self, site: Site) -> BTreeMap<&'static str, u64> {
        let mut values = BTreeMap::new();
        for (key, link) in self.fabric.block_links(site).into_iter().flatten() {
            if let Some(name) = bit_name(link) {
                let (parameter, position) = parameter_of(key);
                let bit = u64::from(self.bits.read_named(link.tile, &name) != 0);
                *values.entry(parameter).or_default() |= bit << position;
            }
        }
        values
    }

    fn link_dsps(&mut self) {
        let dsps = self.design.cells_of(Resource::Dsp).collect_vec();
        for (&lower, &upper, link) in itertools::iproduct!(&dsps, &dsps, DspLink::ALL) {
            let is_above =
                self.design.device.dsp_above(self.placement[lower]) == Some(self.placement[upper]);
            if is_above && link.is_selected_by(&self.block_mut(upper).parameters) {
                let net =
                    self.add_net(format_compact!("{}/{}", self.placement[lower], link.output));
                self.block_mut(lower).connect(link.output, Direction::Output, net);
                self.block_mut(upper).connect(link.input, Direction::Input, net);
            }
        }
    }

    fn block_mut(&mut self, id: CellId) -> &mut Block {
        match &mut self.design.cells[id].kind {
            CellKind::Block(block) => block,
            CellKind::Logic(_) => unreachable!("it is a DSP"),
        }
    }

    pub(super) fn add_global_buffers(&mut self) {
        for network in 0..GLOBAL_NETWORKS {
            let site = self.fabric.die.global_buffer(network);
            let Some(output) = self.output(site, Block::BUFFER_OUTPUT) else { continue };
            let has_own_wire = self.uses_own_wire(network);
            let mut buffer = self.connected(site, (!has_own_wire).then_some(Block::BUFFER_INPUT));
            buffer.connect(Block::BUFFER_OUTPUT, Direction::Output, output);
            let id = self.add_cell(site, CellKind::Block(buffer));
            self.design.cells[id].attributes.set(FOR_PAD_IN, Value::flag(has_own_wire));
            self.name_network(output, network);
        }
    }
}

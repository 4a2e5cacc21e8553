//! The pads in a configuration, and the names of their ports.

use std::collections::BTreeMap;

use compact_str::format_compact;

use super::Decompiler;
use crate::bitstream::configure::pads::{PIN_TYPE, all_pads};
use crate::design::{
    Block, CellKind, ClockSource, GLOBAL_PAD, GLOBAL_SUFFIX, NetId, PAD_INPUT_SUFFIX, PinType,
    PllKind, Wiring, user_name,
};
use crate::device::Site;
use crate::netlist::{Bit, Bits, Direction, Name, Port, Value, Wire};

const INWARD: [&str; 2] = ["D_IN_0", "D_IN_1"];

impl Decompiler<'_> {
    pub(super) fn add_pads(&mut self, ports: &BTreeMap<Site, &str>) {
        let of_plls = self.design.pads_of_plls();
        let attributes =
            self.design.cells.iter().filter_map(|it| it.attributes.text(PllKind::PAD_ATTRIBUTE));
        let references: Vec<Site> = attributes.filter_map(Site::parse).collect();
        for site in all_pads(self.bits) {
            let bits = PIN_TYPE[usize::from(site.index)].iter().rev();
            let pin_type =
                PinType(bits.fold(0, |sum, name| {
                    sum << 1 | u64::from(self.bits.read_named(site.tile, name))
                }));
            let is_own = !of_plls.contains(&site);
            let network = self.fabric.die.global_network(site).filter(|_| is_own);
            let is_global = network.is_some_and(|network| self.uses_own_wire(network));

            let mut pad = self.connected(site, INWARD.iter().filter(|_| is_own));
            let is_input = !pad.pins.is_empty() || is_global || references.contains(&site);
            let direction = match (is_input, pin_type.drives()) {
                (true, true) => Direction::Inout,
                (true, false) => Direction::Input,
                (false, true) => Direction::Output,
                (false, false) => continue,
            };
            let shared = self.shared_ports(pin_type, &pad);
            pad.pins.extend(self.connected(site, shared).pins);
            pad.parameters.set("PIN_TYPE", Value::bits(pin_type.0, 6));
            pad.parameters
                .set("NEG_TRIGGER", Value::flag(self.bits.read_named(site.tile, "NegClk") != 0));
            let name =
                ports.get(&site).map_or_else(|| self.port_name(site, &pad), |&name| name.into());
            if let Some(net) = pad.net("D_IN_0").filter(|_| self.symbols.is_empty()) {
                self.design.nets[net].name = format_compact!("{name}{PAD_INPUT_SUFFIX}");
            }
            pad.connect(Block::PACKAGE_PIN, Direction::Inout, self.add_port(name, direction));
            let id = self.add_cell(site, CellKind::Block(pad));
            self.design.cells[id].attributes.set(GLOBAL_PAD, Value::flag(is_global));
        }
    }

    /// Two pads share the clocks of their tile, so its mode says which are a pad's own.
    fn shared_ports(&self, pin_type: PinType, inward: &Block) -> Vec<&'static str> {
        let clocks_input = inward.net("D_IN_1").is_some()
            || (pin_type.registers_input() && inward.net("D_IN_0").is_some());
        let clocks_output = pin_type.registers_data() || pin_type.registers_enable();
        let uses = [
            ("D_OUT_0", pin_type.drives()),
            ("D_OUT_1", pin_type.drives_both_edges()),
            ("OUTPUT_ENABLE", pin_type.has_enable()),
            ("OUTPUT_CLK", clocks_output),
            ("INPUT_CLK", clocks_input),
            ("CLOCK_ENABLE", clocks_input || clocks_output),
            ("LATCH_INPUT_VALUE", pin_type.latches_input()),
        ];
        uses.into_iter().filter(|&(_, is_used)| is_used).map(|(port, _)| port).collect()
    }

    /// Packers name the nets at a pad after its port. Without such a net it goes by its site.
    fn port_name(&self, site: Site, pad: &Block) -> Name {
        let names = pad
            .pins
            .iter()
            .filter(|pin| pin.name.starts_with("D_"))
            .map(|pin| &self.design.nets[pin.net].name);
        let is_free = |name: &&str| self.design.ports.iter().all(|port| port.wire.name != name);
        let mut of_ports =
            names.filter(|name| name.contains("$SB_IO_")).map(|name| user_name(name));
        of_ports.find(is_free).map_or_else(|| format_compact!("{site}"), Name::from)
    }

    fn add_port(&mut self, name: Name, direction: Direction) -> NetId {
        let net = self.add_net(name.clone());
        let bits = Bits::from_elem(Bit::Net(net.index() as u32), 1);
        self.design.ports.push(Port { direction, wire: Wire { name, bits, ..Wire::default() } });
        net
    }

    /// A global network without a symbol goes by the port or the block that it comes from.
    pub(super) fn name_network(&mut self, net: NetId, network: usize) {
        if self.symbols.is_empty() {
            let stem = match self.design.clock_source(&Wiring::of(&self.design), net) {
                ClockSource::Output(cell, port) => format_compact!("{cell}/{port}"),
                source => source.name().clone(),
            };
            self.design.nets[net].name = format_compact!("{stem}{GLOBAL_SUFFIX}{network}");
        }
    }
}

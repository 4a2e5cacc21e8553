//! Picks the top module, and inlines the instances that `keep_hierarchy` or `-noflatten` left.

use compact_str::format_compact;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bit, Bits, Cell, Netlist, Wire, size};
use crate::base::error::{Error, Result, list_names};

pub fn flatten(mut modules: Vec<Netlist>, top: Option<&str>) -> Result<Netlist> {
    modules.retain(|module| !is_library_cell(module));
    let mut top = modules.remove(find_top(&modules, top)?);
    let modules: FxHashMap<&str, &Netlist> = modules.iter().map(|m| (m.name(), m)).collect();
    if !top.cells.iter().any(|cell| modules.contains_key(cell.kind.as_str())) {
        return Ok(top);
    }

    size::check(&top, &modules)?;
    let mut flat = Flattener { modules, ..Flattener::default() };
    let mut scope = Scope::default();
    for port in &mut top.ports {
        port.wire.bits = flat.translate(&port.wire.bits, &mut scope);
    }
    flat.inline(&top, "", scope);
    top.cells = flat.cells;
    top.wires = flat.wires;

    let ports = top.ports.iter_mut().map(|port| &mut port.wire.bits);
    let wires = top.wires.iter_mut().map(|wire| &mut wire.bits);
    let pins = top.cells.iter_mut().flat_map(|cell| &mut cell.connections).map(|c| &mut c.bits);
    for bit in ports.chain(wires).chain(pins).flatten() {
        *bit = resolve(&mut flat.merged, *bit);
    }
    Ok(top)
}

/// Old Yosys versions do not mark their iCE40 models as black boxes.
fn is_library_cell(module: &Netlist) -> bool {
    let is_primitive = module.name.starts_with("SB_") || module.name.starts_with("ICESTORM_");
    module.attributes.is_set("blackbox")
        || module.attributes.is_set("whitebox")
        || (is_primitive && module.cells.iter().all(|cell| cell.kind.starts_with('$')))
}

fn find_top(modules: &[Netlist], wanted: Option<&str>) -> Result<usize> {
    let all_names = || list_names(modules.iter().map(Netlist::name));
    if modules.is_empty() {
        return Err(Error::netlist("the netlist holds no design")
            .note("It has no module, or only empty ones and library cells.")
            .help("check that Yosys read your Verilog and found its top module"));
    }
    if let Some(wanted) = wanted {
        return modules.iter().position(|module| module.name == wanted).ok_or_else(|| {
            Error::netlist(format!("the netlist has no module `{wanted}`"))
                .help(format!("it has {}", all_names()))
        });
    }
    let those = |test: &dyn Fn(&Netlist) -> bool| -> Vec<usize> {
        (0..modules.len()).filter(|&index| test(&modules[index])).collect()
    };
    if let [marked] = those(&|module| module.attributes.is_set("top"))[..] {
        return Ok(marked);
    }
    let cells = modules.iter().flat_map(|module| &module.cells);
    let used: FxHashSet<&str> = cells.map(|cell| cell.kind.as_str()).collect();
    match those(&|module| !used.contains(module.name()))[..] {
        [only] => Ok(only),
        _ => Err(Error::netlist("the netlist does not say which module is the top one")
            .note(format!("It has {}.", all_names()))
            .help("name one with --top")),
    }
}

/// The flat design's bit for each net of one instance.
type Scope = FxHashMap<u32, Bit>;

#[derive(Default)]
struct Flattener<'a> {
    modules: FxHashMap<&'a str, &'a Netlist>,
    cells: Vec<Cell>,
    wires: Vec<Wire>,
    /// Nets found to be another bit, because a module ties two of its ports together.
    merged: FxHashMap<u32, Bit>,
    nets: u32,
}

/// Shortens the way as it goes, or a long row of wires through modules would take quadratic time.
fn resolve(merged: &mut FxHashMap<u32, Bit>, mut bit: Bit) -> Bit {
    while let Bit::Net(net) = bit
        && let Some(&next) = merged.get(&net)
    {
        bit = next.net().and_then(|next| merged.get(&next).copied()).unwrap_or(next);
        merged.insert(net, bit);
    }
    bit
}

impl Flattener<'_> {
    fn translate(&mut self, bits: &Bits, scope: &mut Scope) -> Bits {
        let mut translated = Bits::from_slice(bits);
        for bit in &mut translated {
            if let Bit::Net(net) = *bit {
                *bit = *scope.entry(net).or_insert_with(|| self.add_net());
            }
        }
        translated
    }

    fn add_net(&mut self) -> Bit {
        self.nets += 1;
        Bit::Net(self.nets)
    }

    fn merge(&mut self, a: Bit, b: Bit) {
        match (resolve(&mut self.merged, a), resolve(&mut self.merged, b)) {
            (a, b) if a == b => {}
            (Bit::Net(net), other) | (other, Bit::Net(net)) if other != Bit::Floating => {
                self.merged.insert(net, other);
            }
            _ => {}
        }
    }

    fn inline(&mut self, module: &Netlist, path: &str, mut scope: Scope) {
        for wire in &module.wires {
            let bits = self.translate(&wire.bits, &mut scope);
            let name = format_compact!("{path}{}", wire.name);
            self.wires.push(Wire { name, bits, ..wire.clone() });
        }
        for cell in &module.cells {
            let mut cell = Cell { name: format_compact!("{path}{}", cell.name), ..cell.clone() };
            for connection in &mut cell.connections {
                connection.bits = self.translate(&connection.bits, &mut scope);
            }
            match self.modules.get(cell.kind.as_str()) {
                Some(&inner) => {
                    let scope = self.bind_ports(&cell, inner);
                    self.inline(inner, &format!("{}.", cell.name), scope);
                }
                None => self.cells.push(cell),
            }
        }
    }

    fn bind_ports(&mut self, instance: &Cell, module: &Netlist) -> Scope {
        let mut scope = Scope::default();
        for port in &module.ports {
            let inside = self.translate(&port.wire.bits, &mut scope);
            let outside = instance.connections.iter().filter(|c| c.port == port.wire.name);
            for (&inner, &outer) in inside.iter().zip(outside.flat_map(|c| &c.bits)) {
                self.merge(inner, outer);
            }
        }
        scope
    }
}

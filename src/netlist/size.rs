//! What a hierarchy would come to if it were flattened, which a small file can make enormous.

use rustc_hash::FxHashMap;

use super::{Cell, Netlist, Properties, Value, Wire};
use crate::base::error::{Error, Result};
use crate::base::limits::{FILE_BYTES, HIERARCHY_LEVELS, NETLIST_ITEMS};

type Modules<'a> = FxHashMap<&'a str, &'a Netlist>;

#[derive(Clone, Copy)]
struct Size {
    items: usize,
    bytes: usize,
    levels: usize,
}

/// Refuses a design that is beyond the limits. Each module is looked at once.
pub fn check(top: &Netlist, modules: &Modules) -> Result<()> {
    measure(top, 0, modules, &mut FxHashMap::default()).map(drop)
}

fn measure<'a>(
    module: &'a Netlist,
    depth: usize,
    modules: &Modules<'a>,
    known: &mut FxHashMap<&'a str, Size>,
) -> Result<Size> {
    let too_deep = || {
        Error::netlist(format!(
            "modules are nested more than {HIERARCHY_LEVELS} deep, which is the limit"
        ))
        .help(format!("check whether `{}` contains itself", module.name))
    };
    if depth > HIERARCHY_LEVELS {
        return Err(too_deep());
    }
    let wires = module.wires.iter().chain(module.ports.iter().map(|port| &port.wire));
    let mut size = Size {
        items: module.cells.len() + module.wires.len(),
        bytes: wires.map(bytes_of_wire).chain(module.cells.iter().map(bytes_of_cell)).sum(),
        levels: 0,
    };
    for cell in &module.cells {
        let Some(&inner) = modules.get(cell.kind.as_str()) else { continue };
        let inside = match known.get(inner.name()) {
            Some(&size) => size,
            None => measure(inner, depth + 1, modules, known)?,
        };
        known.insert(inner.name(), inside);
        // The instance's name goes before every name in it.
        let paths = inside.items.saturating_mul(cell.name.len() + 1);
        size.items = size.items.saturating_add(inside.items);
        size.bytes = size.bytes.saturating_add(inside.bytes).saturating_add(paths);
        size.levels = size.levels.max(inside.levels + 1);
    }
    if size.levels > HIERARCHY_LEVELS {
        return Err(too_deep());
    }
    if size.items > NETLIST_ITEMS || size.bytes > FILE_BYTES {
        let mebibytes = FILE_BYTES >> 20;
        return Err(Error::netlist(format!("module `{}` is too large to flatten", module.name))
            .note(format!("The limit is {NETLIST_ITEMS} cells and wires, and {mebibytes} MiB.")));
    }
    Ok(size)
}

fn bytes_of_wire(wire: &Wire) -> usize {
    wire.name.len() + size_of_val(&wire.bits[..]) + bytes_of_properties(&wire.attributes)
}

fn bytes_of_cell(cell: &Cell) -> usize {
    let connections = cell.connections.iter();
    let connections =
        connections.map(|it| size_of_val(it) + it.port.len() + size_of_val(&it.bits[..]));
    let properties = [&cell.parameters, &cell.attributes].map(bytes_of_properties);
    cell.name.len() + cell.kind.len() + connections.chain(properties).sum::<usize>()
}

fn bytes_of_properties(properties: &Properties) -> usize {
    let length = |value: &Value| if let Value::Text(text) = value { text.len() } else { 0 };
    let texts = properties.0.iter().map(|(name, value)| name.len() + length(value));
    size_of_val(&properties.0[..]) + texts.sum::<usize>()
}

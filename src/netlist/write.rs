//! Writes a netlist as JSON, with one line for each port, cell and wire.

use rayon::prelude::*;
use serde::{Serialize, Serializer};

use super::{Bit, Bits, Cell, Connection, Direction, Netlist, Properties, Value, Wire};

pub fn to_json(netlist: &Netlist) -> String {
    let ports = lines(&netlist.ports, |port| {
        (&port.wire.name, WireFields::of(&port.wire, Some(port.direction)))
    });
    let cells = lines(&netlist.cells, |cell| (&cell.name, CellFields::of(cell)));
    let wires = lines(&netlist.wires, |wire| (&wire.name, WireFields::of(wire, None)));
    format!(
        "{{\"creator\":\"frazil {}\",\"modules\":{{{}:{{\n\"settings\":{},\n\"attributes\":{},\n\
         \"ports\":{{\n{ports}}},\n\"cells\":{{\n{cells}}},\n\"netnames\":{{\n{wires}}}}}}}}}\n",
        env!("CARGO_PKG_VERSION"),
        compact(&netlist.name),
        compact(&netlist.settings),
        compact(&netlist.attributes),
    )
}

fn compact(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("all keys are strings")
}

fn lines<'a, T: Sync, F: Serialize>(
    items: &'a [T],
    entry: impl Fn(&'a T) -> (&'a str, F) + Sync,
) -> String {
    let line = |item| {
        let (name, fields) = entry(item);
        format!("{}:{}", compact(&name), compact(&fields))
    };
    items.par_iter().map(line).collect::<Vec<_>>().join(",\n")
}

#[derive(Serialize)]
struct WireFields<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    direction: Option<Direction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hide_name: Option<u8>,
    bits: &'a Bits,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upto: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    attributes: Option<&'a Properties>,
}

impl<'a> WireFields<'a> {
    fn of(wire: &'a Wire, direction: Option<Direction>) -> Self {
        let is_wire = direction.is_none();
        Self {
            direction,
            hide_name: is_wire.then(|| wire.name.starts_with('$').into()),
            bits: &wire.bits,
            offset: (wire.offset != 0).then_some(wire.offset),
            upto: wire.upto.then_some(1),
            attributes: is_wire.then_some(&wire.attributes),
        }
    }
}

#[derive(Serialize)]
struct CellFields<'a> {
    hide_name: u8,
    #[serde(rename = "type")]
    kind: &'a str,
    parameters: &'a Properties,
    attributes: &'a Properties,
    #[serde(serialize_with = "directions")]
    port_directions: &'a [Connection],
    #[serde(serialize_with = "bits")]
    connections: &'a [Connection],
}

impl<'a> CellFields<'a> {
    fn of(cell: &'a Cell) -> Self {
        Self {
            hide_name: cell.name.starts_with('$').into(),
            kind: &cell.kind,
            parameters: &cell.parameters,
            attributes: &cell.attributes,
            port_directions: &cell.connections,
            connections: &cell.connections,
        }
    }
}

fn directions<S: Serializer>(connections: &[Connection], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(connections.iter().filter_map(|c| Some((&c.port, c.direction?))))
}

fn bits<S: Serializer>(connections: &[Connection], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(connections.iter().map(|c| (&c.port, &c.bits)))
}

impl Serialize for Properties {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.iter())
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Integer(number) => out.serialize_i64(*number),
            Self::Text(text) => out.serialize_str(text),
        }
    }
}

impl Serialize for Bit {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Net(net) => out.serialize_u32(*net),
            Self::Zero => out.serialize_str("0"),
            Self::One => out.serialize_str("1"),
            Self::Undefined => out.serialize_str("x"),
            Self::Floating => out.serialize_str("z"),
        }
    }
}

//! Parses the modules of a JSON netlist.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};

use super::{Bit, Bits, Cell, Connection, Direction, Name, Netlist, Port, Properties, Value, Wire};
use crate::base::error::{Error, Result};
use crate::base::limits;

const TOO_MANY: &str = "cells or wires, which is the limit,";

pub fn modules(json: &str) -> Result<Vec<Netlist>> {
    let file: File = serde_json::from_str(json).map_err(|cause| explain(json, &cause))?;
    Ok(file.modules.0.into_iter().map(|(name, module)| module.named(name)).collect())
}

fn explain(json: &str, cause: &serde_json::Error) -> Error {
    const SYNTHESIZE: &str =
        "write a netlist with `yosys -p 'synth_ice40 -json design.json' design.v`";
    if json.trim().is_empty() {
        Error::netlist("the netlist is empty").help(SYNTHESIZE)
    } else if !json.trim_start().starts_with('{') {
        Error::netlist("this is not a JSON netlist").help(SYNTHESIZE)
    } else if cause.is_eof() {
        Error::netlist(format!("the JSON netlist is cut short at line {}", cause.line()))
            .help("run Yosys again, and check that it finishes")
    } else if cause.is_syntax() {
        Error::netlist(format!("the netlist is not valid JSON: {cause}")).help(SYNTHESIZE)
    } else if cause.to_string().contains(TOO_MANY) {
        Error::netlist(format!("the netlist is too large: {cause}"))
    } else {
        Error::netlist(format!("this JSON is not a Yosys netlist: {cause}")).help(SYNTHESIZE)
    }
}

#[derive(Deserialize)]
struct File {
    modules: Entries<Module>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Module {
    attributes: Entries<Value>,
    settings: Entries<Value>,
    ports: Entries<PortFields>,
    cells: Entries<CellFields>,
    netnames: Entries<WireFields>,
}

#[derive(Deserialize)]
struct PortFields {
    direction: Direction,
    bits: Bits,
    #[serde(default)]
    offset: i32,
    #[serde(default)]
    upto: u8,
}

#[derive(Deserialize)]
struct WireFields {
    bits: Bits,
    #[serde(default)]
    offset: i32,
    #[serde(default)]
    upto: u8,
    #[serde(default)]
    attributes: Entries<Value>,
}

#[derive(Deserialize)]
struct CellFields {
    #[serde(rename = "type")]
    kind: Name,
    #[serde(default)]
    parameters: Entries<Value>,
    #[serde(default)]
    attributes: Entries<Value>,
    #[serde(default)]
    port_directions: Entries<Direction>,
    #[serde(default)]
    connections: Entries<Bits>,
}

impl Module {
    fn named(self, name: Name) -> Netlist {
        let port = |(name, PortFields { direction, bits, offset, upto })| Port {
            direction,
            wire: Wire { name, bits, offset, upto: upto != 0, attributes: Properties::default() },
        };
        let wire = |(name, WireFields { bits, offset, upto, attributes })| Wire {
            name,
            bits,
            offset,
            upto: upto != 0,
            attributes: Properties(attributes.0),
        };
        Netlist {
            name,
            attributes: Properties(self.attributes.0),
            settings: Properties(self.settings.0),
            ports: self.ports.0.into_iter().map(port).collect(),
            cells: self.cells.0.into_iter().map(|(name, cell)| cell.named(name)).collect(),
            wires: self.netnames.0.into_iter().map(wire).collect(),
        }
    }
}

impl CellFields {
    fn named(self, name: Name) -> Cell {
        let directions = self.port_directions.0;
        let connect = |(position, (port, bits)): (usize, (Name, Bits))| {
            // Both maps are nearly always in the same order.
            let mut likeliest_first = directions.iter().skip(position).chain(&directions);
            let direction = likeliest_first.find(|(name, _)| *name == port).map(|&(_, way)| way);
            Connection { port, direction, bits }
        };
        Cell {
            name,
            kind: self.kind,
            parameters: Properties(self.parameters.0),
            attributes: Properties(self.attributes.0),
            connections: self.connections.0.into_iter().enumerate().map(connect).collect(),
        }
    }
}

/// A JSON object, in the order of the file.
struct Entries<T>(Vec<(Name, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collect<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Collect<T> {
            type Value = Entries<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut entries = Vec::new();
                while let Some(entry) = map.next_entry()? {
                    if entries.len() == limits::NETLIST_ITEMS {
                        let most = limits::NETLIST_ITEMS;
                        return Err(de::Error::custom(format!(
                            "it has more than {most} {TOO_MANY}"
                        )));
                    }
                    entries.push(entry);
                }
                Ok(Entries(entries))
            }
        }

        deserializer.deserialize_map(Collect(PhantomData))
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NumberOrText;

        impl Visitor<'_> for NumberOrText {
            type Value = Value;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number or a string")
            }

            fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
                Ok(Value::Integer(number))
            }

            fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
                Ok(i64::try_from(number).map_or(Value::bits(number, 64), Value::Integer))
            }

            fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
                Ok(Value::text(&number.to_string()))
            }

            fn visit_str<E>(self, text: &str) -> Result<Value, E> {
                Ok(Value::Text(text.into()))
            }
        }

        deserializer.deserialize_any(NumberOrText)
    }
}

impl<'de> Deserialize<'de> for Bit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NetOrConstant;

        impl Visitor<'_> for NetOrConstant {
            type Value = Bit;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(r#"a net number, "0", "1", "x" or "z""#)
            }

            fn visit_u64<E: de::Error>(self, net: u64) -> Result<Bit, E> {
                let too_large = |_| E::invalid_value(de::Unexpected::Unsigned(net), &self);
                u32::try_from(net).map(Bit::Net).map_err(too_large)
            }

            fn visit_str<E: de::Error>(self, constant: &str) -> Result<Bit, E> {
                match constant {
                    "0" => Ok(Bit::Zero),
                    "1" => Ok(Bit::One),
                    "x" => Ok(Bit::Undefined),
                    "z" => Ok(Bit::Floating),
                    _ => Err(E::invalid_value(de::Unexpected::Str(constant), &self)),
                }
            }
        }

        deserializer.deserialize_any(NetOrConstant)
    }
}

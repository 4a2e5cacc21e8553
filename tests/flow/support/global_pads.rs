//! A global pad reaches its buffer by a wire of the die, which no net in the netlist shows.

use std::fs;

use serde_json::Value;

use super::designs::project_path;
use super::netlist::{cells, elements, site};

pub fn is_for_pad(buffer: &Value) -> bool {
    buffer["attributes"].get("FOR_PAD_IN").is_some()
}

/// Looks the pair up in the tables from IceStorm's chip database.
pub fn buffer_of_global_pad<'a>(packed: &'a Value, pad: &Value) -> Option<&'a Value> {
    pad["attributes"].get("GLOBAL")?;
    let mut buffer_sites = Vec::new();
    for die in ["384", "1k", "8k", "5k", "u4k"] {
        let path = project_path(&format!("src/device/tables/die-{die}.json"));
        let table: Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
        let networks =
            elements(&table["global_pads"]).iter().zip(elements(&table["global_buffers"]));
        for (from, to) in networks {
            if format!("X{}/Y{}/io{}", from[0], from[1], from[2]) == site(pad) {
                buffer_sites.push(format!("X{}/Y{}/gb", to[0], to[1]));
            }
        }
    }
    let mut buffers = cells(packed).map(|(_, cell)| cell).filter(|cell| is_for_pad(cell));
    buffers.find(|buffer| buffer_sites.iter().any(|wired| wired == site(buffer)))
}

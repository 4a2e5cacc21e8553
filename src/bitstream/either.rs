//! Reads either format, and the names of the nets if it has them.

use itertools::Itertools;

use super::{binary, from_asc, from_bin};
use crate::base::error::Result;
use crate::base::text;
use crate::design::Configuration;
use crate::device::fabric::{Fabric, WireId};
use crate::netlist::Name;

pub fn read(bytes: &[u8]) -> Result<Configuration> {
    match binary::is_binary(bytes) {
        true => from_bin(bytes),
        false => {
            let text = text::decode(bytes.to_vec());
            let configuration = from_asc(&text)?;
            Ok(Configuration { symbols: symbols(&text, configuration.fabric), ..configuration })
        }
    }
}

/// As opposed to a netlist.
pub fn is_bitstream(bytes: &[u8]) -> bool {
    binary::is_binary(bytes) || !text::decode(bytes.to_vec()).trim_start().starts_with('{')
}

/// nextpnr also names wires of its own, whose numbers follow those of the chip database.
fn symbols(text: &str, fabric: &Fabric) -> Vec<(Name, Vec<WireId>)> {
    let symbol = |line: &str| {
        let (number, name) = line.strip_prefix(".sym ")?.split_once(' ')?;
        let wire: usize = number.parse().ok().filter(|&wire| wire < fabric.wire_count())?;
        Some((Name::from(name.trim()), WireId::from(wire)))
    };
    let by_name = text.split(['\n', '\r']).filter_map(symbol).into_group_map();
    by_name.into_iter().sorted().collect()
}

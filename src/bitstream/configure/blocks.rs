//! The hard blocks whose bits the chip database lists one by one: DSPs, SPRAMs, PLLs, oscillators,
//! LED drivers, I2C and SPI. It names each bit after its parameter, as in `DIVF_3`.

use compact_str::{CompactString, format_compact};

use super::{Placed, PlacedBlock, set};
use crate::design::Configuration;
use crate::device::Resource;
use crate::device::fabric::BlockLink;
use crate::netlist::Value;

/// These are no parameters, and are set whenever the block is used.
const ENABLES: [&str; 6] =
    ["SPRAM_EN", "RGBA_DRV_EN", "RGB_DRV_EN", "LED_DRV_CUR_EN", "I2C_ENABLE", "SPI_ENABLE"];
/// These are attributes, and are on unless the user turns them off, as in nextpnr.
const DELAYS: [&str; 2] = ["SDA_INPUT_DELAYED", "SDA_OUTPUT_DELAYED"];

pub(super) fn configure(configuration: &mut Configuration, placed: &Placed) {
    let fabric = configuration.fabric;
    for block in placed.blocks() {
        for (key, link) in fabric.block_links(block.site).into_iter().flatten() {
            if let Some(name) = bit_name(link) {
                set(configuration, link.tile, &name, value_of(block, key));
            }
        }
        if block.site.resource == Resource::Dsp && block.block.net("CLK").is_some() {
            let clock = fabric.port(block.site, "CLK").expect("a DSP has a clock");
            set(configuration, clock.tile, "NegClk", block.block.parameters.is_set("NEG_TRIGGER"));
        }
    }
}

/// Its name among the bits of its tile. `None` if the link is to a wire or a pad.
pub fn bit_name(link: &BlockLink) -> Option<CompactString> {
    let groups =
        [("PLLCONFIG_", "PLL"), ("CBIT_", "IpConfig"), ("cbit2", "IpConfig"), ("SDA_", "IpConfig")];
    let (_, group) = groups.into_iter().find(|(prefix, _)| link.name.starts_with(prefix))?;
    Some(format_compact!("{group}.{}", link.name))
}

/// The parameter that a link is a bit of, and which bit.
pub fn parameter_of(key: &str) -> (&str, u32) {
    let numbered = key.rsplit_once('_').and_then(|(name, end)| Some((name, end.parse().ok()?)));
    numbered.unwrap_or((key, 0))
}

fn value_of(block: PlacedBlock, key: &str) -> bool {
    let (name, position) = parameter_of(key);
    if ENABLES.contains(&name) {
        return true;
    }
    if DELAYS.contains(&name) {
        let attributes = &block.cell.attributes;
        return attributes.get(name).is_none() || attributes.is_set(name);
    }
    let value = block.block.parameters.get(name).and_then(number);
    value.unwrap_or(0) >> position & 1 == 1
}

/// Oscillators and LED drivers take text such as `"0b0011"`.
fn number(value: &Value) -> Option<u64> {
    let text = value.as_string();
    match text.as_deref().and_then(|text| text.strip_prefix("0b")) {
        Some(digits) => u64::from_str_radix(digits, 2).ok(),
        None => value.as_number(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::Device;

    #[test]
    fn every_link_is_a_bit_of_its_tile_or_else_a_wire_or_a_pad() {
        for device in Device::all() {
            let fabric = device.fabric();
            let hard = Resource::all().filter(|&resource| resource > Resource::Ram);
            for site in hard.flat_map(|resource| device.sites(resource)) {
                for (key, link) in fabric.block_links(site).unwrap() {
                    let functions = &fabric.tile(link.tile).pattern.functions;
                    let names = ["IpConfig", "PLL"].map(|group| format!("{group}.{}", link.name));
                    let bit = names.iter().find(|name| functions.contains_key(*name));
                    assert_eq!(
                        bit_name(link).as_deref(),
                        bit.map(String::as_str),
                        "{key} of {site}"
                    );
                }
            }
        }
    }
}

//! Fixes the blocks and pads that the chip's wiring leaves little or no choice for.

use itertools::Itertools;

use super::claims::{Claims, seat_pad};
use super::fabric::{BlockPrimitive, Fabric, Signal};
use super::plls;
use crate::base::error::{Error, Result};
use crate::base::progress::Observer;
use crate::design::Block;
use crate::device::{Device, Resource, Site};

pub fn bind(fabric: &mut Fabric, observer: &dyn Observer) -> Result<()> {
    let mut claims = Claims::default();
    let die = fabric.design.device.die();
    let readers = fabric.count_readers();
    let is_global_pad = |block: &BlockPrimitive| {
        let output = block.signal(Block::BUFFER_OUTPUT).net();
        block.resource == Resource::Io && output.is_some_and(|net| readers[net] > 0)
    };
    let (pinned, free): (Vec<usize>, Vec<usize>) = (fabric.blocks.iter().positions(is_global_pad))
        .partition(|&pad| fabric.blocks[pad].origin.fixed.is_some());

    for buffer in fabric.blocks.iter().filter(|block| block.resource == Resource::GlobalBuffer) {
        if let Some(network) = buffer.origin.fixed.and_then(|site| die.global_network(site)) {
            claims.networks[network] = Some(format!("SB_GB `{}`", buffer.origin.name));
        }
    }
    for index in 0..fabric.blocks.len() {
        if let Some(site) = own_site(&fabric.blocks[index], fabric.design.device)? {
            let origin = &mut fabric.blocks[index].origin;
            if origin.fixed.is_some_and(|asked| asked != site) {
                let name = &origin.name;
                observer.caution(&format!(
                    "`BEL` of `{name}` is not applied, since its BUS_ADDR74 names {site}"
                ));
            }
            origin.fixed = Some(site);
            claims.add_buffers(fabric, index)?;
        }
    }
    join_led_current(fabric)?;
    for pad in pinned {
        claims.seat_global_pad(fabric, pad)?;
    }
    seat_special_pads(fabric)?;
    plls::bind(fabric, &mut claims)?;
    for pad in free {
        claims.seat_global_pad(fabric, pad)?;
    }
    Ok(())
}

/// The site of a block that the device has one of, or whose address says which it is.
fn own_site(block: &BlockPrimitive, device: Device) -> Result<Option<Site>> {
    let index = match block.resource {
        Resource::I2c => block.choice("BUS_ADDR74", &["0b0001", "0b0011"])?,
        Resource::Spi => block.choice("BUS_ADDR74", &["0b0000", "0b0010"])?,
        resource if resource > Resource::Pll => 0,
        _ => return Ok(None),
    };
    Ok(device.sites(block.resource).get(index).copied())
}

/// The wire from the current source to the RGB driver is no net for the router.
fn join_led_current(fabric: &mut Fabric) -> Result<()> {
    let mut supplies = Vec::new();
    for block in &mut fabric.blocks {
        if let Signal::Net(net) = block.take("LEDPU") {
            supplies.push(net);
        }
    }
    for driver in &mut fabric.blocks {
        let is_listed = driver.pins.iter().any(|pin| pin.0 == "RGBPU");
        let supply = driver.take("RGBPU");
        if is_listed && supply.net().is_none_or(|net| !supplies.contains(&net)) {
            let name = &driver.origin.name;
            return Err(Error::netlist(format!("SB_RGB_DRV `{name}` has no current source"))
                .help("connect its RGBPU to LEDPU of an SB_LED_DRV_CUR"));
        }
    }
    Ok(())
}

fn seat_special_pads(fabric: &mut Fabric) -> Result<()> {
    let die = fabric.design.device.die();
    for pad in 0..fabric.blocks.len() {
        let (what, sites) = match fabric.blocks[pad].cell_type.as_str() {
            "SB_IO_OD" => ("open-drain", die.open_drain_pads().collect_vec()),
            "SB_IO_I3C" => ("I3C", die.pads_of_kind("io_i3c").collect_vec()),
            _ => continue,
        };
        seat_pad(fabric, pad, what, &sites, |_| true)?;
    }
    Ok(())
}

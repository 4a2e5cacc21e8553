//! Who has taken which global network and which special pad.
//!
//! A pad, a PLL or an oscillator reaches its global network by a wire of its own. For nextpnr, a
//! buffer with `FOR_PAD_IN` and no input stands for that wire.

use itertools::Itertools;

use super::fabric::{BlockPrimitive, Fabric, Origin};
use crate::base::error::{Error, Result};
use crate::design::{ADDED_BUFFER_PREFIX, Block, FOR_PAD_IN, GLOBAL_PAD};
use crate::device::{GLOBAL_NETWORKS, Resource, Site};
use crate::netlist::{Direction, Properties, Value};

#[derive(Default)]
pub struct Claims {
    /// What drives each global network, in words.
    pub networks: [Option<String>; GLOBAL_NETWORKS],
    /// Pads whose input path a PLL has taken.
    pub closed_pads: Vec<Site>,
}

/// Checks that a pad is on one of `sites`, or puts it on one that `is_open`.
pub fn seat_pad(
    fabric: &mut Fabric,
    pad: usize,
    what: &str,
    sites: &[Site],
    is_open: impl Fn(Site) -> bool,
) -> Result<()> {
    let device = fabric.design.device;
    let port = fabric.port_name(pad);
    let bonded = || sites.iter().copied().filter(|&site| device.has_site(site));
    let headline = match fabric.blocks[pad].origin.fixed {
        Some(site) if sites.contains(&site) => return Ok(()),
        Some(site) => {
            let pin = device.pin_of_pad(site).unwrap_or("?");
            format!("port `{port}` is on pin {pin}, which is no {what} pin")
        }
        None => {
            let open = bonded().filter(|&site| is_open(site) && fabric.block_at(site).is_none());
            // With a tile to itself, it cannot disagree with its twin.
            if let Some(site) = open.min_by_key(|site| fabric.block_at(site.twin_pad()).is_some()) {
                fabric.blocks[pad].origin.fixed = Some(site);
                return Ok(());
            }
            format!("no {what} pin is left for port `{port}`")
        }
    };
    let pins = bonded().filter_map(|site| device.pin_of_pad(site)).join(", ");
    let cell_type = &fabric.blocks[pad].cell_type;
    Err(Error::constraint(headline)
        .note(match pins.is_empty() {
            true => format!("The {device} has none."),
            false => format!("The {what} pins of the {device} are {pins}."),
        })
        .help(format!("move the port, or use a plain SB_IO in place of {cell_type}")))
}

impl Claims {
    pub fn owner(&self, network: usize) -> Option<&str> {
        self.networks[network].as_deref()
    }

    pub fn seat_global_pad(&mut self, fabric: &mut Fabric, pad: usize) -> Result<()> {
        let die = fabric.design.device.die();
        let sites =
            (0..GLOBAL_NETWORKS).filter_map(|network| die.global_pad(network)).collect_vec();
        let device = fabric.design.device;
        let standard = fabric.blocks[pad].parameters.text("IO_STANDARD");
        let is_differential = standard == Some("SB_LVDS_INPUT");
        let is_open = |site: Site| {
            (!is_differential || device.takes_differential_input(site))
                && !self.closed_pads.contains(&site)
                && die.global_network(site).is_some_and(|network| self.owner(network).is_none())
        };
        seat_pad(fabric, pad, "global input", &sites, is_open)?;
        fabric.blocks[pad].origin.attributes.set(GLOBAL_PAD, Value::flag(true));
        self.add_buffers(fabric, pad)
    }

    /// Moves each global output of a fixed block that is in use to the buffer of its network.
    pub fn add_buffers(&mut self, fabric: &mut Fabric, index: usize) -> Result<()> {
        let die = fabric.design.device.die();
        let readers = fabric.count_readers();
        for port in fabric.blocks[index].resource.global_outputs() {
            let signal = fabric.blocks[index].take(port);
            let block = &fabric.blocks[index];
            let network = block.origin.fixed.and_then(|site| die.network_of_port(site, port));
            let Some(network) = network.filter(|_| signal.net().is_some_and(|it| readers[it] > 0))
            else {
                continue;
            };
            let claimant = match block.resource {
                Resource::Io => format!("port `{}`", fabric.port_name(index)),
                _ => format!("{} `{}`", block.cell_type, block.origin.name),
            };
            if let Some(owner) = self.networks[network].replace(claimant.clone()) {
                let headline = format!("{owner} and {claimant} both need global network {network}");
                return Err(Error::constraint(headline)
                    .note("Each global pad, PLL output and oscillator is wired to one network.")
                    .help("use a plain SB_IO or another pin, or set ROUTE_THROUGH_FABRIC on the oscillator"));
            }
            let origin = Origin {
                name: format!("{ADDED_BUFFER_PREFIX}{}_{}", block.origin.name, port.to_lowercase())
                    .into(),
                attributes: Properties::from_iter([(FOR_PAD_IN, Value::flag(true))]),
                fixed: Some(die.global_buffer(network)),
            };
            let pins = vec![(Block::BUFFER_OUTPUT.into(), Direction::Output, signal)];
            fabric.blocks.push(BlockPrimitive::new(origin, Resource::GlobalBuffer, pins));
        }
        Ok(())
    }
}

//! An exported netlist in the form of nextpnr's `--write`, which flows read, and its routes.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::export::bit_of;
use crate::base::error::{Error, Result};
use crate::design::{Design, NetId, Routing};
use crate::device::Tile;
use crate::device::fabric::{Fabric, Pip, WireId};
use crate::netlist::{Netlist, Value};

/// nextpnr's strength for what its placer or its router has chosen, and for a demanded site.
const STRENGTH_WEAK: u64 = 1;
const STRENGTH_USER: u64 = 6;

/// `exported` is what `export` or `export_as_is` has made of `design`.
pub fn as_nextpnr_writes(
    exported: &Netlist,
    design: &Design,
    routing: Option<&Routing>,
) -> Netlist {
    let mut netlist = exported.clone();
    let settings = &mut netlist.settings;
    settings.set("arch.name", Value::text("ice40"));
    settings.set("arch.type", Value::text(design.device.part()));
    settings.set("arch.package", Value::text(design.device.package()));
    settings
        .set("target_freq", Value::text(&format!("{:.6}", f64::from(design.default_mhz) * 1e6)));
    for (step, is_done) in [("pack", true), ("place", true), ("route", routing.is_some())] {
        if is_done {
            settings.set(step, Value::bits(1, 32));
        }
    }
    for (cell, packed) in netlist.cells.iter_mut().zip(&design.cells) {
        let site = Value::text(cell.site_name().unwrap_or_default());
        let strength = if packed.fixed.is_some() { STRENGTH_USER } else { STRENGTH_WEAK };
        cell.attributes.retain(|name| name != "BEL");
        cell.attributes.set("NEXTPNR_BEL", site);
        cell.attributes.set("BEL_STRENGTH", Value::bits(strength, 32));
    }
    let Some(routing) = routing else { return netlist };
    let routes: FxHashMap<_, _> =
        routing.iter_enumerated().map(|(net, pips)| (bit_of(net), pips)).collect();
    for wire in &mut netlist.wires {
        if let [bit] = wire.bits[..]
            && let Some(pips) = routes.get(&bit)
        {
            wire.attributes
                .set("ROUTING", Value::text(&describe_route(design.device.fabric(), pips)));
        }
    }
    netlist
}

/// The name that each net has in the exported netlist.
pub fn net_names<'a>(exported: &'a Netlist, design: &'a Design) -> TiVec<NetId, &'a str> {
    let singles = exported.wires.iter().filter(|wire| wire.bits.len() == 1);
    let names: FxHashMap<_, _> = singles.map(|wire| (wire.bits[0], wire.name.as_str())).collect();
    let name = |net: NetId| names.get(&bit_of(net)).copied().unwrap_or(&design.nets[net].name);
    design.nets.keys().map(name).collect()
}

/// `WIRE;PIP;STRENGTH` for each wire, with no pip for the source.
fn describe_route(fabric: &Fabric, pips: &[Pip]) -> String {
    let spell = |wire: WireId| {
        let (tile, name) = fabric.home(wire);
        (tile.x, tile.y, name.replace('/', ":"))
    };
    let Some(&first) = pips.first() else { return String::new() };
    let (x, y, name) = spell(fabric.ends(first).0);
    let mut text = format!("X{x}/Y{y}/{name};;{STRENGTH_WEAK}");
    for &pip in pips {
        let (source, target) = fabric.ends(pip);
        let (from_x, from_y, from) = spell(source);
        let (x, y, to) = spell(target);
        let pip =
            format!("X{}/Y{}/{from_x}.{from_y}.{from}.->.{x}.{y}.{to}", pip.tile.x, pip.tile.y);
        write!(text, ";X{x}/Y{y}/{to};{pip};{STRENGTH_WEAK}")
            .expect("writing to a string cannot fail");
    }
    text
}

/// The switches in the `ROUTING` attributes. `None` if there are none.
pub fn recorded_pips(netlist: &Netlist, fabric: &Fabric) -> Result<Option<Vec<Pip>>> {
    let mut pips = Vec::new();
    for wire in &netlist.wires {
        let route = wire.attributes.text("ROUTING").unwrap_or_default();
        // nextpnr has wires of its own behind the pins of a LUT, by which it permutes them.
        let is_switch = |name: &&str| !name.is_empty() && !name.contains("_lut");
        for name in route.split(';').skip(1).step_by(3).filter(is_switch) {
            pips.push(parse_pip(fabric, name).ok_or_else(|| {
                Error::netlist(format!(
                    "the route of `{}` has a switch that the die lacks",
                    wire.name
                ))
                .note(format!("It is `{name}`."))
                .help("route the design again")
            })?);
        }
    }
    Ok(Some(pips).filter(|pips| !pips.is_empty()))
}

fn parse_pip(fabric: &Fabric, name: &str) -> Option<Pip> {
    let tile_at = |x: &str, y: &str| Some(Tile { x: x.parse().ok()?, y: y.parse().ok()? });
    let wire = |text: &str| {
        let (x, rest) = text.split_once('.')?;
        let (y, name) = rest.split_once('.')?;
        fabric.wire(tile_at(x, y)?, &name.replace(':', "/"))
    };
    let (x, rest) = name.strip_prefix('X')?.split_once("/Y")?;
    let (y, ends) = rest.split_once('/')?;
    let (source, target) = ends.split_once(".->.")?;
    let (source, target) = wire(source).zip(wire(target))?;
    let tile = tile_at(x, y)?;
    let wires = fabric.try_tile(tile)?;
    let segments = fabric.segments(target).iter().filter(|segment| segment.tile == tile);
    let mut switches = segments.flat_map(|segment| wires.pattern.fan_in(segment.local));
    let &switch =
        switches.find(|&&id| wires.wire(wires.pattern.switches[id].source) == Some(source))?;
    Some(Pip { tile, switch })
}

//! PLLs: their parameters as nextpnr wants them, and their sites.
//!
//! A PLL sends its outputs through the input paths of two pads, which can then be outputs only.
//! The first of them is also the only pin that a `_PAD` variant can read.

use itertools::Itertools;

use super::claims::Claims;
use super::fabric::{BlockPrimitive, Fabric, LutPrimitive, Origin, Signal};
use crate::base::error::{Error, Result};
use crate::design::{GLOBAL_PAD, Lut, PllKind};
use crate::device::{CELLS_PER_TILE, Resource, Site};
use crate::netlist::{Direction, Value};

const PAD_INPUT: &str = "PACKAGEPIN";

pub fn translate(pll: &mut BlockPrimitive) -> Result<()> {
    const OUTPUTS: [&str; 4] = ["GENCLK", "GENCLK_HALF", "SHIFTREG_90deg", "SHIFTREG_0deg"];
    const FEEDBACK: [&str; 4] = ["SIMPLE", "DELAY", "PHASE_AND_DELAY", "EXTERNAL"];
    let single = pll.choice("PLLOUT_SELECT", &OUTPUTS)?;
    let first = pll.choice("PLLOUT_SELECT_PORTA", &OUTPUTS)?.max(single);
    let second = pll.choice("PLLOUT_SELECT_PORTB", &OUTPUTS)?;
    // A short value is the code itself; Yosys writes some strings as long numbers.
    let code = pll.parameters.number("FEEDBACK_PATH").filter(|&code| code < 8);
    let feedback = match code {
        Some(code) => code,
        None => [1, 0, 2, 6][pll.choice("FEEDBACK_PATH", &FEEDBACK)?],
    };
    let kind = PllKind::of_cell_type(&pll.cell_type).expect("the importer knows its type");
    let mut settings = vec![
        ("PLLOUT_SELECT_A", first as u64, 2),
        ("PLLOUT_SELECT_B", second as u64, 2),
        ("FEEDBACK_PATH", feedback, 3),
        ("PLLTYPE", kind.code(), 3),
    ];
    for (mode, switch, delay) in [
        ("DELAY_ADJUSTMENT_MODE_FEEDBACK", "DELAY_ADJMODE_FB", "FDA_FEEDBACK"),
        ("DELAY_ADJUSTMENT_MODE_RELATIVE", "DELAY_ADJMODE_REL", "FDA_RELATIVE"),
    ] {
        let is_dynamic = pll.choice(mode, &["FIXED", "DYNAMIC"])? == 1;
        settings.push((switch, is_dynamic.into(), 1));
        if is_dynamic {
            settings.push((delay, 15, 4));
        }
    }
    if pll.parameters.is_set("ENABLE_ICEGATE") {
        settings.push(("ENABLE_ICEGATE_PORTA", 1, 1));
    }
    for (name, value, width) in settings {
        pll.parameters.set(name, Value::bits(value, width));
    }
    pll.origin.attributes.set("TYPE", Value::text(&pll.cell_type));
    Ok(())
}

struct Pll {
    block: usize,
    kind: PllKind,
    /// The block of the pad that it reads directly.
    pad: Option<usize>,
}

pub fn bind(fabric: &mut Fabric, claims: &mut Claims) -> Result<()> {
    let blocks = fabric.blocks.iter().positions(|block| block.resource == Resource::Pll);
    let plls: Vec<Pll> = blocks.map(|block| Pll::new(fabric, block)).try_collect()?;
    let sites = fabric.design.device.sites(Resource::Pll);
    if plls.len() > sites.len() {
        // The budget explains it, with a device that has enough.
        return Ok(());
    }
    let suits = |choice: &Vec<Site>| {
        plls.iter().zip(choice).all(|(pll, &site)| pll.obstacle(fabric, claims, site).is_none())
    };
    let Some(choice) = sites.iter().copied().permutations(plls.len()).find(suits) else {
        return Err(explain_no_site(fabric, claims, &plls, &sites));
    };
    for (pll, site) in plls.iter().zip(choice) {
        pll.seat(fabric, claims, site)?;
    }
    Ok(())
}

/// Speaks of the PLL that has the fewest sites open to it.
fn explain_no_site(fabric: &Fabric, claims: &Claims, plls: &[Pll], sites: &[Site]) -> Error {
    let obstacles =
        |pll: &&Pll| sites.iter().filter_map(|&site| pll.obstacle(fabric, claims, site)).count();
    let pll = plls.iter().max_by_key(obstacles).expect("without PLLs there is a choice");
    let name = &fabric.blocks[pll.block].origin.name;
    let device = fabric.design.device;
    let mut error = Error::constraint(format!("no PLL of the {device} is free for `{name}`"));
    for &site in sites {
        let reason =
            pll.obstacle(fabric, claims, site).unwrap_or("is needed for another".to_owned());
        error = error.note(format!("The PLL at {site} {reason}."));
    }
    error.help(
        "move the port to another pin; a clock on the PLL's own pin needs SB_PLL40_PAD, and one on any other SB_PLL40_CORE",
    )
}

impl Pll {
    fn new(fabric: &Fabric, block: usize) -> Result<Self> {
        let pll = &fabric.blocks[block];
        let name = &fabric.blocks[block].origin.name;
        let kind = PllKind::of(&pll.parameters)
            .ok_or_else(|| Error::netlist(format!("PLL `{name}` has no valid `PLLTYPE`")))?;
        if !kind.reads_pad() {
            return Ok(Self { block, kind, pad: None });
        }
        let input = pll.signal(PAD_INPUT).net();
        let feeds = |pad: &BlockPrimitive| input.is_some() && pad.signal("D_IN_0").net() == input;
        let pad = fabric.blocks.iter().position(feeds);
        if pad.is_some() && input.is_some_and(|net| fabric.count_readers()[net] == 1) {
            return Ok(Self { block, kind, pad });
        }
        let fact = match pad {
            Some(pad) => format!("Port `{}` is used elsewhere too.", fabric.port_name(pad)),
            None => "It is not connected to a port.".to_owned(),
        };
        Err(Error::netlist(format!("`{PAD_INPUT}` of PLL `{name}` needs an input port of its own"))
            .note(fact)
            .help("take the same clock from output A of SB_PLL40_2_PAD, or use SB_PLL40_CORE"))
    }

    /// What keeps it from a site, as the end of a sentence about that site.
    fn obstacle(&self, fabric: &Fabric, claims: &Claims, site: Site) -> Option<String> {
        let pll = &fabric.blocks[self.block];
        let device = fabric.design.device;
        if pll.origin.fixed.is_some_and(|demanded| demanded != site) {
            return Some("is not the one that its `BEL` attribute names".to_owned());
        }
        let pads = self.kind.pads(device.die(), site).collect_vec();
        let pin = |pad| device.pin_of_pad(pad).unwrap_or("none");
        if let Some(own) = self.pad {
            let is_elsewhere = fabric.blocks[own].origin.fixed.is_some_and(|at| at != pads[0]);
            let is_taken = fabric.block_at(pads[0]).is_some_and(|other| other != own);
            if is_elsewhere || is_taken || !device.has_site(pads[0]) {
                let port = fabric.port_name(own);
                return Some(format!("reads pin {} only, and `{port}` is not there", pin(pads[0])));
            }
        }
        let readers = fabric.count_readers();
        for &pad in &pads {
            let Some(other) = fabric.block_at(pad).filter(|&it| Some(it) != self.pad) else {
                continue;
            };
            // A global output has moved to its buffer by now.
            let is_global = fabric.blocks[other].origin.attributes.is_set(GLOBAL_PAD);
            if is_global || fabric.blocks[other].nets(Direction::Output).any(|net| readers[net] > 0)
            {
                let pin = pin(pad);
                let port = fabric.port_name(other);
                return Some(format!(
                    "takes over the input path of pin {pin}, which `{port}` uses"
                ));
            }
        }
        let wired = Resource::Pll.global_outputs().iter();
        let mut wired =
            wired.filter(|port| pll.signal(port).net().is_some_and(|it| readers[it] > 0));
        wired.find_map(|port| {
            let network = device.die().network_of_port(site, port)?;
            Some(format!("drives global network {network}, which {} has", claims.owner(network)?))
        })
    }

    fn seat(&self, fabric: &mut Fabric, claims: &mut Claims, site: Site) -> Result<()> {
        let die = fabric.design.device.die();
        fabric.blocks[self.block].origin.fixed = Some(site);
        if let Some((own, pad)) = self.pad.zip(self.kind.pads(die, site).next()) {
            fabric.blocks[own].origin.fixed = Some(pad);
            fabric.blocks[own].take("D_IN_0");
            let pll = &mut fabric.blocks[self.block];
            pll.take(PAD_INPUT);
            pll.origin.attributes.set(PllKind::PAD_ATTRIBUTE, Value::text(&pad.to_string()));
        }
        claims.closed_pads.extend(self.kind.pads(die, site));
        for port in ["LOCK", "SDO"] {
            lead_out(fabric, self.block, site, port);
        }
        claims.add_buffers(fabric, self.block)
    }
}

/// These outputs reach only the LUTs of one corner tile, so a LUT there passes them on.
fn lead_out(fabric: &mut Fabric, pll: usize, site: Site, port: &str) {
    let tile = fabric.design.device.die().exit_of_port(site, port);
    let Some((tile, output)) = tile.zip(fabric.blocks[pll].signal(port).net()) else { return };
    let is_there = |lut: &&mut LutPrimitive| lut.origin.fixed.is_some_and(|at| at.tile == tile);
    // A netlist that was packed before has such LUTs already.
    let direct = fabric.design.derive_net(output, "$pll");
    let mut taken = Vec::new();
    for primitive in fabric.luts.iter_mut().filter(is_there) {
        primitive.lut.replace_input(output, direct);
        taken.extend(primitive.origin.fixed);
    }
    taken.extend(fabric.flip_flops.iter().filter_map(|primitive| primitive.origin.fixed));
    fabric.blocks[pll].take(port);
    fabric.blocks[pll].pins.push((port.into(), Direction::Output, Signal::Net(direct)));
    if fabric.count_readers()[output] > 0 {
        let mut sites = (0..CELLS_PER_TILE).map(|slot| Site::logic(tile, slot));
        let fixed = sites.find(|site| !taken.contains(site)).or(Some(Site::logic(tile, 0)));
        let name = format!("{}${}", fabric.blocks[pll].origin.name, port.to_lowercase());
        let origin = Origin { fixed, ..Origin::named(name) };
        fabric.luts.push(LutPrimitive { origin, lut: Lut::buffer(direct), output });
    }
}

//! The two wires from a DSP to the one above it: the accumulator's carry and the sign extension.

use itertools::Itertools;

use super::fabric::{BlockPrimitive, Fabric, Signal};
use crate::base::error::{Error, Result};
use crate::design::{DspLink, NetId};
use crate::device::Resource;
use crate::netlist::Value;

/// Leaves on those ports only the nets that the wires can carry.
pub fn settle_links(fabric: &mut Fabric) -> Result<()> {
    let dsps = fabric.blocks.iter().positions(|block| block.resource == Resource::Dsp);
    let dsps = dsps.collect_vec();
    if dsps.is_empty() {
        return Ok(());
    }
    for link @ DspLink { output, input, .. } in DspLink::ALL {
        let offered = nets_on(fabric, &dsps, output);
        for &dsp in &dsps {
            let dsp = &mut fabric.blocks[dsp];
            if !dsp.signal(input).net().is_some_and(|net| offered.contains(&net)) {
                unlink(dsp, link)?;
            }
        }
        let taken = nets_on(fabric, &dsps, input);
        let readers = fabric.count_readers();
        let strays = |net: NetId| readers[net] > u32::from(taken.contains(&net));
        for dsp in dsps.iter().map(|&dsp| &fabric.blocks[dsp]) {
            if dsp.signal(output).net().is_some_and(strays) {
                let name = &dsp.origin.name;
                return Err(Error::netlist(format!("`{output}` of DSP `{name}` cannot be routed"))
                    .note(format!("It has a wire to `{input}` of one other DSP, and no other."))
                    .help("take the carry from `CO`, or the sign from `O`"));
            }
        }
    }
    Ok(())
}

fn nets_on(fabric: &Fabric, dsps: &[usize], port: &str) -> Vec<NetId> {
    dsps.iter().filter_map(|&dsp| fabric.blocks[dsp].signal(port).net()).collect()
}

/// Disconnects an input that no DSP drives. If the mode selected it all the same, the chip would
/// read whichever DSP happens to sit below.
fn unlink(dsp: &mut BlockPrimitive, link: DspLink) -> Result<()> {
    let DspLink { output, input, selector, .. } = link;
    let signal = dsp.take(input);
    if !link.is_selected_by(&dsp.parameters) {
        return Ok(());
    }
    if link == DspLink::CARRY && signal.net().is_none() {
        // The selector's first two values are the constants.
        dsp.parameters.set(selector, Value::bits((signal == Signal::Constant(true)).into(), 2));
        return Ok(());
    }
    let name = &dsp.origin.name;
    Err(Error::netlist(format!("DSP `{name}` selects `{input}`, which no other DSP drives"))
        .note(format!("That port has a wire from `{output}` of the DSP below, and no other."))
        .help(format!("connect it to one, or change `{selector}`")))
}

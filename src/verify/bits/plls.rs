//! The pads whose input paths a PLL takes for its outputs. Its own bits are those of any block.

use super::ledger::Ledger;
use super::parameters::flag;
use super::{Layout, Placed, Violations, pads};
use crate::device::{Die, Resource, Site};

/// Bits of `PLLTYPE`.
const TWO_OUTPUTS: u64 = 0b100;
const FROM_FABRIC: u64 = 0b001;

const OUTPUTS: [(&str, &str); 2] =
    [("PLLOUT_A", "ENABLE_ICEGATE_PORTA"), ("PLLOUT_B", "ENABLE_ICEGATE_PORTB")];

pub fn check(layout: &Layout, ledger: &mut Ledger, violations: &mut Violations) {
    let die = ledger.fabric.die;
    for pll in layout.of_resource(Resource::Pll) {
        for (pad, gate) in taken_pads(pll, die) {
            // The output passes the pad's register by, and is gated by its latch.
            let is_gated = flag(pll, gate, violations);
            ledger.expect(pll, (pad.tile, pads::pin_type_field(pad, 0)), true, violations);
            ledger.expect(pll, (pad.tile, pads::pin_type_field(pad, 1)), is_gated, violations);
        }
        if let Some(pad) = reference_pad(pll, die).filter(|&pad| layout.at(pad).is_none()) {
            violations.add(format!("{pll} reads a pad"), &format!("that pad must be at {pad}"));
        }
    }
}

fn kind(pll: Placed) -> u64 {
    pll.cell.parameters.number("PLLTYPE").unwrap_or(0)
}

/// Each with the parameter that gates it. An output takes its pad even if it is not connected.
fn taken_pads(pll: Placed, die: &Die) -> impl Iterator<Item = (Site, &'static str)> {
    let count = if kind(pll) & TWO_OUTPUTS != 0 { 2 } else { 1 };
    let outputs = OUTPUTS.into_iter().take(count);
    outputs.filter_map(move |(port, gate)| Some((die.pad_of_port(pll.site, port)?, gate)))
}

/// The pad that a PLL reads directly, if it reads one.
pub fn reference_pad(pll: Placed, die: &Die) -> Option<Site> {
    die.pad_of_port(pll.site, "PLLOUT_A").filter(|_| kind(pll) & FROM_FABRIC == 0)
}

/// The PLL that has a pad's input path.
pub fn taker_of<'a>(pad: Site, layout: &Layout<'a>, die: &Die) -> Option<Placed<'a>> {
    // Only global pads can be taken, which spares the others a search of the layout.
    die.global_network(pad)?;
    let takes = |pll: &Placed| taken_pads(*pll, die).any(|(taken, _)| taken == pad);
    layout.of_resource(Resource::Pll).find(takes)
}

//! Times what a file holds: a placement, a routed netlist, or nothing but bits.

use std::sync::Arc;

use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::bitstream;
use crate::constraints::Constraints;
use crate::design::{Configuration, Design, Effect, Placement, Routing};
use crate::device::Device;
use crate::netlist::Netlist;
use crate::pack::json;
use crate::report::TimingReport;
use crate::timing::Analysis;

pub struct Subject {
    design: Design,
    placement: Placement,
    routing: Option<Routing>,
}

impl Subject {
    /// It is routed if its nets have `ROUTING`.
    pub fn of_netlist(
        netlist: Netlist,
        device: Device,
        constraints: &Constraints,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let pips = json::recorded_pips(&netlist, device.fabric())?;
        let super::Placed { mut design, mut placement, .. } =
            super::check(netlist, device, constraints, observer)?;
        let trace = |pips: Vec<_>| bitstream::trace_pips(&mut design, &mut placement, &pips);
        let routing = pips.map(trace).transpose()?;
        Ok(Self { design, placement, routing })
    }

    /// The pins of the PCF name the ports.
    pub fn of_bits(
        configuration: &Configuration,
        device: Device,
        constraints: &Constraints,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let pins = constraints.pins.iter().map(|pin| Ok((pin.pad(device)?, pin.port.as_str())));
        let (mut design, placement, routing) =
            bitstream::decompile(configuration, device, &pins.collect::<Result<_>>()?)?;
        let netlist = json::export_as_is(&design, &placement);
        json::constrain(&mut design, &netlist, &json::net_of, constraints, observer)?;
        Ok(Self { design, placement, routing: Some(routing) })
    }

    /// Whether some of its constraints have no effect.
    pub fn has_unapplied(&self) -> bool {
        !self.design.timing.unapplied.is_empty()
    }

    /// A selection in the constraints narrows the paths that are listed, and never the verdict.
    pub fn report(mut self, paths_per_group: usize) -> TimingReport {
        let is_selection = |effect| effect == Effect::Select;
        let has_selection = self.design.timing.exceptions.iter().any(|it| is_selection(it.effect));
        let selected = has_selection.then(|| self.analysis());
        Arc::make_mut(&mut self.design.timing).exceptions.retain(|it| !is_selection(it.effect));
        let whole = self.analysis();
        let selected = selected.as_ref().unwrap_or(&whole);
        TimingReport::with_paths(&self.design, &self.placement, &whole, selected, paths_per_group)
    }

    fn analysis(&self) -> Analysis {
        match &self.routing {
            Some(routing) => Analysis::routed(&self.design, &self.placement, routing),
            None => Analysis::estimated(&self.design, &self.placement),
        }
    }
}

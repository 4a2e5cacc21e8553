//! Hold checks: the data must not change before the register at its end has taken the old value.

use typed_index_collections::TiVec;

use super::graph::{Check, Cone, Edge, GroupId, NodeId};
use super::{ConeState, ConnectionId, Timer};
use crate::design::{CellId, Design};
use crate::device::Picoseconds;

/// The tables have the slower edge of each delay. For hold, data counts with this share of it.
pub const FASTEST: f32 = 0.75;

/// The earliest path to one input of a register, or to a pin.
#[derive(Clone, Debug)]
pub struct HoldCheck {
    pub group: GroupId,
    pub slack: Picoseconds,
    pub launch: CellId,
    pub capture: CellId,
    /// From the end to the start.
    pub connections: Vec<ConnectionId>,
}

pub struct HoldTiming {
    /// It is infinite for a group without hold checks.
    pub least_slacks: TiVec<GroupId, Picoseconds>,
    /// The worst first.
    pub violations: Vec<HoldCheck>,
}

/// When a node changes at the earliest, and by what.
#[derive(Clone, Copy)]
struct Earliest {
    time: Picoseconds,
    launch: Option<CellId>,
    edge: Option<Edge>,
}

impl Timer {
    pub fn hold_timing(&self, design: &Design) -> HoldTiming {
        let mut least_slacks: TiVec<_, _> = vec![f32::INFINITY; self.graph.groups.len()].into();
        let mut violations = Vec::new();
        self.visit_hold_checks(design, |check, slack, trace| {
            least_slacks[check.group] = least_slacks[check.group].min(slack);
            if slack < 0.0 {
                violations.push(trace());
            }
        });
        violations.sort_by(|a, b| a.slack.total_cmp(&b.slack));
        HoldTiming { least_slacks, violations }
    }

    /// Gives `visit` the slack at each input, and a way to get its path.
    pub(super) fn visit_hold_checks(
        &self,
        design: &Design,
        mut visit: impl FnMut(&Check, Picoseconds, &dyn Fn() -> HoldCheck),
    ) {
        for (cone, state) in self.graph.cones.iter().zip(&self.cones) {
            let earliest = self.earliest_changes(cone, state);
            for (check, latency) in cone.hold_points.iter().zip(&state.latencies.holds) {
                let required = check.requirement.time + latency + check.requirement.uncertainty
                    - check.terminal.outside()[1]
                    + hold_time(design, check);
                let mut report = |from: NodeId, last: Option<Edge>, onward: Picoseconds| {
                    let slack = earliest[from].time + FASTEST * onward - required;
                    let edges = std::iter::successors(last, |edge| earliest[edge.from].edge);
                    visit(check, slack, &|| HoldCheck {
                        group: check.group,
                        slack,
                        launch: earliest[from].launch.expect("a path leads to every node"),
                        capture: check.terminal.cell,
                        connections: edges.clone().map(|edge| edge.connection).collect(),
                    });
                };
                if !cone.startpoints_at(check.node).is_empty() {
                    report(check.node, None, -check.inner_setup);
                }
                for &last in &cone.edges[cone.edges_into(check.node)] {
                    // The arc into a register is a set-up time, which is no delay.
                    let arc = if check.terminal.is_pin() { last.delay } else { 0.0 };
                    report(last.from, Some(last), self.wire_delays[last.connection] + arc);
                }
            }
        }
    }

    fn earliest_changes(&self, cone: &Cone, state: &ConeState) -> TiVec<NodeId, Earliest> {
        let mut earliest =
            cone.per_node(Earliest { time: f32::INFINITY, launch: None, edge: None });
        for (start, latency) in cone.startpoints.iter().zip(&state.latencies.starts) {
            let time = latency + start.terminal.outside()[1] + FASTEST * start.delay;
            if time < earliest[start.node].time {
                earliest[start.node] =
                    Earliest { time, launch: Some(start.terminal.cell), edge: None };
            }
        }
        for &edge in &cone.edges {
            let before = earliest[edge.from];
            let time = before.time + FASTEST * (self.wire_delays[edge.connection] + edge.delay);
            if time < earliest[edge.to].time {
                earliest[edge.to] = Earliest { time, edge: Some(edge), ..before };
            }
        }
        earliest
    }
}

impl HoldCheck {
    /// The wire delay that would mend it.
    pub fn missing_delay(&self) -> Picoseconds {
        -self.slack / FASTEST
    }
}

/// That of a logic cell is zero.
fn hold_time(design: &Design, check: &Check) -> Picoseconds {
    let Some(block) = design.cells[check.terminal.cell].block() else { return 0.0 };
    let holds = &design.device.delays().routed.block_holds;
    let time = holds.get(block.resource.site_name()).filter(|_| !check.terminal.is_pin());
    time.copied().unwrap_or(0.0)
}

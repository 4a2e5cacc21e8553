//! Slack and arrival for each connection, as the placer and the router ask for them.

use typed_index_collections::TiVec;

use super::graph::{Cone, GroupId, Role};
use super::{ConeState, ConnectionId, PerConnection, Timer};
use crate::design::{CellId, Design, NetId};
use crate::device::Picoseconds;

/// The router takes the longest path with no requirement to have this share of its time to spare.
const SPARE_SLACK: f32 = 0.05;
/// A path whose clocks leave it next to no period must not outweigh all others.
pub const MIN_PERIOD: Picoseconds = 1000.0;

impl Timer {
    /// For each connection, how much slower it can get before its group is further from its target
    /// than the worst one is now. It is infinite off the paths that have a requirement.
    pub fn slacks(&self) -> PerConnection<Picoseconds> {
        let worst = self.worst_period_ratio();
        self.slacks_by(|id| {
            let group = self.graph.groups[id];
            let period = group.period.filter(|_| group.role != Role::Spare)?;
            Some((worst * period).max(self.periods[id]))
        })
    }

    /// For each connection, the least slack against the targets.
    pub fn true_slacks(&self) -> PerConnection<Picoseconds> {
        self.slacks_by(|id| {
            let group = self.graph.groups[id];
            group.period.filter(|_| group.role == Role::Binding)
        })
    }

    /// For each connection, the least slack as a share of the period, with each group at its fastest.
    pub fn relative_slacks(&self) -> PerConnection<f32> {
        let period_of = |id: GroupId| {
            let spare = if self.graph.groups[id].role == Role::Spare { SPARE_SLACK } else { 0.0 };
            Some(self.periods[id] + spare * self.periods[id].abs())
        };
        let mut slacks = self.graph.per_connection(f32::INFINITY);
        for (state, cone) in self.cones.iter().zip(&self.graph.cones) {
            let scale = 1.0 / self.leading_period(cone);
            state.visit_slacks(cone, period_of, |connection, slack| {
                slacks[connection] = slacks[connection].min(slack * scale);
            });
        }
        slacks
    }

    /// That of the group in a cone that matters most, by which its slacks are measured.
    pub(super) fn leading_period(&self, cone: &Cone) -> Picoseconds {
        let rank = |&id: &GroupId| {
            let role = self.graph.groups[id].role;
            let ratio = self.period_ratio(id).filter(|_| role != Role::Spare);
            (role == Role::Binding, ratio.unwrap_or(0.0), self.periods[id])
        };
        let by_rank =
            |a: &&GroupId, b: &&GroupId| rank(a).partial_cmp(&rank(b)).expect("no time is NaN");
        cone.groups
            .iter()
            .max_by(by_rank)
            .map_or(MIN_PERIOD, |&id| self.periods[id].max(MIN_PERIOD))
    }

    /// When each net leaves its driver, at the latest. It is zero off the paths with a requirement.
    pub fn arrivals(&self, design: &Design) -> TiVec<NetId, Picoseconds> {
        let mut arrivals = design.per_net(0.0f32);
        for (state, cone) in self.cones.iter().zip(&self.graph.cones) {
            let mut counts = cone.per_node(false);
            for end in state.ends.iter() {
                counts[end.node] |= self.graph.groups[end.group].role != Role::Spare;
            }
            for edge in cone.edges.iter().rev() {
                if counts[edge.to] {
                    counts[edge.from] = true;
                    let latest = &mut arrivals[self.graph.connections[edge.connection].net];
                    *latest = latest.max(state.arrivals[edge.from]);
                }
            }
        }
        arrivals
    }

    /// The least slack, against the targets, of the paths that each cell is on.
    pub fn cell_slacks(&self, design: &Design) -> TiVec<CellId, Option<Picoseconds>> {
        let mut least = design.per_cell(f32::INFINITY);
        for (connection, slack) in self.graph.connections.iter().zip(self.true_slacks()) {
            for cell in [connection.driver, connection.sink.cell] {
                least[cell] = least[cell].min(slack);
            }
        }
        least.into_iter().map(|slack| slack.is_finite().then_some(slack)).collect()
    }

    fn slacks_by(
        &self,
        period_of: impl Fn(GroupId) -> Option<Picoseconds>,
    ) -> PerConnection<Picoseconds> {
        let periods: TiVec<GroupId, _> = self.graph.groups.keys().map(period_of).collect();
        let mut slacks = self.graph.per_connection(f32::INFINITY);
        for (state, cone) in self.cones.iter().zip(&self.graph.cones) {
            if cone.groups.iter().any(|&id| periods[id].is_some()) {
                state.visit_slacks(
                    cone,
                    |id| periods[id],
                    |connection, slack| {
                        slacks[connection] = slacks[connection].min(slack);
                    },
                );
            }
        }
        slacks
    }
}

impl ConeState {
    /// Gives `visit` the slack of each edge, if each group had the period that `period_of` gives it.
    fn visit_slacks(
        &self,
        cone: &Cone,
        period_of: impl Fn(GroupId) -> Option<Picoseconds>,
        mut visit: impl FnMut(ConnectionId, Picoseconds),
    ) {
        let mut required = cone.per_node(f32::INFINITY);
        for end in self.ends.iter() {
            if let Some(period) = period_of(end.group) {
                required[end.node] = end.share * period - end.offset;
            }
        }
        for (edge, delay) in cone.edges.iter().zip(&self.delays).rev() {
            let needed = required[edge.to] - delay;
            required[edge.from] = required[edge.from].min(needed);
            visit(edge.connection, needed - self.arrivals[edge.from]);
        }
    }
}

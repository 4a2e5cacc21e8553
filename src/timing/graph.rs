//! The timing graph: for each launching clock a cone of all its paths, whose ends fall into groups.

use std::ops::Range;

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::PerConnection;
use super::arcs::{Arcs, Connection, ConnectionId, Terminal};
use super::cells::DelayModel;
use super::cones::ConeBuilder;
use super::requirements::{Basis, GroupKey, Requirement, Side};
use crate::base::ids::id;
use crate::design::{CellId, ClockId, Clocks, Design, NetId, Pin, Port, Wiring};
use crate::device::Picoseconds;

id! {
    /// A net or the end of paths, as reached by paths that are timed alike.
    NodeId: u32
}
id!(GroupId: u32);

/// Paths between related clocks are taken to be meant if they have this share of the shorter period.
const MIN_MEANT_SHARE: f64 = 0.24;

#[derive(Debug)]
pub struct TimingGraph {
    /// In the order of their sinks' cells.
    pub connections: PerConnection<Connection>,
    pub clocks: Clocks,
    pub cones: Vec<Cone>,
    pub groups: TiVec<GroupId, PathGroup>,
    /// A net of each combinational loop, at which the loop was cut.
    pub loops: Vec<NetId>,
    /// The inputs of blocks that no arc starts at.
    pub dead_ends: Vec<Pin>,
    /// The cells at which a false path ends.
    pub false_ends: Vec<CellId>,
    /// A net at which so many exceptions overlap that they were dropped.
    pub overflow: Option<NetId>,
    pub model: DelayModel,
}

/// All paths from one clock, or from the pins that have none.
#[derive(Clone, Debug, Default)]
pub struct Cone {
    pub clock: Option<ClockId>,
    pub nodes: usize,
    /// In order of their `to` nodes, which are numbered so that every edge leads upwards.
    pub edges: Vec<Edge>,
    /// In order of their nodes.
    pub startpoints: Vec<Startpoint>,
    pub endpoints: Vec<Endpoint>,
    pub hold_points: Vec<Check>,
    pub groups: Vec<GroupId>,
}

/// A connection, and a timing arc through the cell at its end.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub connection: ConnectionId,
    pub delay: Picoseconds,
}

#[derive(Clone, Copy, Debug)]
pub struct Startpoint {
    pub node: NodeId,
    pub terminal: Terminal,
    /// From the clock pin or the package pin.
    pub delay: Picoseconds,
}

/// A check of setup or of hold.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub node: NodeId,
    pub group: GroupId,
    pub from: Side,
    pub terminal: Terminal,
    pub requirement: Requirement,
    /// A set-up time that is part of the launch, on a path with no connection.
    pub inner_setup: Picoseconds,
}

/// A check of setup.
#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    pub check: Check,
    /// Its time over the period of its group: half from the other edge, and two for two cycles.
    pub share: f32,
}

/// Paths that are reported together, and that would all scale with one period.
#[derive(Clone, Copy, Debug)]
pub struct PathGroup {
    pub key: GroupKey,
    pub cone: usize,
    /// That of the clock for its own paths, and else the least time that a path has. It is `None`
    /// if no setup is checked.
    pub period: Option<Picoseconds>,
    pub role: Role,
}

/// What a group counts for in placement and routing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Binding,
    /// It should be met, but never at the cost of a binding one.
    Advisory,
    /// It is kept short where that costs next to nothing.
    Spare,
}

impl TimingGraph {
    pub fn new(design: &Design, wiring: &Wiring, model: DelayModel) -> Self {
        let clocks = Clocks::of(design, wiring);
        let arcs = Arcs::collect(design, wiring, &clocks, model);
        let launches = arcs.launches.items().iter().chain(arcs.directs.iter().map(|it| &it.launch));
        let launching = launches.map(|launch| launch.terminal.edge.map(|edge| edge.clock));

        let mut builder = ConeBuilder::new(design, &clocks, &arcs);
        let launching = launching.dedup().sorted().dedup();
        let mut cones = launching.map(|clock| builder.build(clock)).collect_vec();
        let ConeBuilder { keys, false_ends, overflow, .. } = builder;
        let groups = form_groups(&keys, &mut cones, &clocks);
        let Arcs { connections, loops, dead_ends, .. } = arcs;
        Self { connections, clocks, cones, groups, loops, dead_ends, false_ends, overflow, model }
    }

    pub fn per_connection<T: Clone>(&self, value: T) -> PerConnection<T> {
        vec![value; self.connections.len()].into()
    }

    /// The cells at which some path need not have settled by the next edge of their clock.
    pub fn unsettled_ends(&self) -> impl Iterator<Item = CellId> {
        let is_relaxed = |end: &&Endpoint| {
            end.share > 1.0 || self.groups[end.check.group].key.own_clock().is_none()
        };
        let relaxed = self.cones.iter().flat_map(|cone| &cone.endpoints).filter(is_relaxed);
        relaxed.map(|end| end.check.terminal.cell).chain(self.false_ends.iter().copied())
    }

    pub fn connections_into(
        &self,
        cell: CellId,
    ) -> impl Iterator<Item = (ConnectionId, &Connection)> {
        let first = self.connections.raw.partition_point(|it| it.sink.cell < cell);
        let onwards = (first..).map(ConnectionId::from).zip(&self.connections.raw[first..]);
        onwards.take_while(move |(_, it)| it.sink.cell == cell)
    }

    /// The connection that takes `net` to a LUT input of `cell`.
    pub fn lut_input(&self, cell: CellId, net: NetId) -> Option<ConnectionId> {
        let is_it = |it: &Connection| it.net == net && matches!(it.sink.port, Port::Lut(_));
        self.connections_into(cell).find(|(_, it)| is_it(it)).map(|(id, _)| id)
    }
}

/// Gives each group its period, and each endpoint its share of that.
fn form_groups(
    keys: &TiVec<GroupId, GroupKey>,
    cones: &mut [Cone],
    clocks: &Clocks,
) -> TiVec<GroupId, PathGroup> {
    let blank = |&key| PathGroup { key, cone: 0, period: None, role: Role::Spare };
    let mut groups: TiVec<GroupId, _> = keys.iter().map(blank).collect();
    for (index, cone) in cones.iter_mut().enumerate() {
        for check in cone.endpoints.iter().map(|end| &end.check).chain(&cone.hold_points) {
            groups[check.group].cone = index;
            if !cone.groups.contains(&check.group) {
                cone.groups.push(check.group);
            }
        }
        let is_timed = |end: &&mut Endpoint| end.check.requirement.basis.sets_time();
        for Endpoint { check, .. } in cone.endpoints.iter_mut().filter(is_timed) {
            let group = &mut groups[check.group];
            let own = group.key.own_clock().map(|clock| clocks[clock].period() as f32);
            let time = check.scaled_time();
            group.period = own.or(Some(group.period.map_or(time, |least| least.min(time))));
        }
        for Endpoint { check, share } in &mut cone.endpoints {
            *share = groups[check.group].period.map_or(1.0, |period| check.scaled_time() / period);
        }
    }
    for group in &mut groups {
        group.role = role_of(group, clocks);
    }
    groups
}

fn role_of(PathGroup { key, period, .. }: &PathGroup, clocks: &Clocks) -> Role {
    let Some(period) = *period else { return Role::Spare };
    let of_clocks =
        [key.from, key.to].into_iter().filter_map(|it| Some(clocks[it.clock?].period()));
    let is_meant = f64::from(period) >= MIN_MEANT_SHARE * of_clocks.fold(f64::INFINITY, f64::min);
    match key.basis {
        Basis::Inferred if is_meant => Role::Advisory,
        Basis::Inferred => Role::Spare,
        _ => Role::Binding,
    }
}

impl Check {
    /// The time that an arrival is divided by. A path can be given none at all, and what is lent to
    /// it then is added to its arrival.
    pub fn scaled_time(&self) -> Picoseconds {
        const MIN_TIME: Picoseconds = 10.0;
        self.requirement.time.max(MIN_TIME)
    }
}

impl Cone {
    #[inline(always)]
    pub fn per_node<T: Clone>(&self, value: T) -> TiVec<NodeId, T> {
        vec![value; self.nodes].into()
    }

    /// The indices of the edges into a node.
    pub fn edges_into(&self, node: NodeId) -> Range<usize> {
        let first = self.edges.partition_point(|edge| edge.to < node);
        first..first + self.edges[first..].iter().take_while(|edge| edge.to == node).count()
    }

    /// The indices of the startpoints at a node.
    pub fn startpoints_at(&self, node: NodeId) -> Range<usize> {
        let first = self.startpoints.partition_point(|start| start.node < node);
        first..first + self.startpoints[first..].iter().take_while(|it| it.node == node).count()
    }
}

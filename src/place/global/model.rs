//! A design as a [`Problem`]: a cell is a node, a chain is one body, and critical connections
//! are springs.

use std::ops::RangeInclusive;

use itertools::Itertools;
use typed_index_collections::TiSlice;

use super::spectral_force::Settling;
use super::{
    Context, GlobalPlacer, Method, Mobility, Node, Point, Problem, Spring, TimingFeedback, adopt,
    recording,
};
use crate::base::error::Result;
use crate::base::numeric::stream;
use crate::base::plane::Vector;
use crate::design::{Design, Positions, Wiring};
use crate::device::{Bounds, CELLS_PER_TILE, Resource, Tile};
use crate::graph::embed;
use crate::graph::{Graph, Label, NetModel};
use crate::place::Monitor;
use crate::place::options::{Options, Relief};
use crate::timing::{Connection, Criticality, Timer, WireClass, WireDelays};

/// What the period is worth here, as a share of what it is in annealing.
const TIMING_SHARE: f32 = 0.8;
/// Delays are rough at this stage, so paths within a twentieth of the period count as critical.
const SOFTNESS: f32 = 0.05;
/// In units of a net. A weaker spring is not worth its time, and a stronger one only stiffens.
const SPRING_WEIGHTS: RangeInclusive<f32> = 0.05..=10.0;

pub fn place(
    design: &Design,
    method: &Method,
    options: &Options,
    monitor: &Monitor,
) -> Result<Positions> {
    let wiring = Wiring::of(design);
    let pose = || pose(design, &wiring, options);
    let (problem, mut bodies) = match method {
        Method::OfProblems(placer) => {
            let (problem, timer) = rayon::join(pose, || Timer::new(design, &wiring));
            let bodies = place_with_timing(&**placer, design, &problem, timer, options, monitor);
            (problem, bodies)
        }
        Method::OfGraphs(embedder) => {
            let problem = pose();
            let graph = labelled_graph(design, &problem);
            let picture = embed::run(&**embedder, &graph, options.seed, monitor.observer)?;
            let bodies = adopt::adopt(&problem, &picture);
            (problem, bodies)
        }
    };
    problem.confine(&mut bodies);
    let mut nodes = Vec::new();
    problem.locate_nodes(&bodies, &mut nodes);
    monitor.record(|history| recording::record_end(history, design, &nodes));
    Ok(nodes.into())
}

/// Goes through the end of the default placer's schedule again, to make room for new cells.
pub fn settle(
    design: &Design,
    positions: &Positions,
    options: &Options,
    monitor: &Monitor,
) -> Positions {
    let wiring = Wiring::of(design);
    let (problem, timer) =
        rayon::join(|| pose(design, &wiring, options), || Timer::new(design, &wiring));
    let placer = Settling {
        start: problem.bodies_at(&positions.raw),
        steps: options.effort.work().settling_steps,
    };
    let mut timing = CriticalSprings::new(design, timer, options);
    let watcher = &mut |along, _: &[Point]| monitor.observer.progress(along);
    let mut context = Context { rng: stream(options.seed, 3), timing: &mut timing, watcher };
    let mut bodies = placer.place(&problem, &mut context);
    problem.confine(&mut bodies);
    let mut nodes = Vec::new();
    problem.locate_nodes(&bodies, &mut nodes);
    nodes.into()
}

fn pose(design: &Design, wiring: &Wiring, options: &Options) -> Problem {
    Problem { density: options.relief().density, ..problem_of(design, wiring, options.net_model) }
}

/// The graph that an embedder gets.
pub fn graph_of(design: &Design, net_model: NetModel) -> Graph {
    labelled_graph(design, &problem_of(design, &Wiring::of(design), net_model))
}

/// A chain has the name of its lowest cell, and stands where that does.
fn labelled_graph(design: &Design, problem: &Problem) -> Graph {
    let mut labels = vec![Label::new(""); problem.bodies.len()];
    for (cell, node) in design.cells.iter().zip(&problem.nodes) {
        labels[node.body as usize].name = cell.name.to_string();
    }
    for chain in &design.chains {
        let body = problem.nodes[chain[0].index()].body;
        labels[body as usize].name = design.cells[chain[0]].name.to_string();
    }
    for (label, body, area) in itertools::izip!(&mut labels, &problem.bodies, problem.body_areas())
    {
        label.area = area.into();
        if let Mobility::Fixed(point) = body {
            label.fixed = Some(Vector::from(point.map(f64::from)));
        }
    }
    problem.graph().labelled(labels, Some(problem.field()))
}

fn place_with_timing(
    placer: &dyn GlobalPlacer,
    design: &Design,
    problem: &Problem,
    timer: Timer,
    options: &Options,
    monitor: &Monitor,
) -> Vec<Point> {
    let mut timing = CriticalSprings::new(design, timer, options);
    let start = if options.spectral_start { "spectral start" } else { "random start" };
    let watcher = &mut |along, nodes: &[Point]| {
        monitor.observer.progress(along);
        monitor.detail(|| recording::describe_step(problem, along, nodes));
        monitor.record(|history| {
            recording::record_step(history, design, problem, start, along, nodes)
        });
    };
    placer
        .place(problem, &mut Context { rng: stream(options.seed, 0), timing: &mut timing, watcher })
}

fn problem_of(design: &Design, wiring: &Wiring, net_model: NetModel) -> Problem {
    let die = design.device.die();
    let resources: Vec<Resource> = design
        .cells
        .iter()
        .map(|cell| cell.resource())
        .filter(|&r| r != Resource::Logic)
        .unique()
        .collect();
    let mut bodies = Vec::new();
    let mut nodes = design.per_cell(None);
    for chain in &design.chains {
        for (position, &cell) in chain.iter().enumerate() {
            let offset = [0.0, (position / CELLS_PER_TILE) as f32];
            nodes[cell] = Some(Node { body: bodies.len() as u32, offset, area: 1.0 });
        }
        bodies.push(
            design.cells[chain[0]]
                .fixed
                .map_or(Mobility::Free, |site| Mobility::Fixed(site.tile.centre())),
        );
    }
    let nodes = design.cells.iter().zip(nodes).map(|(cell, chained)| {
        chained.unwrap_or_else(|| {
            let class = resources.iter().position(|&resource| resource == cell.resource());
            bodies.push(match cell.fixed {
                Some(site) => Mobility::Fixed(site.tile.centre()),
                None => class.map_or(Mobility::Free, Mobility::OnSites),
            });
            Node {
                body: bodies.len() as u32 - 1,
                offset: [0.0; 2],
                area: f32::from(class.is_none()),
            }
        })
    });
    let nodes: Vec<Node> = nodes.collect();

    let taken: Vec<_> = design.cells.iter().filter_map(|cell| cell.fixed).collect();
    let free_sites = |&resource: &Resource| {
        let sites = design.device.sites(resource).into_iter();
        sites.filter(|site| !taken.contains(site)).map(|site| site.tile.centre()).collect()
    };
    let inside = itertools::iproduct!(1..die.height - 1, 1..die.width - 1);
    let nets = wiring
        .local_nets()
        .map(|(_, cells)| cells.map(|cell| cell.index() as u32).sorted_unstable().dedup());
    Problem {
        bins: [die.width, die.height].map(|tiles| usize::from(tiles) - 2),
        capacity: inside
            .map(|(y, x)| if die.is_logic(Tile { x, y }) { CELLS_PER_TILE as f32 } else { 0.0 })
            .collect(),
        fences: fences_of(design, &nodes, bodies.len()),
        bodies,
        nodes,
        nets: nets.filter(|cells| cells.clone().nth(1).is_some()).collect(),
        site_classes: resources.iter().map(free_sites).collect(),
        net_model,
        density: Relief::of(0).density,
    }
}

fn fences_of(design: &Design, nodes: &[Node], bodies: usize) -> Vec<Option<[Point; 2]>> {
    let mut fences: Vec<Option<[Point; 2]>> =
        vec![None; if design.regions.is_empty() { 0 } else { bodies }];
    for (node, region) in nodes.iter().zip(design.regions_of_cells()) {
        let Some(Bounds { lower, upper }) = region.map(|it| design.regions[it].bounds) else {
            continue;
        };
        // A chain stands where its lowest cell does, and needs room above that.
        let fence = fences[node.body as usize].get_or_insert([lower.centre(), upper.centre()]);
        fence[1][1] = fence[1][1].min(f32::from(upper.y) - node.offset[1]).max(fence[0][1]);
    }
    fences
}

struct CriticalSprings {
    timer: Timer,
    wires: WireDelays,
    criticality: Criticality,
    /// Tiles of wirelength that the whole period is worth.
    scale: f32,
}

impl CriticalSprings {
    fn new(design: &Design, timer: Timer, options: &Options) -> Self {
        let worth = TIMING_SHARE * options.effort.work().worth_of_period * options.timing_share();
        Self {
            wires: WireDelays::new(design.device.delays()),
            criticality: Criticality::new(&timer),
            scale: worth * design.nominal_size() as f32,
            timer,
        }
    }
}

impl TimingFeedback for CriticalSprings {
    fn springs(&mut self, nodes: &[Point]) -> Vec<Spring> {
        self.timer.update_at(&self.wires, TiSlice::from_ref(nodes));
        self.criticality.blend(&self.timer, SOFTNESS);
        let scale = self.scale * self.wires.per_tile;
        let spring = |(connection, weight): (&Connection, &f32)| {
            let nodes = [connection.driver.index() as u32, connection.sink.cell.index() as u32];
            let weight = (weight * scale).min(*SPRING_WEIGHTS.end());
            let counts = weight > *SPRING_WEIGHTS.start()
                && !matches!(connection.delay_key.class(), WireClass::Carry | WireClass::Direct);
            counts.then_some(Spring { nodes, weight })
        };
        let connections = self.timer.graph().connections.iter();
        connections.zip(&self.criticality.weights).filter_map(spring).collect()
    }
}

//! From a packed design to a placement: global placement, legalization and annealing, with the
//! changes to the netlist in between.
//!
//! Resynthesis needs to know the wires, and annealing needs to know the cells, so they take turns.
//! Added cells are a luxury: whenever they do not fit, the design goes on without them.

mod anneal;
mod cascades;
pub mod global;
pub mod history;
mod legalize;
mod monitor;
pub mod options;
mod promote;
mod resynth;
mod slots;

pub use monitor::Monitor;

use crate::base::error::{Error, Result};
use crate::base::numeric::stream;
use crate::base::progress::Stage;
use crate::design::{Design, Placement, Positions};
use crate::device::Resource;
use global::Method;
use history::{Moment, Places};
use options::{Options, Work};
use resynth::{Plan, Scope};

/// The share of the added cells that goes before legalization, if there are stops to spend the rest at.
const EARLY_SHARE: f32 = 0.8;
/// The last stop in the annealing schedule. New cells need the warmth after it to find their place.
const LAST_STOP: f32 = 0.4;
/// Resynthesis never fills a device beyond this. Annealing needs some free sites.
const MAX_UTILIZATION: f32 = 0.97;

/// Gives every cell a site. On the way, the design gains and loses LUTs and global buffers.
pub fn place(
    design: &mut Design,
    method: &Method,
    options: &Options,
    monitor: &Monitor,
) -> Result<Placement> {
    let run = Run { budget: CellBudget::of(design, options.effort.work()), options, monitor };
    monitor.stage(Stage::Global);
    let positions = global::place(design, method, options, monitor)?;

    let mut placement = run.resynthesize_and_legalize(design, method, positions)?;
    monitor.measure_legal(design, &placement);
    run.record("legal", 0.0, design, &placement);

    if options.refine {
        monitor.stage(Stage::Refine);
        if method.is_rough() {
            anneal::warm_up(design, &mut placement, options, &mut stream(options.seed, 2), monitor);
        }
        placement = run.refine(design, placement);
        run.record("refined", 1.0, design, &placement);
    }
    Ok(placement)
}

/// The logic cells that resynthesis may use.
#[derive(Clone, Copy)]
struct CellBudget {
    packed: usize,
    extra: usize,
}

impl CellBudget {
    fn of(design: &Design, work: Work) -> Self {
        let packed = design.cells_of(Resource::Logic).count();
        let room = (MAX_UTILIZATION * design.device.sites(Resource::Logic).len() as f32) as usize;
        let wanted = ((packed as f32 * work.growth) as usize + 4).max(work.min_growth);
        let extra = wanted.min(room.saturating_sub(packed));
        Self { packed, extra }
    }

    /// The size of the design once a share of the extra cells is spent.
    fn after(self, share: f32) -> usize {
        self.packed + (self.extra as f32 * share) as usize
    }
}

struct Run<'a> {
    budget: CellBudget,
    options: &'a Options,
    monitor: &'a Monitor<'a>,
}

impl Run<'_> {
    fn resynthesizes(&self, design: &Design) -> bool {
        let Options { refine, timing_driven, replicate, .. } = *self.options;
        let is_wanted = refine && timing_driven && replicate;
        is_wanted && design.freedom.rewires && self.options.relief().allows_growth
    }

    fn resynthesize_and_legalize(
        &self,
        design: &mut Design,
        method: &Method,
        positions: Positions,
    ) -> Result<Placement> {
        if self.resynthesizes(design) {
            self.monitor.stage(Stage::Restructure);
            let mut changed = design.clone();
            let moved = self.resynthesize_early(&mut changed, method, positions.clone());
            match self.legalize(&mut changed, moved) {
                Ok(placement) => {
                    *design = changed;
                    return Ok(placement);
                }
                Err(refusal) => self.report_dropped_rewrites(&refusal),
            }
        }
        self.legalize(design, positions)
    }

    fn resynthesize_early(
        &self,
        design: &mut Design,
        method: &Method,
        mut positions: Positions,
    ) -> Positions {
        let Self { options, monitor, .. } = *self;
        let work = options.effort.work();
        let max_cells = self.budget.after(if work.stops == 0 { 1.0 } else { EARLY_SHARE });
        let plan = |scope, passes| Plan { scope, passes, max_cells, options };
        if options.lookahead {
            resynth::resynthesize(design, &mut positions, &plan(Scope::Chains, 1), monitor);
        }
        for _ in 0..work.settlings {
            resynth::resynthesize(
                design,
                &mut positions,
                &plan(Scope::Spread, work.passes),
                monitor,
            );
            // Another placer's result is not to be passed off as the work of the default one.
            if !method.is_rough() && options.spread {
                positions = global::settle(design, &positions, options, monitor);
            }
        }
        positions
    }

    fn legalize(&self, design: &mut Design, mut positions: Positions) -> Result<Placement> {
        self.monitor.stage(Stage::Legalize);
        let buffers = promote::promote_controls(design, &mut positions);
        self.monitor.detail(|| format!("enables and resets put on global networks: {buffers}"));
        let placement = legalize::legalize(design, &positions)?;
        self.monitor.detail(|| describe_displacement(&positions, &placement));
        Ok(placement)
    }

    /// Anneals, with stops to resynthesize, and then wires up the cascades and picks the slots.
    fn refine(&self, design: &mut Design, mut placement: Placement) -> Placement {
        let Self { options, monitor, .. } = *self;
        let mut rng = stream(options.seed, 1);
        let stops = if self.resynthesizes(design) { options.effort.work().stops } else { 0 };
        let mut start = 0.0;
        for stop in 1..=stops {
            let along = stop as f32 / stops as f32;
            let end = along * LAST_STOP;
            placement =
                anneal::anneal(design, placement, start..end, options, &mut rng, monitor).placement;
            self.resynthesize_in_place(design, &mut placement, along);
            start = end;
        }
        let anneal::Annealed { mut placement, timer, shortcuts } =
            anneal::anneal(design, placement, start..1.0, options, &mut rng, monitor);
        if options.timing_driven && design.freedom.rewires {
            let cascades = cascades::commit(design, &mut placement, &timer, &shortcuts);
            monitor.detail(|| format!("cascades: {cascades}"));
        }
        slots::spread_over_tracks(design, &mut placement);
        placement
    }

    /// `along` is the share of the stops that are done with this one.
    fn resynthesize_in_place(&self, design: &mut Design, placement: &mut Placement, along: f32) {
        let plan = Plan {
            scope: Scope::Seated,
            passes: self.options.effort.work().passes,
            max_cells: self.budget.after(EARLY_SHARE + (1.0 - EARLY_SHARE) * along),
            options: self.options,
        };
        let mut changed = design.clone();
        let mut positions = placement.iter().map(|site| site.tile.centre()).collect();
        let origins = resynth::resynthesize(&mut changed, &mut positions, &plan, self.monitor);
        let sites = origins.iter().map(|origin| origin.map(|id| placement[id])).collect();
        match legalize::mend(&changed, &positions, &sites) {
            Ok(mended) => {
                *design = changed;
                *placement = mended;
            }
            Err(refusal) => self.report_dropped_rewrites(&refusal),
        }
    }

    fn report_dropped_rewrites(&self, refusal: &Error) {
        self.monitor.detail(|| format!("those rewrites are dropped: {}", refusal.in_one_line()));
    }

    fn record(&self, title: &str, along: f32, design: &Design, placement: &Placement) {
        let moment = Moment { stage: Stage::Refine, along };
        self.monitor.record(|history| {
            history.add_frame(title, moment, design, Places::Seated(placement.clone()))
        });
    }
}

fn describe_displacement(positions: &Positions, placement: &Placement) -> String {
    let distances = positions.iter().zip(placement).map(|(&[x, y], site)| {
        let [tile_x, tile_y] = site.tile.centre();
        (x - tile_x).abs() + (y - tile_y).abs()
    });
    let max = distances.clone().fold(0.0, f32::max);
    let mean = distances.sum::<f32>() / positions.len().max(1) as f32;
    format!("displacement in tiles: mean {mean:.2}, max {max:.1}")
}

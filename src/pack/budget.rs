//! Counts what the design needs against what the device has, before any time goes into placing.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::design::{ControlSet, Design, Region};
use crate::device::{CELLS_PER_TILE, Device, Resource};

/// The parts of the commonest boards that have more than an HX1K.
const USUAL_PARTS: [(&str, &str, &str); 3] = [
    ("up5k", "sg48", "iCEBreaker, UPduino"),
    ("hx8k", "ct256", "HX8K breakout board"),
    ("hx4k", "tq144", "Alhambra II"),
];

pub fn check(design: &Design) -> Result<()> {
    let needs = design.cells.iter().map(|cell| cell.resource()).counts();
    let need = |resource| needs.get(&resource).copied().unwrap_or(0);
    let lacking = |device: Device| {
        Resource::all()
            .find(|&resource| need(resource) > 0 && need(resource) > device.sites(resource).len())
    };
    let Some(resource) = lacking(design.device) else {
        return check_control_sets(design).and_then(|()| check_regions(design));
    };

    let device = design.device;
    let needed = resource.counted(need(resource));
    let available = device.sites(resource).len();
    let remedy = match resource {
        Resource::Logic => "make it smaller (`-abc2 -dffe_min_ce_use 4` for synth_ice40 may help)",
        Resource::Io => {
            "use fewer ports (for a block of a design, `frazil build --out-of-context` needs no pins)"
        }
        Resource::Dsp => "synthesize without `-dsp` (`--synth-flags -nodsp`)",
        Resource::GlobalBuffer => "remove SB_GB cells; frazil adds buffers where they help",
        Resource::Ram => "make its memories smaller",
        _ => "use fewer of them",
    };
    // The same part in another package is the smallest change.
    let size = |other: &Device| {
        let is_same_family = other.part()[..2] == device.part()[..2];
        let [cells, pins] =
            [Resource::Logic, Resource::Io].map(|resource| other.sites(resource).len());
        (
            other.part() != device.part(),
            !is_same_family,
            cells,
            pins.abs_diff(device.sites(Resource::Io).len()),
        )
    };
    let larger = Device::all().filter(|&other| lacking(other).is_none()).min_by_key(size);
    let help = match (usual_parts(device, |other| lacking(other).is_none()), larger) {
        (Some(usual), _) => format!("{usual}; or {remedy}"),
        (None, Some(it)) => format!("{remedy}, or use --{} --package {}", it.part(), it.package()),
        (None, None) => remedy.to_owned(),
    };
    let error =
        Error::does_not_fit(format!("the design needs {needed}, but the {device} has {available}"));
    Err(design.largest_users(resource).into_iter().fold(error, Error::note).help(help))
}

/// The default device is often just one that nobody has chosen.
fn usual_parts(device: Device, fits: impl Fn(Device) -> bool) -> Option<String> {
    let offer = |(part, package, board): (&str, &str, &str)| {
        let is_roomy = Device::new(part, Some(package)).is_ok_and(&fits);
        is_roomy.then(|| format!("--{part} --package {package} ({board})"))
    };
    let offers = USUAL_PARTS.into_iter().filter_map(offer).take(2).join(" or ");
    let is_default = device.is_same_chip(Device::default());
    (is_default && !offers.is_empty()).then(|| format!("use a larger part, such as {offers}"))
}

fn check_control_sets(design: &Design) -> Result<()> {
    let sets = design.cells.iter().filter_map(|cell| cell.controls()).counts();
    let needed: usize = sets.values().map(|count| count.div_ceil(CELLS_PER_TILE)).sum();
    let device = design.device;
    let available = design.device.die().logic_tiles().count();
    if needed <= available {
        return Ok(());
    }
    let distinct =
        |net_of: fn(&ControlSet) -> Option<_>| sets.keys().filter_map(net_of).unique().count();
    let kinds = [
        (distinct(|set| set.clock), "clock", "run the logic from fewer clocks, with enables"),
        (
            distinct(|set| set.enable),
            "enable",
            "synthesize with `-dffe_min_ce_use 4`, or `-nodffe`",
        ),
        (distinct(|set| set.reset), "reset", "use fewer reset signals"),
    ];
    let counts = kinds.iter().map(|&(count, kind, _)| counted(count, kind)).join(", ");
    let remedy = kinds.iter().min_by_key(|(count, ..)| Reverse(*count)).map_or("", |kind| kind.2);
    Err(Error::does_not_fit(format!(
        "the flip-flops need {needed} logic tiles, but the {device} has {available}"
    ))
    .note("The eight flip-flops of a tile share one clock, one enable and one reset.")
    .note(format!("The design has {} of them, from {counts}.", counted(sets.len(), "combination")))
    .note(design.most_wasteful_controls())
    .help(match usual_parts(device, |other| needed <= other.die().logic_tiles().count()) {
        Some(usual) => format!("{usual}; or {remedy}"),
        None => format!("{remedy}, or use a larger device"),
    }))
}

/// A region holds its own cells, and those of the regions within it.
fn check_regions(design: &Design) -> Result<()> {
    let bounds = design.bounds_of_cells();
    let kinds = Region::HOLDS;
    for (region, resource) in design.regions.iter().cartesian_product(kinds) {
        let holds = |tile| region.bounds.contains(tile);
        let inside = design
            .cells_of(resource)
            .filter(|&id| holds(bounds[id].lower) && holds(bounds[id].upper));
        let sites = design.device.sites(resource);
        let needed = inside.count();
        let available = sites.iter().filter(|it| holds(it.tile)).count();
        if needed > available {
            let needed = resource.counted(needed);
            let place = region.bounds;
            let headline =
                format!("{} needs {needed}, but {place} has {available}", region.title());
            return Err(Error::does_not_fit(headline).at(&region.origin).help("widen the region"));
        }
    }
    Ok(())
}

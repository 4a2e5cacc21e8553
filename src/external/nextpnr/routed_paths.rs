//! Reads the critical paths in nextpnr's `--report`, which have the delays of the real routes.

use serde::Deserialize;

use crate::design::Design;
use crate::timing::{Hop, Path};

#[derive(Deserialize)]
struct TimingReport {
    critical_paths: Vec<ReportedPath>,
}

/// Its ends are written as `posedge clk`, or `<async>`.
#[derive(Deserialize)]
struct ReportedPath {
    from: String,
    to: String,
    path: Vec<Segment>,
}

#[derive(Deserialize)]
struct Segment {
    #[serde(rename = "type")]
    kind: String,
    /// In nanoseconds.
    delay: f32,
    net: Option<String>,
    to: Terminal,
}

#[derive(Deserialize)]
struct Terminal {
    cell: String,
}

/// The paths within one clock. A report that cannot be followed gives none.
pub fn routed_paths(report: &str, design: &Design) -> Vec<Path> {
    let Ok(report) = serde_json::from_str::<TimingReport>(report) else { return Vec::new() };
    report.critical_paths.iter().filter_map(|path| follow(path, design)).collect()
}

fn follow(path: &ReportedPath, design: &Design) -> Option<Path> {
    let net_named = |name: &str| design.nets.position(|net| net.name == name);
    let (first_edge, clock) = path.from.split_once(' ')?;
    let (last_edge, last_clock) = path.to.split_once(' ')?;
    let clock = net_named(clock).filter(|_| clock == last_clock)?;

    let mut hops: Vec<Hop> = Vec::new();
    for segment in &path.path {
        let delay = 1000.0 * segment.delay;
        let cell = design.cells.position(|cell| cell.name == segment.to.cell);
        match segment.kind.as_str() {
            "clk-to-q" => hops.push(Hop { net: None, cell: cell?, wire: 0.0, logic: delay }),
            "routing" => {
                let net = segment.net.as_deref().and_then(net_named);
                hops.push(Hop { net, cell: cell?, wire: delay, logic: 0.0 });
            }
            "logic" | "setup" => hops.last_mut()?.logic += delay,
            // The skew of the clock belongs to no hop.
            _ => {}
        }
    }
    (!hops.is_empty()).then_some(Path {
        clock,
        hops,
        has_half_period: first_edge != last_edge,
        skew: 0.0,
    })
}

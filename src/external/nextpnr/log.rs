//! Reads what nextpnr prints.

use std::process::ExitStatus;
use std::time::Duration;

use itertools::Itertools;

use crate::base::error::{Error, ErrorKind, Result};
use crate::design::user_name;

const ROUTING_STARTS: &str = "Info: Routing..";
const ROUTING_ENDS: &str = "Info: Routing complete";

pub struct Log {
    /// Each line, with its time since the start.
    pub(super) lines: Vec<(Duration, String)>,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Exited(ExitStatus),
    Stalled,
    OutOfTime(Duration),
}

#[derive(Clone, Debug)]
pub struct RoutedClock {
    pub name: String,
    pub mhz: f32,
    pub target_mhz: f32,
}

impl RoutedClock {
    pub fn is_met(&self) -> bool {
        self.mhz >= self.target_mhz
    }
}

impl Log {
    pub fn text(&self) -> String {
        self.lines().map(|line| format!("{line}\n")).collect()
    }

    fn lines(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().map(|(_, line)| line.as_str())
    }

    /// The log gives estimates too, before these lines.
    fn after_routing(&self) -> impl Iterator<Item = &str> {
        self.lines().skip_while(|line| !line.starts_with(ROUTING_ENDS))
    }

    /// Why the run failed, in one line, if it did.
    pub fn failure(&self) -> Option<String> {
        let status = match self.end {
            End::Exited(status) if status.success() => return None,
            End::Exited(status) => status,
            End::Stalled => return Some("the router stalled, and was stopped".to_owned()),
            End::OutOfTime(limit) => {
                return Some(format!("nextpnr was stopped after {} s", limit.as_secs_f32()));
            }
        };
        let error = self.lines().find_map(|line| line.strip_prefix("ERROR: "));
        let last = || self.lines().filter(|line| !line.trim().is_empty()).last();
        Some(match error {
            Some(error) => error.trim().to_owned(),
            None => format!("nextpnr ended with {status}: {}", last().unwrap_or_default().trim()),
        })
    }

    pub fn require_routed(&self) -> Result<()> {
        let Some(reason) = self.failure() else { return Ok(()) };
        let help = match reason.contains("loop") {
            true => "if the loop is meant, pass --ignore-loops",
            _ if self.end == End::Stalled => "place with --relief 1 or 2, or with another --seed",
            false => "place with another --seed; `frazil check` tells whether the file is legal",
        };
        let error = Error::new(ErrorKind::Tool, "nextpnr could not route the placement");
        Err(error.note(reason).help(help))
    }

    /// Reads lines such as `Max frequency for clock 'clk': 90.25 MHz (PASS at 12.00 MHz)`.
    pub fn routed_clocks(&self) -> Vec<RoutedClock> {
        let parse = |line: &str| {
            let (_, quoted) = line.split_once("Max frequency for clock")?.1.split_once('\'')?;
            let (net, figures) = quoted.rsplit_once("': ")?;
            let mut numbers = figures.split_whitespace().filter_map(|word| word.parse().ok());
            Some(RoutedClock {
                name: user_name(net).to_owned(),
                mhz: numbers.next()?,
                target_mhz: numbers.next()?,
            })
        };
        self.after_routing().filter_map(parse).collect()
    }

    pub fn has_hold_violation(&self) -> bool {
        self.after_routing().any(|line| line.contains("Hold/min time violation"))
    }

    /// Packing and placing, without the time to start and to read the netlist.
    pub fn placing_time(&self) -> Option<Duration> {
        self.time_between("Info: Packing", ROUTING_STARTS)
    }

    /// Where its annealing starts, which is from a legal placement whatever the placer.
    pub fn legal_wirelength(&self) -> Option<u64> {
        let (_, line) =
            self.lines.iter().find(|(_, line)| line.contains("at iteration #1: temp"))?;
        line.rsplit_once("wirelen = ")?.1.trim().parse().ok()
    }

    pub fn routing_time(&self) -> Option<Duration> {
        self.time_between(ROUTING_STARTS, ROUTING_ENDS)
    }

    fn time_between(&self, first: &str, last: &str) -> Option<Duration> {
        let time = |start| Some(self.lines.iter().find(|(_, line)| line.starts_with(start))?.0);
        time(last)?.checked_sub(time(first)?)
    }
}

/// Follows the router's table of iterations. It never gives up by itself.
#[derive(Default)]
pub struct Progress {
    arcs: u64,
    iteration: u64,
    /// The fewest arcs that were ever left, and the iteration at which that was.
    record: Option<(u64, u64)>,
}

impl Progress {
    /// Counted in iterations, so that the verdict is the same on any machine.
    const PATIENCE: u64 = 50_000;
    const PATIENCE_PER_ARC: u64 = 5;
    /// router2 counts passes over all that is left, and one stands for this many iterations.
    const PER_PASS: u64 = 100;

    pub fn follow(&mut self, line: &str) {
        let number = |text: &str| text.trim().parse::<u64>().ok();
        let of_router1 = || {
            let (iteration, _, _, left) = line.strip_prefix("Info:")?.split('|').next_tuple()?;
            number(iteration).zip(number(left))
        };
        let of_router2 = || {
            let field =
                |key| line.split_whitespace().find_map(|word| number(word.strip_prefix(key)?));
            Some((field("iter=")?.checked_mul(Self::PER_PASS)?, field("overused=")?))
        };
        if let Some((iteration, left)) = of_router1().or_else(of_router2) {
            (self.iteration, self.arcs) = (iteration, self.arcs.max(left));
            if self.record.is_none_or(|(fewest, _)| left < fewest) {
                self.record = Some((left, iteration));
            }
        }
    }

    pub fn has_stalled(&self) -> bool {
        let patience = Self::PATIENCE + Self::PATIENCE_PER_ARC * self.arcs;
        self.record.is_some_and(|(_, at)| self.iteration.saturating_sub(at) > patience)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_figures_after_routing_count() {
        let line =
            |mhz| format!("Info: Max frequency for clock  'a'b': {mhz} MHz (PASS at 12.00 MHz)");
        let lines = [line(99.0), "Info: Routing complete.".to_owned(), line(90.25)];
        let log = Log { lines: lines.map(|line| (Duration::ZERO, line)).into(), end: End::Stalled };
        let clocks = log.routed_clocks();
        let figures: Vec<_> =
            clocks.iter().map(|c| (c.name.as_str(), c.mhz, c.target_mhz)).collect();
        assert_eq!(figures, [("a'b", 90.25, 12.0)]);
    }

    #[test]
    fn a_slow_router_has_not_stalled_but_a_circling_one_has() {
        let stalls = |left: fn(u64) -> u64| {
            let mut progress = Progress::default();
            (1..1000).any(|step| {
                let iteration = 1000 * step;
                let left = left(step);
                progress.follow(&format!("Info: {iteration:9} | 6 9 | 6 9 | {left:9}| 0.1 0.1|"));
                progress.has_stalled()
            })
        };
        assert!(!stalls(|step| 2000 - step / 20 + step % 7));
        assert!(stalls(|step| 40 + step % 7));
    }
}

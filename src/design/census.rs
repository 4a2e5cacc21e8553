//! Who uses up the chip, in words for a refusal.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{ControlSet, Design};
use crate::device::{CELLS_PER_TILE, Resource};

const LISTED: usize = 4;

fn largest(counts: impl IntoIterator<Item = (String, usize)>) -> String {
    let ranked =
        counts.into_iter().sorted_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
    ranked.take(LISTED).map(|(name, count)| format!("{name} ({count})")).join(", ")
}

impl Design {
    /// The instances, or for pins the ports, that use most of a resource.
    pub fn largest_users(&self, resource: Resource) -> Option<String> {
        let user = |id| match resource {
            Resource::Io => {
                format!("`{}`", self.port_name(id).split('[').next().unwrap_or_default())
            }
            _ => match self.instance_of(id).as_str() {
                "" => "the top module".to_owned(),
                path => format!("`{path}`"),
            },
        };
        let counts = self.cells_of(resource).counts_by(user);
        (!counts.is_empty()).then(|| format!("Most are used by {}.", largest(counts)))
    }

    /// The enables and resets, or else the clocks, whose flip-flops take the most tiles. Those that
    /// differ only in an index or a number count as one.
    pub fn most_wasteful_controls(&self) -> String {
        let family = |set: &ControlSet| {
            let name = set.enable.or(set.reset).or(set.clock).map_or("", |net| self.user_name(net));
            let own = name.split("_SB_").next().unwrap_or(name);
            let parts = own.chars().chunk_by(char::is_ascii_digit);
            let parts = parts
                .into_iter()
                .map(|(is_number, run)| if is_number { "*".into() } else { run.collect() });
            format!("`{}`", parts.collect::<Vec<String>>().concat())
        };
        let sets = self.cells.iter().filter_map(|cell| cell.controls()).counts();
        let tiles = sets.iter().map(|(set, count)| (family(set), count.div_ceil(CELLS_PER_TILE)));
        format!("Most tiles go to the controls of {}.", largest(tiles.into_grouping_map().sum()))
    }
}

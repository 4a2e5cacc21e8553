//! Routes a placed design by timing-driven negotiated congestion (McMurchie and Ebeling,
//! "PathFinder: A Negotiation-Based Performance-Driven Router for FPGAs"), with A* searches.
//!
//! It departs from PathFinder in three ways. Only the connections that cross an overused wire are
//! ripped up. The pins of a LUT are negotiated like wires. And the price of sharing stops rising
//! early, so that history, which knows where the trouble is, decides.

mod congestion;
mod dedicated;
mod effort;
mod fixed_pins;
mod halves;
mod lookahead;
mod lut_pins;
mod negotiate;
mod prices;
mod problem;
mod route_throughs;
mod routes;
mod search;
#[cfg(test)]
mod tests;
mod tree;
mod wire_map;

pub use congestion::Congestion;

use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::design::{Design, Placement, Routing};
use negotiate::Negotiation;
use problem::Problem;

pub enum Outcome {
    Routed(Routing),
    /// Another placement may do better.
    Congested(Congestion),
}

/// Moves the inputs of each LUT to the pins that they were routed to, and adds a LUT where a signal
/// can only get through by one. `seed` picks the order of the nets.
pub fn route(
    design: &mut Design,
    placement: &mut Placement,
    seed: u64,
    observer: &dyn Observer,
) -> Result<Outcome> {
    lut_pins::free(design, placement);
    route_throughs::add(design, placement)?;
    let problem = Problem::new(design, placement)?;
    let solution = match Negotiation::new(design, placement, &problem, seed, observer).run()? {
        Ok(solution) => solution,
        Err(tiles) => {
            fixed_pins::require_tracks(design, &problem)?;
            return Ok(Outcome::Congested(Congestion::around(&tiles, design, placement)));
        }
    };

    lut_pins::assign(design, &problem, &solution.pins);
    Ok(Outcome::Routed(solution.routing))
}

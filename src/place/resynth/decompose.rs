//! Builds a function of up to eight signals from LUTs, so that the late signals pass through few.
//!
//! This is functional decomposition (Ashenhurst, "The Decomposition of Switching Functions"). If
//! the values of some early signals leave the rest of the function in only two different states,
//! one LUT can stand for them all; for four states, two can. That is repeated until four signals
//! are left for the last LUT.

use smallvec::SmallVec;

use super::truth::{Truth, VARIABLES};
use crate::base::numeric::lanes;
use crate::device::Picoseconds;

/// LUTs besides the last one.
const MAX_HELPERS: usize = 3;

type Few<T> = SmallVec<[T; 4]>;

/// A LUT. Its inputs count the given signals first, and then the gates before it.
#[derive(Clone, Debug)]
pub struct Gate {
    pub inputs: Few<usize>,
    pub table: u16,
}

/// What time and area cost.
#[derive(Clone, Copy, Debug)]
pub struct Prices {
    /// From the local track at a LUT to its output.
    pub lut: Picoseconds,
    /// From one of the new LUTs to the next.
    pub hop: Picoseconds,
    /// The delay that one more LUT has to save.
    pub per_lut: Picoseconds,
    /// The same for one more connected input.
    pub per_input: Picoseconds,
    /// And for one more tile of wire.
    pub per_tile: Picoseconds,
}

impl Prices {
    pub fn of_lut(&self, inputs: usize) -> Picoseconds {
        self.per_lut + self.per_input * inputs as f32
    }
}

#[derive(Clone, Debug)]
pub struct Network {
    /// The last one gives the function.
    pub gates: Few<Gate>,
    /// The time at its output, plus the price of its area.
    pub cost: Picoseconds,
}

/// The cheapest network that is found within `effort` trials, if it costs less than `limit`.
pub fn decompose(
    function: Truth,
    times: &[Picoseconds],
    prices: Prices,
    limit: Picoseconds,
    effort: usize,
) -> Option<Network> {
    let signals =
        lanes(|index| Signal { source: index, time: times.get(index).copied().unwrap_or(0.0) });
    let mut search =
        Search { prices, limit, effort, given: times.len(), gates: Few::new(), best: None };
    search.reduce(function, signals, 0.0);
    search.best
}

/// What a variable of the truth table stands for.
#[derive(Clone, Copy, Default)]
struct Signal {
    source: usize,
    time: Picoseconds,
}

struct Search {
    prices: Prices,
    limit: Picoseconds,
    effort: usize,
    given: usize,
    gates: Few<Gate>,
    best: Option<Network>,
}

/// A way to sum up the bound variables: the helpers' tables, and the variables that the rest of the
/// function goes on reading itself, as a mask over the bound ones.
struct Encoding {
    tables: Few<u16>,
    shared: usize,
}

impl Search {
    fn reduce(&mut self, function: Truth, signals: [Signal; VARIABLES], spent: Picoseconds) {
        let support = function.support();
        let mut variables: SmallVec<[usize; VARIABLES]> =
            (0..VARIABLES).filter(|index| support >> index & 1 == 1).collect();
        variables.sort_by(|&a, &b| signals[a].time.total_cmp(&signals[b].time));
        let latest = variables.last().map_or(0.0, |&variable| signals[variable].time);
        if variables.len() <= 4 {
            let cost = latest + self.prices.lut + spent + self.prices.of_lut(variables.len());
            if cost < self.limit {
                let mut gates = self.gates.clone();
                let inputs = variables.iter().map(|&variable| signals[variable].source).collect();
                gates.push(Gate { inputs, table: function.lut_table(&variables) });
                self.limit = cost;
                self.best = Some(Network { gates, cost });
            }
            return;
        }

        // A helper takes at most three variables away.
        let needed = (variables.len() - 2) / 3;
        let min_area = spent + needed as f32 * self.prices.of_lut(2) + self.prices.of_lut(3);
        if self.gates.len() + needed > MAX_HELPERS {
            return;
        }
        // In this order the latest variable of a set never gets earlier.
        for set in (3..1usize << variables.len()).filter(|set| (2..=4).contains(&set.count_ones()))
        {
            let ready =
                signals[variables[set.ilog2() as usize]].time + self.prices.lut + self.prices.hop;
            if self.effort == 0 || ready.max(latest) + self.prices.lut + min_area >= self.limit {
                return;
            }
            let left = variables.len() + 1 - set.count_ones() as usize;
            let helpers = 1 + left.saturating_sub(2) / 3;
            let area = spent
                + self.prices.of_lut(set.count_ones() as usize)
                + (helpers - 1) as f32 * self.prices.of_lut(2)
                + self.prices.of_lut(3);
            if self.gates.len() + helpers > MAX_HELPERS
                || ready.max(latest) + self.prices.lut + area >= self.limit
            {
                continue;
            }
            self.effort -= 1;
            let bound: Few<usize> = (0..variables.len())
                .filter(|rank| set >> rank & 1 == 1)
                .map(|rank| variables[rank])
                .collect();
            self.try_bound_set(function, signals, spent, &bound, ready);
        }
    }

    fn try_bound_set(
        &mut self,
        function: Truth,
        mut signals: [Signal; VARIABLES],
        spent: Picoseconds,
        bound: &[usize],
        ready: Picoseconds,
    ) {
        let mut cofactors = [function; 16];
        for (pin, &variable) in bound.iter().enumerate() {
            for row in 0..1 << pin {
                [cofactors[row], cofactors[row + (1 << pin)]] = cofactors[row].cofactors(variable);
            }
        }
        let cofactors = &cofactors[..1 << bound.len()];
        let Some(Encoding { tables, shared }) =
            encode(cofactors).filter(|code| self.gates.len() + code.tables.len() <= MAX_HELPERS)
        else {
            return;
        };

        // Each helper's output takes over the variable of a signal that it replaces.
        let pins = |mask: usize| (0..bound.len()).filter(move |pin| mask >> pin & 1 == 1);
        let freed: Few<usize> = pins(!shared).map(|pin| bound[pin]).collect();
        let literal = |variable, is_set: bool| {
            if is_set { Truth::variable(variable) } else { !Truth::variable(variable) }
        };
        let mut rest = Truth::FALSE;
        for (row, &cofactor) in cofactors.iter().enumerate() {
            let of_shared = pins(shared).map(|pin| literal(bound[pin], row >> pin & 1 == 1));
            let of_helpers = tables
                .iter()
                .zip(&freed)
                .map(|(table, &variable)| literal(variable, table >> row & 1 == 1));
            rest =
                rest | of_shared.chain(of_helpers).fold(cofactor, |term, literal| term & literal);
        }

        let inputs: Few<usize> = bound.iter().map(|&variable| signals[variable].source).collect();
        let before = self.gates.len();
        for (&table, &variable) in tables.iter().zip(&freed) {
            signals[variable] = Signal { source: self.given + self.gates.len(), time: ready };
            self.gates.push(Gate { inputs: inputs.clone(), table });
        }
        self.reduce(rest, signals, spent + tables.len() as f32 * self.prices.of_lut(bound.len()));
        self.gates.truncate(before);
    }
}

/// The encoding with the fewest helpers that leaves fewer variables than were bound.
fn encode(cofactors: &[Truth]) -> Option<Encoding> {
    let pins = cofactors.len().ilog2();
    let mut states = [0; 16];
    let mut distinct = SmallVec::<[Truth; 8]>::new();
    for (state, cofactor) in states.iter_mut().zip(cofactors) {
        *state = distinct.iter().position(|known| known == cofactor).unwrap_or(distinct.len());
        if *state == distinct.len() {
            if *state == 1 << (pins - 1) {
                return None;
            }
            distinct.push(*cofactor);
        }
    }
    let states = &states[..cofactors.len()];

    // One helper will do if each value of the shared variables leaves two states.
    const FEWEST_FIRST: [usize; 11] = [0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12];
    let mut sharings = FEWEST_FIRST
        .into_iter()
        .filter(|&shared| shared < states.len() && shared.count_ones() + 2 <= pins);
    if let Some(encoding) = sharings.find_map(|shared| with_one_helper(states, shared)) {
        return Some(encoding);
    }
    (distinct.len() <= 4 && pins >= 3).then(|| with_two_helpers(states))
}

/// The helper tells each row from the first that has the same values of the shared variables.
fn with_one_helper(states: &[usize], shared: usize) -> Option<Encoding> {
    let mut second = [None; 16];
    let mut table = 0;
    for (row, &state) in states.iter().enumerate() {
        if state == states[row & shared] {
            continue;
        }
        if *second[row & shared].get_or_insert(state) != state {
            return None;
        }
        table |= 1 << row;
    }
    Some(Encoding { tables: Few::from_slice(&[table]), shared })
}

/// Each helper gives one bit of the state's number.
fn with_two_helpers(states: &[usize]) -> Encoding {
    let table = |bit: usize| {
        states.iter().enumerate().map(|(row, state)| ((state >> bit & 1) as u16) << row).sum()
    };
    Encoding { tables: Few::from_slice(&[table(0), table(1)]), shared: 0 }
}

impl Network {
    /// What it computes from `given` signals.
    pub fn function(&self, given: usize) -> Truth {
        let mut values: Vec<Truth> = (0..given).map(Truth::variable).collect();
        for gate in &self.gates {
            values.push(Truth::of_lut(
                gate.table,
                &gate.inputs.iter().map(|&input| values[input]).collect::<Few<_>>(),
            ));
        }
        values[values.len() - 1]
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::numeric::stream;

    const PRICES: Prices =
        Prices { lut: 1.0, hop: 0.0, per_lut: 0.01, per_input: 0.0, per_tile: 0.0 };

    #[test]
    fn a_late_signal_moves_to_the_last_lut() {
        let parity = (0..7).map(Truth::variable).reduce(|a, b| a.choose(!b, b)).unwrap();
        let network =
            decompose(parity, &[9.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], PRICES, 11.0, 500).unwrap();
        assert_eq!((network.gates.len(), network.function(7)), (2, parity));
        assert!(network.gates[1].inputs.contains(&0));
    }

    #[test]
    fn any_two_luts_are_rebuilt_with_their_function_and_no_slower() {
        let mut rng = stream(1, 0);
        for _ in 0..500 {
            let mut pick = || Truth::variable(rng.random_range(0..VARIABLES));
            let [a, b, c, d, e, f, g] = [(); 7].map(|()| pick());
            let inner = Truth::of_lut(rng.random(), &[a, b, c, d]);
            let function = Truth::of_lut(rng.random(), &[inner, e, f, g]);
            let times = [(); VARIABLES].map(|()| rng.random_range(0.0..3.0));
            let network = decompose(function, &times, PRICES, 5.1, usize::MAX).unwrap();
            assert_eq!(network.function(VARIABLES), function);
        }
    }
}

//! Tells a slip of the fingers from the name of another thing.

use itertools::Itertools;

/// In fewer letters, one wrong letter makes another name, as with `tx` and `rx`.
const MIN_LETTERS_FOR_ONE_TYPO: usize = 3;
/// In fewer letters, two do, as with `spi_mosi` and `spi_miso`.
const MIN_LETTERS_FOR_TWO_TYPOS: usize = 10;

/// The typos between two names, or `None` if they are likely to name different things.
/// Case and punctuation count for nothing.
pub fn typos_between(a: &str, b: &str) -> Option<usize> {
    // A bus is often written for its first bit, and a single wire as a bus.
    let [bare_a, bare_b] = [a, b].map(|name| name.strip_suffix("[0]").unwrap_or(name));
    typos_as_written(a, b).or_else(|| typos_as_written(bare_a, bare_b))
}

fn typos_as_written(a: &str, b: &str) -> Option<usize> {
    if !numbers(a).eq(numbers(b)) {
        return looks(a).eq(looks(b)).then_some(1);
    }
    let [a, b] = [a, b].map(|name| letters(name).collect_vec());
    let allowed = match a.len().max(b.len()) {
        MIN_LETTERS_FOR_TWO_TYPOS.. => 2,
        MIN_LETTERS_FOR_ONE_TYPO.. => 1,
        // Two letters may have been swapped.
        _ => usize::from(a.iter().eq(b.iter().rev())),
    };
    if a.len().abs_diff(b.len()) > allowed {
        return None;
    }
    let typos = strsim::osa_distance(&String::from_iter(a), &String::from_iter(b));
    (typos <= allowed).then_some(typos)
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase)
}

fn numbers(name: &str) -> impl Iterator<Item = &str> {
    let runs = name.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    runs.map(|run| run.trim_start_matches('0'))
}

/// With each digit that passes for a letter as that letter.
fn looks(name: &str) -> impl Iterator<Item = char> {
    name.chars().map(|c| match c {
        '0' => 'o',
        '1' => 'l',
        _ => c.to_ascii_lowercase(),
    })
}

//! The `--pre-pack` scripts that LiteX writes: lines of `ctx.addClock("name", MHz)`.

use super::commands::Command;
use super::{Constraints, checked_frequency};
use crate::base::error::Result;
use crate::base::text;

/// Takes the clocks, and notes the first line that only Python could run.
pub fn parse(text: &str, file_name: &str, constraints: &mut Constraints) -> Result<()> {
    for (number, line) in text::lines(text, file_name)? {
        let origin = format!("{file_name}:{number}");
        match add_clock(line) {
            Some((net, mhz)) => {
                let mhz = checked_frequency(mhz).map_err(|error| error.at(&origin))?;
                constraints.commands.push((Command::target(net, mhz), origin));
            }
            None if is_blank(line) => {}
            None => {
                constraints.python.get_or_insert(origin);
            }
        }
    }
    Ok(())
}

fn is_blank(text: &str) -> bool {
    matches!(text.trim_start().chars().next(), None | Some('#'))
}

/// An indented call is part of a larger statement.
fn add_clock(line: &str) -> Option<(&str, f32)> {
    let arguments = line.strip_prefix("ctx.addClock")?.trim_start().strip_prefix('(')?.trim_start();
    let quote = arguments.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (net, rest) = arguments[1..].split_once(quote).filter(|(net, _)| !net.contains('\\'))?;
    let (mhz, rest) = rest.trim_start().strip_prefix(',')?.split_once(')')?;
    is_blank(rest.trim_start().trim_start_matches(';')).then_some((net, mhz.trim().parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_calls_with_plain_values_are_clocks() {
        assert_eq!(add_clock("ctx.addClock(\"a.b\", 24.0)"), Some(("a.b", 24.0)));
        assert_eq!(add_clock("ctx.addClock( 'c' ,12 ) # board"), Some(("c", 12.0)));
        for line in
            ["  ctx.addClock('a', 1)", "ctx.addClock('a', 2 * 6)", "ctx.addClock('a', 1); x()"]
        {
            assert_eq!(add_clock(line), None, "{line}");
        }
    }
}

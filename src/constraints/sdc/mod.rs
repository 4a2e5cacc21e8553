//! Reads SDC files. `docs/timing.md` lists the commands.

mod arguments;
mod clocks;
mod expr;
mod paths;
mod tcl;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use super::Constraints;
use super::commands::Command;
use crate::base::error::{Error, Result, nearest_name};
use crate::base::text;
use arguments::{Reading, Refusal, malformed, text_of};
use tcl::{Script, Word};

type Reader = fn(&[Word]) -> Reading<Command>;

/// Each with an example.
#[rustfmt::skip]
const COMMANDS: [(&str, &str, Reader); 10] = [
    ("create_clock", "-period 20.8 [get_ports clk]", clocks::create_clock),
    ("create_generated_clock", "-source clk -divide_by 3 [get_nets slow]", clocks::generated_clock),
    ("set_clock_groups", "-asynchronous -group clk -group slow", clocks::groups),
    ("set_clock_uncertainty", "0.2 [get_clocks clk]", clocks::uncertainty),
    ("set_input_delay", "-clock clk 4 [get_ports {data*}]", paths::input_delay),
    ("set_output_delay", "-clock clk 4 [get_ports {data*}]", paths::output_delay),
    ("set_false_path", "-from [get_cells mode]", paths::false_path),
    ("set_max_delay", "10 -from [get_ports a] -to [get_ports y]", paths::max_delay),
    ("set_min_delay", "2 -from [get_ports a] -to [get_ports y]", paths::min_delay),
    ("set_multicycle_path", "2 -setup -to [get_cells product]", paths::multicycle_path),
];
/// A slip in these is an error. The others may have options that only another tool knows.
const STRICT: [&str; 2] = ["create_clock", "set_false_path"];
/// These ask for what frazil does anyway.
const IMPLIED: [&str; 3] = ["derive_pll_clocks", "set_propagated_clock", "current_design"];
const NOT_APPLIED: [&str; 10] = [
    "derive_clock_uncertainty",
    "set_case_analysis",
    "set_clock_latency",
    "set_disable_timing",
    "set_driving_cell",
    "set_input_transition",
    "set_load",
    "set_max_fanout",
    "set_max_transition",
    "set_time_format",
];

pub fn parse(text: &str, file_name: &str, constraints: &mut Constraints) -> Result<()> {
    let text = text::lines(text, file_name)?.map(|(_, line)| line).join("\n");
    let mut script = Script::new(&text);
    constraints.has_sdc = true;
    loop {
        let words = script.next_command();
        let origin = format!("{file_name}:{}", script.start);
        let Some(words) = words.map_err(|error| error.at(&origin))? else { return Ok(()) };
        let name = words[0].text().unwrap_or_default();
        match read(&words) {
            Ok(command) => constraints.commands.extend(command.map(|it| (it, origin))),
            Err(Refusal::Malformed(error)) => return Err(with_example(error, name).at(origin)),
            Err(Refusal::Unknown(reason)) if STRICT.contains(&name) || name.is_empty() => {
                return Err(with_example(Error::constraint(reason), name).at(origin));
            }
            Err(Refusal::Unknown(reason) | Refusal::Unsupported(reason)) => {
                constraints.unapplied.push(format!("{origin}: `{name}` is not applied: {reason}"));
            }
        }
    }
}

fn read(words: &[Word]) -> Reading<Option<Command>> {
    let name = text_of(&words[0])?;
    if let Some((.., reader)) = COMMANDS.iter().find(|command| command.0 == name) {
        return reader(&words[1..]).map(Some);
    }
    match name {
        "set" => malformed("`set` takes a name and one value"),
        "set_units" => require_nanoseconds(&words[1..]).map(|()| None),
        _ if IMPLIED.contains(&name) => Ok(None),
        _ if NOT_APPLIED.contains(&name) => {
            Err(Refusal::Unsupported("frazil does not have it".into()))
        }
        _ => {
            let help = match nearest_name(name, COMMANDS.map(|command| command.0)) {
                Some(command) => format!("did you mean `{command}`?"),
                None => "docs/timing.md lists the commands that frazil reads".to_owned(),
            };
            let error = Error::constraint(format!("unknown SDC command `{name}`"));
            Err(Refusal::Malformed(error.help(help)))
        }
    }
}

fn require_nanoseconds(words: &[Word]) -> Reading<()> {
    let unit = words.iter().map(Word::text).skip_while(|&word| word != Some("-time")).nth(1);
    match unit.flatten() {
        None | Some("ns" | "1ns" | "1.0ns") => Ok(()),
        Some(unit) => malformed(format!("frazil takes times in ns, and not in `{unit}`")),
    }
}

fn with_example(error: Error, command: &str) -> Error {
    match COMMANDS.iter().find(|known| known.0 == command) {
        Some((_, example, _)) => error.help(format!("write it as in `{command} {example}`")),
        None => error,
    }
}

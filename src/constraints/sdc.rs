//! The part of SDC that bears on placement: `create_clock` and `set_false_path`.

use itertools::Itertools;

use super::selector::{Kind, Selector};
use super::tcl::{Script, Word};
use super::{ClockConstraint, Constraints, FalsePathConstraint, checked_frequency};
use crate::base::error::{Error, Result, nearest_name};
use crate::base::text;

/// These say what frazil assumes anyway: that clocks are unrelated.
const IMPLIED: [&str; 2] = ["set_clock_groups", "derive_pll_clocks"];
const NOT_APPLIED: [&str; 10] = [
    "create_generated_clock",
    "derive_clock_uncertainty",
    "set_clock_latency",
    "set_clock_uncertainty",
    "set_input_delay",
    "set_max_delay",
    "set_min_delay",
    "set_multicycle_path",
    "set_output_delay",
    "set_time_format",
];

pub fn parse(text: &str, file_name: &str, constraints: &mut Constraints) -> Result<()> {
    let text = text::lines(text, file_name)?.map(|(_, line)| line).join("\n");
    let mut script = Script::new(&text);
    loop {
        let command = script.next_command();
        let origin = format!("{file_name}:{}", script.start);
        let Some(words) = command.map_err(|error| error.at(&origin))? else { return Ok(()) };
        obey(&words, &origin, constraints).map_err(|error| error.at(&origin))?;
    }
}

fn obey(words: &[Word], origin: &str, constraints: &mut Constraints) -> Result<()> {
    let name = text_of(words.first())?;
    let mut skip =
        |what: &str| constraints.warnings.push(format!("{origin}: {what} is not applied"));
    match name {
        "create_clock" => match create_clock(&words[1..], origin)? {
            clock if clock.nets.is_empty() => skip("a clock without a port or net"),
            clock => constraints.clocks.push(clock),
        },
        "set_false_path" => match false_path(&words[1..], origin)? {
            Ok(path) => constraints.false_paths.push(path),
            Err(option) => skip(&format!("a false path with `{option}`")),
        },
        "set" => {
            return Err(Error::constraint("a variable can hold only one plain value")
                .help("write the `[…]` where the variable is used"));
        }
        _ if IMPLIED.contains(&name) => {}
        _ if NOT_APPLIED.contains(&name) => skip(&format!("`{name}`")),
        _ => {
            let help = match nearest_name(name, ["create_clock", "set_false_path"]) {
                Some(command) => format!("did you mean `{command}`?"),
                None => "frazil reads `create_clock`, `set_false_path` and `set`".to_owned(),
            };
            return Err(Error::constraint(format!("unknown SDC command `{name}`")).help(help));
        }
    }
    Ok(())
}

fn text_of(word: Option<&Word>) -> Result<&str> {
    match word {
        Some(Word::Text(text)) => Ok(text),
        Some(Word::Call(_)) => Err(Error::constraint("frazil does not evaluate this `[…]`")
            .help("write its value in its place")),
        None => Err(Error::constraint("a value is missing at the end of the command")),
    }
}

fn unknown_option(command: &str, option: &str) -> Error {
    Error::constraint(format!("`{command}` has no option `{option}`"))
}

fn create_clock(words: &[Word], origin: &str) -> Result<ClockConstraint> {
    const USAGE: &str = "write it as in `create_clock -period 20.8 [get_ports clk]`, in ns";
    let mut period = None;
    let mut name = None;
    let mut nets = Vec::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        match word {
            Word::Text(option) if option.starts_with('-') => match option.as_str() {
                "-period" => period = Some(text_of(words.next())?),
                "-name" => name = Some(text_of(words.next())?.to_owned()),
                "-waveform" | "-comment" => {
                    text_of(words.next())?;
                }
                "-add" => {}
                _ => return Err(unknown_option("create_clock", option).help(USAGE)),
            },
            _ => nets.extend(selectors(word)?),
        }
    }
    let period =
        period.ok_or_else(|| Error::constraint("the clock has no `-period`").help(USAGE))?;
    let nanoseconds = period.trim().trim_end_matches("ns").parse::<f64>();
    let mhz = nanoseconds.ok().and_then(|ns| checked_frequency((1000.0 / ns) as f32).ok());
    let mhz = mhz
        .ok_or_else(|| Error::constraint(format!("`{period}` is no usable period")).help(USAGE))?;
    Ok(ClockConstraint { nets, name, mhz, origin: origin.to_owned() })
}

/// The inner error is an option that narrows the paths in a way that frazil cannot follow.
fn false_path<'a>(words: &'a [Word], origin: &str) -> Result<Result<FalsePathConstraint, &'a str>> {
    let mut path = FalsePathConstraint { from: Vec::new(), to: Vec::new(), origin: origin.into() };
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let end = match text_of(Some(word))? {
            "-from" => &mut path.from,
            "-to" => &mut path.to,
            "-setup" => continue,
            option if ["through", "hold", "rise", "fall"].iter().any(|it| option.contains(it)) => {
                return Ok(Err(option));
            }
            option => return Err(unknown_option("set_false_path", option)),
        };
        let named = words.next().map(selectors).transpose()?.filter(|named| !named.is_empty());
        end.extend(named.ok_or_else(|| Error::constraint("`-from` or `-to` names nothing"))?);
    }
    if path.from.is_empty() && path.to.is_empty() {
        return Err(Error::constraint("`set_false_path` needs `-from` or `-to`"));
    }
    Ok(Ok(path))
}

fn selectors(word: &Word) -> Result<Vec<Selector>> {
    let list = |kind, text: &str| {
        text.split_whitespace()
            .map(|pattern| Selector { kind, pattern: pattern.into() })
            .collect_vec()
    };
    let words = match word {
        Word::Text(text) => return Ok(list(Kind::Any, text)),
        Word::Call(words) => words,
    };
    let kind = match text_of(words.first())? {
        "get_ports" | "get_port" => Kind::Ports,
        "get_nets" | "get_net" => Kind::Nets,
        "get_pins" | "get_pin" => Kind::Pins,
        "get_cells" | "get_cell" | "get_registers" => Kind::Cells,
        "get_clocks" | "get_clock" => Kind::Clocks,
        "all_inputs" | "all_outputs" => return Ok(list(Kind::Ports, "*")),
        other => {
            return Err(Error::constraint(format!("frazil does not evaluate `[{other} …]`"))
                .help("use get_ports, get_nets, get_pins, get_cells or get_clocks"));
        }
    };
    let mut selectors = Vec::new();
    for word in &words[1..] {
        match text_of(Some(word))? {
            "-hier" | "-hierarchical" | "-quiet" | "-nowarn" => {}
            option if option.starts_with('-') => return Err(unknown_option("get_…", option)),
            text => selectors.extend(list(kind, text)),
        }
    }
    Ok(selectors)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Constraints> {
        let mut constraints = Constraints::default();
        constraints.add_sdc(text, "t.sdc").map(|()| constraints)
    }

    #[test]
    fn the_ways_to_write_a_clock() {
        for text in [
            "create_clock -period 20 [get_ports clk[0]]",
            "# a; b\r\ncreate_clock -name {a b} \\\r\n  -period 20.0 [get_ports {clk[0]}] ;# end",
            "set p 20; create_clock -waveform {0 10} -period $p [get_nets \"clk\\[0\\]\"]\n",
            "create_clock -period 20ns {clk[0]}",
        ] {
            let constraints = read(text).unwrap();
            let [clock] = &constraints.clocks[..] else { panic!("{text}") };
            assert_eq!((clock.mhz, clock.nets[0].pattern.as_str()), (50.0, "clk[0]"), "{text}");
        }
    }

    #[test]
    fn a_bad_command_is_named_with_its_line() {
        for (line, says) in [
            ("create_clok -period 1 a", "did you mean `create_clock`"),
            ("create_clock -period 0 a", "no usable period"),
            ("create_clock -period [expr 1/2] a", "does not evaluate"),
            ("create_clock -period 1 [get_ports a", "`]` is missing"),
            ("create_clock -period $x a", "`x` is not set"),
            ("set c [get_ports a]", "only one plain value"),
            ("set_false_path -from {}", "names nothing"),
        ] {
            let message = read(&format!("\n{line}")).unwrap_err().to_string();
            assert!(message.contains(says) && message.contains("t.sdc:2"), "{message}");
        }
    }

    #[test]
    fn what_could_fill_the_memory_or_the_stack_is_refused() {
        let doubled = format!("set a x\n{}", "set a $a$a\n".repeat(64));
        let copied = format!("set a {}\n{}", "x".repeat(2000), "set b $a\n".repeat(2000));
        for text in [doubled, copied, "[".repeat(100_000)] {
            assert!(read(&text).unwrap_err().to_string().contains("the limit"));
        }
    }

    #[test]
    fn what_is_not_applied_is_said() {
        let text = "set_max_delay 3 -to a\nset_false_path -through [get_nets a] -to b";
        let constraints = read(text).unwrap();
        assert_eq!((constraints.warnings.len(), constraints.false_paths.len()), (2, 0));
    }
}

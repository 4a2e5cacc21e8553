//! The PCF dialect of nextpnr and arachne-pnr.

use itertools::Itertools;

use super::commands::{ClockConstraint, Command};
use super::{Constraints, PinConstraint, checked_frequency};
use crate::base::error::{Error, Result, nearest_name};
use crate::base::text;
use crate::device::{Device, RESISTORS};
use crate::netlist::{Name, Netlist, Port, Wire};

const SET_IO: &str = "write `set_io [-nowarn] [-pullup yes|no] [-pullup_resistor R] PORT PIN`";

pub fn parse(text: &str, file_name: &str, constraints: &mut Constraints) -> Result<()> {
    let Constraints { pins, commands, warnings, .. } = constraints;
    for (number, line) in text::lines(text, file_name)? {
        let origin = || format!("{file_name}:{number}");
        // As in nextpnr, what a line has besides is no error.
        let warn = &mut |remark: String| warnings.push(format!("{}: {remark}", origin()));
        let command = line.split('#').next().unwrap_or_default();
        let locate = |error: Error| error.at(origin());
        match command.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["set_io", ref words @ ..] => pins.push(set_io(words, origin(), warn).map_err(locate)?),
            ["set_frequency", ref words @ ..] => {
                commands.push((set_frequency(words, warn).map_err(locate)?, origin()));
            }
            [other, ..] => return Err(locate(unknown_command(other))),
        }
    }
    Ok(())
}

pub fn write(constraints: &Constraints, device: Device, netlist: &Netlist) -> String {
    let mut text = String::new();
    for constraint in &constraints.pins {
        let pad = device.pad_of_pin(&constraint.pin);
        let pin = pad.and_then(|pad| device.pin_of_pad(pad)).unwrap_or(&constraint.pin);
        let pull_up = constraint.pull_up.map(|on| format!(" -pullup {}", u8::from(on)));
        let resistor = constraint.pull_up_resistor.map(|it| format!(" -pullup_resistor {it}"));
        let options: String = pull_up.into_iter().chain(resistor).collect();
        // nextpnr knows a bus of one bit only without its index.
        let spell =
            |Port { wire, .. }: &Port| Some(wire.bit_name(wire.position_of(&constraint.port)?));
        if let Some(port) = netlist.ports.iter().find_map(spell) {
            text += &format!("set_io{options} {port} {pin}\n");
        }
    }
    // Of two targets for one net, nextpnr keeps the last.
    let clocks = constraints.commands.iter().filter_map(|(command, _)| match command {
        Command::Clock(clock) => Some(clock),
        _ => None,
    });
    let fastest_last = clocks.sorted_by(|a, b| a.mhz.total_cmp(&b.mhz));
    for ClockConstraint { nets, mhz, .. } in fastest_last {
        let bits = nets.iter().flat_map(|selector| selector.bits(netlist));
        for net in bits.filter_map(|bit| plain_name(netlist, bit)) {
            text += &format!("set_frequency {net} {mhz}\n");
        }
    }
    text
}

/// A name of a net that can stand on a line of a PCF.
fn plain_name(netlist: &Netlist, net: u32) -> Option<Name> {
    let wires = netlist.ports.iter().map(|port| &port.wire).chain(&netlist.wires);
    let name =
        |wire: &Wire| Some(wire.bit_name(wire.bits.iter().position(|it| it.net() == Some(net))?));
    wires.filter_map(name).find(|name| !name.contains(|c: char| c.is_whitespace() || c == '#'))
}

fn ignored(word: &str) -> String {
    format!("`{word}` is ignored")
}

fn unknown_command(word: &str) -> Error {
    let help = match nearest_name(word, ["set_io", "set_frequency"]) {
        Some(command) => format!("did you mean `{command}`?"),
        None => "a PCF holds `set_io` and `set_frequency` lines, and `#` comments".to_owned(),
    };
    Error::constraint(format!("unknown PCF command `{word}`")).help(help)
}

fn set_io(words: &[&str], origin: String, warn: &mut dyn FnMut(String)) -> Result<PinConstraint> {
    let mut constraint = PinConstraint { origin, ..PinConstraint::default() };
    let mut operands = Vec::new();
    let mut words = words.iter().copied();
    while let Some(word) = words.next() {
        let is_option = matches!(word, "-nowarn" | "-pullup" | "-pullup_resistor");
        if is_option && !operands.is_empty() {
            warn(format!(
                "frazil applies `{word}`, but nextpnr takes options only before the port"
            ));
        }
        match word {
            "-nowarn" => constraint.optional = true,
            // arachne-pnr's way to ask for what nextpnr does anyway.
            "--warn-no-port" => {}
            "-pullup" => {
                constraint.pull_up = Some(match words.next() {
                    Some("yes" | "1") => true,
                    Some("no" | "0") => false,
                    _ => return Err(Error::constraint("`-pullup` takes yes or no").help(SET_IO)),
                });
            }
            "-pullup_resistor" => {
                let value = words.next().unwrap_or_default();
                let known = RESISTORS.into_iter().find(|known| known.eq_ignore_ascii_case(value));
                constraint.pull_up_resistor = Some(known.ok_or_else(|| {
                    Error::constraint(format!("there is no pull-up resistor `{value}`"))
                        .help(format!("choose one of {}", RESISTORS.join(", ")))
                })?);
            }
            "-io_std" => warn(ignored(&format!("{word} {}", words.next().unwrap_or_default()))),
            _ if word.starts_with('-') => warn(ignored(word)),
            _ => operands.push(word),
        }
    }
    let [port, pin, ref rest @ ..] = operands[..] else {
        return Err(Error::constraint("`set_io` takes one port and one pin").help(SET_IO));
    };
    for word in rest {
        warn(ignored(word));
    }
    Ok(PinConstraint { port: port.to_owned(), pin: pin.to_owned(), ..constraint })
}

fn set_frequency(words: &[&str], warn: &mut dyn FnMut(String)) -> Result<Command> {
    const USAGE: &str = "write `set_frequency NET MHZ`, as in `set_frequency clk 12.5`";
    let [net, mhz, rest @ ..] = words else {
        return Err(Error::constraint("`set_frequency` takes a net and a frequency").help(USAGE));
    };
    let not_a_number = |_| Error::constraint(format!("`{mhz}` is not a number")).help(USAGE);
    let mhz = checked_frequency(mhz.parse().map_err(not_a_number)?)?;
    for word in rest {
        warn(ignored(word));
    }
    Ok(Command::target(net, mhz))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Constraints> {
        let mut constraints = Constraints::default();
        constraints.add_pcf(text, "b.pcf").map(|()| constraints)
    }

    #[test]
    fn what_nextpnr_ignores_gets_a_warning() {
        let Constraints { pins, warnings, .. } = read("set_io -io_std SB_LVCMOS a 1 -x y").unwrap();
        assert_eq!((pins[0].port.as_str(), pins[0].pin.as_str(), warnings.len()), ("a", "1", 3));
    }

    #[test]
    fn options_comments_and_line_ends() {
        let text =
            "# board\r\n\tset_io -nowarn -pullup yes led[0] B5 # red\r\n\nset_frequency clk 12.5";
        let Constraints { pins, commands, .. } = read(text).unwrap();
        let expected = PinConstraint {
            port: "led[0]".into(),
            pin: "B5".into(),
            pull_up: Some(true),
            pull_up_resistor: None,
            optional: true,
            origin: "b.pcf:2".into(),
        };
        assert_eq!(pins, [expected]);
        assert_eq!(commands, [(Command::target("clk", 12.5), "b.pcf:4".into())]);
    }

    #[test]
    fn a_bad_line_is_named() {
        let bad = [
            ("set_io clk", "one port and one pin"),
            ("set_oi clk 1", "did you mean `set_io`"),
            ("set_io -pullup maybe a 1", "yes or no"),
            ("set_io -pullup_resistor 5K a 1", "6P8K"),
            ("set_frequency clk 12,5", "not a number"),
            ("set_frequency clk NaN", "no usable"),
            ("set_frequency clk 12000000", "in MHz"),
        ];
        for (line, says) in bad {
            let message = read(&format!("\n{line}")).unwrap_err().to_string();
            assert!(message.contains(says) && message.contains("b.pcf:2"), "{message}");
        }
    }
}

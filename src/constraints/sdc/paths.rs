//! The SDC commands about paths: the delays outside the pins, and exceptions.

use super::arguments::{Arguments, Reading, Refusal, malformed, time, whole_number};
use super::tcl::Word;
use crate::constraints::commands::{Command, Paths, PinDelay};
use crate::design::{Checks, Cycles, Effect, MAX_CYCLES};

const POINTS: [&str; 3] = ["-from", "-through", "-to"];

pub fn input_delay(words: &[Word]) -> Reading<Command> {
    Ok(Command::PinDelay(pin_delay(words)?))
}

pub fn output_delay(words: &[Word]) -> Reading<Command> {
    Ok(Command::PinDelay(PinDelay { is_output: true, ..pin_delay(words)? }))
}

fn pin_delay(words: &[Word]) -> Reading<PinDelay> {
    let flags = ["-max", "-min", "-clock_fall", "-add_delay", "-rise", "-fall"];
    let mut arguments = Arguments::split(words, &flags, &["-clock"])?;
    let time = time(arguments.take_value()?)?;
    let [max, min] = arguments.either(["-max", "-min"]).map(|is_meant| is_meant.then_some(time));
    let delay = PinDelay {
        ports: arguments.objects()?,
        is_output: false,
        clock: arguments.collection("-clock")?,
        falling: arguments.has("-clock_fall"),
        max,
        min,
        // Of the delays for a rising and a falling signal, the worse one holds.
        adds: ["-add_delay", "-rise", "-fall"].iter().any(|flag| arguments.has(flag)),
    };
    if delay.ports.is_empty() {
        return malformed("the delay is for no port");
    }
    if delay.clock.is_empty() {
        return Err(Refusal::Unsupported("it has no `-clock`".into()));
    }
    Ok(delay)
}

pub fn false_path(words: &[Word]) -> Reading<Command> {
    let arguments = Arguments::split(words, &["-setup", "-hold"], &POINTS)?;
    let [setup, hold] = arguments.either(["-setup", "-hold"]);
    let paths = paths(&arguments)?;
    if paths.from.is_empty() && paths.through.is_empty() && paths.to.is_empty() {
        return malformed("`set_false_path` needs `-from`, `-through` or `-to`");
    }
    Ok(Command::Exception(vec![Effect::FalsePath(Checks { setup, hold })], paths))
}

pub fn max_delay(words: &[Word]) -> Reading<Command> {
    let flags = ["-datapath_only", "-ignore_clock_latency"];
    let mut arguments = Arguments::split(words, &flags, &POINTS)?;
    let limit = time(arguments.take_value()?)?;
    let ignores_clocks = flags.iter().any(|flag| arguments.has(flag));
    Ok(Command::Exception(vec![Effect::MaxDelay { limit, ignores_clocks }], paths(&arguments)?))
}

pub fn min_delay(words: &[Word]) -> Reading<Command> {
    let mut arguments = Arguments::split(words, &[], &POINTS)?;
    let limit = time(arguments.take_value()?)?;
    Ok(Command::Exception(vec![Effect::MinDelay { limit }], paths(&arguments)?))
}

pub fn multicycle_path(words: &[Word]) -> Reading<Command> {
    let mut arguments = Arguments::split(words, &["-setup", "-hold", "-start", "-end"], &POINTS)?;
    let count = whole_number(arguments.take_value()?, -MAX_CYCLES, MAX_CYCLES)?;
    let mut effects = Vec::new();
    if arguments.has("-setup") || !arguments.has("-hold") {
        effects.push(Effect::SetupCycles(Cycles { count, of_launch: arguments.has("-start") }));
    }
    if arguments.has("-hold") {
        effects.push(Effect::HoldCycles(Cycles { count, of_launch: !arguments.has("-end") }));
    }
    Ok(Command::Exception(effects, paths(&arguments)?))
}

fn paths(arguments: &Arguments) -> Reading<Paths> {
    arguments.require_no_operands()?;
    Ok(Paths {
        from: arguments.collection("-from")?,
        through: arguments.collections("-through")?,
        to: arguments.collection("-to")?,
    })
}

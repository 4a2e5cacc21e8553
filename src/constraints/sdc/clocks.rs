//! The SDC commands about clocks.

use itertools::Itertools;

use super::arguments::{
    Arguments, Reading, Refusal, exact_time, malformed, number_in, time, whole_number,
};
use super::tcl::Word;
use crate::constraints::checked_frequency;
use crate::constraints::commands::{ClockConstraint, Command, GeneratedClock, Scaling};
use crate::design::{Checks, MAX_CYCLES, Waveform};

pub fn create_clock(words: &[Word]) -> Reading<Command> {
    let arguments = Arguments::split(words, &["-add"], &["-period", "-name", "-waveform"])?;
    let Some(text) = arguments.text("-period")? else {
        return malformed("the clock has no `-period`");
    };
    let with_mhz = |period: f64| Some((period, checked_frequency((1e6 / period) as f32).ok()?));
    let Some((period, mhz)) = exact_time(text).ok().and_then(with_mhz) else {
        return malformed(format!("`{text}` is no usable period in ns"));
    };
    let waveform = arguments.text("-waveform")?.map(|edges| waveform(edges, period)).transpose()?;
    let clock = ClockConstraint {
        nets: arguments.objects()?,
        name: arguments.text("-name")?.map(Into::into),
        mhz,
        waveform: waveform.unwrap_or(Waveform::SQUARE),
    };
    if clock.nets.is_empty() && clock.name.is_none() {
        return Err(Refusal::Unsupported("it has no port, net or name".into()));
    }
    Ok(Command::Clock(clock))
}

fn waveform(edges: &str, period: f64) -> Reading<Waveform> {
    let times: Vec<f64> = edges.split_whitespace().map(exact_time).try_collect()?;
    match times[..] {
        [rise, fall] if (fall - rise) % period != 0.0 => {
            let rise = rise.rem_euclid(period);
            let high = (fall - rise).rem_euclid(period);
            Ok(Waveform { rise: rise / period, fall: (rise + high) / period })
        }
        _ => malformed(format!("`-waveform {{{edges}}}` is not one rise and one fall in a period")),
    }
}

pub fn generated_clock(words: &[Word]) -> Reading<Command> {
    const OPTIONS: [&str; 8] = [
        "-name",
        "-source",
        "-master_clock",
        "-divide_by",
        "-multiply_by",
        "-duty_cycle",
        "-edges",
        "-phase",
    ];
    let arguments = Arguments::split(words, &["-add", "-invert", "-combinational"], &OPTIONS)?;
    let phase = arguments.text("-phase")?.map(|text| number_in(text, -360.0..=360.0));
    let mut master = arguments.collection("-master_clock")?;
    if master.is_empty() {
        master = arguments.collection("-source")?;
    }
    let clock = GeneratedClock {
        nets: arguments.objects()?,
        name: arguments.text("-name")?.map(Into::into),
        master,
        scaling: scaling(&arguments)?,
        inverts: arguments.has("-invert"),
        phase: phase.transpose()?.unwrap_or(0.0) / 360.0,
    };
    if clock.master.is_empty() || clock.nets.is_empty() {
        return malformed("a generated clock needs a `-source`, and a net or port of its own");
    }
    Ok(Command::GeneratedClock(clock))
}

fn scaling(arguments: &Arguments) -> Reading<Scaling> {
    let factor = |text| whole_number(text, 1, MAX_CYCLES);
    if let Some(list) = arguments.text("-edges")? {
        let edges: Vec<i32> = list.split_whitespace().map(factor).try_collect()?;
        return match edges[..] {
            [rise, fall, next] if rise < fall && fall < next => {
                Ok(Scaling::Edges([rise, fall, next]))
            }
            _ => malformed("`-edges` takes three rising numbers, such as {1 3 7}"),
        };
    }
    let divisor = arguments.text("-divide_by")?.map_or(Ok(1), factor)?;
    let multiplier = arguments.text("-multiply_by")?.map_or(Ok(1), factor)?;
    let percent = arguments.text("-duty_cycle")?.map(|text| number_in(text, 1.0..=99.0));
    Ok(match percent.transpose()? {
        None if multiplier == 1 => Scaling::Edges([1, divisor + 1, 2 * divisor + 1]),
        percent => Scaling::Ratio {
            period_ratio: f64::from(divisor) / f64::from(multiplier),
            duty: percent.unwrap_or(50.0) / 100.0,
        },
    })
}

pub fn groups(words: &[Word]) -> Reading<Command> {
    let kinds = ["-asynchronous", "-exclusive", "-logically_exclusive", "-physically_exclusive"];
    let arguments = Arguments::split(words, &kinds, &["-group", "-name"])?;
    arguments.require_no_operands()?;
    Ok(Command::ClockGroups(arguments.collections("-group")?))
}

pub fn uncertainty(words: &[Word]) -> Reading<Command> {
    let mut arguments = Arguments::split(words, &["-setup", "-hold"], &["-from", "-to"])?;
    let time = time(arguments.take_value()?)?;
    let [setup, hold] = arguments.either(["-setup", "-hold"]);
    let to = [arguments.collection("-to")?, arguments.objects()?].concat();
    if to.is_empty() {
        return malformed("the uncertainty is for no clock");
    }
    let from = arguments.collection("-from")?;
    Ok(Command::Uncertainty { from, to, checks: Checks { setup, hold }, time })
}

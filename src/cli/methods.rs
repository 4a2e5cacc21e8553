//! The parameters of the placers, as flags.

use std::ffi::OsStr;
use std::num::NonZeroU32;
use std::time::Duration;

use anyhow::Result;
use clap::ValueEnum;
use clap::builder::{PossibleValue, TypedValueParser};

use super::stray;
use crate::flow::Choice;
use crate::{Ants, Eigensolver, Error, Force, Newton, Options, Placer};

#[derive(clap::Args)]
pub struct MethodFlags {
    /// Stop a placer that is a program after this time [default: 60]
    #[arg(long, value_name = "SECONDS", help_heading = "A placer that is a program")]
    time_limit: Option<NonZeroU32>,
    #[command(flatten)]
    eigensolver: Eigensolver,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    newton: Newton,
    #[command(flatten)]
    ants: Ants,
}

/// Takes a path too, and still lists frazil's placers in the help and the completions.
#[derive(Clone)]
pub struct ChoiceParser;

impl TypedValueParser for ChoiceParser {
    type Value = Choice;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Choice, clap::Error> {
        (|name: &str| Choice::named(name, &[])).parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Placer::value_variants().iter().filter_map(Placer::to_possible_value)))
    }
}

pub fn stray_flag(suspects: impl IntoIterator<Item = impl AsRef<str>>, owner: Placer) -> Error {
    let owner = Choice::BuiltIn(owner);
    stray::flag(suspects, &format!("the placer `{owner}`, which does not run"))
        .help(format!("choose it with `--placer {owner}`, or leave the flag out"))
}

impl MethodFlags {
    /// Refuses the flags of another placer, which would have no effect.
    pub fn applied_to(&self, choice: &Choice) -> Result<(Choice, Options)> {
        let Self { time_limit, eigensolver, force, newton, ants } = *self;
        let placer = choice.built_in();
        require_owner(eigensolver, &[Placer::Normalized, Placer::Laplacian], placer)?;
        require_owner(force, &[Placer::Force], placer)?;
        require_owner(newton, &[Placer::Newton], placer)?;
        require_owner(ants, &[Placer::Ants], placer)?;
        if time_limit.is_some() && placer.is_some() {
            return Err(stray::flag(["--time-limit"], "a placer that is a program").into());
        }
        let placer = placer.unwrap_or_default();
        let options = Options { placer, eigensolver, force, newton, ants, ..Options::default() };
        options.check()?;
        let time_limit = time_limit.map(|seconds| Duration::from_secs(seconds.get().into()));
        Ok((choice.clone().limited_to(time_limit), options))
    }
}

fn require_owner<Group>(
    flags: Group,
    owners: &[Placer],
    placer: Option<Placer>,
) -> Result<(), Error>
where
    Group: clap::Args + Default + PartialEq,
{
    match flags == Group::default() || placer.is_some_and(|it| owners.contains(&it)) {
        true => Ok(()),
        false => Err(stray_flag(stray::flags_of::<Group>(), owners[0])),
    }
}

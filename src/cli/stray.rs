//! Errors for flags that would have no effect.

use super::flags::{ConstraintFlags, DeviceFlags};
use crate::{Error, ErrorKind};

/// Every spelling of the flags of a group.
pub fn flags_of<Group: clap::Args>() -> Vec<String> {
    let command = Group::augment_args(clap::Command::new(""));
    let spellings = |flag: &clap::Arg| {
        [
            flag.get_long().map(|long| format!("--{long}")),
            flag.get_short().map(|it| format!("-{it}")),
        ]
    };
    command.get_arguments().flat_map(spellings).flatten().collect()
}

pub fn flags_of_chips() -> Vec<String> {
    [flags_of::<DeviceFlags>(), flags_of::<ConstraintFlags>()].concat()
}

/// For the first of `suspects` on the command line. `owner` completes "it is only for".
pub fn flag(suspects: impl IntoIterator<Item = impl AsRef<str>>, owner: &str) -> Error {
    let words: Vec<String> = std::env::args_os().map(|it| it.to_string_lossy().into()).collect();
    let is_given = |flag: &str| {
        let is_short = !flag.starts_with("--");
        let mut rests = words.iter().filter_map(|word| word.strip_prefix(flag));
        rests.any(|rest| is_short || rest.is_empty() || rest.starts_with('='))
    };
    let given = suspects.into_iter().find(|flag| is_given(flag.as_ref()));
    let name = given.map_or("a flag".to_owned(), |flag| format!("`{}`", flag.as_ref()));
    Error::new(ErrorKind::Parameter, format!("{name} is only for {owner}")).help("leave it out")
}

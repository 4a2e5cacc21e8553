//! Sample netlists for unit tests, and what the fuzzer runs.

pub mod fuzzing;
#[cfg(test)]
pub(crate) mod samples;

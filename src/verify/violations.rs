//! Collects broken rules into one error.

use crate::base::error::{Error, ErrorKind, Result};
use crate::device::Device;

/// One fault tends to break a rule many times over, and the first few tell the story.
const SHOWN: usize = 5;

#[derive(Default)]
pub struct Violations {
    first: Vec<String>,
    count: usize,
}

impl Violations {
    /// `fact` says what is so, and `rule` why it may not be.
    pub fn add(&mut self, fact: String, rule: &str) {
        self.add_with(|| fact, rule);
    }

    /// For a fact that takes a search to put into words, which only those that are shown deserve.
    #[cold]
    pub fn add_with(&mut self, fact: impl FnOnce() -> String, rule: &str) {
        self.count += 1;
        if self.first.len() < SHOWN {
            self.first.push(format!("{}: {rule}.", fact()));
        }
    }

    pub fn into_result(self, device: Device) -> Result<()> {
        let headline = || format!("the placement is not legal on the {device}");
        self.report(headline, "check the device, package and pins, or place the design again")
    }

    pub fn report(self, headline: impl FnOnce() -> String, help: &str) -> Result<()> {
        if self.count == 0 {
            return Ok(());
        }
        let hidden = self.count - self.first.len();
        let verb = if hidden == 1 { "is" } else { "are" };
        let more = (hidden > 0).then(|| format!("There {verb} {hidden} more."));
        let error = Error::new(ErrorKind::Illegal, headline()).help(help);
        Err(self.first.into_iter().chain(more).fold(error, Error::note))
    }
}

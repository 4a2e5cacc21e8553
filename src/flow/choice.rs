//! The global placer that the user has named: one of frazil's, or a program.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use itertools::Itertools;

use super::Placed;
use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::constraints::Constraints;
use crate::device::Device;
use crate::external::placer::Program;
use crate::netlist::Netlist;
use crate::place::global::Method;
use crate::place::options::{Options, Placer};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    BuiltIn(Placer),
    Program(Program),
}

impl Default for Choice {
    fn default() -> Self {
        Self::BuiltIn(Placer::default())
    }
}

impl Choice {
    /// A name of frazil's comes before a file. The error lists `other_names` too.
    pub fn named(name: &str, other_names: &[&str]) -> Result<Self, String> {
        if let Ok(placer) = Placer::from_str(name, true) {
            return Ok(Self::BuiltIn(placer));
        }
        if Path::new(name).is_file() {
            return Ok(Self::Program(Program::at(name)));
        }
        let own = Placer::value_variants().iter().map(|&it| Self::BuiltIn(it).to_string());
        let known = own.chain(other_names.iter().map(|name| name.to_string())).join(", ");
        Err(format!("there is no placer or file `{name}`; give a program, or one of {known}"))
    }

    pub fn built_in(&self) -> Option<Placer> {
        match self {
            Self::BuiltIn(placer) => Some(*placer),
            Self::Program(_) => None,
        }
    }

    pub fn file(&self) -> Option<&PathBuf> {
        match self {
            Self::BuiltIn(_) => None,
            Self::Program(program) => Some(&program.path),
        }
    }

    pub fn limited_to(mut self, time_limit: Option<Duration>) -> Self {
        if let (Self::Program(program), Some(time_limit)) = (&mut self, time_limit) {
            program.time_limit = time_limit;
        }
        self
    }

    /// It takes the place of [`Options::placer`].
    pub fn method(&self, options: &Options) -> Method<'static> {
        match self {
            Self::BuiltIn(placer) => Method::of(&Options { placer: *placer, ..options.clone() }),
            Self::Program(program) => Method::OfGraphs(Box::new(program.clone())),
        }
    }

    pub fn place(
        &self,
        netlist: &Netlist,
        device: Device,
        constraints: &Constraints,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Placed> {
        super::place_by(&self.method(options), netlist, device, constraints, options, observer)
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BuiltIn(placer) => {
                f.write_str(placer.to_possible_value().unwrap_or_default().get_name())
            }
            Self::Program(program) => program.path.display().fmt(f),
        }
    }
}

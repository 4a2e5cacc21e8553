//! `frazil completions`.

use anyhow::Result;
use clap_complete::Shell;

use super::{ice40, terminal};

/// Print the script with which a shell completes frazil's commands and flags
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil completions bash > frazil.bash")]
pub struct Completions {
    /// The shell
    shell: Shell,
    /// For frazil-ice40
    #[arg(long)]
    ice40: bool,
}

impl Completions {
    pub fn run(self, frazil: clap::Command) -> Result<()> {
        let mut command = if self.ice40 { ice40::command() } else { frazil };
        let name = command.get_name().to_owned();
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, name, &mut script);
        terminal::print_always(String::from_utf8(script)?.trim_end())
    }
}

//! The graph that a command works on: an edge list, or that of a netlist.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::flags::{ConstraintFlags, DeviceFlags};
use super::stray;
use super::terminal::{Notes, Terminal};
use crate::base::files;
use crate::external::yosys;
use crate::flow::graphs;
use crate::pack::json;
use crate::{Device, Error, ErrorKind, Graph, NetModel, Netlist};

/// With no device named, the first of these that holds the design is taken.
const USUAL_PARTS: [&str; 3] = ["hx1k", "hx8k", "up5k"];

#[derive(clap::Args)]
#[command(next_help_heading = "The graph of a netlist")]
pub struct SourceFlags {
    /// The top module, if the netlist does not mark one
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,
    /// How nets become edges
    #[arg(long, value_enum, default_value_t, value_name = "MODEL")]
    net_model: NetModel,
    /// Take Yosys's cells as they are, of any family, instead of packing them
    #[arg(long, conflicts_with_all = ["part", "package", "pcf", "board"])]
    unpacked: bool,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    constraints: ConstraintFlags,
}

impl SourceFlags {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.constraints.files()
    }

    pub fn read(&self, path: &Path, terminal: &Terminal) -> Result<Graph> {
        if yosys::is_verilog(path) {
            return Err(Error::new(ErrorKind::Parameter, "this command takes no Verilog")
                .help("make a netlist of it with `frazil synth`")
                .into());
        }
        let text = files::read_text(path)?;
        let names_a_chip = self.device.are_given() || self.files().next().is_some();
        let is_json = files::has_extension(path, "json")
            || text
                .trim_start()
                .strip_prefix('{')
                .is_some_and(|rest| rest.trim_start().starts_with('"'));
        if !is_json {
            if names_a_chip
                || self.unpacked
                || self.top.is_some()
                || self.net_model != NetModel::default()
            {
                let owner = format!("netlists, and `{}` is an edge list", path.display());
                return Err(stray::flag(stray::flags_of::<Self>(), &owner).into());
            }
            let (graph, reading) =
                Graph::with_reading_of_header(&text, &path.display().to_string())?;
            reading.inspect(|reading| terminal.note(reading));
            return Ok(graph);
        }

        let netlist = Netlist::from_json(&text, self.top.as_deref())
            .map_err(|error| error.at(path.display()))?;
        let constraints = self.constraints.read(&self.device)?;
        if self.unpacked {
            return Ok(graphs::of_cells(&netlist, self.net_model));
        }
        let pack = |device| crate::graph(&netlist, device, &constraints, self.net_model, terminal);
        if names_a_chip || json::recorded_device(&netlist)?.is_some() {
            return Ok(pack(self.device.resolve(&netlist, &constraints, terminal)?)?);
        }
        let mut refusals = Vec::new();
        for part in USUAL_PARTS {
            let device = Device::new(part, None)?;
            match pack(device) {
                Ok(graph) => {
                    terminal.note(&format!("no device was named, so this is for the {device}"));
                    return Ok(graph);
                }
                Err(error) => refusals.push(error),
            }
        }
        // The HX8K's refusal says most: it is the largest.
        let reason = refusals[1].to_string();
        let reason = reason.lines().next().unwrap_or_default();
        terminal.note(&format!(
            "this is the graph of the cells as they are, since packing failed: {reason}"
        ));
        Ok(graphs::of_cells(&netlist, self.net_model))
    }
}

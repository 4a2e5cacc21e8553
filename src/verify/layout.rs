//! Which cell is where: each on a site of its own that the device has.

use std::fmt;

use rustc_hash::FxHashMap;

use super::Violations;
use crate::base::error::{Error, ErrorKind, Result};
use crate::device::{Device, Resource, Site};
use crate::netlist::{Cell, Netlist};

/// A cell on its site. It prints as both, for messages.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub cell: &'a Cell,
    pub site: Site,
}

pub struct Layout<'a> {
    cells: Vec<Placed<'a>>,
    occupants: FxHashMap<Site, &'a Cell>,
}

impl<'a> Layout<'a> {
    pub fn new(netlist: &'a Netlist, device: Device) -> Result<Self> {
        if !netlist.is_placed() {
            return Err(Error::new(ErrorKind::Illegal, "the netlist is not placed yet")
                .note("Its cells name no sites in `BEL` or `NEXTPNR_BEL` attributes.")
                .help("run `frazil place` on it, and use the file that it writes"));
        }

        let mut layout = Self { cells: Vec::new(), occupants: FxHashMap::default() };
        layout.occupants.reserve(netlist.cells.len());
        let mut violations = Violations::default();
        for cell in &netlist.cells {
            match site_of(cell, device) {
                Ok(site) => layout.occupy(Placed { cell, site }, &mut violations),
                Err((fact, rule)) => violations.add(format!("`{}` {fact}", cell.name), rule),
            }
        }
        violations.into_result(device).map(|()| layout)
    }

    fn occupy(&mut self, placed: Placed<'a>, violations: &mut Violations) {
        self.cells.push(placed);
        if let Some(other) = self.occupants.insert(placed.site, placed.cell) {
            violations.add(
                format!("`{}` and `{}` are both at {}", other.name, placed.cell.name, placed.site),
                "a site holds one cell",
            );
        }
    }

    /// Every cell, in the order of the netlist.
    pub fn cells(&self) -> &[Placed<'a>] {
        &self.cells
    }

    pub fn of_resource(&self, resource: Resource) -> impl Iterator<Item = Placed<'a>> {
        self.cells.iter().copied().filter(move |placed| placed.site.resource == resource)
    }

    pub fn at(&self, site: Site) -> Option<Placed<'a>> {
        self.occupants.get(&site).map(|&cell| Placed { cell, site })
    }
}

/// The cell's site, or else what is wrong with the cell and the rule that it breaks.
fn site_of(cell: &Cell, device: Device) -> Result<Site, (String, &'static str)> {
    let Some(resource) = Resource::of_cell_type(&cell.kind) else {
        return Err((format!("is of type `{}`", cell.kind), "only packed cells can be placed"));
    };
    let Some(name) = cell.site_name() else {
        return Err(("is not placed".to_owned(), "every cell needs a site"));
    };
    let Some(site) = Site::parse(name) else {
        return Err((format!("is at `{name}`"), "a site has a name such as `X5/Y8/lc0`"));
    };
    let rule = if site.resource != resource {
        "that site is for another kind of cell"
    } else if device.has_site(site) {
        return Ok(site);
    } else if resource == Resource::Io {
        "no pin of the package is bonded to that site"
    } else {
        "the device has no such site"
    };
    Err((format!("({}) is at {site}", cell.kind), rule))
}

impl fmt::Display for Placed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` at {}", self.cell.name, self.site)
    }
}

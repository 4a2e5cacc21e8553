//! Makes logic cells of LUTs, flip-flops and the links of carry chains.

use std::cmp::Reverse;
use std::collections::VecDeque;

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::chains::{self, Adder, Chain};
use super::fabric::{Fabric, FlipFlopPrimitive, LutPrimitive, Origin, Signal};
use crate::base::error::{Error, Result};
use crate::design::{
    Block, Carry, CarryInput, Cell, CellId, CellKind, ControlSet, Design, FlipFlop, LogicCell, Lut,
    NetId,
};
use crate::device::{CELLS_PER_TILE, Site, TRACKS_PER_TILE};

pub fn pack(mut fabric: Fabric) -> Result<Design> {
    let registers = settle_controls(&mut fabric);
    let chains = chains::build(&mut fabric);
    let mut packer = Packer::new(fabric, registers, &chains);
    for chain in chains {
        packer.add_chain(chain)?;
    }
    for index in 0..packer.luts.len() {
        if let Some(draft) = packer.luts[index].take() {
            packer.add_cell(draft);
        }
    }
    for register in std::mem::take(&mut packer.registers).into_iter().flatten() {
        let lut = match register.data {
            Signal::Net(net) => Lut::buffer(net),
            data => Lut::constant(data == Signal::Constant(true)),
        };
        let logic = LogicCell { lut, ..LogicCell::default() };
        packer.design.cells.push(register.join(Origin::default(), logic));
    }
    Ok(packer.design)
}

/// A flip-flop whose control nets are settled.
struct Register {
    origin: Origin,
    data: Signal,
    flip_flop: FlipFlop,
    output: NetId,
}

impl Register {
    fn join(self, lut_origin: Origin, logic: LogicCell) -> Cell {
        let logic =
            LogicCell { flip_flop: Some(self.flip_flop), output: Some(self.output), ..logic };
        merge(self.origin, &lut_origin).into_cell(CellKind::Logic(logic))
    }
}

/// The first gives the name. What the user has asked of either holds for both.
fn merge(mut first: Origin, second: &Origin) -> Origin {
    first.fixed = first.fixed.or(second.fixed);
    if let Some(keep) = second.attributes.get("keep") {
        first.attributes.set("keep", keep.clone());
    }
    first
}

/// The primitives stay in the fabric, which goes on counting them as readers of their nets.
fn settle_controls(fabric: &mut Fabric) -> Vec<Register> {
    let mut primitives = std::mem::take(&mut fabric.flip_flops);
    let mut registers = Vec::with_capacity(primitives.len());
    for primitive in &mut primitives {
        let controls = ControlSet {
            clock: fabric.net_for(primitive.clock),
            falling_edge: primitive.falling_edge,
            enable: fabric.net_unless(primitive.enable, true),
            reset: fabric.net_unless(primitive.reset, false),
        };
        let FlipFlopPrimitive { data, sets, asynchronous, output, .. } = *primitive;
        let flip_flop = FlipFlop { controls, sets, asynchronous };
        let origin = std::mem::take(&mut primitive.origin);
        registers.push(Register { origin, data, flip_flop, output });
    }
    fabric.flip_flops = primitives;
    registers
}

/// A logic cell that may yet get a flip-flop.
struct Draft {
    origin: Origin,
    logic: LogicCell,
    /// The flip-flop that is the LUT's only reader.
    register: Option<usize>,
}

impl Draft {
    /// `reader` joins the LUT, unless the two are fixed to different sites.
    fn of(primitive: LutPrimitive, reader: Option<usize>, registers: &[Register]) -> Self {
        let LutPrimitive { origin, lut, output } = primitive;
        let register = reader.filter(|&index| origin.may_share_site(&registers[index].origin));
        let logic = LogicCell { lut, output: Some(output), ..LogicCell::default() };
        Self { origin, logic, register }
    }
}

struct Packer {
    design: Design,
    luts: Vec<Option<Draft>>,
    registers: Vec<Option<Register>>,
    is_global: TiVec<NetId, bool>,
    one: Option<NetId>,
}

impl Packer {
    fn new(fabric: Fabric, registers: Vec<Register>, chains: &[Chain]) -> Self {
        let mut readers = fabric.count_readers();
        for link in chains.iter().flat_map(|chain| &chain.links) {
            let operands = link.carry.iter().flat_map(|adder| adder.operands);
            for net in operands.flatten() {
                readers[net] += 1;
            }
        }
        let mut register_on = fabric.design.per_net(None);
        for (index, register) in registers.iter().enumerate() {
            if let Some(net) = register.data.net().filter(|&net| readers[net] == 1) {
                register_on[net] = Some(index);
            }
        }
        let Fabric { design, luts, constants, .. } = fabric;
        let draft = |lut: LutPrimitive| {
            let reader = register_on[lut.output];
            Some(Draft::of(lut, reader, &registers))
        };
        let luts = luts.into_iter().map(draft).collect();
        let mut is_global = design.per_net(false);
        let buffers =
            design.cells.iter().filter_map(|cell| cell.block()?.net(Block::BUFFER_OUTPUT));
        for net in buffers {
            is_global[net] = true;
        }
        let registers = registers.into_iter().map(Some).collect();
        Self { design, luts, registers, is_global, one: constants[1] }
    }

    fn add_cell(&mut self, draft: Draft) -> CellId {
        let cell = match draft.register.and_then(|index| self.registers[index].take()) {
            Some(register) => register.join(draft.origin, draft.logic),
            None => draft.origin.into_cell(CellKind::Logic(draft.logic)),
        };
        self.design.cells.push_and_get_key(cell)
    }

    fn controls_of(&self, draft: &Draft) -> Option<ControlSet> {
        Some(self.registers[draft.register?].as_ref()?.flip_flop.controls)
    }

    /// Lays a chain out tile by tile. One that is taller than the die goes on in another column.
    fn add_chain(&mut self, chain: Chain) -> Result<()> {
        let mut input = CarryInput::Constant(chain.carry_in);
        let mut waiting = VecDeque::new();
        for link in chain.links {
            let hosted = link.lut.and_then(|index| self.luts[index].take());
            let mut draft = carry_cell(link.carry, hosted, input);
            let elsewhere = self.site_of_register(&draft).zip(draft.origin.fixed);
            if elsewhere.is_some_and(|(theirs, ours)| theirs != ours) {
                draft.register = None;
            }
            input = draft.logic.carry_out().map_or(CarryInput::Open, CarryInput::Previous);
            waiting.push_back(draft);
        }
        self.pad_down_to_lc0(&mut waiting, chain.carry_in);
        let tallest = self.design.device.die().logic_rows() * CELLS_PER_TILE;
        let mut cells = Vec::new();
        while !waiting.is_empty() {
            let overflows = waiting.len() > CELLS_PER_TILE
                || (waiting.len() == CELLS_PER_TILE && self.needs_too_many_tracks(&waiting));
            if cells.len() + CELLS_PER_TILE == tallest && overflows {
                self.insert_break(&mut waiting);
            } else if self.needs_too_many_tracks(&waiting) {
                self.insert_spacer(&mut waiting);
            }
            let controls = self.commonest_controls(&waiting);
            for mut draft in waiting.drain(..waiting.len().min(CELLS_PER_TILE)) {
                draft.register = draft.register.filter(|_| self.controls_of(&draft) == controls);
                cells.push(self.add_cell(draft));
            }
            if cells.len() == tallest || waiting.is_empty() {
                self.finish_chain(std::mem::take(&mut cells))?;
            }
        }
        Ok(())
    }

    fn site_of_register(&self, draft: &Draft) -> Option<Site> {
        self.registers[draft.register?].as_ref()?.origin.fixed
    }

    /// Only `lc0` has a constant carry-in. Where a `BEL` puts the first cell higher, the cells below
    /// it hand the constant up.
    fn pad_down_to_lc0(&mut self, waiting: &mut VecDeque<Draft>, carry_in: bool) {
        let first_slot = |(position, draft): (usize, &Draft)| {
            let site = draft.origin.fixed.or(self.site_of_register(draft))?;
            Some(
                (usize::from(site.index) + CELLS_PER_TILE - position % CELLS_PER_TILE)
                    % CELLS_PER_TILE,
            )
        };
        for _ in 0..waiting.iter().enumerate().find_map(first_slot).unwrap_or(0) {
            let name = format!("{}$lead_in", waiting[0].origin.name);
            let output = self.design.add_net(name.as_str());
            let first = &mut waiting[0].logic;
            if let Some(carry) = &mut first.carry {
                carry.input = CarryInput::Previous(output);
            }
            let one = if carry_in { Some(self.net_of_one()) } else { None };
            let operands = [one, None];
            let adder = Adder { origin: Origin::named(name), operands, output };
            waiting.push_front(carry_cell(Some(adder), None, CarryInput::Constant(carry_in)));
        }
    }

    fn net_of_one(&mut self) -> NetId {
        if let Some(net) = self.one {
            return net;
        }
        let output = self.design.add_net("$PACKER_VCC_NET");
        let logic =
            LogicCell { lut: Lut::constant(true), output: Some(output), ..LogicCell::default() };
        self.design.cells.push(Cell::new("$PACKER_VCC", CellKind::Logic(logic)));
        self.one = Some(output);
        output
    }

    /// The control set for the next tile. Flip-flops with another one get cells of their own.
    fn commonest_controls(&self, waiting: &VecDeque<Draft>) -> Option<ControlSet> {
        let sets = waiting.iter().take(CELLS_PER_TILE).filter_map(|draft| self.controls_of(draft));
        sets.counts()
            .into_iter()
            .max_by_key(|&(set, count)| (count, Reverse(set)))
            .map(|(set, _)| set)
    }

    fn needs_too_many_tracks(&self, waiting: &VecDeque<Draft>) -> bool {
        let inputs =
            waiting.iter().take(CELLS_PER_TILE).map(|draft| draft.logic.lut.connected_inputs());
        let controls = self.commonest_controls(waiting).into_iter().flat_map(|set| set.nets());
        inputs.sum::<usize>() + controls.filter(|&net| !self.is_global[net]).count()
            > TRACKS_PER_TILE
    }

    /// The carry into the next tile's last cell, and a new net that takes its place from there on.
    fn divert_last_carry(&mut self, waiting: &mut VecDeque<Draft>) -> (NetId, NetId) {
        let old = waiting[CELLS_PER_TILE - 2].logic.carry_out().expect("a cell follows it");
        let new = self.design.derive_net(old, "$carry");
        let last = &mut waiting[CELLS_PER_TILE - 1].logic;
        last.lut.replace_input(old, new);
        if let Some(carry) = &mut last.carry {
            carry.input = CarryInput::Previous(new);
        }
        (old, new)
    }

    /// Fills the tile's last site with a cell that has one input and hands the carry on.
    fn insert_spacer(&mut self, waiting: &mut VecDeque<Draft>) {
        let (old, new) = self.divert_last_carry(waiting);
        let one = self.net_of_one();
        let adder = Adder::feeding_in(one, self.origin_for(old, "$spacer"), new);
        waiting
            .insert(CELLS_PER_TILE - 1, carry_cell(Some(adder), None, CarryInput::Previous(old)));
    }

    /// Ends the chain at the tile's last site, and starts another that reads its carry.
    fn insert_break(&mut self, waiting: &mut VecDeque<Draft>) {
        let (old, new) = self.divert_last_carry(waiting);
        let between = self.design.derive_net(old, "$between");
        let logic =
            LogicCell { lut: Lut::buffer(old), output: Some(between), ..LogicCell::default() };
        let feed_out = Draft { origin: self.origin_for(old, "$feed_out"), logic, register: None };
        let adder = Adder::feeding_in(between, self.origin_for(old, "$feed_in"), new);
        waiting.insert(CELLS_PER_TILE - 1, feed_out);
        waiting.insert(CELLS_PER_TILE, carry_cell(Some(adder), None, CarryInput::Constant(true)));
    }

    fn origin_for(&self, net: NetId, suffix: &str) -> Origin {
        Origin::named(format!("{}{suffix}", self.design.nets[net].name))
    }

    /// A `BEL` on one cell fixes its whole chain.
    fn finish_chain(&mut self, cells: Vec<CellId>) -> Result<()> {
        let design = &mut self.design;
        let fixed =
            cells.iter().enumerate().find_map(|(at, &id)| Some((at, id, design.cells[id].fixed?)));
        if let Some((position, anchor, anchor_site)) = fixed {
            let mut base = anchor_site.tile;
            base.y = base.y.saturating_sub((position / CELLS_PER_TILE) as u8);
            for (at, &id) in cells.iter().enumerate() {
                let site = Site::logic(base.above(at / CELLS_PER_TILE), at % CELLS_PER_TILE);
                let demanded = *design.cells[id].fixed.get_or_insert(site);
                if demanded != site || !design.device.has_site(site) {
                    let name = &design.cells[anchor].name;
                    let length = cells.len();
                    return Err(Error::constraint(format!("`{name}` cannot sit at {anchor_site}"))
                        .note(format!("It is cell {} of {length} in a carry chain.", position + 1))
                        .note("A chain runs up one column without a gap, and takes its first tile from `lc0`.")
                        .help("change the `BEL` attributes in this chain, or remove them"));
                }
            }
        }
        design.chains.push(cells);
        Ok(())
    }
}

/// The cell for a carry, for the LUT that shares it, or for both.
fn carry_cell(adder: Option<Adder>, hosted: Option<Draft>, input: CarryInput) -> Draft {
    let Some(Adder { origin, operands: [a, b], output }) = adder else {
        return hosted.expect("a link without a carry exists for its LUT");
    };
    let mut draft = match hosted {
        Some(draft) => Draft { origin: merge(draft.origin, &origin), ..draft },
        None => {
            let lut = Lut { inputs: [None, a, b, None], table: 0 };
            Draft { origin, logic: LogicCell { lut, ..LogicCell::default() }, register: None }
        }
    };
    draft.logic.carry = Some(Carry { input, output: Some(output) });
    draft
}

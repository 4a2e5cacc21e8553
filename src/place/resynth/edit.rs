//! Makes the rewrites in the design, and clears away what they leave unread.

use typed_index_collections::TiVec;

use super::cone::Regrouping;
use super::decompose::Gate;
use super::lookahead::Lookahead;
use crate::design::{
    Carry, CarryInput, Cell, CellId, CellKind, Design, LogicCell, Lut, NetId, Positions,
};

pub struct Editor<'a> {
    pub design: &'a mut Design,
    pub positions: &'a mut Positions,
}

impl Editor<'_> {
    fn logic(&mut self, cell: CellId) -> &mut LogicCell {
        self.design.cells[cell].logic_mut().expect("only logic cells are rewritten")
    }

    /// The cell is named after `net`, and starts out beside `near`.
    fn add_cell(&mut self, logic: LogicCell, net: NetId, near: CellId) -> CellId {
        let name = self.design.nets[net].name.clone();
        self.positions.push(self.positions[near]);
        self.design.cells.push_and_get_key(Cell::new(name, CellKind::Logic(logic)))
    }

    /// Returns its output, which is named after `stem`.
    fn add_lut(&mut self, lut: Lut, stem: NetId, near: CellId) -> NetId {
        let output = self.design.add_helper_net(stem);
        self.add_cell(
            LogicCell { lut, output: Some(output), ..LogicCell::default() },
            output,
            near,
        );
        output
    }

    pub fn regroup(&mut self, regrouping: &Regrouping) {
        let Regrouping { root, absorbed, leaves, inner, network, .. } = regrouping;
        self.unchain(*root);
        let mut signals = leaves.clone();
        let lut_of = |gate: &Gate, signals: &[NetId]| {
            let inputs = [0, 1, 2, 3].map(|pin| gate.inputs.get(pin).map(|&input| signals[input]));
            Lut { inputs, table: gate.table }.reduced()
        };
        let stem = inner.first().copied().or(self.logic(*root).output).expect("a root is read");
        let (last, helpers) = network.gates.split_last().expect("a network has a gate");
        for gate in helpers {
            signals.push(self.add_lut(lut_of(gate, &signals), stem, *root));
        }
        let logic = self.logic(*root);
        logic.lut = lut_of(last, &signals);
        if let Some(flip_flop) = &mut logic.flip_flop {
            absorbed.remove_from(flip_flop);
        }
    }

    /// Takes a cell out of its chain, if it is in one. A new cell there takes over its carry.
    fn unchain(&mut self, cell: CellId) {
        let find = |(index, chain): (usize, &Vec<CellId>)| {
            Some((index, chain.iter().position(|&it| it == cell)?))
        };
        let Some((chain, position)) = self.design.chains.iter().enumerate().find_map(find) else {
            return;
        };
        let logic = self.logic(cell);
        let [_, first, second, _] = logic.lut.inputs;
        let bare = bare_carry([first, second], logic.carry.take());
        let stem = logic.output.expect("a root is read");
        let name = self.design.add_helper_net(stem);
        self.design.chains[chain][position] = self.add_cell(bare, name, cell);
    }

    pub fn look_ahead(&mut self, lookahead: &Lookahead) {
        let mut lower = std::mem::take(&mut self.design.chains[lookahead.chain]);
        let upper = lower.split_off(lookahead.cut);
        let mut input = self.logic(lower[0]).carry.expect("a chain starts with a carry").input;
        let mut cells = Vec::new();
        for stage in &lookahead.stages {
            let top = lower[stage.span.end - 1];
            let original = self.logic(top).carry_out().expect("a cell follows it");
            let output = self.design.add_helper_net(original);
            let carry = Some(Carry { input, output: Some(output) });
            input = CarryInput::Previous(output);
            let operands = match stage.operands {
                Some(luts) => luts.map(|lut| self.net_for(lut, original, top)),
                None if lookahead.replaces_lower_part => {
                    self.logic(top).carry = carry;
                    cells.push(top);
                    continue;
                }
                None => [1, 2].map(|pin| self.logic(top).lut.inputs[pin]),
            };
            cells.push(self.add_cell(bare_carry(operands, carry), output, top));
        }
        let CarryInput::Previous(carry) = input else { unreachable!("there is a stage") };
        let joint = self.logic(upper[0]);
        if let Some(own) = &mut joint.carry {
            own.input = input;
        }
        let replaced = lookahead.carry_into_cut;
        joint.lut.replace_input(replaced, carry);

        if lookahead.replaces_lower_part {
            for cell in lower.into_iter().filter(|cell| !cells.contains(cell)) {
                self.drop_carry(cell);
            }
        } else {
            self.design.chains.push(lower);
        }
        cells.extend(upper);
        self.design.chains[lookahead.chain] = cells;
    }

    /// The net that has an operand. An open input reads as zero.
    fn net_for(&mut self, lut: Lut, stem: NetId, near: CellId) -> Option<NetId> {
        let existing = match lut.reduced() {
            zero if zero == Lut::constant(false) => return None,
            one if one == Lut::constant(true) => self.net_of_one(),
            other => other.buffered(),
        };
        Some(existing.unwrap_or_else(|| self.add_lut(lut, stem, near)))
    }

    fn net_of_one(&self) -> Option<NetId> {
        let logic_cells = self.design.cells.iter().filter_map(Cell::logic);
        let mut plain = logic_cells.filter(|logic| logic.flip_flop.is_none());
        plain.find(|logic| logic.lut == Lut::constant(true))?.output
    }

    fn drop_carry(&mut self, cell: CellId) {
        let logic = self.logic(cell);
        logic.carry = None;
        logic.lut = logic.lut.reduced();
    }

    /// Empties and marks the cells that nothing reads any more, and takes the tops off the chains
    /// whose carries lead nowhere.
    pub fn sweep(&mut self, is_gone: &mut TiVec<CellId, bool>) {
        is_gone.resize(self.design.cells.len(), false);
        loop {
            self.trim_chains();
            if !self.clear_unread(is_gone) {
                return;
            }
        }
    }

    fn trim_chains(&mut self) {
        let mut chains = std::mem::take(&mut self.design.chains);
        for chain in &mut chains {
            if chain.iter().any(|&id| self.design.cells[id].is_kept()) {
                continue;
            }
            let logic = |id: CellId| self.design.cells[id].logic().expect("a chain has those");
            let reads_carry = |&position: &usize| {
                let carry = logic(chain[position - 1]).carry_out();
                logic(chain[position]).lut.support().any(|net| Some(net) == carry)
            };
            let needed = (1..chain.len()).rfind(reads_carry).map_or(0, |top| top + 1);
            for cell in chain.split_off(needed) {
                self.drop_carry(cell);
            }
        }
        chains.retain(|chain| !chain.is_empty());
        self.design.chains = chains;
    }

    /// Returns whether a LUT in a chain was among them.
    fn clear_unread(&mut self, is_gone: &mut TiVec<CellId, bool>) -> bool {
        let design = &mut *self.design;
        let mut readers = design.per_net(0u32);
        let mut drivers = design.per_net(None);
        let chained = design.chained();
        let mut unread = Vec::new();
        for (id, cell) in design.cells.iter_enumerated().filter(|&(id, _)| !is_gone[id]) {
            cell.inputs().for_each(|(_, net)| readers[net] += 1);
            match cell
                .logic()
                .filter(|it| it.flip_flop.is_none() && it.cascade.is_none() && !cell.is_kept())
            {
                Some(LogicCell { output: Some(net), .. }) => drivers[*net] = Some(id),
                Some(_) if !chained[id] => unread.push(id),
                _ => {}
            }
        }
        unread.extend(readers.keys().filter(|&net| readers[net] == 0).filter_map(|it| drivers[it]));

        let mut has_changed_a_chain = false;
        while let Some(id) = unread.pop() {
            let logic = design.cells[id].logic_mut().expect("it has a LUT");
            let [i0, i1, i2, i3] = logic.lut.inputs;
            let mut dropped = vec![i0, i3];
            if chained[id] {
                *logic = bare_carry([i1, i2], logic.carry);
                has_changed_a_chain = true;
            } else {
                dropped.extend([i1, i2]);
                *logic = LogicCell::default();
                is_gone[id] = true;
            }
            for input in dropped.into_iter().flatten() {
                readers[input] -= 1;
                unread.extend(drivers[input].filter(|_| readers[input] == 0));
            }
        }
        has_changed_a_chain
    }
}

fn bare_carry([first, second]: [Option<NetId>; 2], carry: Option<Carry>) -> LogicCell {
    let lut = Lut { inputs: [None, first, second, None], table: 0 };
    LogicCell { lut, carry, ..LogicCell::default() }
}

//! Proves that a register is a toggle, or a bit of a binary counter that never stops.
//!
//! Bit `k` of such a counter flips when all lower bits are at their last value, and stays if any is
//! not. Logic with a third value for "unknown" shows each of those cases without trying all counts.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::design::{CarryInput, CellId, Design, LogicCell, Lut, NetId, Port, Wiring};

/// The logic before a bit of the widest counter has fewer nets than this.
const MAX_NETS: usize = 256;
const MAX_BITS: usize = 48;

/// By how much a register divides its clock, if that is certain.
pub fn ratio(design: &Design, wiring: &Wiring, register: CellId) -> Option<f64> {
    let logic = Logic { design, wiring };
    let bits = logic.registers_before(register).filter(|bits| bits.len() <= MAX_BITS)?;
    let with_rank = |&bit: &CellId| Some((logic.registers_before(bit)?.len(), bit));
    let ranked: BTreeSet<_> = bits.iter().map(with_rank).collect::<Option<_>>()?;
    let bits = ranked.into_iter().map(|(_, bit)| bit).collect_vec();

    let controls = design.cells[register].controls().filter(|set| set.enable.is_none())?;
    let is_one_register = bits.last() == Some(&register)
        && bits.iter().all(|&bit| design.cells[bit].controls() == Some(controls));
    // A reset that follows from the count makes the period shorter.
    let runs_free = controls.reset.is_none_or(|reset| !logic.depends_on(reset, &bits));
    let counts = |last: bool| (0..bits.len()).all(|k| logic.is_bit(bits[k], &bits[..k], last));
    (is_one_register && runs_free && (counts(true) || counts(false)))
        .then(|| (1u64 << bits.len()) as f64)
}

struct Logic<'a> {
    design: &'a Design,
    wiring: &'a Wiring,
}

/// What drives a net.
enum Driver<'a> {
    Register(CellId),
    Lut(&'a Lut),
    Carry(&'a LogicCell),
}

/// The nets that have been evaluated. `None` is unknown.
type Values = BTreeMap<NetId, Option<bool>>;

impl Logic<'_> {
    fn driver(&self, net: NetId) -> Option<Driver<'_>> {
        let pin = self.wiring.driver(net)?;
        let logic = self.design.cells[pin.cell].logic()?;
        Some(match pin.port {
            Port::CarryOut => Driver::Carry(logic),
            Port::Output if logic.flip_flop.is_some() => Driver::Register(pin.cell),
            _ => Driver::Lut(&logic.lut),
        })
    }

    fn lut_of(&self, register: CellId) -> &Lut {
        &self.design.cells[register].logic().expect("a register is a logic cell").lut
    }

    /// The registers that decide its next value. `None` if anything else does too.
    fn registers_before(&self, register: CellId) -> Option<BTreeSet<CellId>> {
        let mut registers = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut waiting = self.lut_of(register).support().collect_vec();
        while let Some(net) = waiting.pop() {
            if !seen.insert(net) {
                continue;
            }
            match self.driver(net).filter(|_| seen.len() <= MAX_NETS)? {
                Driver::Register(cell) => registers.extend([cell]),
                Driver::Lut(lut) => waiting.extend(lut.support()),
                Driver::Carry(logic) => {
                    let [_, first, second, _] = logic.lut.inputs;
                    waiting.extend([first, second, logic.carry_in()].into_iter().flatten());
                }
            }
        }
        Some(registers)
    }

    /// Through any cells, but not through clock pins.
    fn depends_on(&self, net: NetId, registers: &[CellId]) -> bool {
        let mut seen = self.design.per_cell(false);
        let mut waiting = vec![net];
        while let Some(net) = waiting.pop() {
            let Some(pin) = self.wiring.driver(net).filter(|pin| !seen[pin.cell]) else { continue };
            seen[pin.cell] = true;
            let cell = &self.design.cells[pin.cell];
            let inputs = cell.inputs().filter(|&(port, _)| !cell.is_clock_port(port));
            waiting.extend(inputs.map(|(_, net)| net));
        }
        registers.iter().any(|&register| seen[register])
    }

    /// `last` is the value of the lower bits before a carry: one upwards, and zero downwards.
    fn is_bit(&self, bit: CellId, lower: &[CellId], last: bool) -> bool {
        [false, true].into_iter().all(|now| {
            let all_last = lower.iter().map(|&other| (other, last));
            let stays = |&other: &CellId| self.next(bit, now, [(other, !last)]) == Some(now);
            self.next(bit, now, all_last) == Some(!now) && lower.iter().all(stays)
        })
    }

    fn next(
        &self,
        bit: CellId,
        now: bool,
        others: impl IntoIterator<Item = (CellId, bool)>,
    ) -> Option<bool> {
        let on_net = |(cell, value): (CellId, bool)| {
            Some((self.design.cells[cell].logic()?.output?, Some(value)))
        };
        let mut values = others.into_iter().chain([(bit, now)]).filter_map(on_net).collect();
        self.through_lut(self.lut_of(bit), &mut values)
    }

    /// An open input reads as zero.
    fn value(&self, net: Option<NetId>, values: &mut Values) -> Option<bool> {
        let Some(net) = net else { return Some(false) };
        if let Some(&value) = values.get(&net) {
            return value;
        }
        // It stays unknown if it is met again in a loop.
        values.insert(net, None);
        let value = match self.driver(net)? {
            Driver::Register(_) => None,
            Driver::Lut(lut) => self.through_lut(lut, values),
            Driver::Carry(logic) => self.through_carry(logic, values),
        };
        values.insert(net, value);
        value
    }

    fn through_lut(&self, lut: &Lut, values: &mut Values) -> Option<bool> {
        let mut rest = *lut;
        for pin in (0..4).filter(|&pin| lut.depends_on(pin)) {
            if let Some(value) = self.value(lut.inputs[pin], values) {
                rest = rest.with_constant(pin, value);
            }
        }
        [false, true].into_iter().find(|&value| rest.table == Lut::constant(value).table)
    }

    fn through_carry(&self, logic: &LogicCell, values: &mut Values) -> Option<bool> {
        let carry_in = match logic.carry?.input {
            CarryInput::Constant(value) => Some(value),
            CarryInput::Previous(net) => self.value(Some(net), values),
            CarryInput::Open => None,
        };
        let [_, first, second, _] = logic.lut.inputs;
        let inputs = [self.value(first, values), self.value(second, values), carry_in];
        let has_majority =
            |&value: &bool| inputs.iter().filter(|&&it| it == Some(value)).count() > 1;
        [false, true].into_iter().find(has_majority)
    }
}

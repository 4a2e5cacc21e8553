//! A four-input look-up table, and the ways to rewrite one without changing its function.

use super::NetId;

/// The truth table of each input by itself.
const INPUT_TABLES: [u16; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

/// Bit `n` of `table` is the output when `I3..I0` spell `n`. An open input reads as zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lut {
    pub inputs: [Option<NetId>; 4],
    pub table: u16,
}

impl Lut {
    pub fn constant(value: bool) -> Self {
        Self { inputs: [None; 4], table: if value { u16::MAX } else { 0 } }
    }

    /// Passes one net through, on the fastest input.
    pub fn buffer(net: NetId) -> Self {
        Self { inputs: [None, None, None, Some(net)], table: INPUT_TABLES[3] }
    }

    pub fn depends_on(&self, pin: usize) -> bool {
        self.with_constant(pin, false).table != self.with_constant(pin, true).table
    }

    /// The nets that the output depends on. A carry's operands may be connected besides.
    pub fn support(&self) -> impl Iterator<Item = NetId> + '_ {
        (0..4).filter(|&pin| self.depends_on(pin)).filter_map(|pin| self.inputs[pin])
    }

    pub fn connected_inputs(&self) -> usize {
        self.inputs.iter().flatten().count()
    }

    /// The function with one input tied off and disconnected.
    pub fn with_constant(mut self, pin: usize, value: bool) -> Self {
        let kept = self.table & if value { INPUT_TABLES[pin] } else { !INPUT_TABLES[pin] };
        self.table = kept | if value { kept >> (1 << pin) } else { kept << (1 << pin) };
        self.inputs[pin] = None;
        self
    }

    /// The same function with its nets on other pins. `inputs` must hold the whole support.
    pub fn rewired(&self, inputs: [Option<NetId>; 4]) -> Self {
        Self { inputs, table: self.apply(self.inputs.map(|net| table_among(inputs, net))) }
    }

    /// The same function with each net once, and only those that matter.
    pub fn reduced(&self) -> Self {
        let mut lut = self.rewired(self.inputs);
        for pin in 0..4 {
            if !lut.depends_on(pin) {
                lut.inputs[pin] = None;
            }
        }
        lut
    }

    /// The same function with the logic of `driver` in place of `net`, if that has the pins.
    pub fn absorbing(&self, net: NetId, driver: &Self) -> Option<Self> {
        let mut inputs = [None; 4];
        for input in self.support().filter(|&it| it != net).chain(driver.support()) {
            *inputs.iter_mut().find(|pin| pin.is_none_or(|it| it == input))? = Some(input);
        }
        let inner = driver.rewired(inputs).table;
        let table_of = |input| if input == Some(net) { inner } else { table_among(inputs, input) };
        Some(Self { inputs, table: self.apply(self.inputs.map(table_of)) }.reduced())
    }

    /// The one net that it passes on unchanged.
    pub fn buffered(&self) -> Option<NetId> {
        self.inputs[INPUT_TABLES.iter().position(|&table| table == self.table)?]
    }

    pub fn replace_input(&mut self, old: NetId, new: NetId) {
        for net in self.inputs.iter_mut().flatten() {
            if *net == old {
                *net = new;
            }
        }
    }

    /// The output for sixteen input patterns at once.
    fn apply(&self, patterns: [u16; 4]) -> u16 {
        let minterm = |row: usize| {
            let literal =
                |pin: usize| if row >> pin & 1 == 1 { patterns[pin] } else { !patterns[pin] };
            literal(0) & literal(1) & literal(2) & literal(3)
        };
        (0..16).filter(|row| self.table >> row & 1 == 1).fold(0, |sum, row| sum | minterm(row))
    }
}

/// The truth table of a net, in a LUT with these inputs.
fn table_among(inputs: [Option<NetId>; 4], net: Option<NetId>) -> u16 {
    let pin = inputs.iter().position(|&input| input.is_some() && input == net);
    pin.map_or(0, |pin| INPUT_TABLES[pin])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Bit `n` of `values` is the value of net `n`.
    fn evaluate(lut: &Lut, values: usize) -> bool {
        let value = |net: Option<NetId>| net.map_or(0, |net| values >> net.index() & 1);
        lut.table >> (0..4).map(|pin| value(lut.inputs[pin]) << pin).sum::<usize>() & 1 == 1
    }

    proptest! {
        #![proptest_config(crate::testing::samples::seeded())]

        #[test]
        fn rewriting_keeps_the_function(
            table: u16,
            nets in proptest::array::uniform4(proptest::option::of(0..4usize)),
            order in Just([0, 1, 2, 3]).prop_shuffle(),
        ) {
            let lut = Lut { inputs: nets.map(|net| net.map(NetId::from)), table };
            let reduced = lut.reduced();
            let shuffled = reduced.rewired(order.map(|pin: usize| reduced.inputs[pin]));
            prop_assert_eq!(reduced.support().count(), reduced.connected_inputs());
            for values in 0..16 {
                prop_assert_eq!(evaluate(&shuffled, values), evaluate(&lut, values));
            }
        }

        #[test]
        fn a_lut_that_absorbs_its_driver_does_what_the_two_did(
            tables: [u16; 2],
            outer in proptest::array::uniform4(proptest::option::of(0..5usize)),
            inner in proptest::array::uniform4(proptest::option::of(1..5usize)),
        ) {
            let lut = |nets: [Option<usize>; 4], table| Lut { inputs: nets.map(|it| it.map(NetId::from)), table };
            let (outer, inner) = (lut(outer, tables[0]), lut(inner, tables[1]));
            let both = outer.absorbing(NetId::from(0), &inner).unwrap();
            for values in (0..32).step_by(2) {
                let between = usize::from(evaluate(&inner, values));
                prop_assert_eq!(evaluate(&both, values), evaluate(&outer, values | between));
            }
        }
    }
}

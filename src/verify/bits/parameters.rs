//! The parameters of packed cells, as numbers.

use super::{Placed, Violations};

/// Zero if it is left out. Oscillators and LED drivers take text such as `"0b0011"`.
pub fn number(owner: Placed, name: &str, violations: &mut Violations) -> u64 {
    let Some(value) = owner.cell.parameters.get(name) else { return 0 };
    let from_text = || {
        let text = value.as_text()?;
        u64::from_str_radix(text.strip_prefix("0b").unwrap_or(text), 2).ok()
    };
    value.as_number().or_else(from_text).unwrap_or_else(|| {
        violations.add(format!("{name} of {owner} is not a number"), "its bits are unknown");
        0
    })
}

pub fn flag(owner: Placed, name: &str, violations: &mut Violations) -> bool {
    number(owner, name, violations) != 0
}

//! The comments by which a PCF names the chip of its board.

use std::fmt;

use crate::base::text;
use crate::device::Device;

#[derive(Clone, Debug, PartialEq)]
pub struct Board {
    pub part: &'static str,
    pub package: Option<String>,
    pub file: String,
}

impl Board {
    /// From `# device: up5k` and `# package: sg48`. A value that is no flag's, such as
    /// `iCE40HX1K-TQ144`, may have been written for people, and counts for nothing.
    pub fn of(pcf: &str, file: &str) -> Option<Self> {
        let device = comment(pcf, "device")?;
        let part = Device::part_names().find(|&part| part == device)?;
        let package = comment(pcf, "package").filter(|it| Device::new(part, Some(it)).is_ok());
        Some(Self { part, package, file: file.to_owned() })
    }

    /// Says which of the comments counts for nothing, if one does.
    pub fn passed_over(pcf: &str, file: &str) -> Option<String> {
        let key = match Self::of(pcf, file) {
            None => "device",
            Some(Self { package: None, .. }) => "package",
            Some(_) => return None,
        };
        comment(pcf, key)
            .map(|value| format!("`{file}` names the {key} `{value}`, which is unknown"))
    }

    /// What is not named agrees with anything.
    pub fn agrees_with(&self, part: Option<&str>, package: Option<&str>) -> bool {
        let packages = self.package.as_deref().zip(package);
        part.is_none_or(|part| part == self.part)
            && packages.is_none_or(|(own, other)| own.eq_ignore_ascii_case(other))
    }
}

/// The value in the last line `# key: value`.
fn comment(pcf: &str, wanted: &str) -> Option<String> {
    text::without_mark(pcf).split(['\n', '\r']).rev().find_map(|line| {
        let (key, value) = line.trim().strip_prefix('#')?.split_once(':')?;
        let is_wanted = key.trim().eq_ignore_ascii_case(wanted);
        (is_wanted && value.split_whitespace().count() == 1).then(|| value.trim().to_lowercase())
    })
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is for the {}", self.file, self.part.to_uppercase())?;
        self.package.iter().try_for_each(|package| write!(f, " ({package})"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_comments_name_a_board() {
        let read = |pcf| Board::of(pcf, "b.pcf").map(|board| board.to_string());
        let named = read("\u{feff}#Device : UP5K\r  # package:\tsg48 \r\nset_io a 2");
        assert_eq!(named.unwrap(), "`b.pcf` is for the UP5K (sg48)");
        assert_eq!(
            read("# device: hx8k\n# package: the big one").unwrap(),
            "`b.pcf` is for the HX8K"
        );
        for pcf in ["# Device: iCE40HX1K-TQ144", "# package: sg48", "set_io a 2 # device: up5k"] {
            assert_eq!(read(pcf), None);
        }
    }
}

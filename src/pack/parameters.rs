//! What becomes of each parameter of a block: it has bits, it has none for a stated reason, or its
//! value is refused. The parameters are those of Yosys's `ice40/cells_sim.v`.

use super::variants;
use crate::base::error::{Error, Result, list_names};
use crate::base::progress::Observer;
use crate::device::{Device, Resource};
use crate::netlist::{Cell, Properties, Value};

#[derive(Clone, Copy)]
enum Rule {
    /// A number of this many bits. The model declares that width, so Verilog cuts a wider value.
    Sized(u32),
    /// A number of this many bits, where Verilog would keep a wider value.
    Number(u32),
    /// Text such as `"0b0011"`, of this many digits.
    Digits(u32),
    /// Text of one digit that this die has no bit for, so it must be 0.
    Absent,
    /// 256 bits of a RAM.
    Contents,
    ContentsFile,
    IoStandard,
    SlaveAddress,
    /// The packer turns it into other parameters or into a site, and checks it there.
    Translated,
    /// It describes the board to Lattice's timer.
    Descriptive,
}

const LVCMOS: &str = "SB_LVCMOS";
const LVDS: &str = "SB_LVDS_INPUT";

fn rule_of(resource: Resource, name: &str, device: Device) -> Option<Rule> {
    let is_ultra_plus = device.is_ultra_plus();
    Some(match (resource, name) {
        (Resource::Io, "PIN_TYPE") => Rule::Sized(6),
        (Resource::Io, "PULLUP" | "WEAK_PULLUP" | "NEG_TRIGGER") => Rule::Sized(1),
        (Resource::Io, "IO_STANDARD") => Rule::IoStandard,
        (Resource::Ram, "READ_MODE" | "WRITE_MODE") => Rule::Number(2),
        (Resource::Ram, "INIT_FILE") => Rule::ContentsFile,
        (Resource::Ram, _) if contents_names().any(|known| known == name) => Rule::Contents,
        (Resource::Dsp, _) => Rule::Sized(dsp_width(name)?),
        (Resource::Pll, _) => pll_rule(name, is_ultra_plus)?,
        (Resource::FastOscillator, "CLKHF_DIV") => Rule::Digits(2),
        (Resource::FastOscillator, "TRIM_EN") if is_ultra_plus => Rule::Digits(1),
        (Resource::FastOscillator, "TRIM_EN") => Rule::Absent,
        (Resource::RgbaDriver, "CURRENT_MODE") => Rule::Digits(1),
        (Resource::RgbDriver, "CURRENT_MODE") => Rule::Absent,
        (
            Resource::RgbaDriver | Resource::RgbDriver,
            "RGB0_CURRENT" | "RGB1_CURRENT" | "RGB2_CURRENT",
        ) => Rule::Digits(6),
        (Resource::I2c | Resource::Spi, "BUS_ADDR74") => Rule::Digits(4),
        (Resource::I2c, "I2C_SLAVE_INIT_ADDR") => Rule::SlaveAddress,
        _ => return None,
    })
}

fn contents_names() -> impl Iterator<Item = String> {
    (0..16).map(|row| format!("INIT_{row:X}"))
}

fn dsp_width(name: &str) -> Option<u32> {
    let of_half = name.strip_prefix("TOP").or(name.strip_prefix("BOT"));
    match (name, of_half) {
        (_, Some("OUTPUT_SELECT" | "ADDSUB_LOWERINPUT" | "ADDSUB_CARRYSELECT")) => Some(2),
        (_, Some("ADDSUB_UPPERINPUT" | "_8x8_MULT_REG"))
        | ("A_REG" | "B_REG" | "C_REG" | "D_REG" | "A_SIGNED" | "B_SIGNED", _)
        | ("PIPELINE_16x16_MULT_REG1" | "PIPELINE_16x16_MULT_REG2", _)
        | ("MODE_8x8" | "NEG_TRIGGER", _) => Some(1),
        _ => None,
    }
}

fn pll_rule(name: &str, is_ultra_plus: bool) -> Option<Rule> {
    Some(match name {
        "DIVF" => Rule::Number(7),
        "DIVR" | "FDA_FEEDBACK" | "FDA_RELATIVE" => Rule::Number(4),
        "DIVQ" | "FILTER_RANGE" => Rule::Number(3),
        // Only the UltraPlus can divide by five.
        "SHIFTREG_DIV_MODE" => Rule::Number(if is_ultra_plus { 2 } else { 1 }),
        "ENABLE_ICEGATE" | "ENABLE_ICEGATE_PORTA" | "ENABLE_ICEGATE_PORTB" | "TEST_MODE" => {
            Rule::Number(1)
        }
        "PLLOUT_SELECT" | "PLLOUT_SELECT_PORTA" | "PLLOUT_SELECT_PORTB" | "FEEDBACK_PATH" => {
            Rule::Translated
        }
        "DELAY_ADJUSTMENT_MODE_FEEDBACK" | "DELAY_ADJUSTMENT_MODE_RELATIVE" => Rule::Translated,
        "EXTERNAL_DIVIDE_FACTOR" => Rule::Descriptive,
        _ => return None,
    })
}

/// Lattice appends a voltage and a drive strength, as in `SB_LVCMOS33_8`.
fn is_lvcmos(standard: &str) -> bool {
    let Some(suffix) = standard.strip_prefix(LVCMOS) else { return false };
    !suffix.starts_with('_') && suffix.chars().all(|c| c.is_ascii_digit() || c == '_')
}

/// The parameters of a block, each in the form that nextpnr reads.
pub fn checked(cell: &Cell, device: Device, observer: &dyn Observer) -> Result<Properties> {
    let mut parameters = cell.parameters.clone();
    let Some(resource) = variants::resource_of(&cell.kind) else { return Ok(parameters) };
    for (name, value) in cell.parameters.iter() {
        let parameter = Parameter { cell, name, value, device, observer };
        match rule_of(resource, name, device) {
            Some(rule) => parameters.set(name, parameter.follow(rule)?),
            // A packer adds parameters of its own.
            None if cell.kind.starts_with("ICESTORM_") => {}
            None => parameter.caution(&format!("an {} has no such parameter", cell.kind)),
        }
    }
    Ok(parameters)
}

struct Parameter<'a> {
    cell: &'a Cell,
    name: &'a str,
    value: &'a Value,
    device: Device,
    observer: &'a dyn Observer,
}

impl Parameter<'_> {
    fn follow(&self, rule: Rule) -> Result<Value> {
        match rule {
            Rule::Sized(width) => return self.cut_to(width),
            Rule::Digits(width) => return self.digits(width),
            Rule::IoStandard => return Ok(self.io_standard()),
            Rule::Absent => return self.absent(),
            Rule::Number(width) => self.require_width(self.cell.number(self.name)?, width)?,
            Rule::Contents => {
                self.cell.number(self.name)?;
            }
            Rule::ContentsFile => self.require_contents()?,
            Rule::SlaveAddress => self.check_slave_address(),
            Rule::Translated | Rule::Descriptive => {}
        }
        Ok(self.value.clone())
    }

    fn title(&self) -> String {
        format!("parameter `{}` of `{}`", self.name, self.cell.name)
    }

    fn caution(&self, reason: &str) {
        self.observer.caution(&format!("{} is not applied: {reason}", self.title()));
    }

    fn cut_to(&self, width: u32) -> Result<Value> {
        let number = self.cell.number(self.name)?;
        let kept = number % (1 << width);
        if kept == number {
            return Ok(self.value.clone());
        }
        let title = self.title();
        self.observer.caution(&format!("{title} is {number}, which is cut to its width: {kept}"));
        Ok(Value::bits(kept, width as usize))
    }

    fn require_width(&self, number: u64, width: u32) -> Result<()> {
        let largest = (1 << width) - 1;
        if number <= largest {
            return Ok(());
        }
        Err(Error::netlist(format!("{} is {number}, which is too large", self.title()))
            .note(format!("The {} has bits for values up to {largest}.", self.device))
            .help(format!("give it a value from 0 to {largest}")))
    }

    fn binary_number(&self) -> Option<u64> {
        let text = self.value.as_string();
        match text.as_deref().and_then(|text| text.strip_prefix("0b")) {
            Some(digits) => u64::from_str_radix(digits, 2).ok(),
            None => self.value.as_number(),
        }
    }

    fn digits(&self, width: u32) -> Result<Value> {
        let spell = |number: u64| format!("0b{number:0width$b}", width = width as usize);
        let Some(number) = self.binary_number() else {
            return Err(Error::netlist(format!("{} is not a binary number", self.title()))
                .help(format!("write it as in \"{}\", in quotes", spell(1))));
        };
        self.require_width(number, width)?;
        Ok(Value::text(&spell(number)))
    }

    fn absent(&self) -> Result<Value> {
        if self.binary_number() == Some(0) {
            return Ok(Value::text("0b0"));
        }
        Err(Error::netlist(format!("{} cannot be set on the {}", self.title(), self.device))
            .note("IceStorm knows no bit for it there, so the chip would work as with \"0b0\".")
            .help("leave the parameter out"))
    }

    /// The bank's supply sets the voltage, so the single-ended standards are all one.
    fn io_standard(&self) -> Value {
        let standard = self.value.as_string().unwrap_or_default();
        if !(standard == LVDS || is_lvcmos(&standard) || standard == "SB_LVTTL") {
            let known = list_names([LVCMOS, LVDS]);
            self.caution(&format!("the chip has {known}, and `{standard}` works as the first"));
        }
        Value::text(&standard)
    }

    /// Yosys turns the file into `INIT_0` to `INIT_F`, and only logs it if it cannot.
    fn require_contents(&self) -> Result<()> {
        let file = self.value.as_string().unwrap_or_default();
        let has_row = |name: String| self.cell.parameters.get(&name).is_some();
        if file.is_empty() || contents_names().all(has_row) {
            return Ok(());
        }
        let name = &self.cell.name;
        Err(Error::netlist(format!("RAM `{name}` lacks the contents of its INIT_FILE `{file}`"))
            .note("Yosys goes on without them when it cannot open the file.")
            .help("give the path from the folder in which Yosys runs, and synthesize again"))
    }

    /// Each block wakes up with its own address. The model's default stands for that one too.
    fn check_slave_address(&self) {
        const LEFT: u64 = 0b11_1110_0001;
        const RIGHT: u64 = 0b11_1110_0010;
        let bus = self.cell.parameters.get("BUS_ADDR74");
        let own = if bus.is_some_and(|bus| bus.spells("0b0011")) { RIGHT } else { LEFT };
        if !self.binary_number().is_some_and(|address| address == own || address == LEFT) {
            self.caution("IceStorm knows no bits for it; write the address to register I2CSADDR");
        }
    }
}

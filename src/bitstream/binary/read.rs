//! Reads a `.bin` file. The sizes in it are never allocated: they only have to suit a known die.

use crc::Digest;

use super::layout::{BANKS, DIES, Layout, Memory};
use super::{CRC, DATA_END, PREAMBLE, action, opcode};
use crate::base::error::{Error, ErrorKind, Result};
use crate::design::Configuration;
use crate::device::fabric::Fabric;

/// Enough to write each row of the largest memory by itself. icepack needs 12.
const MAX_WRITES: usize = 4096;

/// Drops the comment, the boot settings, and whatever follows the image. An error names the offset,
/// and leaves the file to the caller.
pub fn from_bin(bytes: &[u8]) -> Result<Configuration> {
    let preamble = bytes.array_windows().position(|window| *window == PREAMBLE);
    let preamble = preamble.ok_or_else(|| error(0, "the preamble 7E AA 99 7E is missing"))?;
    let mut reader = Reader {
        bytes,
        offset: preamble + PREAMBLE.len(),
        crc: CRC.digest(),
        has_unchecked_data: false,
        window: Window::default(),
        writes: Vec::new(),
    };
    while reader.read_command()? == Progress::Loading {}

    let Reader { writes, offset: end, .. } = reader;
    let layout = Layout::of(die_of(&writes, end)?);
    let mut memory = layout.blank();
    for write in &writes {
        write.apply(&mut memory)?;
    }
    require_whole_cram(&writes, &memory, end)?;
    Ok(layout.unpack(memory))
}

fn error(offset: usize, fault: impl AsRef<str>) -> Error {
    Error::new(ErrorKind::Bitstream, format!("bad bitstream at byte {offset}: {}", fault.as_ref()))
}

#[derive(PartialEq, Eq)]
enum Progress {
    Loading,
    Awake,
}

/// Where data go. No number is above 65,536.
#[derive(Clone, Copy, Default)]
struct Window {
    bank: usize,
    width: usize,
    height: usize,
    first_row: usize,
}

struct Write<'a> {
    offset: usize,
    is_ram: bool,
    window: Window,
    data: &'a [u8],
}

struct Reader<'a> {
    bytes: &'a [u8],
    offset: usize,
    crc: Digest<'static, u16>,
    has_unchecked_data: bool,
    window: Window,
    writes: Vec<Write<'a>>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let Some(taken) = self.bytes[self.offset..].get(..count) else {
            return Err(error(self.bytes.len(), "the file ends too early"));
        };
        self.offset += count;
        self.crc.update(taken);
        Ok(taken)
    }

    fn read_command(&mut self) -> Result<Progress> {
        let start = self.offset;
        let first = self.take(1)?[0];
        let unknown = || error(start, format!("command {first:02X} is unknown"));
        let length = usize::from(first & 0xf);
        if first >> 4 == opcode::BOOT_ADDRESS {
            return Err(error(start, "the file holds several images, as icemulti writes them")
                .help("give one of the files that it was made of"));
        }
        if length > 2 {
            return Err(unknown());
        }
        let argument = self.take(length)?.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        match first >> 4 {
            opcode::ACTION => return self.act(start, argument),
            opcode::BANK if argument < BANKS => self.window.bank = argument,
            opcode::BANK => return Err(error(start, format!("there is no bank {argument}"))),
            opcode::WIDTH_LESS_ONE => self.window.width = argument + 1,
            opcode::HEIGHT => self.window.height = argument,
            opcode::FIRST_ROW => self.window.first_row = argument,
            opcode::CHECK_CRC => self.check_crc(start)?,
            opcode::FREQUENCY | opcode::BOOT_FLAGS => {}
            _ => return Err(unknown()),
        }
        Ok(Progress::Loading)
    }

    fn act(&mut self, start: usize, action: usize) -> Result<Progress> {
        match action {
            action::WRITE_CRAM => self.read_data(start, false)?,
            action::WRITE_RAM => self.read_data(start, true)?,
            action::RESET_CRC | action::WAKE_UP if self.has_unchecked_data => {
                return Err(error(start, "no CRC covers the data before this"));
            }
            action::RESET_CRC => self.crc = CRC.digest(),
            action::WAKE_UP => return Ok(Progress::Awake),
            _ => return Err(error(start, format!("action {action:02X} is unknown"))),
        }
        Ok(Progress::Loading)
    }

    /// Data that are followed by their own CRC have a CRC of zero.
    fn check_crc(&mut self, start: usize) -> Result<()> {
        if self.crc.clone().finalize() != 0 {
            return Err(error(start, "the CRC is wrong").note("The file is damaged before that."));
        }
        self.has_unchecked_data = false;
        Ok(())
    }

    fn read_data(&mut self, start: usize, is_ram: bool) -> Result<()> {
        if self.writes.len() == MAX_WRITES {
            let fault =
                format!("there are more than {MAX_WRITES} blocks of data, which is the limit");
            return Err(error(start, fault));
        }
        let Window { width, height, .. } = self.window;
        let bits = width * height;
        if bits == 0 || !bits.is_multiple_of(8) {
            return Err(error(start, format!("{width} by {height} bits make no whole bytes")));
        }
        let data = self.take(bits / 8)?;
        let end = self.offset;
        if self.take(DATA_END.len())? != DATA_END {
            return Err(error(end, "the data do not end in two zeros"));
        }
        self.writes.push(Write { offset: start, is_ram, window: self.window, data });
        self.has_unchecked_data = true;
        Ok(())
    }
}

impl Window {
    fn rows(&self) -> std::ops::Range<usize> {
        self.first_row..self.first_row + self.height
    }
}

impl Write<'_> {
    fn apply(&self, memory: &mut Memory) -> Result<()> {
        let Window { bank: number, width, height, first_row } = self.window;
        let banks = if self.is_ram { &mut memory.ram } else { &mut memory.cram };
        let bank = &mut banks[number];
        if width != bank.width || self.window.rows().end > bank.height {
            let block = format!("{width} by {height} bits from row {first_row}");
            let size = format!("{} by {}", bank.width, bank.height);
            return Err(error(self.offset, format!("{block} do not suit a bank of {size}")));
        }
        bank.put_all(first_row * width, self.data);
        Ok(())
    }
}

fn cram_windows(writes: &[Write], bank: usize) -> impl Iterator<Item = Window> {
    let of_cram = writes.iter().filter(|write| !write.is_ram);
    of_cram.map(|write| write.window).filter(move |window| window.bank == bank)
}

fn die_of(writes: &[Write], end: usize) -> Result<&'static Fabric> {
    let sizes = cram_windows(writes, 0).map(|window| [window.width, window.rows().end]);
    let size = sizes.max().ok_or_else(|| error(end, "the image lacks bank 0"))?;
    let [width, height] = size;
    let name = DIES.into_iter().find(|&(_, known)| known == size).map(|(name, _)| name);
    let fabric = name.and_then(Fabric::named);
    fabric.ok_or_else(|| error(end, format!("no known die has banks of {width} by {height} bits")))
}

/// The contents of RAMs may be left out, as `icepack -n` does.
fn require_whole_cram(writes: &[Write], memory: &Memory, end: usize) -> Result<()> {
    for (number, bank) in memory.cram.iter().enumerate() {
        let mut is_written = vec![false; bank.height];
        for window in cram_windows(writes, number) {
            is_written[window.rows()].fill(true);
        }
        if let Some(row) = is_written.iter().position(|&is_written| !is_written) {
            return Err(error(end, format!("the image lacks row {row} of bank {number}")));
        }
    }
    Ok(())
}

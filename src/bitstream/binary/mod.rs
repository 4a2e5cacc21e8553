//! The format that the chip loads: commands that fill four banks of configuration memory (CRAM)
//! and four of block RAM.

mod layout;
mod read;
mod write;

pub use layout::{DIES, Layout};
pub use read::from_bin;
pub use write::to_bin;

use crc::{CRC_16_IBM_3740, Crc};

/// These enclose a comment, which the chip skips.
const COMMENT_START: [u8; 2] = [0xff, 0x00];
const COMMENT_END: [u8; 2] = [0x00, 0xff];
const PREAMBLE: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
const DATA_END: [u8; 2] = [0, 0];

/// The CCITT polynomial, from 0xFFFF.
static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

/// The high half of a command's first byte. The low half counts the bytes of its argument.
mod opcode {
    pub const ACTION: u8 = 0;
    pub const BANK: u8 = 1;
    pub const CHECK_CRC: u8 = 2;
    pub const BOOT_ADDRESS: u8 = 4;
    pub const FREQUENCY: u8 = 5;
    pub const WIDTH_LESS_ONE: u8 = 6;
    pub const HEIGHT: u8 = 7;
    pub const FIRST_ROW: u8 = 8;
    pub const BOOT_FLAGS: u8 = 9;
}

/// The arguments of [`opcode::ACTION`].
mod action {
    pub const WRITE_CRAM: usize = 1;
    pub const WRITE_RAM: usize = 3;
    pub const RESET_CRC: usize = 5;
    pub const WAKE_UP: usize = 6;
}

/// No text starts like this, in any encoding. Erased flash memory before an image reads 0xFF.
pub fn is_binary(bytes: &[u8]) -> bool {
    let erased = bytes.iter().take_while(|&&byte| byte == 0xff).count();
    let rest = &bytes[erased..];
    rest.starts_with(&PREAMBLE) || (erased > 0 && rest.starts_with(&COMMENT_START[1..]))
}

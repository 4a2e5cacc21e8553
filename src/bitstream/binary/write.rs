//! Writes a `.bin` file, with icepack's default settings and its order of commands.

use super::layout::{BANKS, Bank, Layout, RAM_ROWS};
use super::{COMMENT_END, COMMENT_START, CRC, DATA_END, PREAMBLE, action, opcode};
use crate::design::Configuration;

/// Of the clock with which the chip reads its flash memory.
const LOW_FREQUENCY: u8 = 0;
const ALLOW_WARM_BOOT: usize = 0x20;
const RAM_ROWS_PER_WRITE: usize = RAM_ROWS / 2;

pub fn to_bin(configuration: &Configuration) -> Vec<u8> {
    let memory = Layout::of(configuration.fabric).pack(configuration);
    let mut file = Writer { bytes: [&COMMENT_START[..], &COMMENT_END, &PREAMBLE].concat() };
    file.short_command(opcode::FREQUENCY, LOW_FREQUENCY.into());
    file.short_command(opcode::ACTION, action::RESET_CRC);
    let checked_from = file.bytes.len();
    file.long_command(opcode::BOOT_FLAGS, ALLOW_WARM_BOOT);
    file.write_cram(&memory.cram);
    if memory.ram[0].width > 0 {
        file.write_ram(&memory.ram);
    }
    // The sum covers the first byte of its own command.
    file.bytes.push(opcode::CHECK_CRC << 4 | 2);
    let crc = CRC.checksum(&file.bytes[checked_from..]);
    file.bytes.extend(crc.to_be_bytes());
    file.short_command(opcode::ACTION, action::WAKE_UP);
    file.bytes.push(0);
    file.bytes
}

struct Writer {
    bytes: Vec<u8>,
}

impl Writer {
    fn short_command(&mut self, opcode: u8, argument: usize) {
        self.bytes.extend([opcode << 4 | 1, argument as u8]);
    }

    fn long_command(&mut self, opcode: u8, argument: usize) {
        self.bytes.push(opcode << 4 | 2);
        self.bytes.extend((argument as u16).to_be_bytes());
    }

    fn write_data(&mut self, action: usize, data: &[u8]) {
        self.short_command(opcode::ACTION, action);
        self.bytes.extend(data);
        self.bytes.extend(DATA_END);
    }

    fn write_cram(&mut self, banks: &[Bank; BANKS]) {
        let are_alike = banks[0].height == banks[1].height;
        self.long_command(opcode::WIDTH_LESS_ONE, banks[0].width - 1);
        if are_alike {
            self.long_command(opcode::HEIGHT, banks[0].height);
        }
        self.long_command(opcode::FIRST_ROW, 0);
        for (number, bank) in banks.iter().enumerate() {
            if !are_alike {
                self.long_command(opcode::HEIGHT, bank.height);
            }
            self.short_command(opcode::BANK, number);
            self.write_data(action::WRITE_CRAM, &bank.bytes);
        }
    }

    fn write_ram(&mut self, banks: &[Bank; BANKS]) {
        let are_alike = banks[0].width == banks[1].width;
        if are_alike {
            self.long_command(opcode::WIDTH_LESS_ONE, banks[0].width - 1);
        }
        self.long_command(opcode::HEIGHT, RAM_ROWS_PER_WRITE);
        for (number, bank) in banks.iter().enumerate() {
            self.short_command(opcode::BANK, number);
            let halves = bank.bytes.chunks(bank.width * RAM_ROWS_PER_WRITE / 8);
            for (half, data) in halves.enumerate() {
                self.long_command(opcode::FIRST_ROW, half * RAM_ROWS_PER_WRITE);
                if !are_alike {
                    self.long_command(opcode::WIDTH_LESS_ONE, bank.width - 1);
                }
                self.write_data(action::WRITE_RAM, data);
            }
        }
    }
}

//! Tells the two formats apart.

use super::{binary, from_asc, from_bin};
use crate::base::error::Result;
use crate::base::text;
use crate::design::Configuration;

pub fn read(bytes: &[u8]) -> Result<Configuration> {
    match binary::is_binary(bytes) {
        true => from_bin(bytes),
        false => from_asc(&text::decode(bytes.to_vec())),
    }
}

//! What knows nothing of graphs or chips.

pub mod csr;
pub mod delimited;
pub mod error;
pub mod files;
pub mod ids;
pub mod interrupt;
pub mod limits;
pub mod numeric;
pub mod plane;
pub mod progress;
mod spelling;
pub mod text;

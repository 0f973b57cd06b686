//! From bytes to rows of cells under a header, whatever the file's format.

mod decode;
mod records;
mod rows;
mod workbook;

pub use decode::MAX_BYTES;
pub use rows::{Recogniser, Rows, clean};

//! From bytes to rows of cells under a header, whatever the file's format.

mod decode;
mod ods;
mod records;
mod rows;
mod sheet;
mod workbook;
mod xml;

pub use decode::MAX_BYTES;
pub use rows::{Recogniser, Rows, clean};

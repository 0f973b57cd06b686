//! Lists of causes: how they nest, and the causes that a table gets from them.

mod coded;
mod find;
mod lists;
mod nesting;
mod outline;
mod overlaps;
mod routing;

pub use nesting::Nesting;
pub use overlaps::doubt_overlaps;
pub use routing::{Routing, Target};

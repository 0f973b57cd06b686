//! Lists of causes: how they nest, and the causes that a table gets from them.

mod coded;
mod find;
mod lists;
mod nesting;
mod outline;
mod routing;

pub use nesting::{Nesting, could_include};
pub use routing::{Routing, Target};

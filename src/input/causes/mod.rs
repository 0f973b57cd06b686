//! Lists of causes: their codes, how they nest, and the causes that a table gets from them.

mod icd;
mod lists;
mod nesting;
mod outline;
mod routing;

pub use icd::{Codes, Groups};
pub use lists::CauseList;
pub use nesting::Nesting;
pub use nesting::could_include;
pub use routing::{Routing, Target};

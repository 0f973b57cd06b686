//! Speed beside the R baselines and against the targets, all in one run.
//!
//!     cargo bench                 # everything
//!     cargo bench -- solver       # or dashboard, readers, models, groups, book, waits
//!
//! It needs `../shared`, GNU time, and R with deSolve, mvtnorm and gnm.

mod book;
mod dashboard;
mod groups;
mod measure;
mod models;
#[path = "../../tests/product/pty.rs"]
#[expect(dead_code, reason = "shared with the tests, which use the rest")]
mod pty;
mod readers;
mod solver;
mod waits;

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let groups: [(&str, fn()); 7] = [
        ("solver", solver::run),
        ("dashboard", dashboard::run),
        ("readers", readers::run),
        ("models", models::run),
        ("groups", groups::run),
        ("book", book::run),
        ("waits", waits::run),
    ];
    for (name, run) in groups
        .into_iter()
        .filter(|group| wanted.is_empty() || wanted.iter().any(|name| name == group.0))
    {
        println!("\n{name}");
        run();
    }
}

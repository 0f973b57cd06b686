//! The product as its users meet it: the binary, and the library's public items.

mod agreement;
mod analysts;
mod bases;
mod book;
mod clusters;
mod commands;
mod documents;
mod findings;
mod flags;
mod forecasts;
mod interface;
mod layers;
mod library;
mod lives;
mod names;
mod old_age;
mod papers;
mod paths;
mod pensions;
mod people;
mod properties;
#[cfg(unix)]
mod pty;
mod reading;
mod real_data;
mod reports;
mod saved;
mod scenarios;
mod settings;
mod shares;
mod stored;
mod support;
mod tables;
#[cfg(unix)]
mod terminal;
#[path = "../../src/testing.rs"]
mod testing;
mod timing;
mod values;
#[cfg(unix)]
mod writing;

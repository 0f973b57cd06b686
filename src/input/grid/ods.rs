//! OpenDocument spreadsheets. `calamine` fills in every empty cell of one, which a stray cell
//! makes cost gigabytes.

use std::collections::HashSet;
use std::io::BufRead;

use anyhow::Result;
use quick_xml::events::Event;

use super::sheet::{Sheet, Tab, UNCOMPUTED, number_text};
use super::xml::{attribute, text_of};

/// A cell, and how many columns it is repeated over.
#[derive(Default)]
struct Run {
    column: u32,
    repeats: u32,
    rows_spanned: u32,
    value: Option<String>,
    shown: String,
    /// It has a formula, and so far no sign of a result.
    is_uncomputed: bool,
}

#[derive(Default)]
struct Reader {
    tabs: Vec<(Tab, Sheet)>,
    style: String,
    hidden_styles: HashSet<String>,
    sheet: Sheet,
    tab: Tab,
    row: u32,
    row_repeats: u32,
    runs: Vec<Run>,
    is_in_text: bool,
    is_in_comment: bool,
}

/// The sheets in a document's `content.xml`.
pub fn sheets(content: impl BufRead) -> Result<Vec<(Tab, Sheet)>> {
    let mut xml = quick_xml::Reader::from_reader(content);
    xml.config_mut().expand_empty_elements = true;
    let mut reader = Reader::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer)? {
            Event::Start(tag) => reader.start(tag.name().as_ref(), |name| attribute(&tag, name)),
            Event::End(tag) => reader.end(tag.name().as_ref())?,
            Event::Eof => return Ok(reader.tabs),
            other => reader.write(&text_of(&other)),
        }
    }
}

fn is_error(shown: &str) -> bool {
    shown.starts_with("Err:")
        || shown.strip_prefix('#').is_some_and(|name| name.starts_with(char::is_alphabetic))
}

impl Reader {
    fn write(&mut self, text: &str) {
        if let Some(run) = self.runs.last_mut().filter(|_| self.is_in_text && !self.is_in_comment) {
            run.shown.push_str(text);
        }
    }

    fn start(&mut self, tag: &str, attribute: impl Fn(&str) -> Option<String>) {
        let count = |name: &str| attribute(name).and_then(|text| text.parse().ok()).unwrap_or(1);
        match tag {
            "style:style" => self.style = attribute("style:name").unwrap_or_default(),
            "style:table-properties" if attribute("table:display").as_deref() == Some("false") => {
                self.hidden_styles.insert(self.style.clone());
            }
            "table:table" => {
                let style = attribute("table:style-name").unwrap_or_default();
                let name = attribute("table:name").unwrap_or_default();
                self.tab = Tab { name, is_hidden: self.hidden_styles.contains(&style) };
                self.row = 0;
            }
            "table:table-row" => self.row_repeats = count("table:number-rows-repeated"),
            "table:table-cell" | "table:covered-table-cell" => {
                let number = attribute("office:value").and_then(|text| text.parse().ok());
                let date = attribute("office:date-value")
                    .and_then(|date| date.split('T').next().map(str::to_owned));
                let last = self.runs.last();
                self.runs.push(Run {
                    column: last.map_or(0, |last| last.column.saturating_add(last.repeats)),
                    repeats: count("table:number-columns-repeated"),
                    rows_spanned: count("table:number-rows-spanned"),
                    value: number.map(number_text).or(date),
                    shown: String::new(),
                    is_uncomputed: attribute("table:formula").is_some()
                        && attribute("office:value-type").is_none(),
                });
            }
            "office:annotation" => self.is_in_comment = true,
            "text:p" => {
                self.is_in_text = true;
                if let Some(run) = self.runs.last_mut().filter(|_| !self.is_in_comment) {
                    run.is_uncomputed = false;
                    run.shown += if run.shown.is_empty() { "" } else { " " };
                }
            }
            "text:s" | "text:tab" | "text:line-break" => self.write(" "),
            _ => {}
        }
    }

    fn end(&mut self, tag: &str) -> Result<()> {
        match tag {
            "office:annotation" => self.is_in_comment = false,
            "text:p" => self.is_in_text = false,
            "table:table-row" => self.end_row()?,
            "table:table" => {
                let sheet = std::mem::take(&mut self.sheet);
                self.tabs.push((std::mem::take(&mut self.tab), sheet));
            }
            _ => {}
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        let rows = self.row..self.row.saturating_add(self.row_repeats);
        for run in self.runs.drain(..) {
            let text = match &run.value {
                // An error is saved as a 0 that is shown as `#N/A` or `Err:502`.
                Some(_) if is_error(&run.shown) => &run.shown,
                Some(value) => value,
                None if run.is_uncomputed => UNCOMPUTED,
                None if run.shown.trim().is_empty() => continue,
                None => &run.shown,
            };
            self.sheet.fill(
                rows.clone(),
                run.column..run.column.saturating_add(run.repeats),
                text,
            )?;
            if run.rows_spanned > 1 {
                let last = self.row.saturating_add(run.rows_spanned - 1);
                self.sheet.merged.push(((self.row, run.column), last));
            }
        }
        self.row = rows.end;
        Ok(())
    }
}

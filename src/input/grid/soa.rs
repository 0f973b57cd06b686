//! The Society of Actuaries' tables, in XTbML and in its CSV export, as a grid like any other.

use std::io::Read;

use anyhow::{Result, bail};
use csv::StringRecord;
use quick_xml::events::Event;

use super::decode;
use super::records::{Records, Separator, Text};
use super::sheet::Sheet;
use super::xml::{attribute, text_of};
use crate::error::refuse;
use crate::input::Options;
use crate::input::words::{Plain, Terms, clean, sex};

const MAX_BYTES: usize = 50 << 20;

/// Kinds of content that are no probabilities of leaving.
const NOT_DECREMENTS: Terms = Terms(
    "projection, improvement, scale, factor*, claim cost*, premium*, remarriage, continuance",
);

/// One block of values.
#[derive(Default)]
struct Block {
    axes: Vec<String>,
    scaling: String,
    /// The row's label, the column's, and the value.
    cells: Vec<[String; 3]>,
}

#[derive(Default)]
struct Document {
    name: String,
    content: String,
    blocks: Vec<Block>,
}

pub fn recognises(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(&start[..start.len().min(2048)]);
    text.contains("<XTbML") || text.trim_start_matches('"').starts_with("Table Name:")
}

fn of_xml(text: &str) -> Result<Document> {
    let mut xml = quick_xml::Reader::from_str(text);
    xml.config_mut().expand_empty_elements = true;
    let mut document = Document::default();
    let (mut text, mut outer, mut inner) = (String::new(), None, String::new());
    loop {
        let event = xml.read_event().map_err(|error| {
            anyhow::anyhow!("the XTbML is damaged ({error}): download it again")
        })?;
        match (&event, document.blocks.last_mut()) {
            (Event::Eof, _) => bail!("the XTbML ends early: download it again"),
            (Event::Start(tag), _) => {
                text.clear();
                match tag.name().as_ref() {
                    "Table" => {
                        document.blocks.push(Block::default());
                        outer = None;
                    }
                    "Axis" => outer = attribute(tag, "t").or(outer),
                    "Y" => inner = attribute(tag, "t").unwrap_or_default(),
                    _ => {}
                }
            }
            (Event::End(tag), block) => match (tag.name().as_ref(), block) {
                ("XTbML", _) => return Ok(document),
                ("TableName", _) => document.name = text.clone(),
                ("ContentType", _) => document.content = text.clone(),
                ("AxisName", Some(block)) => block.axes.push(text.trim().to_owned()),
                ("ScalingFactor", Some(block)) => block.scaling = text.trim().to_owned(),
                ("Y", Some(block)) => block.cells.push(match &outer {
                    Some(outer) if block.axes.len() > 1 => {
                        [outer.clone(), inner.clone(), text.clone()]
                    }
                    _ => [inner.clone(), String::new(), text.clone()],
                }),
                _ => {}
            },
            (other, _) => text += &text_of(other),
        }
    }
}

fn of_csv(text: &str) -> Result<Document> {
    let after_key = text
        .split_once("Table Name:")
        .and_then(|halves| halves.1.trim_start_matches('"').bytes().next());
    let separator = after_key.filter(|byte| b";\t".contains(byte)).unwrap_or(b',');
    let mut records = Text::new(text.as_bytes(), Separator::Byte(separator));
    let mut document = Document::default();
    let mut record = StringRecord::new();
    let mut columns: Option<StringRecord> = None;
    while records.next(&mut record, None)?.is_some() {
        let key = record[0].trim();
        let values = || record.iter().skip(1).map(str::trim).map(str::to_owned);
        let value = values().next().unwrap_or_default();
        match (key, document.blocks.last_mut(), &columns) {
            ("Table Name:", ..) => document.name = value,
            ("Content Type:", ..) => document.content = value,
            ("Table #", ..) => {
                document.blocks.push(Block::default());
                columns = None;
            }
            ("Scaling Factor:", Some(block), _) => block.scaling = value,
            ("Row\\Column", ..) => columns = Some(record.clone()),
            (_, Some(block), None) if key.ends_with("AxisName:") => {
                block.axes = values().filter(|axis| !axis.is_empty()).collect();
            }
            (_, Some(block), Some(columns)) if !key.is_empty() => {
                let headed =
                    columns.iter().skip(1).zip(values()).filter(|cell| !cell.0.trim().is_empty());
                block.cells.extend(
                    headed.map(|(column, value)| [key.to_owned(), column.trim().to_owned(), value]),
                );
            }
            _ => {}
        }
    }
    Ok(document)
}

impl Document {
    /// The block by attained age, or the one that `--sheet` numbers.
    fn choose(&self, wanted: Option<&str>) -> Result<usize> {
        let is_by_age = |&i: &usize| match &self.blocks[i].axes[..] {
            [age] => age.contains("Age"),
            [age, year] => age.contains("Age") && year.contains("Year") && !year.contains("Policy"),
            _ => false,
        };
        let usable: Vec<usize> = (0..self.blocks.len()).filter(is_by_age).map(|i| i + 1).collect();
        match (wanted, &usable[..]) {
            (_, []) => bail!(
                "the file has no table by attained age, only select rates or the like: choose a \
                 table that has ultimate rates"
            ),
            (None, [only]) => Ok(only - 1),
            (Some(wanted), _) if usable.iter().any(|number| number.to_string() == wanted) => {
                Ok(wanted.parse::<usize>()? - 1)
            }
            _ => refuse!(
                "the file's tables by age are numbered {}: choose one with --sheet",
                crate::names::either(&usable)
            ),
        }
    }
}

/// The table of probabilities by age, and notes on it.
pub fn table(mut source: impl Read, options: &Options) -> Result<(Sheet, Vec<String>)> {
    let bytes = decode::head(&mut source, MAX_BYTES + 1)?;
    if bytes.len() > MAX_BYTES {
        bail!("the table is larger than the limit of 50 MB: check that it is one of the Society's");
    }
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
    let document = if text.contains("<XTbML") { of_xml(&text) } else { of_csv(&text) }?;
    if NOT_DECREMENTS.occur_in(&Plain::new(&document.content)) {
        bail!(
            "the table is of the kind '{}', and holds no probabilities of death: choose a mortality table",
            clean(&document.content)
        );
    }
    let block = &document.blocks[document.choose(options.sheet.as_deref())?];
    if block.scaling.parse::<f64>().is_ok_and(|scaling| scaling != 0.0) && options.per.is_none() {
        bail!(
            "the table's scaling factor is {}, not 0: say what its figures are out of with --per",
            clean(&block.scaling)
        );
    }
    let mut notes = Vec::new();
    if document.blocks.iter().any(|block| block.axes.iter().any(|axis| axis.contains("Duration"))) {
        notes.push("this is a select table, of which the ultimate rates are used".to_owned());
    }
    if Terms("alb, age last birthday").occur_in(&Plain::new(&document.name)) {
        notes.push("the table is by age last birthday, and its ages are read as exact: a life of age x in it is on average half a year older".to_owned());
    }
    // The year in a table's name is that of its making, so only its sex is passed on.
    let sex =
        sex::named_in(&Plain::new(&document.name)).map_or(String::new(), |sex| sex.to_string());
    let has_years = block.axes.len() > 1;
    let mut sheet = Sheet::default();
    sheet.set((0, 0), &format!("Society of Actuaries {sex}"))?;
    let header = ["age", "year", "qx"].map(str::to_owned);
    for (row, [age, year, value]) in (1..).zip([&header].into_iter().chain(&block.cells)) {
        let cells = [Some(age), Some(year).filter(|_| has_years), Some(value)];
        for (column, cell) in (0..).zip(cells.into_iter().flatten()) {
            sheet.set((row, column), cell)?;
        }
    }
    Ok((sheet.finished(&[])?, notes))
}

//! The Society of Actuaries' tables, in XTbML and in its CSV export, as a grid like any other.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use anyhow::{Result, bail};
use csv::StringRecord;
use quick_xml::events::Event;

use super::decode;
use super::records::{Records, Separator, Text};
use super::sheet::Sheet;
use super::xml::{attribute, text_of};
use crate::engine::select::SelectRates;
use crate::engine::table::MAX_AGE;
use crate::error::ErrorKind;
use crate::input::Options;

use crate::input::words::vocabulary::{
    BASE_YEAR, MORTALITY_CONTENTS, OTHER_CONTENTS, SCALE_CONTENTS,
};
use crate::input::words::{Plain, Terms, clean, sex};
use crate::names;

const MAX_BYTES: usize = 50 << 20;

/// A file with several tables by age, of which none was chosen. It holds their descriptions.
#[derive(Debug)]
pub struct SeveralTables(pub Vec<String>);

impl std::fmt::Display for SeveralTables {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let choices: Vec<String> = self.0.iter().map(|table| format!("'{table}'")).collect();
        write!(
            f,
            "the file's tables by age are {}: choose one with --sheet, by its number",
            names::either(&choices)
        )
    }
}

impl std::error::Error for SeveralTables {}

/// One block of values.
#[derive(Default)]
struct Block {
    description: String,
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
                ("TableDescription", Some(block)) => block.description = clean(&text),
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
        let key = record.get(0).unwrap_or_default().trim();
        let values = || record.iter().skip(1).map(str::trim).map(str::to_owned);
        let value = values().next().unwrap_or_default();
        match (key, document.blocks.last_mut(), &columns) {
            ("Table Name:", ..) => document.name = value,
            ("Content Type:", ..) => document.content = value,
            ("Table #", ..) => {
                document.blocks.push(Block::default());
                columns = None;
            }
            ("Table Description:", Some(block), _) => block.description = clean(&value),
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

impl Block {
    /// The year that its description says that it is for.
    fn base_year(&self) -> Option<u32> {
        let description = self.description.to_lowercase();
        let (_, after) = BASE_YEAR.iter().find_map(|words| description.split_once(words))?;
        let sentence = after.split('.').next()?;
        let mut years =
            sentence.split(|c: char| !c.is_ascii_digit()).filter(|digits| digits.len() == 4);
        let first = years.next()?;
        years.all(|year| year == first).then(|| first.parse().ok())?
    }
}

impl Document {
    fn check_content(&self, options: &Options) -> Result<()> {
        let content = Plain::new(&self.content);
        let kind = clean(&self.content);
        if content.is_empty() || options.as_scale && SCALE_CONTENTS.occur_in(&content) {
            return Ok(());
        }
        if options.as_scale {
            bail!(
                "the table is of the kind '{kind}', and not a scale of improvement: choose a projection scale"
            );
        }
        let remedy = if SCALE_CONTENTS.occur_in(&content) {
            ", and give this one as --improve"
        } else if OTHER_CONTENTS.occur_in(&content) {
            ""
        } else if MORTALITY_CONTENTS.occur_in(&content) || options.measure.is_some() {
            return Ok(());
        } else {
            ", or to read it as one give --measure qx"
        };
        bail!(
            "the table is of the kind '{kind}', which does not give deaths from all causes: choose a mortality table{remedy}"
        )
    }

    /// The block by attained age, or the one that `--sheet` numbers or describes.
    fn choose(&self, options: &Options) -> Result<usize> {
        let wanted = options.sheet.as_deref();
        let is_by_age = |&i: &usize| match &self.blocks[i].axes[..] {
            [age] => age.contains("Age"),
            [age, year] => age.contains("Age") && year.contains("Year") && !year.contains("Policy"),
            _ => false,
        };
        let usable: Vec<usize> = (0..self.blocks.len()).filter(is_by_age).collect();
        let label = |&i: &usize| format!("{}: {}", i + 1, self.blocks[i].description);
        let is_wanted = |i: &&usize| {
            let names = [(*i + 1).to_string(), self.blocks[**i].description.clone(), label(i)];
            wanted.is_none_or(|wanted| names::position(wanted, &names).is_some())
        };
        match usable.iter().filter(is_wanted).collect::<Vec<_>>()[..] {
            _ if usable.is_empty() => bail!(
                "the file has no table by attained age, only select rates or the like: choose a \
                 table that has ultimate rates"
            ),
            [&only] => Ok(only),
            _ if options.as_scale => bail!(
                "the file's scales are {}: choose one with {}, by its number",
                names::either(&Vec::from_iter(usable.iter().map(label))),
                options.flag("sheet")
            ),
            _ => Err(ErrorKind::Usage.with(SeveralTables(usable.iter().map(label).collect()))),
        }
    }
}

fn document(mut source: impl Read) -> Result<Document> {
    let bytes = decode::head(&mut source, MAX_BYTES + 1)?;
    if bytes.len() > MAX_BYTES {
        bail!("the table is larger than the limit of 50 MB: check that it is one of the Society's");
    }
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
    if text.contains("<XTbML") { of_xml(&text) } else { of_csv(&text) }
}

/// The file's select rates over its ultimate ones, if it has any.
pub fn select_rates(source: impl Read, options: &Options) -> Result<Option<SelectRates>> {
    let document = document(source)?;
    let is_select = |block: &&Block| matches!(&block.axes[..], [age, duration] if age.contains("Age") && duration.contains("Duration"));
    let select = match Vec::from_iter(document.blocks.iter().filter(is_select))[..] {
        [] => return Ok(None),
        [only] => only,
        _ => bail!("the file has several tables of select rates: give one that has a single table"),
    };
    let whole = |text: &str| text.trim().parse::<u32>().ok().filter(|&number| number <= MAX_AGE);
    let figure = |text: &str| {
        text.trim()
            .replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|figure| figure.is_finite() && *figure >= 0.0)
    };
    let ultimate = &document.blocks[document.choose(options)?].cells;
    let ultimate: BTreeMap<u32, f64> =
        ultimate.iter().filter_map(|[age, _, q]| whole(age).zip(figure(q))).collect();
    // Most tables call the first year after selection 1, and some call it 0.
    let first =
        select.cells.iter().filter_map(|[_, duration, _]| whole(duration)).min().unwrap_or(0);
    let mut rates = SelectRates::default();
    for [age, duration, q] in select.cells.iter().filter(|[.., q]| !q.trim().is_empty()) {
        let (Some(entry_age), Some(year), Some(select_q)) =
            (whole(age), whole(duration), figure(q))
        else {
            bail!(
                "the select rate '{}' at age '{}' and duration '{}' cannot be read: download the file again",
                clean(q),
                clean(age),
                clean(duration)
            );
        };
        if let Some(&ultimate_q) = ultimate.get(&(entry_age + year - first)).filter(|&&q| q > 0.0) {
            rates.set(entry_age, year - first, select_q / ultimate_q);
        }
    }
    let entry_ages: BTreeSet<u32> =
        select.cells.iter().filter_map(|[age, ..]| whole(age)).collect();
    if let Some(gap) = entry_ages
        .iter()
        .find(|&age| !entry_ages.contains(&(age + 1)) && Some(age) != entry_ages.last())
    {
        bail!(
            "there are no select rates for age {}: give a table that has every age at selection, or leave the durations out",
            gap + 1
        );
    }
    Ok(Some(rates))
}

/// A document's table of probabilities by age.
pub struct AgeTable {
    pub sheet: Sheet,
    pub notes: Vec<String>,
    /// Whether the document has select rates too.
    pub has_select_rates: bool,
}

pub fn table(source: impl Read, options: &Options) -> Result<AgeTable> {
    let document = document(source)?;
    document.check_content(options)?;
    let block = &document.blocks[document.choose(options)?];
    if block.scaling.parse::<f64>().is_ok_and(|scaling| scaling != 0.0) && options.per.is_none() {
        bail!(
            "the table's scaling factor is {}, not 0: say what its figures are out of with {}",
            clean(&block.scaling),
            options.flag("per")
        );
    }
    let mut notes = Vec::new();
    let has_select_rates =
        document.blocks.iter().any(|block| block.axes.iter().any(|axis| axis.contains("Duration")));
    if Terms("alb, age last birthday").occur_in(&Plain::new(&document.name)) && !options.as_scale {
        notes.push("the table is by age last birthday, and its ages are read as exact: a life of age x in it is on average half a year older".to_owned());
    }
    // The year in a table's name is that of its making, and only a base year is passed on.
    let sex =
        sex::named_in(&Plain::new(&document.name)).map_or(String::new(), |sex| sex.to_string());
    let has_years = block.axes.len() > 1;
    let mut sheet = Sheet::default();
    let year =
        block.base_year().filter(|_| !has_years).map_or(String::new(), |year| format!(" {year}"));
    sheet.set((0, 0), &format!("Society of Actuaries {sex}{year}"))?;
    // The kind `Life Table` can be of survivors or of probabilities.
    let is_large =
        |cell: &[String; 3]| cell[2].trim().parse::<f64>().is_ok_and(|value| value > 1.0);
    let measure = match options.measure {
        _ if options.as_scale => "improvement",
        Some(_) => "value",
        None if options.per.is_none() && block.cells.first().is_some_and(is_large) => "lx",
        None => "qx",
    };
    let header = ["age", "year", measure].map(str::to_owned);
    for (row, [age, year, value]) in (1..).zip([&header].into_iter().chain(&block.cells)) {
        let cells = [Some(age), Some(year).filter(|_| has_years), Some(value)];
        for (column, cell) in (0..).zip(cells.into_iter().flatten()) {
            sheet.set((row, column), cell)?;
        }
    }
    Ok(AgeTable { sheet: sheet.finished(u32::MAX)?, notes, has_select_rates })
}

//! A list of named scenarios: a table with a column for each flag that varies.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::Scenario;
use super::declaration::Form;
use super::file_name::FileName;
use super::flags::{ELIMINATE, Flags, Pin, SHOCK};
use super::name::{Name, split_unquoted};
use super::questions::{BookSettings, CountSettings, PriceSettings};
use super::setting::AnySetting;
use super::value::{Deferred, Value};
use crate::error::refuse;
use crate::input::scenarios::{self, NAME};
use crate::{names, text};

/// The heading of a column of DATA.
const DATA: &str = "data";
/// The headings of columns that are carried along, and set nothing.
const REMARKS: [&str; 7] =
    ["remark", "remarks", "note", "notes", "comment", "comments", "description"];

/// What a column gives.
#[derive(Clone, Copy)]
enum Role {
    Name,
    Data,
    Eliminate,
    Shock,
    Setting(&'static dyn AnySetting),
    Remark(&'static str),
    /// The numbers that R and pandas write before the first column.
    RowNumber,
}

/// Every setting that a row can have.
fn settings() -> Vec<&'static dyn AnySetting> {
    let of_commands = [&PriceSettings::SECTION, &BookSettings::SECTION, &CountSettings::SECTION];
    let sections = Scenario::SHARED.iter().copied().chain(of_commands);
    let mut settings = Vec::from_iter(sections.flat_map(|section| section.settings).copied());
    settings.retain(|setting| !matches!(setting.about().declared.form, Form::Argument));
    settings
}

impl Role {
    fn key(self) -> &'static str {
        match self {
            Self::Name => NAME,
            Self::Data => DATA,
            Self::Eliminate => ELIMINATE,
            Self::Shock => SHOCK,
            Self::Setting(setting) => setting.id().key,
            Self::Remark(key) => key,
            Self::RowNumber => "",
        }
    }

    fn of(heading: &str) -> Result<Self> {
        // R and pandas write a repeated heading as `shock.1`.
        let is_count = |text: &str| text.parse::<u8>().is_ok();
        let heading = heading
            .rsplit_once('.')
            .filter(|(_, count)| is_count(count))
            .map_or(heading, |(flag, _)| flag);
        if heading.is_empty() {
            return Ok(Self::RowNumber);
        }
        let mut roles = vec![Self::Name, Self::Data, Self::Eliminate, Self::Shock];
        roles.extend(settings().into_iter().map(Self::Setting));
        roles.extend(REMARKS.map(Self::Remark));
        let keys = Vec::from_iter(roles.iter().map(|role| role.key()));
        let by_alias = |role: &Self| matches!(role, Self::Setting(setting) if setting.about().declared.alias == Some(&names::fold(heading)));
        match names::position(heading, &keys).or_else(|| roles.iter().position(by_alias)) {
            Some(position) => Ok(roles[position]),
            None => {
                let hint = names::nearest(heading, &keys)
                    .map_or(String::new(), |key| format!("did you mean '{key}'? "));
                bail!(
                    "the column '{heading}' is no flag that a row can set: {hint}Head each column with a flag such as tau or shock, and a column of remarks with note"
                )
            }
        }
    }

    fn is_repeatable(self) -> bool {
        match self {
            Self::Name | Self::Data => false,
            Self::Setting(setting) => setting.about().is_list,
            _ => true,
        }
    }
}

/// What one row says under one flag.
#[derive(Clone, Debug)]
pub struct ListedSetting {
    /// The flag, without its dashes.
    pub key: &'static str,
    /// As written, one for each of the flag's columns. A blank is not given.
    pub cells: Vec<String>,
    pub is_numeric: bool,
}

/// One scenario of a list, as changes to another.
#[derive(Clone)]
pub struct Listed {
    pub name: String,
    pub settings: Vec<ListedSetting>,
    /// A row that makes no sense should not cost the rest.
    pub flags: Deferred<Flags>,
    /// The switches that the row says no to.
    pub switched_off: Vec<&'static dyn AnySetting>,
}

impl Listed {
    fn put(
        flags: &mut Flags,
        off: &mut Vec<&'static dyn AnySetting>,
        role: Role,
        cell: &str,
    ) -> Result<()> {
        let pieces = || {
            split_unquoted(cell, ';').into_iter().map(str::trim).filter(|piece| !piece.is_empty())
        };
        match role {
            Role::Name | Role::Remark(_) | Role::RowNumber => {}
            Role::Data => flags.source = Some(cell.into()),
            Role::Eliminate => {
                for piece in pieces() {
                    flags.eliminate.push(Name::from_text(piece)?);
                }
            }
            Role::Shock => {
                for piece in pieces() {
                    flags.settings.shock.push(piece.parse()?);
                }
            }
            Role::Setting(setting) if matches!(setting.about().declared.form, Form::Switch) => {
                let answer =
                    names::find("answer", cell, &["no", "yes", "false", "true", "0", "1"])?;
                if answer % 2 == 0 {
                    off.push(setting);
                } else {
                    setting.put_parsed(&mut flags.settings, &setting.parse_flag("yes")?);
                }
            }
            Role::Setting(setting) => {
                let about = setting.about();
                for piece in if about.is_list { about.pieces(cell)? } else { vec![cell] } {
                    setting.put_parsed(&mut flags.settings, &setting.parse_flag(piece)?);
                }
            }
        }
        Ok(())
    }

    /// A file that a row names is looked for in `folder` first, and then in the working folder.
    fn of(roles: &[Role], line: u64, cells: &[String], folder: &Path) -> Self {
        let mut row = Self {
            name: format!("line {line}"),
            settings: Vec::new(),
            flags: Deferred::Read(Flags::default()),
            switched_off: Vec::new(),
        };
        let mut flags = Flags::default();
        let mut fault = None;
        for (&role, cell) in roles.iter().zip(cells) {
            if !cell.is_empty() {
                let outcome = Self::put(&mut flags, &mut row.switched_off, role, cell);
                fault = fault.or(outcome
                    .with_context(|| format!("line {line}, column '{}'", role.key()))
                    .err());
            }
            let is_numeric = matches!(role, Role::Setting(setting) if setting.values(&flags.settings).iter().any(|value| value.number().is_some()));
            match (role, row.settings.iter_mut().find(|known| known.key == role.key())) {
                (Role::Name, _) if !cell.is_empty() => {
                    row.name = text::as_typed_in_a_cell(cell).to_owned()
                }
                (Role::Name | Role::RowNumber, _) => {}
                (_, Some(known)) => known.cells.push(cell.clone()),
                (_, None) => row.settings.push(ListedSetting {
                    key: role.key(),
                    cells: vec![cell.clone()],
                    is_numeric,
                }),
            }
        }
        let mut pin = Pin(Box::new(flags));
        pin.for_each_file(&mut |name, _| {
            if folder.join(&**name).exists() {
                name.resolve(folder);
            }
        });
        let Pin(flags) = pin;
        row.flags =
            match fault.or(flags.settings.check().with_context(|| format!("line {line}")).err()) {
                Some(fault) => {
                    Deferred::Unreadable { text: cells.join(" "), reason: format!("{fault:#}") }
                }
                None => Deferred::Read(*flags),
            };
        row
    }
}

pub struct ScenarioList {
    pub rows: Vec<Listed>,
}

impl ScenarioList {
    pub fn open(source: &FileName) -> Result<Self> {
        let table = scenarios::open(source)?;
        let mut roles: Vec<Role> = Vec::new();
        for heading in &table.headings {
            let role = Role::of(heading).with_context(|| format!("--scenarios {source}"))?;
            if !role.is_repeatable() && roles.iter().any(|earlier| earlier.key() == role.key()) {
                bail!(
                    "--scenarios {source}: there are two columns '{}', and it takes one value: keep one",
                    role.key()
                );
            }
            roles.push(role);
        }
        let folder = source.path().and_then(Path::parent).unwrap_or(Path::new(""));
        let rows = table.rows.iter().map(|(line, cells)| Listed::of(&roles, *line, cells, folder));
        Ok(Self { rows: rows.collect() })
    }

    /// The list in a file that can be read again, as a pipe cannot.
    pub(super) fn peek(source: &FileName) -> Option<Self> {
        source.path().filter(|path| path.is_file())?;
        Self::open(source).ok()
    }

    /// The data of the first row, if every row names its own.
    pub fn first_data(source: &FileName) -> Option<FileName> {
        let rows = Self::peek(source)?.rows;
        let mut sources =
            rows.iter().filter_map(|row| row.flags.get().ok()).map(|flags| flags.source.clone());
        sources.next()?.filter(|_| sources.all(|source| source.is_some()))
    }

    /// The list as pins, which hold only the flags that all commands share.
    pub fn pins(&self) -> Result<Vec<Deferred<Pin>>> {
        let mut pins = Vec::new();
        for row in &self.rows {
            let mut flags = row.flags.get().with_context(|| row.name.clone())?.clone();
            let shared = flags.settings.with_only(&[]).flags_given();
            let of_command =
                flags.settings.flags_given().into_iter().find(|flag| !shared.contains(flag));
            if let Some(flag) =
                of_command.or(row.switched_off.first().map(|setting| setting.flag()))
            {
                refuse!(
                    "{}: a pin cannot hold this row's {flag}: remove that column, or use --scenarios",
                    row.name
                );
            }
            flags.settings.title = Some(row.name.clone());
            pins.push(Deferred::Read(Pin(Box::new(flags))));
        }
        Ok(pins)
    }

    /// A file that [`Self::open`] reads as these pins.
    pub fn to_csv(pins: &[Deferred<Pin>]) -> Result<Vec<u8>> {
        let mut given: Vec<&Flags> = Vec::new();
        for pin in pins {
            given.push(&pin.get()?.0);
        }
        let texts = |role: Role, flags: &Flags| -> Vec<String> {
            match role {
                Role::Data => flags.source.iter().map(ToString::to_string).collect(),
                Role::Eliminate => flags.eliminate.iter().map(ToString::to_string).collect(),
                Role::Shock => flags.settings.shock.iter().map(ToString::to_string).collect(),
                Role::Setting(setting) => {
                    setting.values(&flags.settings).iter().map(ToString::to_string).collect()
                }
                _ => Vec::new(),
            }
        };
        let mut rows = vec![vec![NAME.to_owned()]];
        rows.extend(
            pins.iter()
                .enumerate()
                .map(|(position, pin)| vec![text::never_a_formula(Pin::name(pin, position))]),
        );
        let settings = settings().into_iter().map(Role::Setting);
        for role in [Role::Data].into_iter().chain(settings).chain([Role::Eliminate, Role::Shock]) {
            let by_pin = Vec::from_iter(given.iter().map(|flags| texts(role, flags)));
            for column in 0..by_pin.iter().map(Vec::len).max().unwrap_or(0) {
                rows[0].push(role.key().to_owned());
                for (row, values) in rows[1..].iter_mut().zip(&by_pin) {
                    row.push(values.get(column).cloned().unwrap_or_default());
                }
            }
        }
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in rows {
            writer.write_record(row)?;
        }
        Ok(writer.into_inner()?)
    }
}

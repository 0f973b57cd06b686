//! ICD-10 codes: sets of them, their chapters, and lists in which they nest.

use anyhow::{Result, bail};

use crate::data::OTHER;

/// The chapters of ICD-10 by their first code, with eye and ear together. S and T describe the
/// nature of an injury, and stand in for external causes where a source uses them.
const CHAPTERS: [(&str, &str); 20] = [
    ("A00", "infectious"),
    ("C00", "neoplasms"),
    ("D50", "blood"),
    ("E00", "endocrine"),
    ("F00", "mental"),
    ("G00", "nervous"),
    ("H00", "eye_ear"),
    ("I00", "circulatory"),
    ("J00", "respiratory"),
    ("K00", "digestive"),
    ("L00", "skin"),
    ("M00", "musculoskeletal"),
    ("N00", "genitourinary"),
    ("O00", "maternal"),
    ("P00", "perinatal"),
    ("Q00", "congenital"),
    ("R00", "ill_defined"),
    ("S00", "external"),
    ("U00", "special_covid"),
    ("V00", "external"),
];

/// A set of four-character codes, as ranges in rising order that do not touch.
#[derive(Clone, Debug, PartialEq)]
pub struct Codes(Vec<(u32, u32)>);

/// The four-character codes that one code covers: `C34` is `C34.0` to `C34.9`.
fn span(code: &str) -> Option<(u32, u32)> {
    let bytes: Vec<u8> =
        code.trim().trim_start_matches('*').bytes().filter(|&byte| byte != b'.').collect();
    let (letter, digits) = bytes.split_first()?;
    if !letter.is_ascii_alphabetic()
        || !(2..=3).contains(&digits.len())
        || !digits.iter().all(u8::is_ascii_digit)
    {
        return None;
    }
    let number = digits.iter().fold(u32::from(letter.to_ascii_uppercase() - b'A'), |sum, digit| {
        sum * 10 + u32::from(digit - b'0')
    });
    Some(if digits.len() == 2 { (number * 10, number * 10 + 9) } else { (number, number) })
}

impl Codes {
    /// Reads a list such as `C33-C34` or `I00-I09,I11,I13.1`.
    pub fn parse(text: &str) -> Option<Self> {
        let range = |part: &str| {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            Some((span(first)?.0, span(last)?.1)).filter(|(first, last)| first <= last)
        };
        Some(Self::from_ranges(text.split([',', '+']).map(range).collect::<Option<_>>()?))
    }

    /// The codes that a label is, or that it ends with in brackets.
    pub fn of_label(label: &str) -> Option<Self> {
        Self::parse(label)
            .or_else(|| Self::parse(label.trim().strip_suffix(')')?.rsplit_once('(')?.1))
    }

    fn from_ranges(mut ranges: Vec<(u32, u32)>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1 + 1;
            last.1 = if touches { last.1.max(next.1) } else { last.1 };
            touches
        });
        Self(ranges)
    }

    fn size(&self) -> u32 {
        self.0.iter().map(|(first, last)| last - first + 1).sum()
    }

    fn overlap(&self, other: &Self) -> u32 {
        self.0
            .iter()
            .flat_map(|a| {
                other.0.iter().map(move |b| (a.1.min(b.1) + 1).saturating_sub(a.0.max(b.0)))
            })
            .sum()
    }

    fn contains(&self, other: &Self) -> bool {
        self.overlap(other) == other.size()
    }

    /// Whether this is more than one three-character code.
    fn is_list(&self) -> bool {
        self.0[0].0 / 10 != self.0[self.0.len() - 1].1 / 10
    }

    /// How many of these codes lie in a chapter.
    fn within(&self, chapter: &str) -> u32 {
        let starts: Vec<u32> =
            CHAPTERS.iter().filter_map(|(code, _)| Some(span(code)?.0)).chain([25_000]).collect();
        let within = |i: usize| self.overlap(&Self(vec![(starts[i], starts[i + 1] - 1)]));
        (0..CHAPTERS.len()).filter(|&i| CHAPTERS[i].1 == chapter).map(within).sum()
    }

    /// The chapter that holds nearly all of these codes, or else each that holds any.
    pub fn chapters(&self) -> Vec<&'static str> {
        match self.chapter() {
            OTHER => CHAPTERS.iter().map(|own| own.1).filter(|own| self.within(own) > 0).collect(),
            chapter => vec![chapter],
        }
    }

    /// The chapter that holds nearly all of these codes, U aside, or else `other`.
    fn chapter(&self) -> &'static str {
        let sizes = |name: &str| self.within(name);
        let ordinary = self.size() - sizes("special_covid");
        let holds = |name: &&str| {
            if ordinary == 0 {
                *name == "special_covid"
            } else {
                *name != "special_covid" && sizes(name) * 20 >= ordinary * 19
            }
        };
        CHAPTERS.iter().map(|chapter| chapter.1).find(holds).unwrap_or(OTHER)
    }
}

/// The user's own groups of codes, which are taken out of their chapters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Groups(pub Vec<(String, Codes)>);

impl Groups {
    pub fn check(&self) -> Result<()> {
        for (i, (name, codes)) in self.0.iter().enumerate() {
            if let Some((other, _)) = self.0[..i].iter().find(|(_, other)| other.overlap(codes) > 0)
            {
                crate::error::refuse!(
                    "the groups '{other}' and '{name}' share ICD codes: put each code in one \
                     group only"
                );
            }
        }
        Ok(())
    }

    /// The group that holds all of `codes`, if one does. `parts` are listed separately within them.
    fn holding(&self, label: &str, codes: &Codes, parts: &[&Codes]) -> Result<Option<&str>> {
        for (name, group) in &self.0 {
            let shared = group.overlap(codes);
            if shared == codes.size() {
                return Ok(Some(name));
            }
            if shared > parts.iter().map(|part| group.overlap(part)).sum() {
                bail!(
                    "the group '{name}' takes only part of '{label}', which the data do not \
                     split: widen the group to all of it, or use data by finer codes"
                );
            }
        }
        Ok(None)
    }

    /// Where the deaths under one code of a list that does not nest belong.
    pub fn destination(&self, label: &str, codes: &Codes) -> Result<String> {
        Ok(self.holding(label, codes, &[])?.unwrap_or_else(|| codes.chapter()).to_owned())
    }
}

/// Where one label's deaths go, and the label that already includes them.
pub struct Route {
    pub cause: String,
    pub parent: Option<usize>,
}

/// Routes every label of a list that may nest. With `chapters` they go to their chapters, and
/// otherwise keep their names. A single code such as `C34` can be the sum of `C34.0` and the like
/// or a code of its own beside them; `could_include` says whether its counts allow the former.
pub fn routes(
    labels: &[String],
    groups: &Groups,
    chapters: bool,
    could_include: impl Fn(usize, &[usize]) -> bool,
) -> Result<Vec<Route>> {
    let sets: Vec<Option<Codes>> = labels.iter().map(|label| Codes::of_label(label)).collect();
    let coded: Vec<(usize, &Codes)> =
        sets.iter().enumerate().filter_map(|(i, codes)| Some((i, codes.as_ref()?))).collect();
    let mut parents: Vec<Option<(u32, usize)>> = vec![None; labels.len()];
    for &(i, outer) in coded.iter().filter(|(_, codes)| codes.size() > 1) {
        let mut inside = Vec::new();
        for &(j, inner) in coded.iter().filter(|(j, inner)| *j != i && outer.overlap(inner) > 0) {
            match (outer.contains(inner), inner.contains(outer)) {
                (true, false) => inside.push(j),
                (false, true) => {}
                _ => bail!(
                    "the causes '{}' and '{}' overlap without one lying inside the other: keep a \
                     list of causes that do not overlap",
                    labels[i],
                    labels[j]
                ),
            }
        }
        if outer.is_list() || could_include(i, &inside) {
            for j in inside {
                parents[j] = Some(
                    parents[j].map_or((outer.size(), i), |known| known.min((outer.size(), i))),
                );
            }
        }
    }
    let route = |(i, label): (usize, &String)| {
        let parent = parents[i].map(|(_, parent)| parent);
        let Some(codes) = &sets[i] else {
            return Ok(Route {
                cause: if chapters { OTHER.to_owned() } else { label.clone() },
                parent,
            });
        };
        let parts: Vec<&Codes> = coded
            .iter()
            .filter(|(j, _)| parents[*j].is_some_and(|(_, parent)| parent == i))
            .map(|(_, part)| *part)
            .collect();
        let cause = groups
            .holding(label, codes, &parts)?
            .unwrap_or_else(|| if chapters { codes.chapter() } else { label });
        Ok(Route { cause: cause.to_owned(), parent })
    };
    labels.iter().enumerate().map(route).collect()
}

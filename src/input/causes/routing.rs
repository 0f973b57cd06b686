//! The causes that a table gets from a file's labels: the outermost, and any that are split off.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use super::nesting::{Nesting, Treatment};
use crate::data::{ALL_CAUSES, KnownCause, OTHER, rest_of};
use crate::error::refuse;
use crate::input::icd::{Codes, Groups, Revision};
use crate::input::ledger::{Label, Ledger};
use crate::input::words::cause::is_rest;
use crate::names::fold;

/// With more than this share of deaths under no code, a chapter may have some among them.
const MAX_UNCODED_SHARE: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Cause(usize),
    Total,
    LeftOut,
}

pub struct Routing<'a> {
    pub nesting: &'a Nesting,
    pub causes: Vec<String>,
    /// For each label.
    pub targets: Vec<Target>,
    /// The cause that takes what a total has beyond the rest.
    pub other: usize,
    /// Every label that can be named, if any goes by another name or lies within another.
    pub known: Vec<KnownCause>,
    pub chapters: BTreeMap<String, Vec<&'static str>>,
    pub notes: Vec<String>,
}

/// The chapters of which a list has only a part, with the rest hidden among deaths of no code.
fn partial_chapters(ledger: &Ledger, nesting: &Nesting) -> Vec<&'static str> {
    let is_coded_top = |j: usize| {
        nesting.treatments[j] == Treatment::Cause
            && nesting.parents[j].is_none()
            && nesting.codes[j].is_some()
    };
    let (mut coded, mut all) = (0.0, 0.0);
    for row in ledger.rows().filter(|row| row.given().next().is_some()) {
        let sum = |counts: &dyn Fn(usize) -> bool| -> f64 {
            row.given().filter(|cell| counts(cell.0)).map(|cell| cell.1).sum()
        };
        let stated = sum(&|j| nesting.treatments[j] == Treatment::Total);
        let listed =
            sum(&|j| nesting.treatments[j] == Treatment::Cause && nesting.parents[j].is_none());
        coded += sum(&is_coded_top);
        all += row.total.unwrap_or(stated).max(listed);
    }
    if all - coded <= MAX_UNCODED_SHARE * all {
        return Vec::new();
    }
    let sets = || nesting.causes().filter_map(|j| nesting.codes[j].as_ref());
    let listed = Codes::union(sets());
    let mut chapters: Vec<&str> = sets().map(Codes::chapter).collect();
    chapters.sort_unstable();
    chapters.dedup();
    chapters.retain(|chapter| !listed.cover(chapter));
    chapters
}

/// For each label, the group or chapter that takes it from the label that holds it, if one does.
fn gatherers(ledger: &Ledger, nesting: &Nesting, groups: &Groups) -> Result<Vec<Option<String>>> {
    let partial =
        if nesting.into_chapters { partial_chapters(ledger, nesting) } else { Vec::new() };
    let mut parts: Vec<Vec<&Codes>> = vec![Vec::new(); ledger.causes.len()];
    for j in nesting.causes() {
        if let Some((parent, codes)) = nesting.parents[j].zip(nesting.codes[j].as_ref()) {
            parts[parent].push(codes);
        }
    }
    let mut gatherers = vec![None; ledger.causes.len()];
    for j in nesting.causes() {
        let name = &ledger.causes[j].name;
        gatherers[j] = match &nesting.codes[j] {
            Some(codes) => {
                let chapter = Some(codes.chapter())
                    .filter(|chapter| nesting.into_chapters && !partial.contains(chapter));
                groups.holding(name, codes, &parts[j])?.or(chapter)
            }
            None => {
                (nesting.into_chapters && (ledger.into_chapters || is_rest(name))).then_some(OTHER)
            }
        }
        .map(str::to_owned);
    }
    Ok(gatherers)
}

/// The other names that find a label.
pub(super) fn aliases(label: &Label, codes: Option<&Codes>) -> Vec<String> {
    let mut names: Vec<String> = label.aliases.iter().chain(&label.code).cloned().collect();
    for name in [&label.name].into_iter().chain(&label.aliases) {
        let is_coded = |text: &str| {
            [Revision::Ten, Revision::Nine, Revision::Eleven]
                .iter()
                .any(|revision| revision.parse(text).is_some())
        };
        let bracketed = name.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
        let has_digit = |word: &str| word.contains(|c: char| c.is_ascii_digit());
        let pieces = bracketed
            .filter(|(_, codes)| is_coded(codes))
            .or(name.split_once(' ').filter(|(first, _)| has_digit(first)));
        names.extend(
            pieces.into_iter().flat_map(|(a, b)| [a, b]).map(|piece| piece.trim().to_owned()),
        );
    }
    let whole = codes.filter(|codes| codes.is_list() && codes.cover(codes.chapter()));
    names.extend(whole.map(|codes| codes.chapter().to_owned()));
    names.retain(|name| !name.is_empty() && *name != label.name);
    names
}

/// What tells where each label's deaths go.
struct Routes<'a> {
    labels: &'a [Label],
    nesting: &'a Nesting,
    gatherers: Vec<Option<String>>,
}

impl Routes<'_> {
    /// The causes that would hold a label if they were split off, ending in the one that holds it
    /// unless any is. Its own name comes first.
    fn path(&self, label: usize) -> Vec<&str> {
        let mut path = vec![self.labels[label].name.as_str()];
        let mut gatherer = self.gatherers[label].as_deref();
        for holder in self.nesting.holders(label) {
            let holders_gatherer = self.gatherers[holder].as_deref();
            if gatherer.is_some() && holders_gatherer != gatherer {
                break;
            }
            path.push(&self.labels[holder].name);
            gatherer = holders_gatherer;
        }
        path.extend(gatherer);
        path.dedup();
        path
    }

    /// Every label that can be named, and each label's path. A chapter or group with only one
    /// label directly in it is that label by another name.
    fn catalogue(&self) -> (Vec<KnownCause>, Vec<Vec<&str>>) {
        let mut paths: Vec<Vec<&str>> = (0..self.labels.len()).map(|j| self.path(j)).collect();
        let mut members: HashMap<&str, Vec<&str>> = HashMap::new();
        for j in self.nesting.causes().filter(|&j| self.gatherers[j].is_some()) {
            if let [label, gatherer] = paths[j][..] {
                members.entry(gatherer).or_default().push(label);
            }
        }
        let mut known = Vec::new();
        for j in self.nesting.causes() {
            let path = &mut paths[j];
            if let [.., only, gatherer] = path[..]
                && gatherer != OTHER
                && members.get(gatherer).is_some_and(|labels| labels[..] == [only])
            {
                path.remove(path.len() - 2);
            }
            let label = &self.labels[j];
            let mut aliases = aliases(label, self.nesting.codes[j].as_ref());
            aliases.extend((path[0] != label.name).then(|| label.name.clone()));
            let within = path[1..].iter().map(|&name| name.to_owned()).collect();
            known.push(KnownCause { name: path[0].to_owned(), aliases, within });
        }
        (known, paths)
    }
}

impl<'a> Routing<'a> {
    /// `split` names the labels to take out of those that hold them.
    pub fn new(
        ledger: &Ledger,
        nesting: &'a Nesting,
        groups: &Groups,
        split: &[String],
    ) -> Result<Self> {
        let has_codes = ledger.grouped || nesting.codes.iter().any(Option::is_some);
        if let Some((name, _)) = groups.0.first().filter(|_| !has_codes) {
            refuse!(
                "the group '{name}' is given by ICD codes, and the data's causes have none: group \
                 by name, such as --group NAME=A+B"
            );
        }
        let labels = &ledger.causes;
        let routes = Routes { labels, nesting, gatherers: gatherers(ledger, nesting, groups)? };
        let (known, paths) = routes.catalogue();
        let is_split = |name: &&str| split.iter().any(|named| named == name);
        let mut routing = Self {
            nesting,
            causes: Vec::new(),
            targets: Vec::new(),
            other: 0,
            known,
            chapters: groups
                .0
                .iter()
                .map(|(name, codes)| (name.clone(), codes.chapters()))
                .collect(),
            notes: Vec::new(),
        };
        let mut reduced: Vec<&str> = Vec::new();
        for path in
            nesting.causes().map(|j| &paths[j]).filter(|path| path.len() > 1 && is_split(&path[0]))
        {
            reduced.extend(&path[1..]);
            routing.notes.push(format!(
                "'{}' was taken out of '{}'",
                path[0],
                path[path.len() - 1]
            ));
        }
        let mut positions: HashMap<String, usize> = HashMap::new();
        let mut position = |name: String, causes: &mut Vec<String>| {
            let key = if fold(&name) == OTHER { OTHER.to_owned() } else { name.clone() };
            *positions.entry(key).or_insert_with(|| {
                causes.push(name);
                causes.len() - 1
            })
        };
        for (j, path) in paths.iter().enumerate() {
            let home = path.iter().copied().find(is_split).unwrap_or(path[path.len() - 1]);
            let name = if reduced.contains(&home) { rest_of(home) } else { home.to_owned() };
            routing.targets.push(match nesting.treatments[j] {
                Treatment::Cause => {
                    if let Some(codes) = nesting.codes[j].as_ref().filter(|_| home == path[0]) {
                        routing.chapters.entry(name.clone()).or_insert_with(|| codes.chapters());
                    }
                    Target::Cause(position(name, &mut routing.causes))
                }
                Treatment::Total => Target::Total,
                Treatment::LeftOut => Target::LeftOut,
            });
        }
        let other = if routing.causes.is_empty() { ALL_CAUSES } else { OTHER };
        routing.other = position(other.to_owned(), &mut routing.causes);
        if nesting.into_chapters {
            routing.notes.push(format!(
                "{} ICD causes were gathered into chapters, where they make whole ones; take out \
                 others by naming them, or with --group, such as lung=C33-C34",
                nesting.causes().count()
            ));
        }
        routing.known.retain(|cause| !cause.aliases.is_empty() || !cause.within.is_empty());
        Ok(routing)
    }

    pub fn has_causes(&self) -> bool {
        self.nesting.causes().next().is_some()
    }
}

//! Nesting by the causes' ICD codes.

use anyhow::{Result, bail};

use super::nesting::{Nesting, Treatment, could_include};
use crate::input::icd::{Codes, Revision};
use crate::input::ledger::{CauseList, Label, Ledger};
use crate::input::words::cause::is_rest;

/// Deaths coded by the nature of the injury are strays, and not a second count of the external
/// causes, while they are fewer than this share of those.
const STRAY_INJURIES: f64 = 0.1;

/// The text that a label's codes are looked for in.
fn coded_texts(label: &Label) -> impl Iterator<Item = &str> {
    label.code.as_deref().into_iter().chain([label.name.as_str()])
}

/// Whether a list is of ICD-9, whose E-codes would pass for ICD-10's endocrine chapter.
fn is_icd_9(ledger: &Ledger) -> bool {
    let texts = || ledger.causes.iter().flat_map(coded_texts);
    let is_only_10 =
        |text: &str| Revision::Nine.of_label(text).is_none() && Codes::of_label(text).is_some();
    let is_e_code = |text: &str| Codes::of_label(text).is_some() && !is_only_10(text);
    let is_chapter = |text: &&str| {
        let codes = Revision::Nine.of_label(text);
        codes.is_some_and(|codes| codes.is_list() && codes.cover(codes.chapter()))
    };
    let has_signs = texts().any(is_e_code) || texts().filter(is_chapter).count() > 1;
    // A list's own numbering, as in `001-008 Infections`, runs from 1 and stops early.
    let runs_on = texts()
        .filter_map(|text| Revision::Nine.of_label(text))
        .any(|codes| codes.chapter() != "infectious");
    (ledger.is_icd_9 || has_signs) && runs_on && !texts().any(is_only_10)
}

fn revision(ledger: &Ledger) -> Revision {
    let texts = || ledger.causes.iter().flat_map(coded_texts);
    // Names such as AM92 look like single codes of ICD-11, so it takes a range or a first digit.
    let is_surely_11 = |text: &str| {
        Revision::Eleven.of_label(text).is_some_and(|codes| codes.are_surely_of_icd_11())
    };
    if is_icd_9(ledger) {
        Revision::Nine
    } else if texts().any(is_surely_11) && texts().all(|text| Codes::of_label(text).is_none()) {
        Revision::Eleven
    } else {
        Revision::Ten
    }
}

impl Nesting {
    /// Returns which labels have a national code, which only lies near the one that it is given.
    pub(super) fn read_codes(&mut self, ledger: &Ledger) -> Vec<bool> {
        let revision = revision(ledger);
        let is_9 = revision == Revision::Nine;
        let of_label = |text: &str| revision.of_label(text);
        let parse = |text: &str| revision.parse(text);
        let labels = &ledger.causes;
        for (j, label) in labels.iter().enumerate() {
            let is_remainder = label.name.contains("remainder of");
            self.codes[j] = label.codes.clone().or_else(|| coded_texts(label).find_map(of_label));
            self.codes[j].take_if(|_| is_remainder && label.codes.is_none());
            if self.codes[j].as_ref().is_some_and(Codes::cover_all) && !label.is_stated {
                self.treatments[j] = Treatment::Total;
            }
        }
        let bare = labels.iter().filter(|label| parse(&label.name).is_some()).count();
        let mut national = vec![false; labels.len()];
        let mut uncoded = 0;
        for (j, label) in labels.iter().enumerate().filter(|_| bare > 0) {
            if self.codes[j].is_none() && revision == Revision::Ten {
                self.codes[j] = Codes::near(&label.name);
                national[j] = self.codes[j].is_some();
            }
            let is_bare = national[j] || parse(&label.name).is_some();
            uncoded += usize::from(!is_bare && !is_rest(&label.name));
        }
        let are_fine = !is_9 || self.codes.iter().flatten().any(|codes| !codes.is_list());
        let are_bare = bare > 0 && uncoded * 10 <= bare && are_fine;
        self.into_chapters = (ledger.into_chapters
            || (are_bare && ledger.list == CauseList::Unknown))
            && self.codes.iter().any(Option::is_some);
        national
    }

    /// An injury has one code for its nature and another for its cause, and some lists have both.
    pub(super) fn count_injuries_once(&mut self, ledger: &mut Ledger) {
        let external = |of_injuries: bool| -> Vec<usize> {
            let is_one = |codes: &Codes| {
                codes.chapter() == "external" && codes.are_of_injuries() == of_injuries
            };
            self.causes().filter(|&j| self.codes[j].as_ref().is_some_and(is_one)).collect()
        };
        let deaths = |labels: &[usize]| -> f64 {
            let holds = |i: usize, j: usize| {
                let pair = self.codes[i].as_ref().zip(self.codes[j].as_ref());
                i != j
                    && pair.is_some_and(|(outer, inner)| outer.is_list() && outer.contains(inner))
            };
            let outermost = labels.iter().filter(|&&j| !labels.iter().any(|&i| holds(i, j)));
            outermost.map(|&j| self.sums[j]).sum()
        };
        let [natures, causes] = [true, false].map(external);
        if natures.is_empty() || causes.is_empty() {
            return;
        }
        let [by_nature, by_cause] = [&natures, &causes].map(|labels| deaths(labels));
        if by_nature < STRAY_INJURIES * by_cause {
            return;
        }
        let repeats = if by_nature > (1.0 + STRAY_INJURIES) * by_cause { causes } else { natures };
        ledger.note(format!(
            "injuries are listed both by their nature and by their cause, so {} and the like were \
             left out",
            ledger.causes[repeats[0]].name
        ));
        for j in repeats {
            self.treatments[j] = Treatment::LeftOut;
        }
    }

    /// A single code such as `C34` can be the sum of `C34.0` and the like, or a code of its own
    /// beside them. Its counts say which.
    pub(super) fn nest_by_codes(
        &mut self,
        ledger: &Ledger,
        national: &[bool],
        stated: &[(usize, usize)],
    ) -> Result<()> {
        let labels = &ledger.causes;
        let coded: Vec<(usize, &Codes)> =
            self.causes().filter_map(|j| Some((j, self.codes[j].as_ref()?))).collect();
        let mut parents: Vec<Option<(u32, usize)>> = vec![None; labels.len()];
        for &(i, outer) in coded.iter().filter(|(i, codes)| codes.size() > 1 && !national[*i]) {
            let mut inside = Vec::new();
            for &(j, inner) in coded.iter().filter(|(j, inner)| *j != i && outer.overlap(inner) > 0)
            {
                match (outer.contains(inner), inner.contains(outer)) {
                    _ if labels[j].is_stated && labels[i].is_stated => {}
                    _ if stated.contains(&(i, j)) || stated.contains(&(j, i)) => {}
                    (true, _) if national[j] => inside.extend(outer.is_list().then_some(j)),
                    (true, false) => inside.push(j),
                    (false, true) => {}
                    _ if national[j] => {}
                    _ => bail!(
                        "the causes '{}' and '{}' overlap without one lying inside the other: \
                         leave one out with --column 'ignore={}'",
                        labels[i].name,
                        labels[j].name,
                        labels[j].name
                    ),
                }
            }
            let is_sum = outer.is_list() && !is_rest(&labels[i].name);
            if !inside.is_empty() && (is_sum || could_include(ledger, i, &inside)) {
                let claim = (outer.size(), i);
                for j in inside {
                    parents[j] = Some(parents[j].map_or(claim, |known| known.min(claim)));
                }
            }
        }
        self.parents = parents.iter().map(|claim| claim.map(|(_, parent)| parent)).collect();
        Ok(())
    }
}

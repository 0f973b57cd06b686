//! What every tab has: the title, the tabs, the headline strip, a hint and the footer.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, split_top};
use crate::analysis::Answer;
use crate::analysis::compare::Difference;
use crate::draw::Role;
use crate::engine::copula::Family;
use crate::engine::value::Measure;
use crate::names::Named;
use crate::text::{self, fixed, signed};
use crate::tui::app::TypedFor;
use crate::tui::fields::Field;
use crate::tui::keys::{self, Action};
use crate::tui::popup::{Popup, Purpose};
use crate::tui::session::is_piped;
use crate::tui::tab::Tab;
use crate::tui::view::Content;

impl Canvas<'_> {
    /// Draws the frame of the screen. Returns the space inside it.
    pub(super) fn chrome(&mut self, area: Rect) -> Rect {
        let (top, rest) = split_top(area, 4);
        self.title(top);
        self.tabs(top);
        self.strip(top);
        self.view_bar(top);
        let hint = || match self.app.viewing.cursor {
            Some(_) => Some((
                Role::Muted,
                "← → move the cursor along the charts, and H L by ten. Esc or c ends it."
                    .to_owned(),
            )),
            None => self.fields.get(self.row).map(|field| (Role::Muted, with_value(field))),
        };
        let (role, line) =
            self.app.message.clone().or_else(hint).unwrap_or((Role::Muted, String::new()));
        let line = match &self.app.refused {
            _ if role != Role::Error => line,
            Some(typed) if typed.target == TypedFor::NewKnot => {
                format!("{line}. i brings back what you typed.")
            }
            Some(_) => format!("{line}. Enter brings back what you typed."),
            None => line,
        };
        // A refusal is never cut short. It borrows rows from the view if it has to.
        let needed = if role == Role::Muted {
            0
        } else {
            crate::typeset::wrap(&line, usize::from(area.width) - 1).len().min(6)
        };
        let rows = needed.max(if area.width >= 160 { 1 } else { 2 });
        let (body, bottom) = split_top(rest, usize::from(rest.height) - rows - 1);
        let (hints, footer) = split_top(bottom, rows);
        let hints = Rect { x: hints.x + 1, width: hints.width - 1, ..hints };
        match &self.app.popup {
            Some(Popup::Prompt(prompt)) if prompt.purpose == Purpose::Narrow => {
                self.line(hints, "/", prompt);
                self.put(
                    footer,
                    (1, 0),
                    "Type to narrow the list. Enter keeps it so, and Esc shows all.",
                    Role::Muted,
                );
                return body;
            }
            _ => _ = self.paragraph(hints, &line, role),
        }
        self.footer(footer);
        body
    }

    fn title(&mut self, area: Rect) {
        let assumptions = &self.app.assumptions;
        let look = &self.app.look;
        let source = assumptions.scenario.source();
        let dependence = &assumptions.dependence;
        let name = if is_piped(source) { "piped data" } else { assumptions.scenario.source_name() };
        let copula = match (dependence.pair.family, dependence.common()) {
            (Family::Independent, _) => Family::Independent.to_string(),
            (family, Some(pair)) => {
                format!("{family} {} {}", look.either("τ", "tau"), fixed(pair.kendall(), 2))
            }
            (family, None) if dependence.is_by_taus() => format!(
                "{family} {} {} +clusters",
                look.either("τ", "tau"),
                fixed(dependence.pair.kendall(), 2)
            ),
            (family, None) => format!("{family} matrix"),
        };
        let marked = if assumptions.origin.synthetic { "SYNTHETIC " } else { "" };
        let selected = assumptions.origin.selected.briefly();
        let mut parts = vec![
            "decrement".to_owned(),
            format!("{marked}{name}"),
            selected,
            copula,
            crate::typeset::readable(&assumptions.shocks.describe()),
        ];
        parts.retain(|part| !part.is_empty());
        // When it is tight, the program's name goes first, and then the end of the file's.
        let excess = |parts: &[String]| parts.join(" · ").width().saturating_sub(area.width.into());
        if excess(&parts) > 0 {
            parts.remove(0);
            parts[0] =
                text::clip(&parts[0], parts[0].width().saturating_sub(excess(&parts)).max(16));
        }
        self.put(area, (0, 0), &parts.join(look.either(" · ", " | ")), Role::Heading);
    }

    fn tabs(&mut self, area: Rect) {
        let mut x = 0;
        for (position, &tab) in Tab::ALL.iter().enumerate() {
            let number = position + 1;
            let name = tab.name();
            x = match (tab == self.app.tab, area.width < 80) {
                (true, _) => self.put(area, (x, 1), &format!("[{number} {name}]"), Role::Selected),
                (false, true) => {
                    self.put(area, (x, 1), &format!(" {number} {}", &name[..3]), Role::Text)
                }
                (false, false) => self.put(area, (x, 1), &format!(" {number} {name} "), Role::Text),
            };
        }
    }

    fn strip(&mut self, area: Rect) {
        let report = self.app.report();
        let compared = report.and_then(|report| report.result::<Answer<Difference>>());
        let compared = compared.map(|answer| {
            (answer.result.names.clone(), [answer.result.first, answer.result.other])
        });
        let rough = self.app.rough_figures().filter(|_| compared.is_none());
        let known = self
            .app
            .what_if
            .as_ref()
            .map(|what_if| (what_if.leading_figures(), &what_if.study.assumptions));
        let Some(([baseline, scenario], assumptions)) =
            rough.map(|figures| (figures, &self.app.assumptions)).or(known)
        else {
            self.put(
                area,
                (1, 2),
                if self.app.is_busy() { "Solving…" } else { "No figures." },
                Role::Muted,
            );
            return;
        };
        let [baseline, scenario] =
            compared.as_ref().map_or([baseline, scenario], |(_, figures)| *figures);
        let is_stale =
            self.app.is_stale() || compared.is_some() && self.app.fresh_answer().is_none();
        let is_cohort = assumptions.leads_with_cohort() && compared.is_none();
        let mark = match (rough, is_stale, is_cohort) {
            (Some(_), ..) => "rough ",
            (None, true, true) => "~cohort ",
            (None, false, true) => " cohort ",
            (None, true, false) => "~",
            (None, false, false) => " ",
        };
        let sides = compared.map(|([first, other], _)| {
            format!("{mark}{}>{} ", text::clip(&first, 7), text::clip(&other, 7))
        });
        let mark = sides.as_deref().unwrap_or(mark);
        let gap = if area.width < 80 || mark.len() > 1 && area.width < 100 { 1 } else { 4 };
        let is_tight = area.width < 80 || (is_cohort || sides.is_some()) && area.width < 100;
        let arrow = if is_tight { ">" } else { self.app.look.either(" → ", " > ") };
        let mut x = self.put(area, (0, 2), mark, Role::Warning);
        for (measure, name) in [
            (Measure::E0, "e0".to_owned()),
            (Measure::E65, "e65".to_owned()),
            (Measure::Annuity, assumptions.annuity_name()),
        ] {
            let [before, after, gain] = [baseline, scenario, scenario.gain_over(baseline)]
                .map(|figures| figures.get(measure));
            if before.is_none() && after.is_none() {
                continue;
            }
            let shown = |value: Option<f64>| {
                value.map_or("-".to_owned(), |value| {
                    if value < 1e5 { fixed(value, 2) } else { text::significant(value, 3) }
                })
            };
            let change = gain.map_or(String::new(), |gain| signed(gain, 2));
            let tone = |role| if is_stale { Role::Muted } else { role };
            x = self.put(
                area,
                (x, 2),
                &format!("{name} {}{arrow}{} ", shown(before), shown(after)),
                tone(Role::Text),
            );
            x = self.put(
                area,
                (x, 2),
                &change,
                tone(if gain.is_some_and(|gain| text::is_shown_negative(gain, 2)) {
                    Role::Loss
                } else {
                    Role::Gain
                }),
            ) + gap;
        }
    }

    /// The tab's views on the left, and on the right either progress or a count of warnings.
    fn view_bar(&mut self, area: Rect) {
        const BAR: usize = 10;
        let width = usize::from(area.width);
        self.put(area, (0, 3), &"─".repeat(width), Role::Muted);
        let status = match super::popups::notes(self.app).to_heed().len() {
            _ if self.app.is_busy() => {
                let done = (self.app.progress * BAR as f64) as usize;
                format!(
                    " stale {}{} {:2.0}% ",
                    "█".repeat(done),
                    "░".repeat(BAR - done),
                    100.0 * self.app.progress
                )
            }
            0 => String::new(),
            1 => " ! 1 warning (n) ".to_owned(),
            count => format!(" ! {count} warnings (n) "),
        };
        let narrowing = &self.app.viewing.narrowing;
        let status = if narrowing.is_empty() {
            status
        } else {
            format!(" /{} (Esc){status}", text::clip(narrowing, 12))
        };
        let room = width - status.width();
        self.put(area, (room, 3), &status, Role::Warning);
        let in_reach = self.app.tab.cycle_from(self.app.cursor().view);
        let views = Vec::from_iter(in_reach.iter().map(|&place| self.app.tab.views()[place]));
        let now = in_reach.iter().position(|&place| place == self.app.cursor().view).unwrap_or(0);
        let span = |from: usize, to: usize| {
            views[from..to].iter().map(|view| view.name.len() + 2).sum::<usize>() + 4
        };
        let first =
            (0..=now).find(|&first| span(first, (now + 2).min(views.len())) <= room).unwrap_or(now);
        let mut x = self.put(area, (0, 3), if first > 0 { "─‹" } else { "─" }, Role::Muted);
        for (position, view) in views.iter().enumerate().skip(first) {
            if span(first, position + 1) > room {
                self.put(area, (x, 3), "›", Role::Muted);
                break;
            }
            let (label, role) = if position == now {
                (format!("[{}]", view.name), Role::Accent)
            } else {
                (format!(" {} ", view.name), Role::Muted)
            };
            x = self.put(area, (x, 3), &label, role);
        }
    }

    /// The keys that matter here, as many as fit. The palette, help and quit always do.
    fn footer(&mut self, area: Rect) {
        let field = self.fields.get(self.row);
        let mut entries = Vec::new();
        entries.extend(self.app.offer.as_ref().map(|_| keys::brief(Action::Accept)));
        entries.extend(self.app.example().map(|_| (keys::brief(Action::Accept).0, "example")));
        if self.app.is_busy() {
            entries.push(keys::brief(Action::Cancel));
        }
        entries.push(keys::brief(Action::Move(1)));
        let arrows = keys::brief(Action::Step(1, false));
        entries.extend(
            field.map_or(Some((arrows.0, "columns")), |field| field.step.as_ref().map(|_| arrows)),
        );
        entries.extend(field.map(|_| keys::brief(Action::Type)));
        entries.extend(
            field.and_then(|field| {
                Some((keys::brief(Action::Clear).0, field.clear.as_ref()?.word?))
            }),
        );
        entries.extend(
            field.and_then(|field| field.add_knot.as_ref()).map(|_| keys::brief(Action::AddKnot)),
        );
        let view = self.app.view();
        let has_table = super::table_size(self.app).0 > 0;
        let usual = [
            (Action::View(1), true),
            (Action::Export, true),
            (Action::Sort, view.content == Content::Profile),
            (Action::Tau(1), true),
            (Action::Open, true),
            (Action::Pin, true),
            (Action::Undo, true),
            (Action::Narrow, view.is_list || has_table),
            (Action::ReadOff, !has_table),
            (Action::Save, true),
            (Action::Copy, true),
            (Action::Notes, true),
            (Action::GoToTab(0), true),
        ];
        entries.extend(
            usual
                .into_iter()
                .filter(|&(_, applies)| applies)
                .map(|(action, _)| keys::brief(action)),
        );
        let last = [Action::Palette, Action::Help, Action::Quit].map(keys::brief);
        let width = |entries: &[(&str, &str)]| {
            entries.iter().map(|(key, word)| key.width() + word.len() + 3).sum::<usize>()
        };
        while !entries.is_empty() && width(&entries) + width(&last) > usize::from(area.width) + 1 {
            entries.pop();
        }
        let mut x = 1;
        for (key, word) in entries.into_iter().chain(last) {
            // In ASCII the arrows would read as the keys for tau.
            let key = if key == arrows.0 { self.app.look.either(key, "hl") } else { key };
            x = self.put(area, (x, 0), key, Role::Accent) + 1;
            x = self.put(area, (x, 0), word, Role::Muted) + 2;
        }
    }
}

/// A setting's hint, after its value if that is long enough to have been cut.
fn with_value(field: &Field) -> String {
    if field.value.width() > 14 && field.value == field.text {
        format!("Now {}. {}", field.value, field.hint)
    } else {
        field.hint.clone()
    }
}

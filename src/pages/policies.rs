//! What a report states about the policies that it values.

use crate::analysis::book::BookMakeup;
use crate::input::builtin::SYNTHETIC_BOOK;
use crate::report::{Outline, Topic};
use crate::study::{Assumptions, SexUse};
use crate::text::grouped;

pub(super) fn state(book: BookMakeup, assumptions: &Assumptions, outline: &mut Outline) {
    let shocks = &assumptions.shocks;
    if !shocks.is_empty() {
        outline.state(Topic::Shocks, shocks.phrases.join(", ") + ", from now");
    }
    outline.state(
        Topic::Valuation,
        format!("each policy at its own age, {}", assumptions.describe_interest()),
    );

    let source = assumptions.scenario.book.policies.as_deref().unwrap_or_default();
    let marked = if book.is_synthetic { ", SYNTHETIC" } else { "" };
    if book.is_synthetic {
        outline.subtitle += ", with SYNTHETIC policies";
    }
    let by_sex = match book.sex_use {
        SexUse::Nothing => "",
        SexUse::Tables => ", each on its own sex's table",
        SexUse::Causes => ", on one base for both sexes, each with its own causes of death",
        SexUse::Scales => ", on one table for both sexes, each with its own improvement",
    };
    let select = if book.is_select { ", with select rates by duration" } else { "" };
    outline.state(
        Topic::Policies,
        format!("{} in {source}{marked}{by_sex}{select}", grouped(&book.policies.to_string())),
    );
}

/// For a command that values a book beside its own figures, if it was given one.
pub(super) fn state_source(assumptions: &Assumptions, outline: &mut Outline) {
    if let Some(source) = &assumptions.scenario.book.policies {
        let marked = if &**source == SYNTHETIC_BOOK { ", SYNTHETIC" } else { "" };
        outline.state(
            Topic::Policies,
            format!("{source}{marked}, each valued at its own age with the shocks from now"),
        );
    }
}

//! The text of the help: the keys, the field's terms, and what each family assumes.

use crate::engine::copula::Family;
use crate::names::Named;
use crate::tui::keys::BINDINGS;

const TERMS: [(&str, &str); 23] = [
    ("crude", "What is observed: dying of a cause while all the others act too."),
    (
        "net",
        "What a cause would do were it the only one. It cannot be observed, and follows from the \
         copula.",
    ),
    (
        "latent lifetime",
        "The age at which one cause would kill a person. Only the earliest is ever seen.",
    ),
    (
        "copula",
        "How the latent lifetimes move together. The data cannot tell, so it is your assumption. \
         It never changes the baseline.",
    ),
    (
        "tau",
        "Kendall's rank correlation of two latent lifetimes. Above 0, those saved from one cause \
         are frail for the other, and gains are smaller.",
    ),
    (
        "Spearman's rho",
        "Another rank correlation. Tau, rho and the parameter are three scales for one strength.",
    ),
    ("tail dependence", "The chance that one lifetime is extreme, given that the other is."),
    ("e0, e65, ex", "Complete life expectancy at birth, at 65, and at the valuation age."),
    ("a65", "The present value of 1 a year, paid continuously for life from the valuation age."),
    ("shock", "A factor on a cause: 0 eliminates it, 0.5 halves it and 2 doubles it."),
    ("basis q, force", "The factor multiplies the net one-year probability, or the net force."),
    (
        "odds, observed",
        "It multiplies the crude odds against surviving, with no copula, or the observed \
         one-year probability.",
    ),
    ("bounds", "The least and the most that an elimination can gain under any copula at all."),
    ("closure", "How mortality is carried from the open age group to the limiting age."),
    (
        "liability",
        "Of a book, the present value of its benefits less its premiums. Elandt-Johnson's is the share of lives who could die of a cause at all.",
    ),
    (
        "improvement",
        "How mortality falls each year, with or without the shocks. Type :improvement to set a rate or a scale.",
    ),
    (
        "saved ratio",
        "How fast those saved from a cause die of the others, as a multiple of the rate of others of their age. Evidence puts it near 1.2 to 1.3, which is a tau near 0.15.",
    ),
    (
        "cohort, period",
        "A cohort figure follows a life through the years ahead. A period figure holds one year's rates at every age.",
    ),
    (
        "Lee-Carter",
        "A trend in log rates, a + b k. Li-Lee adds one that several populations share.",
    ),
    (
        "jump-off",
        "The rates that a forecast sets out from: the last year's fitted or observed ones.",
    ),
    ("cluster", "Causes that share risk factors, with a tau of their own above that of the rest."),
    ("rough", "The figures shown are from a quick solve, and the true ones are on the way."),
    ("stale, ~", "The figures shown are from before the last edit, and new ones are on the way."),
];

/// Terms with their explanations. One with no explanation is a heading.
pub fn entries() -> Vec<(String, String)> {
    let heading = |text| [(text, "")].into_iter();
    let keys = BINDINGS.iter().map(|binding| (binding.shown, binding.help));
    let families = Family::ALL.iter().map(|&family| (family.name(), family.about()));
    let all = heading("Keys (the terms and the families follow)")
        .chain(keys)
        .chain(heading("Terms"))
        .chain(TERMS)
        .chain(heading("Families"))
        .chain(families);
    all.map(|(term, text)| (term.to_owned(), text.to_owned())).collect()
}

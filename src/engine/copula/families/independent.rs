//! Independence: `C(u) = Π u_j`.

use crate::engine::copula::archimedean::PRODUCT;
use crate::engine::copula::definition::{Definition, Form, Link, Tails};
use crate::engine::numeric::Limits;

pub static DEFINITION: Definition = Definition {
    about: "Causes act separately, as in the classical cause-deleted life table.",
    form: Form::Archimedean(&PRODUCT),
    neutral: 0.0,
    parameters: Limits::new(0.0, 0.0),
    taus: Limits::new(0.0, 0.0),
    link: Link::Identity,
    kendall: |_| 0.0,
    from_kendall: None,
    spearman: |_, _| 0.0,
    tails: |_, _| Tails::NONE,
};

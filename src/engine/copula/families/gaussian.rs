//! The Gaussian copula, whose parameter is the correlation `ρ = sin(πτ/2)`.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::engine::copula::definition::{Definition, EITHER_SIGN, Form, Link, Tails};
use crate::engine::numeric::Limits;

pub static DEFINITION: Definition = Definition {
    about: "Normal dependence of either sign, which fades in the extremes. Each pair can have its \
            own correlation.",
    form: Form::Elliptical { has_df: false },
    neutral: 0.0,
    parameters: Limits::new(-0.9999, 0.9999),
    taus: EITHER_SIGN,
    link: Link::Atanh,
    kendall: |rho| rho.asin() / FRAC_PI_2,
    from_kendall: Some(|tau| (FRAC_PI_2 * tau).sin()),
    spearman: |rho, _| 6.0 / PI * (rho / 2.0).asin(),
    tails: |_, _| Tails::NONE,
};

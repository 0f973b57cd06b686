//! Roots of a function of one variable.

/// A root of `f` between `a` and `b` by Chandrupatla's method (1997), to within `tolerance`.
/// `None` when the signs at the two ends agree.
pub fn find(mut f: impl FnMut(f64) -> f64, a: f64, b: f64, tolerance: f64) -> Option<f64> {
    let mut a = (a, f(a));
    let mut b = (b, f(b));
    if a.1 == 0.0 || b.1 == 0.0 {
        return Some(if a.1 == 0.0 { a.0 } else { b.0 });
    }
    if (a.1 > 0.0) == (b.1 > 0.0) || a.1.is_nan() || b.1.is_nan() {
        return None;
    }
    let mut t = 0.5;
    for _ in 0..200 {
        let x = a.0 + t * (b.0 - a.0);
        let next = (x, f(x));
        let c = if (next.1 > 0.0) == (a.1 > 0.0) { a } else { std::mem::replace(&mut b, a) };
        a = next;
        let best = if a.1.abs() < b.1.abs() { a } else { b };
        let limit = (2.0 * f64::EPSILON * best.0.abs() + tolerance) / (b.0 - a.0).abs();
        if best.1 == 0.0 || limit > 0.5 {
            return Some(best.0);
        }
        let xi = (a.0 - b.0) / (c.0 - b.0);
        let phi = (a.1 - b.1) / (c.1 - b.1);
        t = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            a.1 / (b.1 - a.1) * c.1 / (b.1 - c.1)
                + (c.0 - a.0) / (b.0 - a.0) * a.1 / (c.1 - a.1) * b.1 / (c.1 - b.1)
        } else {
            0.5
        };
        t = t.clamp(limit, 1.0 - limit);
    }
    Some(a.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_a_cube_root_and_refuses_a_bad_bracket() {
        let root = super::find(|x| x.powi(3) - 2.0, 0.0, 9.0, 1e-14).unwrap();
        assert!((root - 2f64.cbrt()).abs() < 1e-13);
        assert_eq!(super::find(|x| x * x + 1.0, -1.0, 1.0, 1e-9), None);
    }
}

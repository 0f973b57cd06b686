//! Roots of a function of one variable.

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

/// A root of `f` between `a` and `b` by Chandrupatla's method (1997), to within `tolerance`.
/// `None` when the signs at the two ends agree.
pub fn find(mut f: impl FnMut(f64) -> f64, a: f64, b: f64, tolerance: f64) -> Option<f64> {
    let mut a = Point { x: a, y: f(a) };
    let mut b = Point { x: b, y: f(b) };
    if a.y == 0.0 || b.y == 0.0 {
        return Some(if a.y == 0.0 { a.x } else { b.x });
    }
    if (a.y > 0.0) == (b.y > 0.0) || a.y.is_nan() || b.y.is_nan() {
        return None;
    }
    let mut t = 0.5;
    for _ in 0..200 {
        let x = a.x + t * (b.x - a.x);
        let next = Point { x, y: f(x) };
        let c = if (next.y > 0.0) == (a.y > 0.0) { a } else { std::mem::replace(&mut b, a) };
        a = next;
        let best = if a.y.abs() < b.y.abs() { a } else { b };
        let limit = (2.0 * f64::EPSILON * best.x.abs() + tolerance) / (b.x - a.x).abs();
        if best.y == 0.0 || limit > 0.5 {
            return Some(best.x);
        }
        let xi = (a.x - b.x) / (c.x - b.x);
        let phi = (a.y - b.y) / (c.y - b.y);
        t = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            a.y / (b.y - a.y) * c.y / (b.y - c.y)
                + (c.x - a.x) / (b.x - a.x) * a.y / (c.y - a.y) * b.y / (c.y - b.y)
        } else {
            0.5
        };
        t = t.clamp(limit, 1.0 - limit);
    }
    Some(a.x)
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

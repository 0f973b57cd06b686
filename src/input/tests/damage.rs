//! Input that is broken or endless.

use proptest::prelude::*;
use proptest::sample::{Index, select as one_of};
use proptest::test_runner::TestRunner;

use super::publishers::*;
use super::*;

#[test]
fn an_endless_line_is_refused_quickly() {
    for start in ["", COUNTS] {
        let endless = start.as_bytes().chain(std::io::repeat(b'7'));
        let message = format!("{:#}", read(endless, &Options::default()).unwrap_err());
        assert!(
            message.contains("limit of 1 MB") || start.is_empty() && message.contains("no header"),
            "{message}"
        );
    }
}

#[test]
fn damaged_input_never_panics_or_gives_nan() {
    let scraps: [&[u8]; 14] = [
        b",",
        b"\n",
        b"\t",
        b"\"",
        b"-",
        b"0",
        b"99999999999",
        b"1e308",
        b"+",
        b".",
        b"\xff",
        b"\0",
        b"Total",
        b"119",
    ];
    let who = who_files().0;
    let rates = hmd("Death rates", "0.01").replace("0.00", "").replace(".00", "e-3");
    let samples = [
        COUNTS,
        WONDER,
        HCD,
        &who,
        &rates,
        builtin::ALL[0].text,
        "entry_age,exit_age,cause\n60.5,62.25,a\n60,61,b\n",
        "age,qx,ax\n0,0.01,0.1\n1,0.5,0.5\n2,1,3\n",
        "age,lx\n0,100\n50,80\n90,0\n",
    ];
    // Each damage replaces a run of bytes with a scrap, or with nothing.
    let scrap = prop::option::weighted(0.8, one_of(scraps.to_vec()));
    let damage = (any::<Index>(), one_of(&[0, 1, 1, 3, 30][..]), scrap);
    let originals = one_of(samples.map(str::to_owned).to_vec());
    let damaged = (originals, prop::collection::vec(damage, 1..4)).prop_map(|(text, damages)| {
        let mut bytes = text.into_bytes();
        for (place, length, scrap) in damages {
            let start = place.index(bytes.len() + 1);
            let end = (start + length).min(bytes.len());
            bytes.splice(start..end, scrap.unwrap_or_default().iter().copied());
        }
        bytes
    });
    let accepted = std::cell::Cell::new(0);
    let outcome = TestRunner::new(crate::testing::seeded(9000)).run(&damaged, |bytes| {
        let curve = table_with(&bytes, &Options::default()).and_then(|(table, _)| {
            let table = table.life_table(None, &mut Warnings::default())?;
            Ok(table.graduate(Closure::Observed, None, &mut Vec::new())?)
        });
        if let Ok(curve) = curve {
            let years = curve.survival().expectancy(curve.survival().first_age().into());
            prop_assert!(years.is_some_and(f64::is_finite), "{}", String::from_utf8_lossy(&bytes));
            accepted.set(accepted.get() + 1);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(accepted.get() > 500);
}

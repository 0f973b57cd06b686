//! The words that tables use, in English, German, French, Spanish and Dutch. There is no logic here.

use super::Terms;

// Ages.

/// These add nothing to an age.
pub const AGE_FILLER: Terms = Terms(
    "year, years, yr, yrs, y, age, aged, ages, old, of, from, and, or, at, time, death, group, \
     jahr, jahre, jahren, jahrige, jahriger, alter, altersgruppen, von, und, oder, u, im, \
     an, ans, de, et, ou, entre, revolus, les, ano, anos, edad, edades, o, las, \
     jaar, jaren, jarigen, leeftijd, leeftijden, van, en, ar, anni",
);
pub const UNDER: Terms = Terms(
    "<, under, less, than, lt, below, younger, unter, weniger, als, moins, menos, menor, menores, \
     que, jonger, dan",
);
pub const OVER: Terms = Terms(
    "+, plus, over, older, above, up, upwards, more, ge, ≥, >, =, p, mehr, daruber, mas, ouder, \
     meer",
);
pub const THROUGH: Terms = Terms("-, to, _, through, bis, a, t, tm, tot");
/// The open group that follows a table's last age.
pub const OPEN_ENDED: Terms = Terms("y open, open ended*");
pub const STANDARDISED: Terms = Terms("*standard*, *adjusted, *estandar*, *standaard*");

// Any dimension.

pub const TOTAL: Terms = Terms(
    "all, total, totals, sum, overall, aaa, insgesamt, gesamt, zusammen, summe, alle, \
     ensemble, tous, toutes, todas, todos, totaal, totale, totalt",
);
pub const UNKNOWN: Terms = Terms(
    "ns, unk, unknown, not stated, unspecified, not specified, unbekannt*, ohne angabe, inconnu*, \
     non precise*, no consta, desconocid*, onbekend*",
);

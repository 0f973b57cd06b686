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

// Causes.

/// These add nothing to a word for the total.
pub const CAUSE_FILLER: Terms = Terms(
    "cause, causes, death, deaths, of, from, mortality, number, grand, combined, ages, \
     decrements, exits, todesursachen, ursachen, gestorbene, sterbefalle, de, des, les, deces, \
     confondues, las, causas, muerte, defunciones, doodsoorzaken, onderliggende, oorzaken, \
     overledenen",
);
pub const REST: Terms = Terms(
    "other, others, rest, remainder, remaining, residual, natural, else, misc*, sonstige*, \
     ubrige*, andere*, autre, autres, reste, otra, otras, otro, otros, resto, demas, overig*, \
     altre, altri, outras, outros, ovriga, andre, muut, inne, pozostałe, ostatni, その他, 其他, \
     прочие, другие",
);
pub const DECREMENTS: Terms = Terms(
    "withdraw*, laps*, surrender*, retire*, disab*, inability, ill health, resign*, terminat*, \
     turnover, *storno*, invalid*, ruhestand, rachat*, retraite*, rescate*, jubilaci*, afkoop",
);
/// A name with one of these is a cause's.
pub const CAUSES: Terms = Terms(
    "cause, causes, cod, *disease*, disorder*, syndrome, illness*, cancer*, neoplas*, tumo*, \
     malign*, leuk*, leuc*, lymphom*, melanom*, heart, cardi*, circulat*, cvd, ihd, chd, \
     *vascular*, stroke, hypertens*, ischa*, ische*, infarct*, respirat*, lung, copd, pneumon*, \
     influenza, flu, asthma, covid*, infecti*, septic*, sepsis, tubercul*, hiv, aids, malaria, \
     diabet*, endocrin*, metabolic, nutrition*, blood, mental*, nervous, neuro*, dementia*, \
     alzheimer*, parkinson*, digesti*, liver, cirrho*, kidney, renal, nephr*, genit*, skin, \
     musculo*, maternal, pregnan*, perinatal*, congenit*, ill defined, symptom*, senility, \
     extern*, accident*, injur*, violen*, suicid*, homicid*, assault, self harm, poison*, drug*, \
     overdose*, alcohol*, falls, drown*, traffic, transport, breast, prostat*, \
     *krankheit*, *krebs*, neubildung*, herz*, *kreislauf*, unfall*, suizid*, *ursache*, \
     maladie*, coeur, enfermedad*, causa, causas, corazon, *ziekte*, *kanker*, nieuwvorming*, \
     hart, ongeval*, *oorzaken, zelfdoding",
);

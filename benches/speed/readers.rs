//! Streaming a large file of synthetic rows in WHO's layout, and one in GBD's.

use std::io::Write;

use crate::measure::*;

/// Writes deaths of about `megabytes`, and a population for the first country.
fn write_files(folder: &std::path::Path, megabytes: usize) -> std::io::Result<String> {
    let numbered = |name: &str| (1..=26).map(|i| format!(",{name}{i}")).collect::<String>();
    let cells = |each: usize| format!(",{}{},0", 24 * each, format!(",{each}").repeat(24));
    let deaths = folder.join("deaths");
    let people = folder.join("pop");
    let mut file = std::io::BufWriter::new(std::fs::File::create(&deaths)?);
    writeln!(
        file,
        "Country,Admin1,SubDiv,Year,List,Cause,Sex,Frmat,IM_Frmat{},IM_Deaths1,IM_Deaths2,IM_Deaths3,IM_Deaths4",
        numbered("Deaths")
    )?;
    let mut written = 0;
    for table in 0_usize.. {
        let country = 1000 + table / 20;
        let year = 2000 + table / 2 % 10;
        let sex = 1 + table % 2;
        let codes = (0..1200)
            .map(|i| (format!("{}{:03}", char::from(b'A' + (i / 70) as u8), i % 70 * 7), i % 12));
        for (code, each) in codes.chain([("AAA".to_owned(), 6600)]) {
            let line =
                format!("{country},,,{year},104,{code},{sex},00,01{},0,0,0,0\n", cells(each));
            written += line.len();
            file.write_all(line.as_bytes())?;
        }
        if written >= megabytes * 1_000_000 {
            break;
        }
    }
    file.flush()?;
    std::fs::write(
        &people,
        format!(
            "Country,Admin1,SubDiv,Year,Sex,Frmat{}\n1000,,,2000,1,00{}\n",
            numbered("Pop"),
            cells(200_000)
        ),
    )?;
    Ok(format!(
        "run {} --exposures {} --population 1000 --year 2000 --sex male",
        deaths.display(),
        people.display()
    ))
}

/// Writes about `megabytes` of numbers, percentages and rates for 60 causes and their total.
fn write_gbd(folder: &std::path::Path, megabytes: usize) -> std::io::Result<String> {
    let path = folder.join("gbd.csv");
    let mut file = std::io::BufWriter::new(std::fs::File::create(&path)?);
    writeln!(file, "measure,location,sex,age,cause,metric,year,val,upper,lower")?;
    let mut written = 0;
    for table in 0_usize.. {
        let (place, year, sex) = (table / 20, 2000 + table / 2 % 10, ["Male", "Female"][table % 2]);
        for (start, cause) in
            (0..100).step_by(5).flat_map(|start| (0..=60).map(move |cause| (start, cause)))
        {
            let age = if start == 95 {
                "95+ years".to_owned()
            } else {
                format!("{start}-{} years", start + 4)
            };
            let name = if cause == 0 {
                "All causes".to_owned()
            } else {
                format!("Synthetic disease number {cause}")
            };
            let share = if cause == 0 { 1.0 } else { 1.0 / 61.0 };
            let rate = 5.0 * (0.09 * f64::from(start)).exp() * share;
            for (metric, value) in [("Number", 1.7 * rate), ("Percent", share), ("Rate", rate)] {
                let line = format!(
                    "Deaths,Place{place},{sex},{age},{name},{metric},{year},{value},{},{}\n",
                    1.1 * value,
                    0.9 * value
                );
                written += line.len();
                file.write_all(line.as_bytes())?;
            }
        }
        if written >= megabytes * 1_000_000 {
            break;
        }
    }
    file.flush()?;
    Ok(format!("run {} --population Place0 --year 2000 --sex male", path.display()))
}

pub fn run() {
    type Writer = fn(&std::path::Path, usize) -> std::io::Result<String>;
    let folder = tempfile::tempdir().unwrap();
    let layouts: [(&str, Writer, &str); 2] =
        [("WHO", write_files, "3 s, 200 MB"), ("GBD", write_gbd, "200 MB")];
    let [who, gbd] = layouts.map(|(name, write, target)| {
        let [small, large] = [(10, "none"), (100, target)].map(|(megabytes, target)| {
            let arguments = write(folder.path(), megabytes).unwrap();
            report_command(&format!("{megabytes} MB of {name} rows"), 5, &arguments, target)
        });
        report(
            &format!("Ten times the {name} rows"),
            format!("{:.1} times the time", large / small),
            "about 10",
        );
        large
    });
    report("GBD rows against WHO rows", format!("{:.2} times as fast", who / gbd), "at least 0.5");
}

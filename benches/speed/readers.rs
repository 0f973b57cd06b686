//! Streaming a large file of synthetic rows in WHO's layout.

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

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let small =
        report_command("10 MB of WHO rows", 5, &write_files(folder.path(), 10).unwrap(), "none");
    let large = report_command(
        "100 MB of WHO rows",
        5,
        &write_files(folder.path(), 100).unwrap(),
        "3 s, 200 MB",
    );
    report("Ten times the rows", format!("{:.1} times the time", large / small), "about 10");
}

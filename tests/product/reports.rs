//! Reports as HTML, and charts as SVG.

use quick_xml::events::Event;

use crate::interface::CASES;
use crate::support::*;

/// The names of the elements of well-formed XML.
fn elements(xml: &str) -> Vec<String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut names = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) | Event::Empty(element) => {
                names.push(format!("{:?}", element.name()))
            }
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn every_commands_page_stands_alone_and_its_command_gives_the_same_page() {
    let sandbox = Sandbox::new();
    for (command, cases) in CASES.into_iter().chain([("inspect", &["us-2000"][..])]) {
        let page = sandbox.run(&format!("{command} {} --format html", cases[0])).out;
        let fetched = page.replace("http://www.w3.org/2000/svg", "");
        for sign in ["<script", "src=", "url(", "@import", "http:", "https:", "NaN"] {
            assert!(!fetched.contains(sign), "{command} has {sign}");
        }
        assert_eq!(
            page.contains("<svg"),
            !["table", "examples", "inspect"].contains(&command),
            "{command}"
        );
        for chart in page.split("<figure>").skip(1) {
            assert!(elements(chart.split("</figure>").next().unwrap()).len() > 10);
        }
        let shown = page.split("<pre>decrement").nth(1).unwrap().split("</pre>").next().unwrap();
        let again = sandbox.run(&format!("{} --format html", shown.replace("&quot;", "\""))).out;
        assert!(again == page, "{shown}");
    }
}

#[test]
fn a_causes_name_stays_text() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a&b.csv", "age,exposure,<script>x</script>,heart\n0-49,1000,1,1\n50+,1000,20,30\n");
    for (arguments, name) in
        [("run", "page.html"), ("run --page crude_density", "a.svg"), ("gains", "b.svg")]
    {
        assert_eq!(
            sandbox
                .run(&format!("{arguments} a&b.csv --eliminate '<script>x</script>' -o {name}"))
                .status,
            0
        );
        let written = std::fs::read_to_string(sandbox.path(name)).unwrap();
        assert!(
            !written.contains("<script") && written.contains("&lt;script&gt;x&lt;/script&gt;"),
            "{name}"
        );
        assert!(name == "page.html" || elements(&written).len() > 10);
    }
}

#[test]
fn a_title_stays_text_and_an_odd_character_cannot_break_a_chart() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "odd.csv",
        "age,exposure,a\u{1}b\u{fffe}]]>&c,heart\n0-49,1000,1,1\n50+,1000,20,30\n",
    );
    let run = "gains odd.csv --title '</title><i>\u{b}&x'";
    let page = sandbox.run(&format!("{run} --format html")).out;
    assert!(page.contains("<h1>&lt;/title&gt;&lt;i&gt; &amp;x</h1>") && !page.contains("<i>"));
    let chart = sandbox.run(&format!("{run} --format svg")).out;
    assert!(elements(&chart).len() > 10 && chart.contains("]]&gt;&amp;c"));
    assert!(!chart.contains(['\u{1}', '\u{b}', '\u{fffe}']));
}

#[test]
fn a_page_with_no_chart_is_refused_with_those_that_have_one() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run --page figures -o a.svg", 2, &["survival", "--page"]);
    assert!(!sandbox.path("a.svg").exists());
}

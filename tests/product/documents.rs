//! Every example, and every command that the documents or the help show, runs.

use crate::support::*;

/// The `decrement` commands in a text's indented or fenced blocks, less any comment.
fn commands(text: &str) -> Vec<String> {
    let joined = text.replace("\\\n", " ");
    let shown =
        joined.lines().filter_map(|line| line.strip_prefix("  ")?.trim().strip_prefix("decrement"));
    let arguments =
        shown.filter(|rest| (rest.is_empty() || rest.starts_with(' ')) && !rest.contains('·'));
    arguments
        .map(|rest| rest.split(" #").next().unwrap().replace("examples/", "ROOT/examples/"))
        .collect()
}

fn assert_all_run(commands: &[String]) {
    let sandbox = Sandbox::new();
    for command in commands {
        let ran = sandbox.run(command);
        assert_eq!(ran.status, 0, "decrement{command}: {}", ran.err);
    }
}

#[test]
fn the_readmes_commands_run_and_its_answer_has_the_real_figures() {
    let readme = text("README.md");
    assert!(commands(&readme).len() >= 3);
    assert_all_run(&commands(&readme));
    let report = Sandbox::new().run(&commands(&readme)[0]).out.replace('\n', " ");
    let quoted = readme.lines().find_map(|line| line.strip_prefix("> ")).unwrap();
    assert!(report.contains(quoted), "{report}");
    let classical = number(&json("run us-2000 --eliminate cancer")["gain"]["e0"]);
    assert!(readme.contains(&format!("The classical answer is {classical:.2} years")));
}

#[test]
fn the_manuals_commands_run() {
    for name in [
        "tutorial",
        "what-if",
        "tau",
        "scenarios",
        "books",
        "populations",
        "forecasts",
        "reports",
        "commands",
    ] {
        let page = &format!("docs/{name}.md");
        assert!(!commands(&text(page)).is_empty());
        assert_all_run(&commands(&text(page)));
    }
}

#[test]
fn every_example_scenario_runs_with_the_command_it_names() {
    let files = std::path::Path::new(ROOT)
        .join("examples")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap());
    let scenarios: Vec<String> =
        files.filter(|name| name.ends_with(".toml") && name != "us-accidents-1992.toml").collect();
    assert!(scenarios.len() >= 5);
    for name in scenarios {
        let of_example = commands(&text(&format!("examples/{name}")).replace('#', " "));
        assert!(of_example.iter().any(|command| command.contains(&name)), "{name}");
        assert_all_run(&of_example);
    }
}

#[test]
fn the_short_help_has_about_a_dozen_flags() {
    let sandbox = Sandbox::new();
    for (command, _) in
        crate::interface::CASES.into_iter().filter(|(command, _)| *command != "examples")
    {
        let count = sandbox
            .run(&format!("{command} -h"))
            .out
            .lines()
            .filter(|line| line.starts_with("      --"))
            .count();
        assert!((6..=12).contains(&count), "{command} has {count}");
    }
}

#[test]
fn every_commands_help_has_an_example_that_runs() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").out;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names: Vec<&str> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert_eq!(names.len(), 18);
    for name in names {
        let examples = commands(&sandbox.run(&format!("{name} --help")).out);
        assert!(examples.iter().any(|example| example.trim().starts_with(name)), "{name}");
        assert_all_run(&examples);
    }
    assert!(
        sandbox.run("completions zsh").out.contains("--eliminate")
            && sandbox.run("man").out.contains(".TH decrement")
    );
}

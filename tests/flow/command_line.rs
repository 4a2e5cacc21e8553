//! What every command has: an example, `--quiet`, no colour on request, and completions.

use std::collections::BTreeMap;

use crate::support::assert_mentions;
use crate::support::workspace::{FRAZIL, FRAZIL_ICE40, INPUT, PLACED, Workspace};

/// The help of each command, by the words that call it.
pub fn all_helps() -> BTreeMap<String, String> {
    let workspace = Workspace::empty();
    let ice40 = workspace.run(FRAZIL_ICE40, ["--help"]).succeeds();
    let mut helps = BTreeMap::from([("frazil-ice40".to_owned(), ice40)]);
    let mut waiting = vec!["frazil".to_owned()];
    while let Some(command) = waiting.pop() {
        let help = workspace.run(FRAZIL, command.split(' ').skip(1).chain(["--help"])).succeeds();
        let list = help.lines().skip_while(|&line| line != "Commands:").skip(1);
        let names =
            list.take_while(|line| !line.is_empty()).filter_map(|line| line[2..].split(' ').next());
        let names = names.filter(|name| !["", "help"].contains(name));
        waiting.extend(names.map(|name| format!("{command} {name}")));
        helps.insert(command, help);
    }
    helps
}

#[test]
fn every_help_has_an_example() {
    let helps = all_helps();
    assert!(helps.contains_key("frazil generate lattice"));
    for (command, help) in helps {
        let (_, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{command}"));
        assert_mentions(examples, &[&command]);
    }
}

#[test]
fn quiet_leaves_only_warnings_and_errors() {
    let workspace = Workspace::of("counter");
    assert_eq!(workspace.place("--quiet").succeeds(), "");
    assert_eq!(workspace.frazil(&format!("-q check {PLACED}")).succeeds(), "");
    assert_eq!(workspace.route("-q").succeeds(), "");
    assert_eq!(workspace.build("-q").succeeds(), "");
    let flags = "--hx1k --package tq144 --freq 20 -q";
    let without_pins = workspace.frazil(&format!("place {INPUT} {flags} -o {PLACED}")).succeeds();
    assert_eq!(without_pins, "warning: there is no PCF file, so frazil chooses the pins\n");
    assert_mentions(&workspace.frazil("check none.json -q").exits_with(1), &["error:"]);
}

#[test]
fn no_color_is_respected() {
    for program in [FRAZIL, FRAZIL_ICE40] {
        for (setting, has_colour) in [("NO_COLOR=", true), ("NO_COLOR=1", false)] {
            let help = Workspace::empty().run("env", ["CLICOLOR_FORCE=1", setting, program, "-h"]);
            assert_eq!(help.succeeds().contains('\x1b'), has_colour);
        }
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let workspace = Workspace::empty();
    for (flag, words, expected) in [
        ("", "frazil pla", "place"),
        ("", "frazil place --eff", "--effort"),
        ("--ice40", "frazil-ice40 --pack", "--package"),
    ] {
        workspace
            .write("own.bash", &workspace.frazil(&format!("completions bash {flag}")).succeeds());
        let script = format!(
            "source own.bash; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             set -- $(complete -p $COMP_WORDS | grep -o -- '-F [^ ]*')
             $2 $COMP_WORDS ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}"
        );
        assert_mentions(&workspace.run("bash", ["-c", &script]).succeeds(), &[expected]);
    }
}

//! `frazil-ice40` in the place of nextpnr-ice40, mostly with the real one to route for it.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::verilog::{OFF_THE_PLL, UP5K, design, pll, registers};
use crate::support::workspace::{BITSTREAM, FRAZIL_ICE40, INPUT, Outcome, PLACED, Workspace};
use crate::support::{NEXTPNR, OLD_NEXTPNR, OWN_ROUTER, assert_mentions, test_each};

fn run_with(workspace: &Workspace, router: &str, flags: &str) -> Outcome {
    let words = format!("--json {INPUT} {} {flags}", workspace.target);
    let router = format!("FRAZIL_NEXTPNR={router}");
    workspace.run("env", [&router, FRAZIL_ICE40].into_iter().chain(words.split_whitespace()))
}

fn makes_a_bitstream_that_simulates((router, name): (&str, &str)) {
    let workspace = Workspace::of(name);
    let flags = format!("--asc {BITSTREAM} --write {PLACED} --timing-allow-fail --seed 7");
    let log = run_with(&workspace, router, &flags).succeeds();
    assert_eq!(log.contains("adds no LUT cascades"), router == OLD_NEXTPNR, "{log}");
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}

test_each!(makes_a_bitstream_that_simulates {
    own: (OWN_ROUTER, "uart"),
    new: (NEXTPNR, "uart"),
    old: (OLD_NEXTPNR, "uart"),
    old_with_rams: (OLD_NEXTPNR, "memory"),
    old_with_a_split_chain: (OLD_NEXTPNR, "long-chain"),
    old_with_a_tapped_chain: (OLD_NEXTPNR, "tapped-chain"),
    old_with_many_controls: (OLD_NEXTPNR, "many-controls"),
    old_with_registered_pads: (OLD_NEXTPNR, "registered-pads"),
});

test_each!(targets_reach_the_router_through_a_pll {
    own: OWN_ROUTER,
    new: NEXTPNR,
    old: OLD_NEXTPNR
});

fn targets_reach_the_router_through_a_pll(router: &str) {
    let body = pll("CORE", "", ".PLLOUTGLOBAL(p), .LOCK(lock)") + "wire alias_of_b = b;";
    let body = body + &registers("p", "lock", "y") + &registers("b", "a", "z");
    let workspace = design(UP5K, OFF_THE_PLL, "", &body);
    workspace.write("t.sdc", "create_clock -period 50 [get_ports clk]");
    workspace.write("t.py", "ctx.addClock(\"alias_of_b\", 33)");
    let log = run_with(&workspace, router, "--sdc t.sdc --pre-pack t.py").succeeds();
    assert_mentions(
        &log,
        &["its target of 40 MHz", "PASS at 40.0", "its target of 33 MHz", "PASS at 33.00"],
    );
    workspace.write("t.sdc", "create_clock -period 40 [get_pins pll/PLLOUTGLOBAL]");
    let log = run_with(&workspace, router, "--sdc t.sdc --threads 0").succeeds();
    assert_mentions(&log, &["its target of 25 MHz", "PASS at 25.0"]);
}

test_each!(names_stay_text_in_what_the_router_runs {
    own: OWN_ROUTER,
    new: NEXTPNR,
    old: OLD_NEXTPNR
});

fn names_stay_text_in_what_the_router_runs(router: &str) {
    let verilog = r"module top(input \c;$(>run) , a, output y);
        SB_DFF \');open('run','w');(' (.C(\c;$(>run) ), .D(a), .Q(y));
    endmodule";
    let pins = "set_io c;$(>run) 21\nset_io a 1\nset_io y 2\nset_frequency c;$(>run) 30";
    let workspace = Workspace::of_verilog(verilog, "--hx1k", Some(pins));
    run_with(&workspace, router, &format!("--asc {BITSTREAM} --write {PLACED}")).succeeds();
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
    assert!(!workspace.path("run").exists());
}

#[test]
fn the_old_router_gets_no_packed_netlist() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    workspace.write(INPUT, &workspace.read(PLACED));
    assert_mentions(&run_with(&workspace, OLD_NEXTPNR, "").exits_with(255), &["packed already"]);
}

fn the_old_router_gets_nothing_that_it_builds_wrongly((workspace, says): (Workspace, &[&str])) {
    let refusal = run_with(&workspace, OLD_NEXTPNR, "--asc a.asc").exits_with(255);
    assert_mentions(&refusal, says);
    assert_mentions(&refusal, &["nextpnr 0.4", "0.7 or later"]);
    run_with(&workspace, NEXTPNR, "--asc a.asc").succeeds();
    run_with(&workspace, OWN_ROUTER, "--asc a.asc").succeeds();
}

test_each!(the_old_router_gets_nothing_that_it_builds_wrongly {
    an_inverted_ram_clock: (Workspace::of("ram-falling-read"), &["`ram`", "wrong clock"]),
    an_icegate: (Workspace::of("pll-icegate"), &["`pll`", "ENABLE_ICEGATE"]),
    an_undriven_output: (design("--hx1k", "", "", "assign y = a;"), &["`z`", "nothing drives"]),
});

/// The code is that under --Werror, as nextpnr gives it.
fn is_a_warning((pcf, flags, says, code): (&str, &str, &[&str], i32)) {
    let pins = format!("set_io a 1\nset_io b 2\nset_io y 3\nset_io z 4\n{pcf}");
    let body = registers("clk", "a", "y") + "assign z = b;";
    let mut workspace = design("", "", "", &body);
    workspace.write("t.pcf", &pins);
    workspace.write("t.sdc", "create_clock -period 80 [get_ports clk]");
    workspace.target = format!("--pcf t.pcf --quiet {flags}");
    assert_mentions(&workspace.place("").succeeds(), says);
    assert_mentions(&run_with(&workspace, OWN_ROUTER, "").succeeds(), says);
    assert_mentions(&run_with(&workspace, OWN_ROUTER, "--Werror").exits_with(code), says);
    assert_eq!(workspace.nextpnr(NEXTPNR, "--Werror").has_succeeded(), code == 0);
}

const HX1K: &str = "--hx1k --package tq144";

test_each!(is_a_warning {
    no_device: ("set_io clk 21", "--package tq144 --freq 20", &["warning", "HX1K"], 0),
    no_package: ("set_io clk 21", "--hx1k --freq 20", &["warning", "tq144"], 255),
    no_target: ("set_io clk 21", HX1K, &["warning", "no target", "`clk`"], 0),
    an_option_after_the_pin: ("set_io clk 21 -pullup yes", HX1K, &["t.pcf:5", "`-pullup`"], 255),
    two_targets: (
        "set_io clk 21\nset_frequency clk 50",
        "--hx1k --package tq144 --sdc t.sdc",
        &["50 MHz from t.pcf:6", "12.5 MHz from t.sdc:1"],
        0
    ),
});

test_each!(the_faster_of_two_targets_holds { own: OWN_ROUTER, new: NEXTPNR, old: OLD_NEXTPNR });

fn the_faster_of_two_targets_holds(router: &str) {
    let oscillator = "wire fast; SB_HFOSC hf (.CLKHFPU(1'b1), .CLKHFEN(1'b1), .CLKHF(fast));";
    let body = registers("clk", "a", "y") + oscillator + &registers("fast", "b", "z");
    let pins = format!("{OFF_THE_PLL}\nset_frequency clk 70\nset_frequency fast 10");
    let workspace = design(UP5K, &pins, "", &body);
    workspace.write("t.sdc", "create_clock -period 80 [get_ports clk]");
    let log = run_with(&workspace, router, "--sdc t.sdc").succeeds();
    assert_mentions(&log, &["PASS at 70.0", "PASS at 48.0", "from its oscillator"]);
}

#[test]
fn a_python_script_cannot_undo_the_faster_target() {
    let workspace = design(
        UP5K,
        &format!("{OFF_THE_PLL}\nset_frequency clk 70"),
        "",
        &(registers("clk", "a", "y") + "assign z = b;"),
    );
    workspace.write("slow.py", "unrelated = 1\nctx.addClock('clk', 12)\n");
    let log = run_with(&workspace, OLD_NEXTPNR, "--pre-pack slow.py").succeeds();
    let (_, verdict) = log.split_once("Routing complete").unwrap();
    assert_mentions(verdict, &["PASS at 70.0"]);
}

#[test]
fn a_loose_dsp_link_is_refused_where_nextpnr_packs() {
    let body = "wire [31:0] o; assign y = o[0];
        SB_MAC16 #(.BOTADDSUB_CARRYSELECT(2)) mac (.B({16{a}}), .ACCUMCI(1'b0), .O(o));";
    let refusal = run_with(&design(UP5K, OFF_THE_PLL, "", body), OLD_NEXTPNR, "").exits_with(255);
    assert_mentions(&refusal, &["`mac`", "ACCUMCI"]);
}

#[test]
fn the_log_the_report_and_the_exit_codes_are_nextpnrs() {
    let workspace = Workspace::of("two-clocks");
    let flags = "-q -l log --report report.json --placer heap --sdf a.sdf --timing-allow-fail";
    assert!(!run_with(&workspace, NEXTPNR, flags).succeeds().contains("Info:"));
    assert_mentions(
        &workspace.read("log"),
        &["ICESTORM_LC:", "Max frequency", "in place of `heap`"],
    );
    assert_mentions(&workspace.read("a.sdf"), &["DELAYFILE"]);
    let report = workspace.json("report.json");
    assert_eq!(report["utilization"]["ICESTORM_LC"]["available"], 1280);
    assert!(
        report["fmax"]
            .as_object()
            .unwrap()
            .values()
            .any(|it| it["constraint"].as_f64() > Some(149.0))
    );

    let workspace = Workspace::of("counter");
    workspace.write("fast.sdc", "create_clock -period 1 clk");
    let slow = run_with(&workspace, NEXTPNR, "--sdc fast.sdc --asc late.asc").exits_with(1);
    assert_mentions(&slow, &["ERROR: Max frequency", "FAIL at 1000"]);
    assert!(workspace.path("late.asc").exists());
    let refused = run_with(&workspace, NEXTPNR, "--top none -l log --asc none.asc").exits_with(255);
    assert!(refused.starts_with("ERROR: ") && workspace.read("log") == refused);
    workspace.write("slip.sdc", "create_clock -period 50 clock");
    run_with(&workspace, NEXTPNR, "--sdc slip.sdc --Werror --asc none.asc").exits_with(255);
    assert!(!workspace.path("none.asc").exists());
    run_with(&workspace, NEXTPNR, "--opt-timing --Werror").succeeds();
}

test_each!(every_flag_of_nextpnrs_is_known { new: NEXTPNR, old: OLD_NEXTPNR });

/// A flag that is known gets as far as the missing netlist, or is refused by name.
fn every_flag_of_nextpnrs_is_known(program: &str) {
    let workspace = Workspace::empty();
    let manual = workspace.run(program, ["--help"]).succeeds();
    let flags = manual.lines().filter(|line| line.starts_with("  -")).filter_map(|line| {
        let flag = line.split_whitespace().find(|word| word.starts_with("--"))?;
        Some((flag, line.contains(" arg")))
    });
    for (flag, takes_value) in flags.filter(|it| !["--help", "--version", "--json"].contains(&it.0))
    {
        let value = takes_value.then_some(if flag == "--placer" { "sa" } else { "1" });
        let words = ["--json", "none.json", flag].into_iter().chain(value);
        let said = workspace.run(FRAZIL_ICE40, words).exits_with(255);
        let _ = std::fs::remove_file(workspace.path("1"));
        assert!(
            said.contains("cannot read") || said.contains(&format!("not take {flag}")),
            "{said}"
        );
    }
}

#[test]
fn python_scripts_run_where_the_user_is_or_are_refused() {
    let workspace = Workspace::of("counter");
    workspace.write("before.py", "for mhz in [25]:\n    ctx.addClock('clk', mhz)\n");
    workspace.write("after.py", "open('cells.txt', 'w').write(str(len(ctx.cells)))");
    let flags = "--pre-pack before.py --post-route after.py";
    assert_mentions(&run_with(&workspace, OLD_NEXTPNR, flags).succeeds(), &["Python scripts"]);
    assert!(workspace.read("cells.txt").parse::<u32>().unwrap() > 26);
    assert_mentions(&run_with(&workspace, NEXTPNR, flags).exits_with(255), &["without Python"]);
}

#[test]
fn it_finds_the_real_nextpnr_and_never_itself() {
    let workspace = Workspace::of("counter");
    workspace.write_program("nextpnr-ice40", &format!("#!/bin/sh\nexec {FRAZIL_ICE40} \"$@\"\n"));
    let own = workspace.path("").display().to_string();
    let version = |path: &str| {
        let settings = [path, "FRAZIL_NEXTPNR=./nextpnr-ice40", "NEXTPNR_ICE40=./nextpnr-ice40"];
        workspace.run("env", [&["-i"], &settings[..], &["./nextpnr-ice40", "--version"]].concat())
    };
    let usual = std::env::var("PATH").unwrap();
    assert!(
        version(&format!("PATH={own}:{usual}")).succeeds().ends_with("(Version nextpnr-0.11.1)\n")
    );
    assert_mentions(
        &version(&format!("PATH={own}")).exits_with(255),
        &["is frazil", "pip install"],
    );

    // As Glasgow calls it: with neither PATH nor HOME.
    let words =
        format!("-i {FRAZIL_ICE40} --json {INPUT} {} --placer heap --asc a.asc", workspace.target);
    workspace.run("env", words.split_whitespace()).succeeds();
    let log = workspace.run("env", words.split_whitespace().chain(["--router=router1"])).succeeds();
    assert_mentions(&log, &["routing with nextpnr-ice40"]);
}

/// A router that circles on its first runs, and leaves a copy of each placement.
fn stalling_router(workspace: &Workspace, stalls: usize) {
    let script = format!(
        "#!/bin/sh\ncase \"$*\" in *--json*)\n  run=$(ls {0} | grep -c ^try)\n  cp placed.json {0}/try$run.json\n  \
         if [ $run -lt {stalls} ]; then\n    seq -f 'Info: %9.0f | 1 1 | 1 1 | 40| 0.1 0.1|' 1000 1000 90000\n    \
         sleep 600\n  fi\nesac\nexec {NEXTPNR} \"$@\"\n",
        workspace.path("").display()
    );
    workspace.write_program("router", &script);
}

#[test]
fn a_stalled_router_gets_a_looser_placement() {
    let workspace = Workspace::of("sha256");
    stalling_router(&workspace, 3);
    let said = run_with(&workspace, "./router", "-q --asc a.asc").exits_with(255);
    assert_mentions(&said, &["has stalled", "loosest placement"]);
    assert!(!workspace.path("a.asc").exists() && !workspace.path("try3.json").exists());
    let congestion = |run| {
        workspace.frazil(&format!("check try{run}.json --report report.json")).succeeds();
        workspace.json("report.json")["congestion"].as_f64().unwrap()
    };
    assert!(congestion(2) < congestion(0));

    let workspace = Workspace::of("uart");
    stalling_router(&workspace, 1);
    run_with(&workspace, "./router", &format!("--asc {BITSTREAM} --write {PLACED}")).succeeds();
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}

test_each!(a_signal_leaves_nothing_behind { interrupt: ("INT", 2), terminate: ("TERM", 15) });

fn a_signal_leaves_nothing_behind((signal, number): (&str, i32)) {
    let workspace = Workspace::of("counter");
    let pid_file = workspace.path("pid");
    let hang = format!("sleep 600 & echo $! > {0}.new; mv {0}.new {0}; wait", pid_file.display());
    let script =
        format!("#!/bin/sh\ncase \"$*\" in *--json*) {hang};; esac\nexec {NEXTPNR} \"$@\"\n");
    workspace.write_program("router", &script);
    workspace.write("a.asc", "the old bitstream");
    std::fs::create_dir(workspace.path("tmp")).unwrap();
    // A job that a shell has put in the background starts with the interrupt ignored.
    let mut frazil = Command::new("env")
        .args([
            "--default-signal",
            "FRAZIL_NEXTPNR=./router",
            FRAZIL_ICE40,
            "--json",
            INPUT,
            "--asc",
            "a.asc",
        ])
        .env("TMPDIR", workspace.path("tmp"))
        .current_dir(workspace.path(""))
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !pid_file.exists() && frazil.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    workspace.run("sh", ["-c", &format!("kill -s {signal} {}", frazil.id())]).succeeds();
    assert_eq!(frazil.wait().unwrap().signal(), Some(number));

    let status = format!("/proc/{}/status", workspace.read("pid").trim());
    let sleeps = || std::fs::read_to_string(&status).is_ok_and(|it| it.contains("(sleeping)"));
    assert!(!sleeps(), "the router's own child is left");
    assert_eq!(std::fs::read_dir(workspace.path("tmp")).unwrap().count(), 0);
    assert_eq!(workspace.read("a.asc"), "the old bitstream");
}

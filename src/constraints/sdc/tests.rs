use super::*;
use crate::constraints::commands::{PinDelay, Scaling};
use crate::design::{Cycles, Effect, Waveform};

fn read(text: &str) -> Result<Constraints> {
    let mut constraints = Constraints::default();
    constraints.add_sdc(text, "t.sdc").map(|()| constraints)
}

fn command(text: &str) -> Command {
    let Constraints { commands, unapplied, .. } = read(text).unwrap();
    assert_eq!((commands.len(), unapplied.len()), (1, 0), "{text}");
    commands[0].0.clone()
}

#[test]
fn the_ways_to_write_a_clock() {
    for text in [
        "create_clock -period 20 [get_ports clk[0]]",
        "# a; b\r\ncreate_clock -name {a b} \\\r\n  -period 20.0 [get_ports {clk[0]}] ;# end",
        "set p 20; create_clock -waveform {0 10} -period $p [get_nets \"clk\\[0\\]\"]\n",
        "create_clock -period 20ns {clk[0]}",
        "create_clock -per 20000ps [list [get_ports -quiet {clk[0]}]]",
        "set f 50; set c [get_ports clk[0]]\ncreate_clock -period [expr {1000.0 / $f}] $c",
    ] {
        let Command::Clock(clock) = command(text) else { panic!("{text}") };
        assert_eq!((clock.mhz, clock.nets[0].pattern.as_str()), (50.0, "clk[0]"), "{text}");
        assert_eq!(clock.waveform, Waveform::SQUARE);
    }
}

/// The values are those of tclsh 8.6.
#[test]
fn expr_counts_as_tcl_does() {
    for (expression, value) in [
        ("1000/12", "83"),
        ("-7 / 2", "-4"),
        ("7.0/2", "3.5"),
        ("2 + 3 * 4 - -1", "15"),
        ("(2 + 3) * 4.0", "20.0"),
        ("1e-1*10+1", "2.0"),
        ("double(7)/2 + max(1, 2)", "5.5"),
        ("2 * [expr {1 + int(2.9)}]", "6"),
    ] {
        assert_eq!(expr::evaluate(expression).unwrap().as_deref(), Some(value), "{expression}");
    }
    for beyond in ["1 ? 2 : 3", "sqrt(4)", "1 +", "", "(1", &"(".repeat(100_000)] {
        assert_eq!(expr::evaluate(beyond).unwrap(), None);
    }
}

#[test]
fn a_value_may_be_negative_and_stand_anywhere() {
    let Command::PinDelay(delay) = command("set_output_delay q -min -clock c -0.5") else {
        panic!()
    };
    let PinDelay { is_output, max, min, ports, .. } = delay;
    assert_eq!((is_output, max, min, ports[0].pattern.as_str()), (true, None, Some(-500.0), "q"));
}

#[test]
fn setup_cycles_are_the_capturing_clocks_and_hold_cycles_the_launching_ones() {
    let effects = |options| match command(&format!("set_multicycle_path 2 {options} -to a")) {
        Command::Exception(effects, _) => effects,
        other => panic!("{other:?}"),
    };
    assert_eq!(effects(""), [Effect::SetupCycles(Cycles { count: 2, of_launch: false })]);
    assert_eq!(effects("-hold"), [Effect::HoldCycles(Cycles { count: 2, of_launch: true })]);
}

#[test]
fn the_shapes_of_a_generated_clock() {
    for (options, ratio, rise, fall) in [
        ("-divide_by 4", 4.0, 0.0, 0.5),
        ("-edges {1 3 7}", 3.0, 0.0, 1.0 / 3.0),
        ("-edges {2 4 6}", 2.0, 0.25, 0.75),
        ("-multiply_by 4 -duty_cycle 25 -phase 180", 0.25, 0.5, 0.75),
        ("-invert", 1.0, 0.5, 1.0),
    ] {
        let text = format!("create_generated_clock -source a {options} b");
        let Command::GeneratedClock(clock) = command(&text) else { panic!("{text}") };
        assert_eq!(clock.shape(Waveform::SQUARE), (ratio, Waveform { rise, fall }), "{text}");
        assert_eq!(matches!(clock.scaling, Scaling::Ratio { .. }), ratio < 1.0);
    }
}

#[test]
fn a_bad_command_is_named_with_its_line() {
    for (line, says) in [
        ("create_clok -period 1 a", "did you mean `create_clock`"),
        ("create_clock -period 0 a", "no usable period"),
        ("create_clock -period [expr 1/0] a", "divides by zero"),
        ("create_clock -period [lindex {1} 0] a", "does not evaluate"),
        ("create_clock -period 1 [get_ports a", "`]` is missing"),
        ("create_clock -period $x a", "`x` is not set"),
        ("create_clock -period 4 -waveform {0 1 2 3} a", "one rise and one fall"),
        ("create_clock -perod 4 a", "the nearest is `-period`"),
        ("create_generated_clock -divide_by 2 a", "needs a `-source`"),
        ("create_generated_clock -source c -divide_by 1.5 a", "not whole"),
        ("set c [get_ports a]; set d x$c", "part of a word"),
        ("set_units -time ps", "not in `ps`"),
        ("set_false_path -from {}", "names nothing"),
        ("set_max_delay -to a", "lacks its value"),
        ("set_max_delay 1,5 -to a", "no usable time"),
        ("set_max_delay 5 a", "belongs to no option"),
        ("set_input_delay -clock c 1", "for no port"),
        ("set_input_delay -clock c [get_ports a]", "lacks its value"),
    ] {
        let message = read(&format!("\n{line}")).unwrap_err().to_string();
        assert!(message.contains(says) && message.contains("t.sdc:2"), "{message}");
    }
}

#[test]
fn what_could_fill_the_memory_or_the_stack_is_refused() {
    let doubled = format!("set a x\n{}", "set a $a$a\n".repeat(64));
    let copied = format!("set a {}\n{}", "x".repeat(2000), "set b $a\n".repeat(2000));
    let nested = format!("set a x\n{}", "set a [list $a]\n".repeat(100));
    for text in [doubled, copied, nested, "[".repeat(100_000)] {
        assert!(read(&text).unwrap_err().to_string().contains("the limit"));
    }
}

#[test]
fn what_only_another_tool_can_apply_is_said() {
    for text in [
        "set_clock_latency 1 a",
        "set_false_path -rise_from a",
        "set_input_delay 1 a",
        "set_input_delay -clock c -reference_pin p 1 a",
        "set_max_delay 3 -to [get_keepers a]",
        "set_max_delay [expr sqrt(2)] -to a",
    ] {
        let Constraints { commands, unapplied, .. } = read(text).unwrap();
        assert!(commands.is_empty() && unapplied[0].contains("is not applied"), "{text}");
    }
}

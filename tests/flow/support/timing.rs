//! The timing report of a build.

use serde_json::Value;

use super::netlist::elements;
use super::workspace::Workspace;

pub const ROUTED: &str = "routed.json";

impl Workspace {
    /// Builds with an SDC, which must end with this exit code. Returns what it said, and its timing.
    #[track_caller]
    pub fn timed(&self, sdc: &str, code: i32) -> (String, Value) {
        self.write("t.sdc", sdc);
        let flags = format!("--sdc t.sdc --report report.json --write {ROUTED}");
        let said = self.build(&flags).exits_with(code);
        (said, self.json("report.json")["routing"]["timing"].clone())
    }

    /// The report of `frazil timing`, whatever its verdict.
    pub fn timing_of(&self, arguments: &str) -> Value {
        let _ = std::fs::remove_file(self.path("timing.json"));
        let outcome = self.frazil(&format!("timing {arguments} --report timing.json"));
        if !self.path("timing.json").exists() {
            outcome.succeeds();
        }
        self.json("timing.json")
    }
}

fn label(end: &Value) -> String {
    let clock = end["clock"].as_str().unwrap_or("");
    if end["is_pins"] == true {
        format!("pins {clock}").trim().to_owned()
    } else {
        clock.to_owned()
    }
}

/// An end is the name of a clock, `pins`, or `pins CLOCK`.
pub fn find_group<'a>(timing: &'a Value, from: &str, to: &str) -> Option<&'a Value> {
    elements(&timing["groups"])
        .iter()
        .find(|it| label(&it["from"]) == from && label(&it["to"]) == to)
}

#[track_caller]
pub fn group<'a>(timing: &'a Value, from: &str, to: &str) -> &'a Value {
    find_group(timing, from, to)
        .unwrap_or_else(|| panic!("no {from} -> {to} in {}", timing["groups"]))
}

#[track_caller]
pub fn clock<'a>(timing: &'a Value, name: &str) -> &'a Value {
    let found = elements(&timing["clocks"]).iter().find(|clock| clock["name"] == name);
    found.unwrap_or_else(|| panic!("no clock {name} in {}", timing["clocks"]))
}

#[track_caller]
pub fn assert_near(value: &Value, wanted: f64, tolerance: f64) {
    assert!((value.as_f64().unwrap() - wanted).abs() <= tolerance, "{value}, for {wanted}");
}

use super::*;

fn run(seed: u64, wirelength: u64, clocks: &[(&str, usize, f32, Basis)]) -> Run {
    let clock = |&(name, load, mhz, basis): &(&str, _, _, _)| ClockSpeed {
        name: name.to_owned(),
        load,
        mhz,
        basis,
    };
    let figures = Figures {
        legal_wirelength: None,
        logic_cells: 10,
        wirelength,
        congestion: 1.0,
        place_seconds: None,
        route_seconds: None,
        clocks: clocks.iter().map(clock).collect(),
    };
    Run { seed: Some(seed), outcome: Ok(figures) }
}

fn compare(ours: Vec<Run>, theirs: Vec<Run>) -> Comparison {
    let entries = [("ours", ours), ("theirs", theirs)];
    let entries = entries.map(|(label, runs)| Entry { label: label.into(), runs });
    Comparison::new("top", Device::default(), None, &entries, 1)
}

#[test]
fn a_failed_seed_is_named_and_left_out_of_the_median() {
    let failed = Run { seed: Some(3), outcome: Err("no luck".into()) };
    let table = compare(
        vec![run(1, 30, &[]), run(2, 10, &[]), failed],
        vec![run(1, 90, &[]), run(2, 40, &[]), run(3, 10, &[])],
    );
    let expected = Spread { median: 20.0, min: 10.0, max: 30.0, ratio: Some(0.5) };
    assert_eq!(table.rows[0].cells[1], Some(expected));
    assert!(table.to_string().contains("failed with seed 3: no luck"), "{table}");
}

#[test]
fn a_clock_under_another_name_keeps_its_column() {
    let table = compare(
        vec![run(1, 1, &[("a", 5, 60.0, Basis::Routed), ("b", 5, 80.0, Basis::Routed)])],
        vec![run(1, 1, &[("a", 5, 30.0, Basis::Routed), ("cpu.b", 5, 20.0, Basis::Routed)])],
    );
    let ratios = table.rows[0].cells[3..].iter().map(|cell| cell.unwrap().ratio);
    assert_eq!(ratios.collect_vec(), [Some(2.0), Some(4.0)]);
}

#[test]
fn an_estimate_is_never_divided_by_a_routed_figure() {
    let table = compare(
        vec![run(1, 1, &[("clk", 5, 60.0, Basis::Estimated)])],
        vec![run(1, 1, &[("clk", 5, 30.0, Basis::Routed)])],
    );
    let keys = table.columns[3..].iter().map(Column::key).collect_vec();
    assert_eq!(keys, ["estimated_mhz", "routed_mhz"]);
    assert_eq!(table.rows[0].cells[3].unwrap().ratio, None);
}

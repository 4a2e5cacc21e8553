//! `frazil floorplan`, on Bookshelf files and on designs.

use itertools::Itertools;

use crate::support::assert_mentions;
use crate::support::workspace::{INPUT, Workspace};

const BLOCKS: &str = "UCSC blocks 1.0
NumTerminals : 1
a softrectangular 40 0.5 2
b softrectangular 20 0.25 4
</svg> hardrectilinear 4 (0, 0) (0, 2) (8, 2) (8, 0)
pad terminal
";
const NETS: &str = "NetDegree : 2\na B\npad B\nNetDegree : 3\na B\nb B\n</svg> B\n";

fn bookshelf() -> Workspace {
    let workspace = Workspace::empty();
    for (file, text) in [("t.blocks", BLOCKS), ("t.nets", NETS), ("t.pl", "pad 0 5\n")] {
        workspace.write(file, text);
    }
    workspace
}

/// The corner and the size on each line of a block.
fn plots(text: &str) -> Vec<[f64; 4]> {
    let numbers = |line: &str| {
        line.split([' ', '(', ',', ')']).filter_map(|word| word.parse().ok()).collect_array()
    };
    text.lines().filter_map(numbers).collect()
}

#[test]
fn the_files_hold_a_legal_floorplan_of_the_reported_length() {
    let workspace = bookshelf();
    let command = "floorplan t.blocks --outline 10x9 -o out.pl --svg out.svg --report report.json";
    workspace.frazil(command).succeeds();
    let written = workspace.read("out.pl");
    let plots = plots(&written);
    assert_eq!(plots.iter().map(|it| (it[2] * it[3]).round()).collect_vec(), [40.0, 20.0, 16.0]);
    for [a, b] in plots.iter().array_combinations() {
        let ends_before =
            |a: &[f64; 4], b: &[f64; 4]| (0..2).any(|i| a[i] + a[i + 2] < b[i] + 1e-6);
        assert!(ends_before(a, b) || ends_before(b, a), "{written}");
    }
    let length = |axis: usize, pad: f64| {
        let centres = plots.iter().map(|it| it[axis] + it[axis + 2] / 2.0).collect_vec();
        let (low, high) = centres.iter().minmax().into_option().unwrap();
        high - low + (centres[0] - pad).abs()
    };
    let reported = workspace.json("report.json")["wirelength"].as_f64().unwrap();
    assert!((length(0, 0.0) + length(1, 5.0) - reported).abs() < 1e-6);
    assert_eq!(workspace.read("out.svg").matches("</svg>").count(), 1);

    workspace.frazil(&format!("{command} --threads 1")).succeeds();
    assert_eq!(workspace.read("out.pl"), written);
}

#[test]
fn blocks_that_cannot_fit_get_an_error_and_no_file() {
    let workspace = bookshelf();
    for (outline, says) in [("8x8", "area of 76"), ("7x20", "--rotate"), ("8.1x9.4", "no way")] {
        workspace.write("t.blocks", &BLOCKS.replace("0.5 2", "1 1").replace("0.25 4", "1 1"));
        let command = format!("floorplan t.blocks --outline {outline} -o out.pl");
        assert_mentions(&workspace.frazil(&command).exits_with(1), &[says]);
        assert!(!workspace.path("out.pl").exists());
    }
    workspace.frazil("floorplan t.blocks --outline 7x20 --rotate -o out.pl").succeeds();
    assert_eq!(plots(&workspace.read("out.pl"))[2][2..], [2.0, 8.0]);
}

#[test]
fn a_packing_that_ignores_the_wires_is_pointed_out() {
    let workspace = bookshelf();
    // Annealing does not find the shapes that leave no room at all.
    let blocks =
        [13, 17, 29, 37, 41, 47, 56].map(|area| format!("b{area} softrectangular {area} 0.1 10\n"));
    workspace.write("t.blocks", &blocks.concat());
    workspace.write("t.nets", "NetDegree : 2\nb13\nb17\n");
    workspace.write("t.pl", "");
    let run =
        |outline| workspace.frazil(&format!("floorplan t.blocks --outline {outline} -o o.pl"));
    assert_mentions(&run("15x16").succeeds(), &["without regard to the wires"]);
    assert!(!run("30x30").succeeds().contains("warning"));
}

#[test]
fn a_fixed_block_keeps_its_place_and_its_shape() {
    let workspace = bookshelf();
    let plan = |places: &str| {
        workspace.write("t.pl", &format!("pad 0 5\n{places}"));
        workspace.frazil("floorplan t.blocks --outline 20x20 -o out.pl")
    };
    plan("a 0 15 DIMS = (8, 5) /FIXED\n</svg> 18 0 : E /FIXED").succeeds();
    let plots = plots(&workspace.read("out.pl"));
    assert_eq!([plots[0], plots[2]], [[0.0, 15.0, 8.0, 5.0], [18.0, 0.0, 2.0, 8.0]]);
    plan("b 0 15.5 /FIXED").succeeds();
    assert_mentions(&plan("b 0 19 /fixed").exits_with(1), &["where it is fixed"]);
    assert_mentions(&plan("a 0 0 /FIXED\nb 1 1 /FIXED").exits_with(1), &["`a` and `b` overlap"]);
}

#[test]
fn an_offset_that_cannot_be_read_is_pointed_out() {
    let workspace = bookshelf();
    workspace.write("t.nets", "NetDegree : 2\na B : %50 %0\nb B : %50\n");
    let said = workspace.frazil("floorplan t.blocks --outline 20x20 -o out.pl").succeeds();
    assert_mentions(&said, &["t.nets:3: this offset cannot be read"]);
}

#[test]
fn one_of_a_kind_is_singular() {
    let workspace = bookshelf();
    workspace.write("t.blocks", "a softrectangular 40 0.5 2\npad terminal\n");
    workspace.write("t.nets", "NetDegree : 2\na B\npad B\n");
    let summary = workspace.frazil("floorplan t.blocks -o out.pl").succeeds();
    assert_mentions(&summary, &["1 block and 1 net in"]);
}

#[test]
fn the_input_is_not_overwritten() {
    let workspace = bookshelf();
    workspace.frazil("floorplan t.blocks -o t.pl").exits_with(1);
    assert_eq!(workspace.read("t.pl"), "pad 0 5\n");
}

#[test]
fn the_regions_of_a_design_can_be_kept() {
    let workspace = Workspace::of("uart");
    workspace.frazil(&format!("floorplan {INPUT} {} -o regions.txt", workspace.target)).succeeds();
    let regions = workspace.read("regions.txt");
    let receiver = regions.lines().find_map(|line| line.strip_prefix("receiver ")).unwrap();
    let corners = receiver.split(' ').map(|it| it.parse::<u32>().unwrap()).collect_vec();
    assert!((corners[2] - corners[0] + 1) * (corners[3] - corners[1] + 1) < 60, "{regions}");
    workspace.place("--regions regions.txt").succeeds();
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

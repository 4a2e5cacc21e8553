use super::*;
use crate::pack::json;
use crate::testing::samples::{packed, random_logic, scattered};
use crate::verify;

#[test]
fn nearly_full_designs_become_legal_from_anywhere() {
    for seed in 0..4 {
        let design = packed(&random_logic(seed, 1080), "hx1k");
        let cells = design.cells_of(Resource::Logic).count();
        assert!(cells > 1280 * 92 / 100, "{cells}");
        for positions in
            [scattered(&design), design.per_cell([1.0, 1.0]), design.per_cell([-5.0, 99.0])]
        {
            let placement = legalize(&design, &positions).unwrap();
            verify::verify(&json::export(&design, &placement), design.device).unwrap();
        }
    }
}

#[test]
fn with_room_to_spare_cells_stay_close() {
    let design = packed(&random_logic(1, 400), "hx8k");
    let positions = scattered(&design);
    let placement = legalize(&design, &positions).unwrap();
    let chained = design.chained();
    let luts = design
        .cells_of(Resource::Logic)
        .filter(|&id| !chained[id] && design.cells[id].controls().is_none());
    let moves: Vec<f32> = luts
        .map(|id| {
            crate::base::numeric::squared_distance(positions[id], placement[id].tile.centre())
                .sqrt()
        })
        .collect();
    assert!(moves.iter().sum::<f32>() / (moves.len() as f32) < 1.0);
}

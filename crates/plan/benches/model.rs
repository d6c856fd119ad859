//! What a large model costs: reading it, verifying against it, and finding ways round it.

use std::sync::Arc;
use std::time::Instant;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_bench::peak_memory;
use tandem_cell::{Anatomy, CellConfig, Limits, Navigator, model_of, read_mesh};
use tandem_interp::Setup;
use tandem_model::{Effort, Mesh, Placed, Reading, Scene, Unit};
use tandem_motion::{Bounds, Point, Pose, Vector};

const CELL: &str = "name = 'bench'\n[[carriage]]\nname = 'A'\nhome = [0, 500, 300]\n";
const SIZE: [f64; 2] = [4000.0, 1000.0];
/// The panel's hills: their height, and the millimetres in a radian of their waves.
const HILLS: (f64, f64) = (40.0, 150.0);
const FEATURES: usize = 2000;
const ROUTES: usize = 500;

fn on_panel(x: f64, y: f64) -> Point {
    Point::new(x, y, HILLS.0 * (x / HILLS.1).sin() * (y / HILLS.1).sin())
}

/// A binary STL file with about so many triangles.
fn panel(triangles: usize) -> Vec<u8> {
    let step = (2.0 * SIZE[0] * SIZE[1] / triangles as f64).sqrt();
    let [columns, rows] = SIZE.map(|length| (length / step).ceil() as u32);
    let mut bytes = [&[0; 80][..], &(2 * columns * rows).to_le_bytes()].concat();
    for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row))) {
        for corners in [[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]] {
            let corners = corners.map(|(u, v)| on_panel(f64::from(column + u) * step, f64::from(row + v) * step));
            let numbers = [0.0; 3].into_iter().chain(corners.into_iter().flat_map(<[f64; 3]>::from));
            bytes.extend(numbers.flat_map(|number| (number as f32).to_le_bytes()).chain([0, 0]));
        }
    }
    bytes
}

/// Points in rows to and fro, each from 15 mm above it.
fn program() -> String {
    let mut text = "DMISMN/'bench',05.2\nUNITS/MM,ANGDEC\nSNSET/APPRCH,3\nSNSET/RETRCT,3\nSNSET/SEARCH,5\n\
        S(DOWN)=SNSDEF/PROBE,FIXED,CART,0,0,-80,0,0,-1,4\nSNSLCT/S(DOWN)\n"
        .to_owned();
    for number in 0..FEATURES {
        let (column, row) = (number / 20, if number / 20 % 2 == 0 { number % 20 } else { 19 - number % 20 });
        let [x, y, z]: [f64; 3] = on_panel(20.0 + 39.7 * column as f64, 30.0 + 49.3 * row as f64).into();
        let (hover, target) =
            (format!("GOTO/{x:.3},{y:.3},{:.3}\n", z + 15.0), format!("CART,{x:.3},{y:.3},{z:.3},0,0,1"));
        text += &format!(
            "{hover}F(P{number})=FEAT/POINT,{target}\nMEAS/POINT,F(P{number}),1\nPTMEAS/{target}\nENDMES\n{hover}"
        );
    }
    text + "ENDFIL\n"
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// The seconds of each way between two places just above the panel that no straight move joins, in ascending order.
fn route_times(cell: &CellConfig, mesh: Arc<Mesh>) -> Vec<f64> {
    let body = Placed { name: "PANEL".into(), mesh, pose: Pose::identity() };
    let scene = Arc::new(Scene { bodies: vec![body], clearance: 5.0, is_whole: true });
    let anatomy = Anatomy::new(cell, &cell.carriages[0]);
    let travel = Bounds::between([0.0, 0.0, -100.0].into(), [SIZE[0], SIZE[1], 500.0].into());
    let navigator = Navigator::new(&anatomy, &anatomy.bare(), scene, Limits { zones: vec![], clearance: 20.0, travel });
    let (mut random, mut times) = (ChaCha8Rng::seed_from_u64(1), vec![]);
    while times.len() < ROUTES {
        let mut place = || on_panel(random.random_range(0.0..SIZE[0]), random.random_range(0.0..SIZE[1]));
        let [from, to] = [place(), place()].map(|place| place + Vector::z() * 6.0);
        let (corners, seconds) = timed(|| navigator.route(from, to, Effort::Thorough).expect("a way"));
        times.extend((!corners.is_empty()).then_some(seconds));
    }
    times.sort_by(f64::total_cmp);
    times
}

fn main() {
    let cell = Arc::new(CellConfig::read("cell.toml", CELL.as_bytes()).expect("a good cell"));
    let program = Arc::new(tandem_dmis::load_text(&program()).program.expect("a good program"));
    let verifying = |cell: &Arc<CellConfig>| {
        let (verification, seconds) = timed(|| tandem_plan::verify(&program, cell, &Setup::default()));
        assert!(verification.passes(), "{:?}", verification.diagnostics.first());
        seconds
    };
    println!("verify, {FEATURES} features without a model: {:.2} s", verifying(&cell));
    for triangles in [100_000, 1_000_000] {
        let file = panel(triangles);
        let (mesh, seconds) = timed(|| read_mesh("panel.stl", &file, Unit::Millimetre, &Reading::default()));
        let mesh = mesh.expect("a good file");
        println!("model, {} triangles: read in {seconds:.2} s; peak {}", mesh.triangles().len(), peak_memory());
        let model = model_of(&["panel.stl"], &mut |_, _| Ok(mesh.clone())).expect("a model");
        println!("  verify, {FEATURES} features: {:.2} s", verifying(&cell.clone().with_model(Some(model.into()))));
        let times = route_times(&cell, mesh);
        println!(
            "  a route: median {:.1} ms, longest of {ROUTES} {:.1} ms",
            1e3 * times[ROUTES / 2],
            1e3 * times[ROUTES - 1]
        );
    }
}

//! Generated parts and cells, for the tests and the benchmark.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

pub(crate) type Xyz = [f64; 3];

pub(crate) const HEAD: &str = "DMISMN/'test',05.2\nFILNAM/'test',05.2\nUNITS/MM,ANGDEC\nMODE/PROG,MAN\n\
    SNSET/APPRCH,3\nSNSET/RETRCT,3\nSNSET/SEARCH,5\nT(FORM)=TOL/PROFP,-0.4,0.4\nT(SIZE)=TOL/DIAM,-0.2,0.2\n";

pub(crate) const DOWN: &str = "S(DOWN)=SNSDEF/PROBE,FIXED,CART,0,0,-60,0,0,-1,4\nSNSLCT/S(DOWN)\n";

fn along([x, y, z]: Xyz, [i, j, k]: Xyz, distance: f64) -> String {
    let [x, y, z] =
        [x + i * distance, y + j * distance, z + k * distance].map(|value| (value * 1e6).round() / 1e6 + 0.0);
    format!("{x},{y},{z}")
}

fn vector(direction: Xyz) -> String {
    along([0.0; 3], direction, 1.0)
}

/// A surface point, from a place 25 mm off it and back there.
pub(crate) fn point(label: &str, at: Xyz, normal: Xyz) -> String {
    let (hover, target) = (along(at, normal, 25.0), format!("CART,{},{}", vector(at), vector(normal)));
    format!(
        "GOTO/{hover}\nF({label})=FEAT/POINT,{target}\nMEAS/POINT,F({label}),1\nPTMEAS/{target}\nENDMES\nGOTO/{hover}\n\
         OUTPUT/FA({label}),TA(FORM)\n"
    )
}

/// A hole of 14 mm whose axis is square to X.
pub(crate) fn hole(label: &str, at: Xyz, normal: Xyz) -> String {
    let (hover, centre, across) = (along(at, normal, 25.0), vector(at), [0.0, normal[2], -normal[1]]);
    let outwards = [[1.0, 0.0, 0.0], across, [-1.0, 0.0, 0.0], across.map(|value| -value)];
    let touches =
        outwards.map(|out| format!("PTMEAS/CART,{},{}\n", along(at, out, 7.0), vector(out.map(|value| -value))));
    format!(
        "GOTO/{hover}\nGOTO/{centre}\nF({label})=FEAT/CIRCLE,INNER,CART,{centre},{},14\nMEAS/CIRCLE,F({label}),4\n{}ENDMES\n\
         GOTO/{centre}\nGOTO/{hover}\nOUTPUT/FA({label}),TA(SIZE)\n",
        vector(normal),
        touches.concat(),
    )
}

/// Places on a sheet, in a good order to and fro. Unevenly, they crowd towards one end.
pub(crate) fn places(count: usize, length: f64, even: bool, seed: u64) -> Vec<(f64, f64)> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut place =
        |_| (random.random::<f64>().powf(if even { 1.0 } else { 2.0 }) * length, random.random_range(50.0..950.0));
    let mut places: Vec<(f64, f64)> =
        (0..count).map(&mut place).map(|(x, y): (f64, f64)| (x.round(), y.round())).collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (column, own) in places.chunks_mut((count as f64 / 8.0).sqrt().ceil() as usize * 2).enumerate() {
        own.sort_by(|a, b| if column % 2 == 0 { a.1.total_cmp(&b.1) } else { b.1.total_cmp(&a.1) });
    }
    places
}

/// Every fourth is a hole.
pub(crate) fn feature(name: &str, number: usize, at: Xyz, normal: Xyz) -> String {
    (if number % 4 == 3 { hole } else { point })(&format!("{name}{number}"), at, normal)
}

/// A flat panel under vertical rams.
pub(crate) fn panel(count: usize, length: f64, even: bool, seed: u64) -> String {
    let places = places(count, length, even, seed).into_iter().enumerate();
    let features: String = places.map(|(number, (x, y))| feature("P", number, [x, y, 0.0], [0.0, 0.0, 1.0])).collect();
    format!("{HEAD}{DOWN}{features}ENDFIL\n")
}

/// Both sides of a body, 700 mm either side of Y = 0, with the way from one to the other over the roof.
pub(crate) fn body(count: usize, length: f64, even: bool, seed: u64) -> String {
    let side = |name: &str, facing: f64, seed| {
        let mut places = places(count / 2, length, even, seed);
        if facing > 0.0 {
            places.reverse();
        }
        let each = places
            .into_iter()
            .enumerate()
            .map(|(n, (x, z))| feature(name, n, [x, 700.0 * facing, z], [0.0, facing, 0.0]));
        format!(
            "S({name})=SNSDEF/PROBE,FIXED,CART,0,0,0,0,{},0,4\nSNSLCT/S({name})\n{}",
            -facing,
            each.collect::<String>()
        )
    };
    let over = format!("GOTO/{length},-725,1100\nGOTO/{length},725,1100\n");
    format!("{HEAD}{}{over}{}ENDFIL\n", side("LEFT", -1.0, seed), side("RIGHT", 1.0, seed + 1))
}

/// A disc on a table at (1000, 500), measured at each of these angles.
pub(crate) fn disc(count: usize, angles: &[f64], even: bool, seed: u64) -> String {
    let mut text = format!("{HEAD}RT(T1)=ROTDEF/1000,500,0,0,0,1\n{DOWN}");
    for (station, angle) in angles.iter().enumerate() {
        text += &format!("ROTAB/RT(T1),ABSL,SHORT,ROTNUL,{angle}\n");
        for (number, (x, y)) in
            places(count / angles.len(), 1600.0, even, seed + station as u64).into_iter().enumerate()
        {
            text += &feature(&format!("S{station}_"), number, [x + 200.0, y, 0.0], [0.0, 0.0, 1.0]);
        }
    }
    text + "ENDFIL\n"
}

pub(crate) const TABLE: &str = "[[table]]\nname = \"T1\"\ncenter = [1000, 500, 0]\naxis = [0, 0, 1]\n";

pub(crate) fn carriage(number: usize, home: Xyz, ram: Xyz, min: Xyz, max: Xyz) -> String {
    format!(
        "[[carriage]]\nname = \"A{number}\"\nhome = {home:?}\nram = {ram:?}\nmin = {min:?}\nmax = {max:?}\nram_radius = 40.0\n"
    )
}

/// Vertical rams A1, A2... that each reach the whole length, with their homes spread over it.
pub(crate) fn gantry(count: usize, length: f64) -> String {
    let each = (0..count).map(|own| {
        let home = [length * own as f64 / (count - 1).max(1) as f64, 500.0, 120.0];
        carriage(own + 1, home, [0.0, 0.0, -1.0], [-300.0, -200.0, -50.0], [length + 300.0, 1200.0, 500.0])
    });
    format!("name = \"gantry\"\n{}", each.collect::<String>())
}

/// Horizontal arms in pairs that face each other. None reaches the far side.
pub(crate) fn opposing_arms(pairs: usize, length: f64) -> String {
    let each = (0..2 * pairs).map(|own| {
        let (x, side) = (length * (own / 2) as f64 / (pairs - 1).max(1) as f64, if own % 2 == 0 { -1.0 } else { 1.0 });
        let (near, far) = (f64::min(1200.0 * side, -100.0 * side), f64::max(1200.0 * side, -100.0 * side));
        carriage(
            own + 1,
            [x, 900.0 * side, 500.0],
            [0.0, -side, 0.0],
            [-300.0, near, 0.0],
            [length + 300.0, far, 1300.0],
        )
    });
    format!("name = \"opposing\"\n{}", each.collect::<String>())
}

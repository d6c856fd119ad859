//! STEP files: one of our own, and real ones against another kernel's figures.

use std::time::Duration;

use tandem_model::{Format, Mesh, ReadError, Reading, Unit, read};
use tandem_motion::Point;

use crate::shapes::volume;

const PUCK: &str = include_str!("../../../../tests/models/puck.stp");

fn step(text: impl AsRef<[u8]>) -> Result<Mesh, ReadError> {
    read(Format::Step, text.as_ref(), Unit::Millimetre, &Reading { time_limit: Duration::MAX, ..Reading::default() })
}

#[test]
fn feet_lie_on_the_exact_surface_and_within_their_face() {
    let puck = step(PUCK.replace('\n', "\r\n")).unwrap();
    for degrees in 0..360 {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let foot = |z| puck.foot(&Point::new(23.0 * cos, 23.0 * sin, z), &puck.named("rim")).unwrap();
        assert!((foot(4.0).point - Point::new(20.0 * cos, 20.0 * sin, 4.0)).norm() < 1e-9, "{degrees}");
        assert!((foot(4.0).normal.x - cos).abs() < 1e-9 && (foot(14.0).point.z - 10.0).abs() < 1e-9, "{degrees}");
    }
    assert_eq!(puck.named("#57"), puck.named("RIM"));
    // Its shell uses this one the other way round.
    assert_eq!(puck.foot(&Point::new(1.0, 2.0, 9.0), &puck.named("BOTTOM")).unwrap().normal.z, -1.0);
    assert_eq!(puck.system("on_top").unwrap() * Point::origin(), Point::new(0.0, 0.0, 10.0));
}

#[test]
fn its_own_unit_counts() {
    let puck = step(PUCK.replace(".MILLI.", ".CENTI.")).unwrap();
    assert_eq!((puck.bounds().max.z, puck.system("ON_TOP").unwrap().translation.z), (100.0, 100.0));
}

#[test]
fn a_file_that_is_cut_off_lacks_a_face_or_takes_too_long_is_refused() {
    assert!(matches!(step(&PUCK[..PUCK.len() / 2]), Err(ReadError::CutOff(_))));
    assert!(step(PUCK.replace("#56=CYLINDRICAL_SURFACE", "#56=UNHEARD_OF_SURFACE")).is_err());
    let beside_a_sheet =
        PUCK.replace("#62=", "#70=OPEN_SHELL('',(#99));\n#71=SHELL_BASED_SURFACE_MODEL('',(#70));\n#62=");
    assert!(step(beside_a_sheet.replace("(#61,#17)", "(#61,#71,#17)")).is_err());
    let hurried = Reading { time_limit: Duration::ZERO, ..Reading::default() };
    assert_eq!(read(Format::Step, PUCK.as_bytes(), Unit::Millimetre, &hurried), Err(ReadError::TooSlow(0)));
}

#[test]
fn real_files_have_their_box_and_volume_or_are_refused_with_the_reason() {
    let Some(folder) = tandem_testkit::outside_data("cad") else { return };
    let mut refused = vec![];
    for row in std::fs::read_to_string(folder.join("expected.csv")).unwrap().lines().skip(1) {
        let (file, numbers) = row.split_once(',').unwrap();
        let numbers: Vec<f64> = numbers.split(',').map(|number| number.parse().unwrap()).collect();
        let bytes = std::fs::read(folder.join("step").join(file)).unwrap();
        let mesh = match step(&bytes) {
            Ok(mesh) => mesh,
            Err(why) => {
                assert!(matches!(why, ReadError::Partial(_)), "{file}: {why}");
                refused.push(file.to_owned());
                continue;
            }
        };
        // Some also have an open sheet, which has no volume.
        let text = String::from_utf8_lossy(&bytes);
        let entities = text.split(';').filter_map(|entity| entity.split_once('='));
        let solids = entities.filter(|(_, kind)| kind.trim().starts_with("MANIFOLD_SOLID_BREP"));
        let faces = solids.flat_map(|(number, _)| mesh.named(number));
        let ratio = faces.map(|face| volume(&mesh.triangles()[face])).sum::<f64>() / numbers[1];
        assert!((ratio - 1.0).abs() < 0.01, "{file}: {ratio}");
        let found = mesh.bounds().min.iter().chain(mesh.bounds().max.iter());
        assert!(found.zip(&numbers[2..]).all(|(own, theirs)| (own - theirs).abs() < 0.11), "{file}: {mesh:?}");
    }
    assert_eq!(refused, ["dcx_ap214.stp"]);
}

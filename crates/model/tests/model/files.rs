//! Meshes as programs really save them, and files that must never pass for free space.

use std::io::{Cursor, Write};

use tandem_model::{Format, Mesh, ReadError, Reading, Triangle, Unit, read};
use tandem_motion::Point;

use crate::shapes::*;

fn brick() -> Vec<Triangle> {
    block([1.0, 2.0, 3.0], [11.0, 22.0, 33.0])
}

const VOLUME: f64 = 6000.0;

fn mesh(format: Format, bytes: impl AsRef<[u8]>) -> Result<Mesh, ReadError> {
    read(format, bytes.as_ref(), Unit::Millimetre, &Reading::default())
}

#[track_caller]
fn assert_volume(found: Result<Mesh, ReadError>, expected: f64) {
    let found = volume(found.unwrap().triangles());
    assert!((found / expected - 1.0).abs() < 1e-9, "{found}");
}

fn text_stl(triangles: &[Triangle]) -> String {
    let facet = |corners: &Triangle| {
        let lines = corners.map(|p| format!("  vertex {:e} {} {}\n", p.x, p.y, p.z)).concat();
        format!("facet normal nan nan nan\n outer loop\n{lines} endloop\nendfacet\n")
    };
    format!("solid Tür\n{}endsolid Tür\n", triangles.iter().map(facet).collect::<String>())
}

fn binary_stl(header: &str, triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = [format!("{header:80}").as_bytes(), &(triangles.len() as u32).to_le_bytes()].concat();
    for corners in triangles {
        let numbers = [0.0; 3].into_iter().chain(corners.iter().flat_map(|corner| corner.iter().copied()));
        bytes.extend(numbers.flat_map(|number| (number as f32).to_le_bytes()).chain([0, 0]));
    }
    bytes
}

#[test]
fn a_text_stl_is_whole_however_it_was_saved() {
    let plain = text_stl(&brick());
    let wide: Vec<u8> = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_volume(mesh(Format::Stl, wide), VOLUME);
    for text in [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace(' ', "\t"),
        plain.to_uppercase(),
        format!("\u{feff}\n\n{plain}\u{1a}"),
        text_stl(&brick()[..5]) + &text_stl(&brick()[5..]),
    ] {
        assert_volume(mesh(Format::Stl, text), VOLUME);
    }
}

#[test]
fn a_binary_stl_is_told_by_its_bytes_and_not_by_its_header() {
    let with_needle = [brick(), vec![[Point::origin(); 3]]].concat();
    for header in ["", "solid brick", "COLOR=ABCD"] {
        assert_volume(mesh(Format::Stl, binary_stl(header, &with_needle)), VOLUME);
    }
    let in_inches = read(Format::Stl, &binary_stl("", &brick()), Unit::Inch, &Reading::default());
    assert_volume(in_inches, VOLUME * 25.4f64.powi(3));
}

#[test]
fn no_beginning_of_an_stl_or_3mf_file_is_a_mesh() {
    let text = text_stl(&brick()).replace(" Tür", "").trim_end().as_bytes().to_vec();
    let files =
        [(Format::Stl, text), (Format::Stl, binary_stl("solid", &brick())), (Format::ThreeMf, three_mf("", ITEM))];
    for (format, bytes) in files {
        assert!(mesh(format, &bytes).is_ok());
        for length in 0..bytes.len() {
            assert!(mesh(format, &bytes[..length]).is_err(), "{format:?} of {length} bytes");
        }
    }
}

#[test]
fn corners_that_are_no_places_and_meshes_without_an_area_are_refused() {
    let mut triangles = brick();
    triangles[3][1].y = f64::NAN;
    assert!(matches!(mesh(Format::Stl, binary_stl("", &triangles)), Err(ReadError::Malformed(_))));
    assert_eq!(mesh(Format::Stl, text_stl(&[[Point::origin(); 3]])), Err(ReadError::Empty));
    assert_eq!(mesh(Format::Obj, "v 0 0 0\nv 1 0 0\nl 1 2\n"), Err(ReadError::Empty));
    assert!(mesh(Format::Obj, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n").is_err());
    assert!(matches!(mesh(Format::Obj, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2"), Err(ReadError::CutOff(_))));
}

#[test]
fn an_obj_has_polygons_relative_indices_and_named_objects() {
    let text = "mtllib gone.mtl\r\no Base # a square\r\nv 0 0 0\r\nv 6 0 0\r\nv 6 6 0\r\nv 0 6 0\r\nvn 0 0 -1\r\n\
        usemtl gone\r\nf -1//1 -2//1 \\\r\n -3//1 -4//1\r\no Roof\r\nv 3 3 5 0.5 0.5 0.5\r\nf 1 2 5\r\nf 2 3 5\r\nf 3 4 5\r\nf 4 1 5";
    let pyramid = mesh(Format::Obj, text).unwrap();
    assert_eq!(pyramid.named("ROOF").first(), Some(&(2..6)));
    assert_volume(Ok(pyramid), 60.0);
}

#[test]
fn a_polygon_with_a_notch_keeps_it() {
    // An L, from a corner that does not see all the others.
    let text = "v 4 0 0\nv 4 1 0\nv 1 1 0\nv 1 4 0\nv 0 4 0\nv 0 0 0\nf 1 2 3 4 5 6\n";
    let sheet = mesh(Format::Obj, text).unwrap();
    let area: f64 = sheet.triangles().iter().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
    assert!((area - 7.0).abs() < 1e-9, "{area}");
}

const ITEM: &str = r#"<item objectid="1"/>"#;

/// In centimetres, with the brick as its object 1.
fn three_mf(objects: &str, items: &str) -> Vec<u8> {
    let vertex = |p: &Point| format!(r#"<vertex x="{}" y="{}" z="{}"/>"#, p.x, p.y, p.z);
    let vertices: String = brick().iter().flatten().map(vertex).collect();
    let faces = (0..36).step_by(3).map(|k| format!(r#"<triangle v1="{k}" v2="{}" v3="{}"/>"#, k + 1, k + 2));
    let model = format!(
        r#"<model unit="centimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>
        <object id="1"><mesh><vertices>{vertices}</vertices><triangles>{}</triangles></mesh></object>{objects}
        </resources><build>{items}</build></model>"#,
        faces.collect::<String>()
    );
    let mut archive = zip::ZipWriter::new(Cursor::new(vec![]));
    archive.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(model.as_bytes()).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_3mf_has_its_unit_and_every_placement_of_its_components() {
    let pair = r#"<object id="2"><components><component objectid="1"/>
        <component objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/></components></object>"#;
    let turned = r#"<item objectid="2" transform="0 1 0 -1 0 0 0 0 1 100 0 0"/>"#;
    let found = mesh(Format::ThreeMf, three_mf(pair, turned)).unwrap();
    assert_eq!((found.bounds().min, found.bounds().max), ([780.0, -110.0, 30.0].into(), [980.0, 110.0, 330.0].into()));
    assert_volume(Ok(found), 2000.0 * VOLUME);

    let circular = r#"<object id="2"><components><component objectid="2"/></components></object>"#;
    assert!(mesh(Format::ThreeMf, three_mf(circular, turned)).is_err());
    assert!(mesh(Format::ThreeMf, three_mf("", &format!("{ITEM}{turned}"))).is_err());
}

#[test]
fn a_sketch_is_light_and_stays_near_its_mesh() {
    let place = |u: usize, v: usize| Point::new(u as f64, v as f64, 10.0 * (u as f64 / 30.0).sin());
    let squares = (0..200)
        .flat_map(|u| (0..200).map(move |v| [place(u, v), place(u + 1, v), place(u + 1, v + 1), place(u, v + 1)]));
    let sheet = Mesh::new(squares.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect());
    let sketch = sheet.sketch(5000);
    assert!((1500..=5000).contains(&sketch.triangles.len()), "{}", sketch.triangles.len());
    assert!(sketch.points.iter().all(|point| sheet.distance_to(point) < 0.1));
    assert_eq!(Mesh::new(brick()).sketch(5000).points.len(), 8);
}

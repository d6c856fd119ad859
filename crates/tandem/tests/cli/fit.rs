//! `tandem fit`

use crate::support::Bench;

/// The diameter and the number of points that `fit circle` finds in `content`.
fn circle(content: impl AsRef<[u8]>) -> (f64, u64) {
    let found = Bench::new().write("p.csv", content).tandem(&["fit", "circle", "p.csv", "--json"]).exits(0).json();
    (found["diameter"].as_f64().unwrap(), found["points"].as_u64().unwrap())
}

#[test]
fn point_files_are_read_as_spreadsheets_save_them() {
    let files = [
        "2.5,0\n0,2.5\n-2.5,0\n0,-2.5",
        "\u{feff}X;Y;Z\r\n2,5;0;1\r\n;;\r\n0;2,5;1\r\n\r\n-2,5;0;1;\r\n0;-2,5;1\r\n",
        "4\n 2.5  0 1\n0\t2.5\t1\n-2.5e0 0 1\n0 -2.5 1\n",
        "x [mm]\ty [mm]\r2,5\t0\r0\t2,5\r-2,5\t0\r0\t-2,5\r",
        "\"x\",\"y\"\n\"2,5\",\"0\"\n0,\"2,5\"\n\"-2,5\",0\n,\n0, -2.5\n",
    ];
    let wide: Vec<u8> = files[1].encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in files.map(str::as_bytes).into_iter().chain([&wide[..]]) {
        let (diameter, points) = circle(file);
        assert!((diameter - 5.0).abs() < 1e-12 && points == 4, "{}", String::from_utf8_lossy(file));
    }
}

#[test]
fn a_damaged_line_is_named_and_never_skipped() {
    let files = [
        ("1.O,2,3\n1,2,3\n", 1),
        ("x,y,z\n1,2,3\n1,,3\n", 3),
        ("1,2,3\n4,5\n", 2),
        ("1 2 3\n1 2 3 4\n", 2),
        ("1,2\nnan,2\n", 2),
    ];
    for (file, line) in files {
        let ran = Bench::new().write("p.csv", file).tandem(&["fit", "line", "p.csv", "--json"]).exits(2);
        assert_eq!(ran.errors(), [("syntax".into(), Some(line))], "{file}");
    }
}

#[test]
fn points_that_fix_nothing_give_no_number() {
    for file in ["", "0 0\n1 1\n2 2\n"] {
        let ran = Bench::new().write("p.csv", file).tandem(&["fit", "circle", "p.csv", "--json"]).exits(2);
        assert_eq!(ran.errors(), [("degenerate".into(), None)]);
    }
}

#[test]
fn a_cone_is_given_by_its_apex_its_wide_end_and_its_full_angle() {
    let point = |k: i32| {
        let (radius, angle) = (f64::from(2 + k % 3), f64::from(k));
        format!("{} {} {}\n", 7.0 + radius * angle.cos(), radius * angle.sin(), -radius)
    };
    let ran =
        Bench::new().write("p.txt", (0..15).map(point).collect::<String>()).tandem(&["fit", "cone", "p.txt"]).exits(0);
    let words = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ").replace(".000000000", "");
    assert_eq!(words, "points 15 point 7 0 0 direction 0 0 -1 angle 90 form 0");
}

#[test]
fn a_header_says_which_columns_are_the_axes() {
    let files = [
        "n,x,y\n1,2.5,0\n2,0,2.5\n3,-2.5,0\n4,0,-2.5\n",
        "Name;Y [mm];X [mm];Remark\nA;0;2,5;burr\nB;2,5;0\nC;0;-2,5;\nD;-2,5;0;ok\n",
        "\tActual X\tActual Y\nP 1\t2.5\t0\n\t0\t2.5\nP 3\t-2.5\t0\nP 4\t0\t-2.5\n",
        "# x (mm) y (mm)\n2.5 0\n0 2.5\n-2.5 0\n0 -2.5\n",
    ];
    for file in files {
        let (diameter, points) = circle(file);
        assert!((diameter - 5.0).abs() < 1e-12 && points == 4, "{file}");
    }
    let bench = Bench::new();
    let found =
        bench.write("p.csv", "z,y,x\n7,0,1\n7,0,5\n").tandem(&["fit", "line", "p.csv", "--json"]).exits(0).json();
    assert_eq!(found["point"], serde_json::json!([3.0, 0.0, 7.0]));
    for (file, line) in [("x nom,x act,y\n1,2,3\n", 1), ("n,x,y\n1,2,3\n2,4\n", 3), ("n,x,y\n1,2,5,3\n", 2)] {
        let ran = bench.write("p.csv", file).tandem(&["fit", "line", "p.csv", "--json"]).exits(2);
        assert_eq!(ran.errors(), [("syntax".into(), Some(line))], "{file}");
    }
}

#[test]
fn a_file_that_is_read_and_fitted_in_two_halves_counts_whole() {
    // The second half of the bore is 0.02 wider, so each half alone has another diameter than the whole.
    let line = |k: u32| {
        let (radius, angle) =
            (if k < 30_000 { 10.0 } else { 10.01 }, f64::from(k % 100) * std::f64::consts::TAU / 100.0);
        format!("{:.7},{:.7},{}\n", radius * angle.cos(), radius * angle.sin(), k / 100 % 300)
    };
    let (bench, text) = (Bench::new(), (0..60_000).map(line).collect::<String>());
    bench.write("bore.csv", &text);
    let found = bench.tandem(&["fit", "cylinder", "bore.csv", "--json"]).exits(0).json();
    assert!(found["points"] == 60_000 && (found["diameter"].as_f64().unwrap() - 20.01).abs() < 1e-6, "{found}");
    bench.write("bad.csv", text + "1,2,x\n");
    assert!(bench.tandem(&["fit", "cylinder", "bad.csv"]).exits(2).stderr.contains("60001"));
}

//! Measurement blocks: programmed, generated and relative touches, and the fits to them.

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_interp::{Command, Reply};
use tandem_record::Code;

use crate::part::{askew, near, ptmeas};
use crate::rig::{PROBE, Rig, Run, run};

/// Every measurable type that has a shape, with its fewest touches.
const SHAPES: &[(&str, usize)] = &[
    ("LINE,BND,CART,0,0,0,40,0,0,0,0,1", 2),
    ("PLANE,CART,1,2,3,0,0.6,0.8", 3),
    ("CIRCLE,INNER,CART,1,2,3,0,0,1,12", 3),
    ("CIRCLE,OUTER,CART,1,2,3,0,1,0,12", 3),
    ("ARC,OUTER,CART,1,2,3,0,0,1,12,20,100", 3),
    ("ELLIPS,INNER,CART,-12,0,0,12,0,0,MAJOR,0,0,1,30", 5),
    ("CPARLN,INNER,ROUND,CART,1,2,3,0,0,1,0,1,0,30,10", 5),
    ("CPARLN,OUTER,FLAT,CART,1,2,3,0,0,1,1,0,0,30,10", 5),
    ("CPARLN,INNER,OPEN,CART,1,2,3,0,0,1,1,0,0,30,10", 3),
    ("SPHERE,OUTER,CART,1,2,3,25", 4),
    ("SPHERE,INNER,CART,1,2,3,25,0,1,0", 4),
    ("CYLNDR,INNER,CART,1,2,3,0,0,-1,20,35", 6),
    ("CYLNDR,OUTER,CART,1,2,3,1,0,0,20", 6),
    ("CONE,OUTER,CART,1,2,3,0,0,-1,40", 6),
    ("CONE,INNER,CART,1,2,3,0,0,1,90", 6),
    ("TORUS,OUTER,CART,1,2,3,0,0,1,60,12", 9),
    ("PARPLN,INNER,MIDPL,CART,1,2,3,1,0,0,10", 4),
    ("PARPLN,OUTER,MIDPL,CART,1,2,3,0,1,0,10", 4),
    ("SYMPLN,OUTER,CART,0,0,0,8,0,0,0.98,0,0.2,-8,0,0,-0.98,0,0.2,16", 6),
    ("ELONGCYL,INNER,CART,1,2,3,0,1,0,0,0,-1,40,6,15", 9),
    ("RCTNGL,OUTER,CART,1,2,3,1,0,0,30,0,1,0,20,0,0,1,10", 9),
    ("CYLRADSEGMNT,INNER,CART,0,0,0,0,0,20,15,1,0,0,0,1,0", 6),
    ("CONRADSEGMNT,OUTER,CART,0,0,0,0,0,20,15,10,1,0,0,-1,0,0", 6),
    ("SPHRADSEGMNT,OUTER,CART,1,2,3,20,0,0,1,10,70,1,0,0,0,120", 4),
    ("TORRADSEGMNT,OUTER,CART,1,2,3,30,8,0,0,1,0,150,1,0,0,0,180", 9),
    ("REVSURF,OUTER,CART,0,0,0,0,0,1,CART,20,0,0,20,0,10,12,0,20", 6),
];

fn automatic(definition: &str, touches: usize) -> String {
    let word = definition.split(',').next().unwrap();
    format!("{PROBE}MODE/AUTO,MAN\nF(A)=FEAT/{definition}\nMEAS/{word},F(A),{touches}\nENDMES\n")
}

#[test]
fn generated_touches_find_every_shape_where_it_lies() {
    for (definition, fewest) in SHAPES {
        for count in [*fewest, fewest + 1, fewest + 2, fewest + 3, 20, 31] {
            let run = Rig::default().with_part(askew(), 0.0).run(&automatic(definition, count));
            assert!(!run.document.features.is_empty(), "{definition} with {count}: {:?}", run.document.diagnostics);
            let feature = run.feature("A");
            let (nominal, actual) = (&feature.nominal, &feature.actual);
            let close =
                |found: f64| assert!(found.abs() < 2e-5, "{definition} with {count} is off by {found}: {actual:?}");
            assert_eq!(feature.hits as usize, count, "{definition}");
            close(actual.form.unwrap());
            for (drawn, found) in
                [(nominal.diameter, actual.diameter), (nominal.width, actual.width), (nominal.angle, actual.angle)]
            {
                // A segment of a cone and drafted walls are sized where their nominals lie.
                if !definition.starts_with("CONRAD") && !definition.starts_with("SYMPLN") {
                    close(drawn.unwrap_or(0.0) - found.unwrap_or(0.0));
                }
            }
            if let (Some(drawn), Some(found), false) =
                (nominal.direction, actual.direction, definition.starts_with("SPH"))
            {
                close((askew() * Vector3::from(drawn) - Vector3::from(found)).norm());
            }
            // A line is compensated as it was probed, which is a little off the moved part's normal.
            for (touch, point) in run.touches().iter().zip(&feature.points).filter(|_| !definition.starts_with("LINE"))
            {
                close((askew() * touch.target - Point3::from(*point)).norm());
            }
        }
    }
}

#[test]
fn stock_makes_a_hole_smaller_and_a_boss_larger() {
    for (definition, diameter, width) in [
        ("CYLNDR,INNER,CART,0,0,0,0,0,-1,20,35", Some(19.8), None),
        ("SPHERE,OUTER,CART,0,0,0,20", Some(20.2), None),
        ("CPARLN,INNER,ROUND,CART,0,0,0,0,0,1,0,1,0,30,10", None, Some(9.8)),
        ("PARPLN,OUTER,MIDPL,CART,0,0,0,0,1,0,10", None, Some(10.2)),
        ("SYMPLN,OUTER,CART,0,0,0,8,0,0,0.8,0,0.6,-8,0,0,-0.8,0,0.6,16", None, Some(16.25)),
    ] {
        let run = Rig::default().with_part(Isometry3::identity(), 0.1).run(&automatic(definition, 10)).completes();
        let actual = run.actual("A");
        near(
            [actual.diameter, actual.width].map(Option::unwrap_or_default),
            [diameter, width].map(Option::unwrap_or_default),
        );
    }
}

/// The way of the tip's centre: each move's end, and each touch's approach and retract points.
fn way(run: &Run) -> Vec<Point3<f64>> {
    let ends = |command: &Command| match command {
        Command::Move { to, .. } => vec![*to],
        Command::Touch(touch) => {
            [touch.approach, touch.retract].map(|back| touch.target + *touch.normal * (2.0 + back)).to_vec()
        }
        _ => vec![],
    };
    run.orders.iter().flat_map(|order| ends(&order.command)).collect()
}

#[test]
fn generated_ways_go_round_a_boss_and_stay_inside_a_narrow_hole() {
    let off_axis = |run: &Run| {
        let along = |pair: &[Point3<f64>]| {
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| pair[0].lerp(&pair[1], share).coords.xy().norm())
        };
        way(run).windows(2).flat_map(along).collect::<Vec<_>>()
    };
    let boss = run(&automatic("CIRCLE,OUTER,CART,0,0,0,0,0,1,80", 3)).completes();
    assert!(off_axis(&boss).iter().all(|&radius| radius > 42.5), "{:?}", way(&boss));
    let hole = run(&automatic("CIRCLE,INNER,CART,0,0,0,0,0,1,5", 4)).completes();
    assert!(off_axis(&hole).iter().all(|&radius| radius < 0.5), "{:?}", way(&hole));
    run(&automatic("CIRCLE,INNER,CART,0,0,0,0,0,1,3", 4)).fails(Code::Value, 6);
}

#[test]
fn clearance_and_depth_lead_the_tip_into_a_hole() {
    let settings = "GOTO/0,0,1\nSNSET/CLRSRF,20,DEPTH,1.5\n";
    let run = run(&format!("{settings}{}", automatic("CIRCLE,INNER,CART,100,0,0,0,0,1,20", 4))).completes();
    let moves = run.moves();
    near(moves[1], [0.0, 0.0, 20.0]);
    near(moves[2], [105.0, 0.0, 20.0]);
    near(moves[3], [100.0, -5.0, 20.0]);
    assert!(run.touches().iter().all(|touch| touch.target.z == -1.5));
    near(run.point("A"), [100.0, 0.0, 0.0]);
}

const BORE: &str = "F(A)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\n";
const BORE_TOUCHES: [&str; 4] = ["10,0,0,-1,0,0", "0,10,0,0,-1,0", "-10,0,0,1,0,0", "0,-10,0,0,1,0"];

#[test]
fn the_mode_says_who_chooses_the_touches() {
    let body = |mode: &str| {
        format!("{PROBE}MODE/{mode}\n{BORE}MEAS/CIRCLE,F(A),6\nGOTO/0,0,77\n{}ENDMES\n", ptmeas(&BORE_TOUCHES))
    };
    for (mode, touches, manual, moves) in
        [("PROG,MAN", 4, false, true), ("AUTO,PROG,MAN", 6, false, false), ("MAN", 6, true, false)]
    {
        let run = run(&body(mode)).completes();
        assert_eq!(run.touches().iter().map(|touch| touch.manual).collect::<Vec<_>>(), vec![manual; touches], "{mode}");
        assert_eq!(run.moves().contains(&[0.0, 0.0, 77.0]), moves, "{mode}");
        near(run.diameter("A"), [20.0]);
    }
}

#[test]
fn automatic_mode_keeps_the_programmed_touches_of_a_plane_without_bounds() {
    let plane = format!("{PROBE}MODE/AUTO,PROG,MAN\nF(A)=FEAT/PLANE,CART,0,0,0,0,0,1\n");
    let touches = ptmeas(&["50,0,0,0,0,1", "60,0,0,0,0,1", "50,10,0,0,0,1"]);
    near(
        run(&format!("{plane}MEAS/PLANE,F(A),3\n{touches}ENDMES\n")).completes().touches()[0].target.into(),
        [50.0, 0.0, 0.0],
    );
    assert!(run(&format!("{plane}MEAS/PLANE,F(A),3\nENDMES\n")).completes().warns_of("no extent"));

    let edges = ["50,0,0,1,0,0", "-50,0,0,-1,0,0", "0,20,0,0,1,0", "0,-20,0,0,-1,0"];
    let edges: String = edges.iter().enumerate().map(|(n, edge)| format!("F(E{n})=FEAT/PLANE,CART,{edge}\n")).collect();
    let bounded =
        run(&format!("{plane}{edges}BOUND/F(A),F(E0),F(E1),F(E2),F(E3)\nMEAS/PLANE,F(A),4\nENDMES\n")).completes();
    near([bounded.touches()[0].target.x, bounded.touches()[1].target.y], [40.0, 16.0]);
}

#[test]
fn without_compensation_the_balls_centres_are_the_feature() {
    let run = run(&format!(
        "{PROBE}PRCOMP/OFF\n{BORE}MEAS/CIRCLE,F(A),3\nPTMEAS/POL,10,0,0\nPTMEAS/POL,10,90,0\nPTMEAS/POL,10,200,0\nENDMES\n"
    ));
    near(run.completes().diameter("A"), [16.0]);
}

#[test]
fn touches_taught_on_the_part_need_no_nominal() {
    let ring = |x: i32| {
        [
            format!("{x},60,20,0,-1,0"),
            format!("{x},50,30,0,0,-1"),
            format!("{x},40,20,0,1,0"),
            format!("{x},50,10,0,0,1"),
        ]
    };
    let touches: String = [ring(100), ring(108)].concat().iter().map(|touch| ptmeas(&[touch])).collect();
    for nominal in ["0,0,0,0,0,0,0", "0,0,0,0,0,1,0", "0,0,0,0,0,1,5"] {
        let run = run(&format!("{PROBE}F(A)=FEAT/CYLNDR,INNER,CART,{nominal}\nMEAS/CYLNDR,F(A),8\n{touches}ENDMES\n"))
            .completes();
        near(
            [run.diameter("A")[0], run.direction("A")[0].abs(), run.point("A")[1], run.point("A")[2]],
            [20.0, 1.0, 50.0, 20.0],
        );
    }
    let touches = ptmeas(&["7,0,0,-1,0,0", "7,9,0,-1,0,0", "7,0,9,-1,0,0"]);
    let run =
        run(&format!("{PROBE}F(A)=FEAT/PLANE,CART,0,0,0,0,0,1\nMEAS/PLANE,F(A),3\n{touches}ENDMES\n")).completes();
    near(run.direction("A"), [-1.0, 0.0, 0.0]);
    near(run.point("A"), [7.0, 3.0, 3.0]);
}

#[test]
fn the_side_that_was_touched_outranks_the_nominals() {
    let body =
        format!("{PROBE}{}MEAS/CIRCLE,F(A),4\n{}ENDMES\n", BORE.replace("INNER", "OUTER"), ptmeas(&BORE_TOUCHES));
    let run = run(&body).completes();
    near(run.diameter("A"), [20.0]);
    assert!(run.warns_of("other side"));
}

#[test]
fn a_point_is_compensated_as_its_statement_says() {
    // The ball's centre is at (3, 4, 12), where it came down along (0, 0.6, 0.8).
    let ball = "F(BALL)=FEAT/SPHERE,OUTER,CART,3,4,0,20\n";
    for (form, wanted) in [
        ("", [3.0, 2.8, 10.4]),
        (",COMP,DME", [3.0, 2.8, 10.4]),
        (",COMP,AXDIR", [3.0, 4.0, 10.0]),
        (",COMP,VEC,1,0,0", [1.0, 4.0, 12.0]),
        (",COMP,POL", [1.8, 2.4, 12.0]),
        (",COMP,SPH", [3.0, 4.0, 12.0].map(|x| x * 11.0 / 13.0)),
        (",COMP,FEAT,F(BALL)", [3.0, 4.0, 10.0]),
    ] {
        let body = format!("{PROBE}{ball}F(A)=FEAT/POINT,CART,3,2.8,10.4,0,0.6,0.8\nMEAS/POINT{form},F(A),1\nENDMES\n");
        near(run(&body).completes().point("A"), wanted);
    }
}

#[test]
fn a_point_without_touches_is_where_the_tip_stands() {
    let run = run("F(A)=FEAT/POINT,CART,0,0,0,0,0,1\nGOTO/4,5,6\nMEAS/POINT,F(A),0\nENDMES\n").completes();
    near(run.point("A"), [4.0, 5.0, 6.0]);
}

#[test]
fn a_touch_needs_a_sensor_and_a_fit_needs_spread() {
    run(&format!("{BORE}MEAS/CIRCLE,F(A),4\n{}ENDMES\n", ptmeas(&BORE_TOUCHES))).fails(Code::Undefined, 3);
    let in_a_row = Rig::default().with_centers(|touch| Point3::new(touch.index as f64, 0.0, 0.0));
    let run = in_a_row.run(&format!("{PROBE}{BORE}MEAS/CIRCLE,F(A),4\nENDMES\n"));
    assert!(run.fails(Code::Degenerate, 5).message.contains("FA(A)"));
}

#[test]
fn geoalg_drops_an_outlier_and_holds_until_it_is_changed() {
    let spiked =
        || Rig::default().with_centers(|touch| touch.target + *touch.normal * if touch.index == 7 { 2.5 } else { 2.0 });
    let measure =
        |label: &str| format!("F({label})=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nMEAS/CIRCLE,F({label}),40\nENDMES\n");
    let body = format!(
        "{PROBE}GEOALG/CIRCLE,LSTSQR,ELIMINATE,STDDEV_LIMIT,3\n{}GEOALG/CIRCLE,DEFALT\n{}",
        measure("A"),
        measure("B")
    );
    let copy = "GEOALG/CIRCLE,MINCIR\nF(C)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nCONST/CIRCLE,F(C),TR,FA(B)\n";
    let run = spiked().run(&(body + copy)).completes();
    assert_eq!([run.feature("A").hits, run.feature("B").hits], [39, 40]);
    near([run.diameter("A")[0], run.diameter("C")[0]], [20.0, 20.0]);
    assert!(run.diameter("B")[0] < 19.98);
}

#[test]
fn a_warm_part_is_brought_back_to_twenty_degrees() {
    let grown = 1.0 + 23e-6 * 10.0;
    let rig = Rig::default().replying(move |order| match &order.command {
        Command::ReadTemperatures => Some(Reply::Temperatures(vec![("LEFT".into(), 29.0), ("RIGHT".into(), 31.0)])),
        Command::Touch(touch) => Some(Reply::At(touch.target * grown)),
        _ => None,
    });
    let run = rig
        .run(&format!("TECOMP/PART,ON,0.000023,ALL\n{}", automatic("CIRCLE,INNER,CART,1000,0,0,0,0,1,200", 5)))
        .completes();
    near([run.point("A")[0], run.diameter("A")[0]], [1000.0, 200.0]);
    crate::rig::run("TECOMP/PART,ON,0.000023,'LEFT'\n").fails(Code::Undefined, 1);
    crate::rig::run("TECOMP/PART,ON,23,ALL\n").fails(Code::Value, 1);
}

#[test]
fn carriages_share_a_block_in_text_order_with_their_own_tips() {
    let arm = |n: u32, body: &str| format!("CRSLCT/CR(ARM{n})\n{body}");
    let body = [
        "CR(ARM1)=CRGDEF\nCR(ARM2)=CRGDEF\nCRMODE/SIMUL\n",
        &arm(1, PROBE),
        &arm(2, &PROBE.replace(",4\n", ",8\n")),
        &format!("CRSLCT/ALL\n{BORE}MEAS/CIRCLE,F(A),4\n"),
        &arm(2, &ptmeas(&BORE_TOUCHES[..1])),
        &arm(1, &ptmeas(&BORE_TOUCHES[1..3])),
        &arm(2, &ptmeas(&BORE_TOUCHES[3..])),
        "ENDMES\n",
    ];
    let [forwards, backwards] =
        [Rig::default(), Rig::default().backwards()].map(|rig| rig.run(&body.concat()).completes());
    assert_eq!(forwards.document.features, backwards.document.features);
    near(forwards.diameter("A"), [20.0]);
    near(backwards.feature("A").points[1], [0.0, 10.0, 0.0]);
    assert_eq!(forwards.feature("A").carriages, ["ARM2".into(), "ARM1".into()]);
}

#[test]
fn a_program_reads_a_thermometer_in_its_own_units() {
    let warm = || {
        Rig::default().replying(|order| {
            matches!(order.command, Command::ReadTemperatures).then(|| Reply::Temperatures(vec![("PART".into(), 25.0)]))
        })
    };
    assert_eq!(warm().run("UNITS/MM,ANGDEC,TEMPF\nTEXT/OUTFIL,STR(NINT(QTEMP('part')))\n").completes().texts(), ["77"]);
    warm().run("TEXT/OUTFIL,STR(QTEMP('air'))\n").fails(Code::Undefined, 1);
}

#[test]
fn automatic_mode_never_drives_to_a_nominal_that_is_only_a_filler() {
    let body = format!(
        "{PROBE}MODE/AUTO,PROG,MAN\nF(A)=FEAT/POINT,CART,0,0,0,0,0,1\nMEAS/POINT,F(A),1\nPTMEAS/CART,70,80,9,0,0,1\nENDMES\n"
    );
    near(run(&body).completes().point("A"), [70.0, 80.0, 9.0]);
}

#[test]
fn in_manual_mode_no_move_is_made_under_power() {
    let run = run("MODE/MAN\nGOTO/1,2,3\nMODE/PROG,MAN\nGOTO/4,5,6\n").completes();
    assert!(run.moves() == [[4.0, 5.0, 6.0]] && run.warns_of("MODE/MAN"));
}

#[test]
fn a_clearance_plane_can_be_a_datum() {
    let top = crate::part::given("TOP", "PLANE,CART,0,0,30,0,0,1") + "DATDEF/FA(TOP),DAT(A)\nSNSET/CLRSRF,DAT(A),5\n";
    let run = run(&(top + &automatic("CIRCLE,INNER,CART,100,0,0,0,0,1,20", 4))).completes();
    assert_eq!(run.moves().iter().map(|to| to[2]).collect::<Vec<_>>(), [35.0; 3]);
}

#[test]
fn an_old_program_measures_a_whole_pattern_in_one_block() {
    let holes = format!("{PROBE}{BORE}F(B)=FEAT/CIRCLE,INNER,CART,50,0,0,0,0,1,20\nF(BOTH)=FEAT/PATERN,F(A),F(B)\n");
    let run = run(&format!("{holes}MEAS/PATERN,F(BOTH),8\n{}ENDMES\n", ptmeas(&BORE_TOUCHES))).completes();
    assert_eq!([run.feature("A").hits, run.feature("B").hits], [4, 4]);
    near(run.point("BOTH"), [25.0, 0.0, 0.0]);
}

#[test]
fn hits_are_fitted_again_in_another_coordinate_system() {
    let turned = "D(HALF)=ROTATE/ZAXIS,180\nGEOALG/CIRCLE,MINMAX\nF(B)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nCONST/CIRCLE,F(B),TR,FA(A)\n";
    let run = run(&format!("{PROBE}{BORE}MEAS/CIRCLE,F(A),5\nENDMES\n{turned}")).completes();
    near(run.diameter("B"), [20.0]);
    assert!(!run.warns_of("other side"));
}

#[test]
fn a_bore_is_entered_and_left_by_the_end_that_faces_the_sensor() {
    for nominal in [
        "CYLNDR,INNER,CART,0,0,0,0,0,-1,20,30",
        "CYLNDR,INNER,CART,0,0,-30,0,0,1,20,30",
        "CIRCLE,INNER,CART,0,0,0,0,0,-1,20",
    ] {
        let heights: Vec<_> = run(&automatic(nominal, 8)).completes().moves().iter().map(|to| to[2]).collect();
        near(heights.try_into().unwrap(), [5.0; 2]);
    }
    let sphere = run(&automatic("SPHERE,OUTER,CART,0,0,0,20", 5)).completes();
    near([sphere.moves().last().unwrap()[2]], [15.0]);
}

#[test]
fn a_point_whose_touch_was_passed_over_stays_unmeasured() {
    let point = "F(A)=FEAT/POINT,CART,0,0,0,0,0,1\nMEAS/POINT,F(A),1\nPTMEAS/CART,0,0,0,0,0,1\nENDMES\n";
    let body = format!("{PROBE}ERROR/(MISSED),NOTOUCH\n{point}JUMPTO/(DONE)\n(MISSED)\nRESUME/NEXT\n(DONE)\n");
    let run = Rig::default().touching(|_| None).run(&body).completes();
    assert_eq!((run.touches().len(), run.document.features.len()), (1, 0));
    assert_eq!(run.document.skipped, ["A"]);
}

#[test]
fn a_simulator_is_given_the_curvature_of_an_ellipse() {
    let run = run(&format!(
        "{PROBE}F(E)=FEAT/ELLIPS,INNER,CART,-16,0,0,16,0,0,MAJOR,0,0,1,40\nMEAS/ELLIPS,F(E),5\n\
         PTMEAS/CART,20,0,0\nPTMEAS/CART,0,12,0\nPTMEAS/CART,-20,0,0\nPTMEAS/CART,0,-12,0\nPTMEAS/CART,12,9.6,0\nENDMES\n"
    ))
    .completes();
    for (touch, (center, curved)) in run.touches().iter().zip([([12.8, 0.0], 7.2), ([0.0, -64.0 / 3.0], 100.0 / 3.0)]) {
        let tandem_interp::Surface::Cylinder { point, radius, .. } = touch.subject.surface else { panic!("not round") };
        assert!((point.x - center[0]).hypot(point.y - center[1]) + (radius - curved).abs() < 1e-6, "{point} {radius}");
    }
}

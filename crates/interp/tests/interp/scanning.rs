//! Scans, and the points that they take.

use tandem_interp::{Command, Scan};
use tandem_record::Code;

use crate::part::{near, ptmeas};
use crate::rig::{PROBE, Rig, Run, run};

fn scans(run: &Run) -> Vec<&Scan> {
    run.orders
        .iter()
        .filter_map(|order| if let Command::Scan(scan) = &order.command { Some(&**scan) } else { None })
        .collect()
}

const BORE: &str = "F(A)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nP(LAP)=PATH/ARC,CART,0,0,0,0,0,1,10,0,360\n";
const PLANE: &str = "F(A)=FEAT/PLANE,CART,0,0,0,0,0,1\nP(OUT)=PATH/LINE,BND,CART,START,0,0,0,END,10,0,0,VEC,0,0,1\n\
    P(ON)=PATH/LINE,BND,CART,START,10,0,0,END,10,10,0,VEC,0,0,1\n";

#[test]
fn the_sampling_sets_the_number_of_points() {
    for (setting, hits) in [
        ("DRAG,DIST,1", 63),
        ("DRAG,ANGLE,10", 36),
        ("DRAG,CHORD,0.01", 71),
        ("DRAG,CHORD,0.01,0.5", 126),
        ("NONCON,TIME,0.1", 32),
        ("DRAG,DIST,1,XAXIS", 40),
    ] {
        let run = run(&format!(
            "{PROBE}FEDRAT/SCNVEL,MMPS,20\nSCNSET/{setting}\n{BORE}MEAS/CIRCLE,F(A),4\nPAMEAS/P(LAP)\nENDMES\n"
        ))
        .completes();
        assert_eq!((run.feature("A").hits, scans(&run).len()), (hits, 1), "{setting}");
        near(run.diameter("A"), [20.0]);
    }
    let pecked =
        run(&format!("{PROBE}SCNSET/PECK,ANGLE,30\n{BORE}MEAS/CIRCLE,F(A),4\nPAMEAS/P(LAP)\nENDMES\n")).completes();
    assert_eq!((pecked.touches().len(), scans(&pecked).len()), (12, 0));
    run(&format!("{PROBE}SCNSET/DRAG,DIST,0.000001\n{BORE}MEAS/CIRCLE,F(A),4\nPAMEAS/P(LAP)\nENDMES\n"))
        .fails(Code::Limit, 7);
}

#[test]
fn paths_of_one_statement_are_one_scan_and_must_meet() {
    let scanned =
        |statements: &str| run(&format!("{PROBE}SCNSET/DRAG,DIST,1\n{PLANE}MEAS/PLANE,F(A),3\n{statements}\nENDMES\n"));
    for (statements, count, hits) in [
        ("PAMEAS/P(OUT),P(ON)", 1, 21),
        ("PAMEAS/P(OUT)\nPAMEAS/P(ON)", 2, 22),
        ("PAMEAS/P(OUT),REMOVE,COUNT,2,0,DISTANCE,5,P(ON)", 1, 11),
        ("PAMEAS/P(OUT),REMOVE,DIST,3,2,P(ON)", 1, 16),
    ] {
        let run = scanned(statements).completes();
        assert_eq!((scans(&run).len(), run.feature("A").hits), (count, hits), "{statements}");
    }
    scanned("PAMEAS/P(ON),P(OUT)").fails(Code::Value, 8);
}

#[test]
fn a_helix_measures_a_cylinder_and_a_cone() {
    let cylinder = "F(A)=FEAT/CYLNDR,INNER,CART,0,0,0,0,0,-1,20,30\nP(H)=PATH/HELICAL,CART,0,0,-2,0,0,-1,10,0,1080,8\nMEAS/CYLNDR,F(A),6\n";
    let done = run(&format!("{PROBE}{cylinder}PAMEAS/P(H)\nENDMES\n")).completes();
    near([done.diameter("A")[0], scans(&done)[0].path.last().unwrap().target.z], [20.0, -26.0]);
    let cone = "F(A)=FEAT/CONE,INNER,CART,0,0,0,0,0,1,90\nP(H)=PATH/HELICAL,CART,0,0,10,0,0,1,10,0,720,5,90\nMEAS/CONE,F(A),6\n";
    near([run(&format!("{PROBE}{cone}PAMEAS/P(H)\nENDMES\n")).completes().actual("A").angle.unwrap()], [90.0]);
}

#[test]
fn a_curve_passes_through_its_points_and_a_band_is_swept() {
    let curve = "F(A)=FEAT/GCURVE,CART,0,0,0,0,0,1\nP(C)=PATH/CURVE,10,0,0,1,0,0,0,10,0,0,1,0,-10,0,0,-1,0,0\nMEAS/GCURVE,F(A),2\nPAMEAS/P(C)\nENDMES\n";
    let points = run(&format!("{PROBE}{curve}")).completes().feature("A").points.clone();
    assert!(points.len() > 50 && points.iter().all(|[x, y, _]| (x.hypot(*y) - 10.0).abs() < 0.5), "{points:?}");
    let band = "P(B)=PATH/SURFACE,PTDATA,0,0,0,0,0,1,8,1,PTDATA,20,0,0,0,0,1,8,1\nMEAS/PLANE,F(A),3\nPAMEAS/PITCH,5,P(B)\nENDMES\n";
    let points = run(&format!("{PROBE}{PLANE}{band}")).completes().feature("A").points.clone();
    assert_eq!(points.iter().filter(|point| (point[1].abs() - 4.0).abs() < 1e-9).count(), 4);
}

#[test]
fn an_unknown_path_follows_the_nominal_until_it_is_stopped() {
    let scan = "P(U)=PATH/UNKNOWN,10,0,0,10,-1,0,0,10,0\nMEAS/CIRCLE,F(A),4\nPAMEAS/P(U)\nENDMES\n";
    let end =
        |setting: &str| *run(&format!("{PROBE}{setting}{BORE}{scan}")).completes().feature("A").points.last().unwrap();
    near(end(""), [0.0, 10.0, 0.0]);
    assert!((-3.0..-2.0).contains(&end("SCNSET/STOP,SPHERE,3\n")[0]));
}

#[test]
fn scanning_mode_joins_touches_until_a_move() {
    let [first, second] =
        [["10,0,0,-1,0,0", "0,10,0,0,-1,0"], ["-10,0,0,1,0,0", "0,-10,0,0,1,0"]].map(|pair| ptmeas(&pair));
    let head = format!("{PROBE}SCNMOD/ON\n{BORE}MEAS/CIRCLE,F(A),4\n");
    let done = run(&format!("{head}{first}GOTO/0,0,0\n{second}ENDMES\n")).completes();
    assert_eq!((scans(&done).len(), done.feature("A").hits), (2, 66));
    near([done.diameter("A")[0], done.actual("A").form.unwrap()], [20.0, 0.0]);
    run(&format!("{head}{}GOTO/0,0,0\n{first}ENDMES\n", ptmeas(&["10,0,0,-1,0,0"]))).fails(Code::Value, 8);
}

#[test]
fn automatic_mode_scans_a_cylinder_ring_by_ring() {
    let run = run(&format!(
        "{PROBE}SCNMOD/ON\nMODE/AUTO,MAN\nF(A)=FEAT/CYLNDR,OUTER,CART,0,0,0,0,0,1,20,30\nMEAS/CYLNDR,F(A),12\nENDMES\n"
    ))
    .completes();
    assert_eq!(scans(&run).iter().map(|scan| scan.path.len()).collect::<Vec<_>>(), [129; 3]);
    near(run.diameter("A"), [20.0]);
}

#[test]
fn with_the_table_as_an_axis_the_tip_stands_still() {
    let lap = BORE.replace("0,360", "0,270");
    let run = run(&format!(
        "RT(T)=ROTDEF/0,0,0,0,0,1\n{PROBE}{lap}MEAS/CIRCLE,F(A),4\nPAMEAS/P(LAP),ROTARY,RT(T)\nENDMES\nGOTO/5,0,0\n"
    ))
    .completes();
    let scan = scans(&run)[0];
    scan.path.iter().for_each(|point| near(point.target.into(), [10.0, 0.0, 0.0]));
    near([scan.turn.unwrap().1.to_degrees(), run.diameter("A")[0]], [-270.0, 20.0]);
    near(run.moves()[0], [0.0, 5.0, 0.0]);
}

#[test]
fn a_path_sets_the_wrist_before_its_scan_but_cannot_turn_it() {
    let scan = |end: &str| {
        let path = format!("P(L)=PATH/LINE,BND,CART,START,0,0,0,HEADCS,0,30,END,9,0,0,HEADCS,{end},VEC,0,0,1\n");
        let head =
            "S(A)=SNSDEF/PROBE,INDEX,POL,0,0,0,0,-1,50,4\nSNSLCT/S(A)\nF(A)=FEAT/LINE,UNBND,CART,0,0,0,1,0,0,0,0,1\n";
        run(&format!("{head}{path}MEAS/LINE,F(A),2\nPAMEAS/P(L)\nENDMES\n"))
    };
    let done = scan("0,30").completes();
    let Command::SelectSensor(tilted) = &done.orders[1].command else { panic!("the wrist was not set") };
    near([tilted.offset.x], [25.0]);
    scan("0,45").fails(Code::Unsupported, 4);
}

#[test]
fn an_old_program_switches_scanning_inside_its_block() {
    let (joined, single) = (ptmeas(&["10,0,0,-1,0,0", "0,10,0,0,-1,0"]), ptmeas(&["-10,0,0,1,0,0"]));
    let run = run(&format!("{PROBE}{BORE}MEAS/CIRCLE,F(A),3\nSCAN/ON\n{joined}SCAN/OFF\n{single}ENDMES\n")).completes();
    assert_eq!((scans(&run).len(), run.touches().len()), (1, 1));
}

#[test]
fn a_filter_smooths_a_free_curve_along_its_way() {
    let roughness = |setting: &str| {
        let rough =
            Rig::default().with_centers(|touch| touch.target + *touch.normal * (2.0 + 0.01 * (touch.index % 2) as f64));
        let curve =
            "SCNSET/PECK,DIST,0.1\nF(A)=FEAT/GCURVE,CART,0,0,0,0,0,1\nP(BEND)=PATH/ARC,CART,0,0,0,0,0,1,10,0,90\n";
        let run = rough
            .run(&format!("{PROBE}{setting}{curve}MEAS/GCURVE,F(A),2\nPAMEAS/P(BEND),1,0,0\nENDMES\n"))
            .completes();
        run.feature("A").points[30..120].iter().map(|[x, y, _]| (x.hypot(*y) - 10.005).abs()).fold(0.0, f64::max)
    };
    near([roughness("")], [0.005]);
    assert!(roughness("GEOALG/GCURVE,DEFALT,FILTER,LAMBDAC,LOWPASS,2,GAUSS\n") < 1e-4);
}

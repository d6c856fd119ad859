//! Sensors, wrists and calibration.

use std::cell::Cell;
use std::collections::BTreeMap;

use nalgebra::{Isometry3, Point3, UnitQuaternion, Vector3};
use tandem_interp::{CarriageId, Command, Contact, Reply, Sensor};
use tandem_record::Code;

use crate::part::{askew, near, ptmeas};
use crate::rig::{PROBE, Rig, Run, run};

fn selections(run: &Run) -> Vec<&Sensor> {
    run.orders
        .iter()
        .filter_map(|order| if let Command::SelectSensor(sensor) = &order.command { Some(&**sensor) } else { None })
        .collect()
}

#[track_caller]
fn offset(body: &str) -> [f64; 3] {
    selections(&run(body).completes()).last().unwrap().offset.into()
}

#[test]
fn each_way_to_place_a_tip_gives_its_offset() {
    let mount = "SNSMNT/XVEC,0,-1,0,ZVEC,0,0,-1,MNTLEN,0,0,-100\n";
    for (before, place, wanted) in [
        ("", "FIXED,CART,1,2,-30,0,0,-1", [1.0, 2.0, -30.0]),
        ("", "INDEX,CART,1,2,-30,0,0,1", [1.0, 2.0, -30.0]),
        ("", "INDEX,VEC,0,0.6,-0.8,0,0,-1,50", [0.0, 30.0, -40.0]),
        ("", "INDEX,POL,0,0,0,0,-1,50", [0.0, 0.0, -50.0]),
        (mount, "INDEX,POL,90,0,0,0,-1,50", [0.0, -50.0, -100.0]),
        (mount, "FIXED,CART,10,0,30,0,0,-1", [0.0, -10.0, -130.0]),
        (PROBE, "FIXED,S(P1),CART,20,0,0", [20.0, 0.0, -50.0]),
        (PROBE, "FIXED,S(P1),VEC,0,1,0,15", [0.0, 15.0, -50.0]),
    ] {
        near(offset(&format!("{before}S(A)=SNSDEF/PROBE,{place},3\nSNSLCT/S(A)\n")), wanted);
    }
}

/// A head that turns and tilts in steps of 7.5 degrees, with a star of two tips on an extension.
const HEAD: &str = "SW(HEAD)=WRIST/ROTCEN,0,0,-10,0,0,1,1,0,0,ANGLE,'B',-180,180,7.5,\
    ROTCEN,0,0,-20,1,0,0,0,0,-1,ANGLE,'A',0,105,7.5,MNTLEN,0,0,-15\nSX(BAR)=EXTENS/VEC,0,0,-1,50\n\
    SS(STAR)=SENSOR/MLTPRB,2,'DOWN',0,0,-35,0,0,-1,4,'SIDE',10,0,-20,1,0,0,2\n\
    SG(ARM)=CMPNTGRP/BUILD,SW(HEAD),SX(BAR)\nS(A)=SNSDEF/BUILD,SG(ARM),SS(STAR)\nTH(RACK)=THLDEF/SS(STAR),1,SX(BAR),2\n";

#[test]
fn a_built_sensor_follows_its_wrist() {
    for (selection, wanted) in [
        ("", [0.0, 0.0, -130.0]),
        (",'SIDE'", [10.0, 0.0, -115.0]),
        (",SW(HEAD),'A',90", [0.0, 100.0, -30.0]),
        (",SW(HEAD),'A',90,'B',90", [-100.0, 0.0, -30.0]),
        (",HEADCS,90,90", [-100.0, 0.0, -30.0]),
        (",VEC,-1,0,0", [100.0, 0.0, -30.0]),
        (",PCS,90,90,0", [0.0, -100.0, -30.0]),
        (",SW(HEAD),'B',VEC,1,0.03,0,'A',VEC,1,0.03,0", [-100.0, 0.0, -30.0]),
    ] {
        near(offset(&format!("{HEAD}SNSLCT/S(A){selection}\n")), wanted);
    }
    near(offset(&format!("{HEAD}SNSLCT/S(A)\nGOTO/1,2,3,SW(HEAD),'A',90\n")), [0.0, 100.0, -30.0]);
    let turned = "RM(TURNED)=REFMNT/XVEC,0,1,0,ZVEC,0,0,1,MNTLEN,0,0,-5\nSGS(TOOL)=SNSGRP/BUILD,RM(TURNED),SS(STAR)\n";
    near(
        offset(&format!("{HEAD}{turned}S(B)=SNSDEF/BUILD,SX(BAR),SGS(TOOL)\nSNSLCT/S(B),'SIDE'\n")),
        [0.0, 10.0, -75.0],
    );
}

#[test]
fn a_wrist_refuses_what_it_cannot_reach() {
    for (selection, code) in [
        ("SW(HEAD),'A',10", Code::Value),
        ("SW(HEAD),'A',120", Code::Value),
        ("VEC,0,0,-1,FZ,5", Code::Value),
        ("SW(HEAD),'C',0", Code::Undefined),
        ("'UP'", Code::Undefined),
    ] {
        run(&format!("{HEAD}SNSLCT/S(A),{selection}\n")).fails(code, 7);
    }
}

#[test]
fn a_group_gives_the_sensor_that_faces_the_feature() {
    let sensors = "S(X)=SNSDEF/PROBE,FIXED,CART,40,0,0,0,0,-1,2\nS(Z)=SNSDEF/PROBE,FIXED,CART,0,0,-40,0,0,-1,2\nRECALL/SA(X)\nRECALL/SA(Z)\n";
    near(
        offset(&format!("{sensors}GSA(BOTH)=GROUP/SA(Z),SA(X)\nSNSLCT/GSA(BOTH),VEC,-1,0,0.2,FZ,15\n")),
        [40.0, 0.0, 0.0],
    );
}

#[test]
fn a_sensor_without_a_ball_gives_points_as_they_are() {
    let run = run("S(EYE)=SNSDEF/LASER,FIXED,VEC,0,0,-1,0,0,-1,1,5\nSNSLCT/S(EYE)\nF(A)=FEAT/POINT,CART,1,2,3,0,0,1\nMEAS/POINT,F(A),1\nENDMES\n").completes();
    assert_eq!(selections(&run)[0].radius, 0.0);
    near(run.point("A"), [1.0, 2.0, 3.0]);
}

#[test]
fn an_unknown_sensor_is_assumed_only_without_a_cell_file() {
    let body = "RECALL/SA(OLD)\nSNSLCT/SA(OLD)\n";
    let assumed = run(body).completes();
    assert!(assumed.warns_of("assumed") && selections(&assumed)[0].radius == 1.0);
    Rig::default().setup(|setup| setup.has_cell_file = true).run(body).fails(Code::Undefined, 1);
    let listed = Sensor { name: "old".into(), radius: 2.5, offset: Vector3::zeros(), direction: None };
    let known = Rig::default()
        .setup(|setup| (setup.has_cell_file, setup.carriages[0].sensors) = (true, vec![listed]))
        .run(body)
        .completes();
    assert_eq!(selections(&known)[0].radius, 2.5);
}

/// A cell whose `carriage` reports `error * p` for a ball of this radius that is truly at `p`, and believes it to be 2.
fn miscalibrated(carriage: usize, error: Isometry3<f64>, radius: f64) -> Rig {
    Rig::default().replying(move |order| {
        let Command::Touch(touch) = &order.command else { return None };
        let ball = touch.subject.frame * (touch.nominal_target + *touch.nominal_normal * radius);
        let center = if order.carriage == CarriageId(carriage) { error * ball } else { ball };
        Some(Reply::Hit(Contact { center, direction: touch.normal, radius: 2.0 }))
    })
}

const SPHERE: &str = "F(BALL)=FEAT/SPHERE,OUTER,CART,100,100,50,25\n";
const BORE: &str = "F(B)=FEAT/CIRCLE,INNER,CART,300,200,0,0,0,1,30\nMEAS/CIRCLE,F(B),4\nENDMES\n";

#[test]
fn calibration_removes_a_tips_errors_and_is_kept_with_its_date() {
    let bent = || miscalibrated(0, Isometry3::translation(0.3, -0.2, 0.1), 1.99);
    let before = bent().run(&format!("{PROBE}{BORE}")).completes();
    near([before.point("B")[0], before.diameter("B")[0]], [300.3, 30.02]);

    let first = bent()
        .run(&format!("{PROBE}{SPHERE}CALIB/SENS,S(P1),F(BALL),9\nENDMES\n{BORE}DECPL/ALL,2\nOUTPUT/SA(P1)\n"))
        .completes();
    let written =
        "SA(P1)=SNSDEF/OFFSET,-0.30,0.20,-50.10,3.98,25.00,0.00,F(BALL),100.00,100.00,50.00,'2031/05/06 07:08:09.000'";
    assert!(first.output.contains(&written.into()), "{:#?}", first.output);
    let saved: BTreeMap<_, _> = first.saved.clone();
    let later = bent()
        .setup(|setup| setup.saved = saved)
        .run(&format!("RECALL/SA(P1)\nSNSLCT/SA(P1)\n{BORE}CALIB/SENS,RECALIB\nENDMES\n{BORE}"))
        .completes();
    for feature in first.document.features.iter().chain(&later.document.features) {
        near(feature.actual.point.unwrap(), [300.0, 200.0, 0.0]);
        near([feature.actual.diameter.unwrap()], [30.0]);
    }
}

#[test]
fn an_implausible_calibration_is_refused_and_not_kept() {
    for (shift, radius) in [(3.0, 2.0), (0.0, 1.5)] {
        let run = miscalibrated(0, Isometry3::translation(shift, 0.0, 0.0), radius)
            .run(&format!("{PROBE}{SPHERE}CALIB/SENS,S(P1),F(BALL),5\nENDMES\n"));
        assert!(run.fails(Code::Value, 5).message.contains("not plausible") && run.saved.is_empty());
    }
}

#[test]
fn shared_spheres_map_one_carriage_onto_another() {
    let spheres = "F(S1)=FEAT/SPHERE,OUTER,CART,0,0,0,25\nF(S2)=FEAT/SPHERE,OUTER,CART,400,0,0,25\nF(S3)=FEAT/SPHERE,OUTER,CART,0,300,80,25\n";
    for (count, error) in [(1, Isometry3::translation(0.5, -0.4, 0.3)), (3, askew())] {
        let masters: String = (1..=count).map(|n| format!("CALIB/MASTER,'S{n}'\nENDMES\n")).collect();
        let arms = "CR(ARM1)=CRGDEF\nCR(ARM2)=CRGDEF\n";
        let body = format!(
            "{arms}{spheres}CRSLCT/CR(ARM1)\n{PROBE}{masters}CRSLCT/ALL\nCRSLCT/CR(ARM2)\n{PROBE}{masters}{BORE}CRSLCT/ALL\n"
        );
        let first = miscalibrated(1, error, 2.0).run(&body).completes();
        near(first.point("B"), [300.0, 200.0, 0.0]);
        let later = miscalibrated(1, error, 2.0).setup(|setup| setup.saved = first.saved);
        near(
            later.run(&format!("{arms}CRSLCT/CR(ARM2)\n{PROBE}{BORE}CRSLCT/ALL\n")).completes().point("B"),
            [300.0, 200.0, 0.0],
        );
    }
}

/// A cell whose table, drawn about Z through the origin, truly turns about a leaning axis through `center`.
fn misplaced_table(center: Point3<f64>) -> Rig {
    let turned = Cell::new(0.0);
    Rig::default().replying(move |order| match &order.command {
        Command::Rotate { by, .. } => {
            turned.set(turned.get() + by);
            None
        }
        Command::Touch(touch) => {
            let axis = Vector3::new(0.001, -0.002, 1.0).normalize();
            let truly = Isometry3::rotation_wrt_point(UnitQuaternion::from_scaled_axis(axis * turned.get()), center);
            let at_rest = Isometry3::rotation(Vector3::z() * -turned.get()) * touch.subject.frame;
            let center = truly * at_rest * (touch.nominal_target + *touch.nominal_normal * 2.0);
            Some(Reply::Hit(Contact { center, direction: touch.normal, radius: 2.0 }))
        }
        _ => None,
    })
}

#[test]
fn calibration_finds_a_tables_axis() {
    let table = format!("RT(T)=ROTDEF/0,0,0,0,0,1\n{PROBE}{SPHERE}");
    let measure = format!("ROTAB/RT(T),ABSL,SHORT,ROTTOT,130\n{BORE}");
    let rig = || misplaced_table(Point3::new(0.2, -0.1, 0.0));
    assert!((rig().run(&format!("{table}{measure}")).completes().point("B")[0] - 300.0).abs() > 0.1);

    let at = |x: f64, y: f64| {
        let touches = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
        touches
            .map(|[i, j, k]| ptmeas(&[&format!("{},{},{},{i},{j},{k}", x + 12.5 * i, y + 12.5 * j, 50.0 + 12.5 * k)]))
            .concat()
    };
    let programmed = [at(100.0, 100.0), at(-100.0, 100.0), at(-100.0, -100.0)].join("ROTAB/RT(T),INCR,CCW,ROTNUL,90\n")
        + "ROTAB/RT(T),ABSL,CCW,ROTNUL,0\n";
    let features = "F(TOP)=FEAT/PLANE,CART,0,0,0,0,0,1\nFA(TOP)=FEAT/PLANE,CART,0.2,-0.1,0,0.001,-0.002,1\n\
        F(HUB)=FEAT/POINT,CART,0,0,0,0,0,1\nFA(HUB)=FEAT/POINT,CART,0.2,-0.1,0,0,0,1\n";
    for calibration in [
        "CALIB/RTAB,RT(T),F(BALL),4\nENDMES\n".to_owned(),
        "CALIB/RTAB,RT(T),F(BALL),3\nENDMES\nCALIB/RTAB,RECALIB\nENDMES\n".to_owned(),
        format!("CALIB/RTAB,RT(T),F(BALL),3\n{programmed}ENDMES\n"),
        format!("{features}CALIB/RTAB,RT(T),FA(TOP),FA(HUB)\nENDMES\n"),
    ] {
        let first = rig().run(&format!("{table}{calibration}{measure}")).completes();
        near(first.point("B"), [300.0, 200.0, 0.0]);
        let later =
            rig().setup(|setup| setup.saved = first.saved).run(&format!("{table}RECALL/RT(T)\n{measure}")).completes();
        near(later.point("B"), [300.0, 200.0, 0.0]);
    }
    misplaced_table(Point3::new(3.0, 0.0, 0.0))
        .run(&format!("{table}CALIB/RTAB,RT(T),F(BALL),3\nENDMES\n"))
        .fails(Code::Value, 6);
}

#[test]
fn a_ring_gauge_calibrates_a_tip_across_its_axis() {
    let ring = "F(RING)=FEAT/CIRCLE,INNER,CART,100,100,0,0,0,1,50\nCALIB/SENS,S(P1),F(RING),8\nENDMES\n";
    let run =
        miscalibrated(0, Isometry3::translation(0.3, -0.2, 0.1), 1.99).run(&format!("{PROBE}{ring}{BORE}")).completes();
    near(run.point("B"), [300.0, 200.0, 0.1]);
    near(run.diameter("B"), [30.0]);
}

#[test]
fn each_tip_of_a_star_is_calibrated_and_other_angles_are_not() {
    let body = format!("{HEAD}{SPHERE}CALIB/SENS,S(A),F(BALL),5\nENDMES\nSNSLCT/SA(A),'SIDE'\n");
    let both = run(&body).completes();
    assert!(both.touches().len() == 10 && !both.warns_of("not calibrated"));
    assert!(run(&format!("{body}SNSLCT/SA(A),SW(HEAD),'A',45\n")).completes().warns_of("not calibrated"));
}

#[test]
fn a_disk_touches_only_with_its_rim() {
    let touch = |normal: &str| {
        let disk = "S(D)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,20,DISK,2\nSNSLCT/S(D)\n";
        run(&format!("{disk}F(A)=FEAT/POINT,CART,1,2,3,{normal}\nMEAS/POINT,F(A),1\nENDMES\n"))
    };
    near(touch("0,1,0").completes().point("A"), [1.0, 2.0, 3.0]);
    touch("0,0,1").fails(Code::Value, 5);
}

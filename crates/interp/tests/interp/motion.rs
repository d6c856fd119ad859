//! Moves, speeds and rotary tables.

use std::f64::consts::PI;

use nalgebra::{Point3, Rotation3, Vector3};
use tandem_interp::{Command, Rate};
use tandem_record::Code;

use crate::part::{near, ptmeas};
use crate::rig::{PROBE, Rig, Run, run};

#[test]
fn every_form_of_goto_ends_where_it_says() {
    let body = "D(PART)=TRANS/XORIG,100\nGOTO/1,2,3\nGOTO/POL,10,90,3\nGOTO/INCR,5,0,0,2\nGOTO/ZAXIS,20,XAXIS,7\n\
        FROM/0,0,50\nD(BACK)=DATSET/MCS\nGOHOME\nGOTARG/5,5,5\nGOTO/0,5,5\nGOTO/5,5,5\nENDGO\n";
    let wanted = [
        [101.0, 2.0, 3.0],
        [100.0, 10.0, 3.0],
        [100.0, 10.0, 8.0],
        [107.0, 10.0, 20.0],
        [100.0, 0.0, 50.0],
        [0.0, 5.0, 5.0],
        [5.0; 3],
    ];
    let moves = run(body).completes().moves();
    assert_eq!(moves.len(), wanted.len());
    moves.into_iter().zip(wanted).for_each(|(found, wanted)| near(found, wanted));
    run("GOTARG/5,5,5\nGOTO/0,5,5\nGOTO/5,5,5+1\nENDGO\n").fails(Code::Value, 4);
}

#[test]
fn an_arc_goes_the_way_of_its_middle_point() {
    let done = run("GOTO/10,0,0\nGOTO/ARC,-10,0,0,0,10,0\n").completes();
    let Some(Command::Follow { path, .. }) = done.orders.last().map(|order| &order.command) else { panic!("no arc") };
    assert!(path.iter().all(|point| (point.coords.norm() - 10.0).abs() < 1e-9) && path[0].y < 0.0);
    near((*path.last().unwrap()).into(), [0.0, 10.0, 0.0]);
    run("GOTO/ARC,1,0,0,2,0,0\n").fails(Code::Degenerate, 1);
}

#[test]
fn rapid_holds_for_one_move_or_one_sequence() {
    let body = "FEDRAT/POSVEL,MPM,6\nRAPID/0.5\nGOTO/1,0,0\nGOTO/2,0,0\nRAPID/0.8\nGOTARG/4,0,0\nGOTO/3,0,0\nGOTO/4,0,0\nENDGO\n\
        FEDRAT/POSVEL,IPS,2\nGOTO/5,0,0\n";
    let speed = |command: &Command| if let Command::Move { pace, .. } = command { Some(pace.speed) } else { None };
    let speeds: Vec<_> = run(body).completes().orders.iter().filter_map(|order| speed(&order.command)).collect();
    assert_eq!(
        speeds,
        [Rate::Share(0.5), Rate::Absolute(100.0), Rate::Share(0.8), Rate::Share(0.8), Rate::Absolute(50.8)]
    );
    run("FEDRAT/POSVEL,MPM,1-1\n").fails(Code::Value, 1);
}

#[test]
fn fine_positioning_suspends_flying() {
    let run = run("FLY/5\nGOTO/1,0,0\nGOTO/2,0,0\nFINPOS/ON\nGOTO/3,0,0\nFINPOS/OFF\nGOTO/4,0,0\n").completes();
    let radii: Vec<_> = run
        .orders
        .iter()
        .filter_map(|order| if let Command::Fly(radius) = order.command { Some(radius) } else { None })
        .collect();
    assert_eq!(radii, [Some(5.0), None, Some(5.0)]);
}

const TABLE: &str = "RT(T)=ROTDEF/500,400,0,0,0,1\n";

fn turns(run: &Run) -> Vec<f64> {
    let by =
        |command: &Command| if let Command::Rotate { by, .. } = command { Some(by.to_degrees().round()) } else { None };
    run.orders.iter().filter_map(|order| by(&order.command)).collect()
}

#[test]
fn a_table_turns_the_way_it_is_told() {
    let steps = [
        "ABSL,SHORT,ROTNUL,270",
        "ABSL,CW,ROTNUL,300",
        "ABSL,CCW,ROTNUL,300",
        "INCR,CW,ROTNUL,400",
        "ABSL,CCW,ROTNUL,0",
    ];
    let body: String = steps.iter().map(|step| format!("ROTAB/RT(T),{step}\n")).collect();
    let run = run(&format!("{TABLE}{body}ROTSET/RT(T),80\nROTAB/RT(T),ABSL,SHORT,ROTNUL,90\n")).completes();
    assert_eq!(turns(&run), [-90.0, -330.0, 0.0, -400.0, 100.0, 10.0]);
}

#[test]
fn the_coordinate_system_follows_wholly_by_its_origin_or_not_at_all() {
    for (update, to) in
        [("ROTTOT", [500.0, 510.0, 0.0]), ("ROTORG", [510.0, 500.0, 0.0]), ("ROTNUL", [610.0, 400.0, 0.0])]
    {
        let body = format!("{TABLE}D(PART)=TRANS/XORIG,600,YORIG,400\nROTAB/RT(T),INCR,CCW,{update},90\nGOTO/10,0,0\n");
        near(run(&body).completes().moves()[0], to);
    }
}

#[test]
fn a_table_on_a_table_turns_about_its_carried_axis() {
    let tables = "RT(TILT)=ROTDEF/0,0,0,1,0,0\nRT(SPIN)=ROTDEF/0,0,100,0,0,1,RT(TILT)\n";
    let (tilt, spin) = ("ROTAB/RT(TILT),INCR,CCW,ROTTOT,90\n", "ROTAB/RT(SPIN),INCR,CCW,ROTTOT,90\n");
    for order in [[tilt, spin], [spin, tilt]] {
        near(run(&format!("{tables}{}GOTO/10,0,100\n", order.concat())).completes().moves()[0], [0.0, -100.0, 10.0]);
    }
}

#[test]
fn a_feature_is_turned_to_face_the_stylus() {
    let sideways =
        "S(SIDE)=SNSDEF/PROBE,FIXED,CART,-50,0,0,0,0,-1,4\nSNSLCT/S(SIDE)\nF(FACE)=FEAT/PLANE,CART,0,0,0,0,1,0\n";
    assert_eq!(turns(&run(&format!("{TABLE}{sideways}ROTAB/RT(T),F(FACE),ROTTOT,SHORT\n")).completes()), [-90.0]);
    run(&format!("{TABLE}{PROBE}F(FACE)=FEAT/PLANE,CART,0,0,0,0,1,0\nROTAB/RT(T),F(FACE),ROTTOT,CW\n"))
        .fails(Code::Degenerate, 5);
}

#[test]
fn hits_ride_the_table_inside_a_block() {
    // A boss of diameter 100 stands 0.2 off the table's axis, and is always touched from the machine's +X side.
    let boss = || {
        Rig::default().with_centers(|touch| {
            let turned = Rotation3::from_axis_angle(&Vector3::z_axis(), touch.index as f64 * PI / 2.0);
            Point3::new(552.0, 400.0, 0.0) + turned * Vector3::new(0.2, 0.0, 0.0)
        })
    };
    let always = ["50,0,0,1,0,0"; 4];
    let following = ["50,0,0,1,0,0", "0,-50,0,0,-1,0", "-50,0,0,-1,0,0", "0,50,0,0,1,0"];
    for (update, touches) in [("ROTNUL", always), ("ROTORG", always), ("ROTTOT", following)] {
        let block = touches.map(|touch| ptmeas(&[touch])).join(&format!("ROTAB/RT(T),INCR,CCW,{update},90\n"));
        let head =
            format!("{TABLE}{PROBE}D(HUB)=TRANS/XORIG,500,YORIG,400\nF(B)=FEAT/CIRCLE,OUTER,CART,0,0,0,0,0,1,100\n");
        let run = boss().run(&format!("{head}MEAS/CIRCLE,F(B),4\n{block}ENDMES\n")).completes();
        run.touches().iter().for_each(|touch| near(touch.target.into(), [550.0, 400.0, 0.0]));
        near(run.point("B"), if update == "ROTORG" { [0.0, -0.2, 0.0] } else { [0.2, 0.0, 0.0] });
        near(run.diameter("B"), [100.0]);
    }
}

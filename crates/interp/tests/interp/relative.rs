//! `RMEAS`, on a sheet that lies off its drawing.

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_record::Code;

use crate::part::{near, ptmeas};
use crate::rig::{PROBE, Rig, run};

/// A sheet drawn in the plane Z = 0 that lies at `pose`. Touches from above meet it; all others land as they are aimed.
fn sheet(pose: Isometry3<f64>) -> Rig {
    Rig::default().with_centers(move |touch| {
        let (ball, normal) = (touch.target + *touch.normal * 2.0, pose * Vector3::z());
        let gap = normal.dot(&(ball - pose * Point3::origin())) - 2.0;
        if touch.normal.z > 0.5 { ball - *touch.normal * gap / touch.normal.dot(&normal) } else { ball }
    })
}

fn raised() -> Isometry3<f64> {
    Isometry3::translation(0.0, 0.0, 1.5)
}

fn tilted() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(0.0, 0.0, 1.5), Vector3::new(0.05, 0.0, 0.0))
}

const HOLE: &str = "F(A)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,12\n";

#[test]
fn a_hole_is_touched_at_its_depth_below_the_sampled_sheet() {
    let one = sheet(raised())
        .run(&format!("{PROBE}SNSET/DEPTH,0.5\n{HOLE}RMEAS/CIRCLE,F(A),4,VECBLD,3,1\nENDMES\n"))
        .completes();
    near(one.touches()[0].target.into(), [9.0, 0.0, 0.0]);
    near([one.touches()[1].target.z, one.point("A")[2], f64::from(one.feature("A").hits)], [1.0, 1.5, 4.0]);

    let three = sheet(tilted()).run(&format!("{PROBE}{HOLE}RMEAS/CIRCLE,F(A),4,VECBLD,3,3\nENDMES\n")).completes();
    near(three.direction("A"), (tilted() * Vector3::z()).into());
    assert!(three.touches()[3..].iter().all(|touch| tilted().inverse_transform_point(&touch.target).z.abs() < 1e-9));
    run(&format!("{PROBE}{HOLE}RMEAS/CIRCLE,F(A),4,VECBLD,3,1+1\nENDMES\n")).fails(Code::Value, 4);
}

#[test]
fn touches_and_moves_follow_a_reference_feature() {
    let reference = "F(R)=FEAT/POINT,CART,20,0,0,0,0,1\nFA(R)=FEAT/POINT,CART,21,2,3,0,0,1\n";
    let touches = ptmeas(&["6,0,0,-1,0,0", "0,6,0,0,-1,0", "-6,0,0,1,0,0"]);
    let run =
        run(&format!("{PROBE}{reference}{HOLE}RMEAS/CIRCLE,F(A),3,FA(R)\nGOTO/0,0,9\n{touches}ENDMES\nGOTO/0,0,9\n"))
            .completes();
    assert_eq!(run.moves(), [[1.0, 2.0, 12.0], [0.0, 0.0, 9.0]]);
    near(run.point("A"), [1.0, 2.0, 3.0]);
    assert_eq!(run.feature("A").nominal.point, Some([0.0; 3]));
}

#[test]
fn a_reference_plane_also_turns_the_feature() {
    let plane = "F(R)=FEAT/PLANE,CART,0,0,0,0,0,1\nMEAS/PLANE,F(R),4\nENDMES\n";
    let body =
        format!("{PROBE}{plane}F(A)=FEAT/CYLNDR,INNER,CART,0,0,0,0,0,-1,12,10\nRMEAS/CYLNDR,F(A),8,FA(R)\nENDMES\n");
    near(sheet(tilted()).run(&body).completes().direction("A"), (tilted() * -Vector3::z()).into());
}

#[test]
fn an_edge_is_touched_below_the_surface_beside_it() {
    let body = format!(
        "{PROBE}SNSET/DEPTH,0.4\nF(A)=FEAT/EDGEPT,CART,10,0,0,1,0,0,0,0,1\nRMEAS/EDGEPT,F(A),1,VECBLD,0,1,5\nENDMES\n"
    );
    let run = sheet(raised()).run(&body).completes();
    near(run.touches()[0].target.into(), [5.0, 0.0, 0.0]);
    near(run.moves()[0], [15.0, 0.0, 6.5]);
    near(run.touches()[1].target.into(), [10.0, 0.0, 1.1]);
    near(run.point("A"), [10.0, 0.0, 1.5]);
}

#[test]
fn a_point_is_compensated_along_the_sampled_normal() {
    let run = sheet(tilted())
        .run(&format!("{PROBE}F(A)=FEAT/POINT,CART,0,30,0,0,0,1\nRMEAS/POINT,F(A),1,VECBLD,2,3\nENDMES\n"))
        .completes();
    near(run.direction("A"), (tilted() * Vector3::z()).into());
    near([tilted().inverse_transform_point(&run.point("A").into()).z], [0.0]);
}

#[test]
fn a_touch_along_an_axis_is_compensated_along_the_nominal() {
    let point = format!("{PROBE}F(A)=FEAT/POINT,CART,1,2,3,0,0.6,0.8\n");
    let along = run(&format!("{point}RMEAS/POINT,F(A),1,ZAXIS\nENDMES\n")).completes();
    near(along.touches()[0].normal.into_inner().into(), [0.0, 0.0, 1.0]);
    near(along.point("A"), [1.0, 2.0, 3.0]);
    run(&format!("{point}RMEAS/POINT,F(A),1,XAXIS\nENDMES\n")).fails(Code::Degenerate, 5);
}

#[test]
fn a_curve_follows_its_own_last_hit() {
    let touches = ptmeas(&["0,0,0,0,0,1", "0,10,0,0,0,1", "0,20,0,0,0,1"]);
    let run = sheet(raised())
        .run(&format!("{PROBE}F(A)=FEAT/GCURVE,CART,0,0,0,1,0,0\nRMEAS/GCURVE,F(A),3,F(A)\n{touches}ENDMES\n"))
        .completes();
    near([0, 1, 2].map(|k| run.touches()[k].target.z), [0.0, 1.5, 1.5]);
}

#[test]
fn a_slots_first_two_touches_turn_the_others() {
    let turn = Isometry3::rotation(Vector3::z() * 0.05);
    let rig = Rig::default().with_centers(move |touch| {
        let ball = touch.target + *touch.normal * 2.0;
        if touch.index < 2 { turn * ball } else { ball }
    });
    let reference = crate::part::given("R", "POINT,CART,0,0,0,0,0,1");
    let slot = "F(A)=FEAT/CPARLN,INNER,ROUND,CART,0,0,0,0,0,1,1,0,0,40,10\nRMEAS/CPARLN,F(A),6,FA(R),ORIENT\nENDMES\n";
    let run = rig.run(&format!("{PROBE}{reference}{slot}")).completes();
    near(run.actual("A").orientation.unwrap(), (turn * Vector3::x()).into());
    near([run.actual("A").width.unwrap()], [10.0]);
}

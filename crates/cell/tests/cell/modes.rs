//! Time: trapezoid moves, the three carriage modes, tables, sensor changes and FLY.

use tandem_record::{Position, SpanKind};

use crate::rig::*;

fn durations(run: &Run, device: &str, kind: SpanKind) -> Vec<f64> {
    run.spans(device, kind).iter().map(|span| ((span.end - span.start) * 1e6).round() / 1e6).collect()
}

fn two_rows(mode: &str) -> String {
    let left = |k: i32| point(&format!("L{k}"), [100.0 + 170.0 * f64::from(k), 200.0, 0.0]);
    let right = |k: i32| point(&format!("R{k}"), [1900.0 - 30.0 * f64::from(k), 600.0, 0.0]);
    carriages(2, mode, &[&arm(1, &(left(0) + &left(1))), &arm(2, &(right(0) + &right(1))), &arm(1, &left(2))])
}

#[test]
fn moves_take_trapezoid_time_at_the_programmed_pace() {
    let moves = "GOTO/1100,500,100\nGOTO/1100,590,100\nGOTO/1100,590,100\nFEDRAT/POSVEL,MMPS,100\nGOTO/100,590,100\n";
    let run = run(&program(moves), &cell(&[100.0]), "").completes();
    assert_eq!(durations(&run, "ARM1", SpanKind::Move), [2.5, 0.6, 10.1]);
    assert_near(run.document.cycle_time, 13.2);
}

#[test]
fn a_feed_beyond_the_carriage_is_limited_and_said_so() {
    let run = run(&program("FEDRAT/POSVEL,MMPS,900\nGOTO/1100,500,100\n"), &cell(&[100.0]), "").completes();
    assert_eq!(durations(&run, "ARM1", SpanKind::Move), [2.5]);
    assert!(run.warns("its own limit"));
}

#[test]
fn a_touch_is_a_move_a_touch_and_a_move_back() {
    let run = run(&program(&format!("{PROBE}{}", point("A", [100.0, 500.0, 0.0]))), &cell(&[100.0]), "").completes();
    let ways: Vec<_> = run.document.timeline.iter().map(|span| (span.kind, tip(span.to)[2])).collect();
    assert_eq!(ways, [(SpanKind::Move, 5.0), (SpanKind::Touch, 2.0), (SpanKind::Move, 5.0)]);
    assert_eq!(durations(&run, "ARM1", SpanKind::Touch), [0.6]);
    assert_eq!(run.hits[0].time, run.document.timeline[1].end);
}

#[test]
fn seqntl_runs_sections_in_text_order() {
    let run = run(&two_rows("SEQNTL"), &twin(), "").completes();
    let order: Vec<_> = run.hits.iter().map(|hit| &*hit.feature).collect();
    assert_eq!(order, ["L0", "L1", "R0", "R1", "L2"]);
    let busy: f64 = tandem_record::usage(&run.document.timeline).iter().map(|usage| usage.busy).sum();
    assert_near(run.document.cycle_time, busy);
}

#[test]
fn simul_takes_as_long_as_the_busiest_carriage() {
    let run = run(&two_rows("SIMUL"), &twin(), "").completes();
    let usage = tandem_record::usage(&run.document.timeline);
    assert_near(run.document.cycle_time, usage[0].busy);
    assert_near(run.waited("ARM2", "join"), usage[0].busy - usage[1].busy);
}

#[test]
fn sync_makes_contact_together_though_the_surfaces_lie_at_other_depths() {
    let run = run(&two_rows("SYNC"), &twin(), "[feature.R1]\nshift = [0, 0, -4]\n").completes();
    let contacts = |device| run.spans(device, SpanKind::Touch).iter().map(|span| span.end).collect::<Vec<_>>();
    let (left, right) = (contacts("ARM1"), contacts("ARM2"));
    assert_eq!((left.len(), right.len()), (3, 2));
    left.iter().zip(right).for_each(|(left, right)| assert_near(*left, right));
    assert!(run.waited("ARM2", "sync") > 0.0);
}

#[test]
fn every_mode_gives_the_same_output() {
    let [first, rest @ ..] =
        ["SEQNTL", "SIMUL", "SYNC"].map(|mode| run(&two_rows(mode), &twin(), "seed = 3\nnoise = 0.01\n").completes());
    assert_eq!(first.labels(), ["L0", "L1", "R0", "R1", "L2"]);
    assert!(first.hits.iter().all(|hit| hit.center[2] != 2.0 && (hit.center[2] - 2.0).abs() < 0.06));
    for other in rest {
        assert_eq!((&other.output, &other.document.features), (&first.output, &first.document.features));
    }
}

#[test]
fn a_table_turns_between_phases() {
    let turn = "CRSLCT/ALL\nROTAB/RT(T1),ABSL,SHORT,ROTNUL,270\n";
    let body = ["RT(T1)=ROTDEF/900,400,0,0,0,1\n", &arm(1, "GOTO/100,900,100\n"), turn, &arm(2, "GOTO/1900,0,100\n")];
    let run = run(&carriages(2, "SIMUL", &body), &(twin() + "[[table]]\nname = \"T1\"\n"), "").completes();
    let spin = run.spans("T1", SpanKind::Rotate)[0];
    assert_eq!((spin.start, spin.to), (run.spans("ARM1", SpanKind::Move)[0].end, Position::Angle(-90.0)));
    assert_near(spin.end - spin.start, 2.5);
    assert_eq!(run.spans("ARM2", SpanKind::Move)[0].start, spin.end);
}

#[test]
fn indexing_and_changing_a_sensor_take_their_times() {
    let sensors = "S(DOWN)=SNSDEF/PROBE,INDEX,POL,0,0,0,0,-1,100,4\nS(SIDE)=SNSDEF/PROBE,INDEX,POL,90,0,1,0,0,100,4\n\
        S(BIG)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,8\nSNSLCT/S(DOWN)\nSNSLCT/S(DOWN)\nSNSLCT/S(SIDE)\nSNSLCT/S(BIG)\n";
    let run = run(&program(sensors), &(cell(&[100.0]) + "index_time = 2\nchange_time = 7\n"), "").completes();
    assert_eq!(durations(&run, "ARM1", SpanKind::Change), [2.0, 7.0]);
}

#[test]
fn fly_carries_speed_through_corners() {
    let time = |fly: &str, moves: &str| {
        run(&program(&format!("{fly}{moves}")), &cell(&[100.0]), "").completes().document.cycle_time
    };
    let (straight, corner) = ("GOTO/600,500,100\nGOTO/1100,500,100\n", "GOTO/600,500,100\nGOTO/600,1000,100\n");
    assert_near(time("", straight), 3.0);
    assert_near(time("FLY/10\n", straight), 2.5);
    assert_near(time("FLY/10\n", corner), 2.82);
    assert_near(time("FLY/10\nFLY/OFF\n", corner), 3.0);
}

#[test]
fn a_delay_takes_simulated_time() {
    let run = run(&program("DMESW/DELAY,2.5\n"), "", "").completes();
    assert_eq!((run.document.cycle_time, run.waited("CMM", "delay")), (2.5, 2.5));
}

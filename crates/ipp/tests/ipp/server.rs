//! The virtual CMM, as any client sees it.

use tandem_ipp::{Server, ServerOptions};

use crate::client::{Client, cell, serve};

const BRIDGE: &str = "[[carriage]]\nname = 'CMM'\nmin = [0, 0, 0]\nmax = [900, 900, 500]\nhome = [10, 20, 400]
    [[carriage.sensor]]\nname = 'P1'\ndiameter = 4\ntool = 'Long'\n";

fn bridge() -> Server {
    serve(&cell(BRIDGE), ServerOptions::default())
}

/// So slow that no move of a test ever ends.
fn creeping() -> Server {
    serve(&cell(BRIDGE), ServerOptions { speed: Some(1e-3), ..ServerOptions::default() })
}

#[test]
fn a_touch_reports_the_ball_s_centre_and_then_retracts() {
    let server = bridge();
    let mut client = Client::in_session(&server);
    client.ask("OnPtMeasReport(Z(), ER(), IJK())");
    client.ask("SetProp(Tool.PtMeasPar.Retract(7))");
    assert_eq!(client.ask("PtMeas(X(50), Z(100), IJK(0, 0, 5))"), "# Z(102), ER(2), IJK(0, 0, 1)");
    assert_eq!(client.ask("Get(X(), Y(), Z())"), "# X(50), Y(20), Z(109)");
    assert_eq!(client.ask("PtMeas(X(60))"), "# Z(109), ER(2), IJK(-1, 0, 0)");
}

#[test]
fn nothing_is_done_outside_a_session_or_before_an_error_is_cleared() {
    let server = bridge();
    let mut client = Client::of(&server);
    assert!(client.ask("Home()").contains("0008"));
    client.ask("StartSession()");
    assert_eq!(
        client.ask("GoTo(X(901))"),
        "! Error(3, 2500, \"GoTo\", \"Machine limit encountered [Move Out Of Limits]\")"
    );
    assert_eq!(client.ask("GetErrStatusE()"), "# ErrStatus(1)");
    assert!(client.ask("GetXtdErrStatus()").contains("2500"));
    assert_eq!(client.refused("GoTo(X(5))"), "0514");
    assert_eq!(client.ask("Get(X())"), "# X(10)");
    for (command, code) in
        [("ChangeTool(\"P9\")", "1502"), ("Get(R())", "0506"), ("GoTo(X())", "0502"), ("StartSession()", "0008")]
    {
        assert_eq!(client.refused(command), code, "{command}");
    }
    client.send("7 Home()");
    assert!(client.until("E0000")[0].contains("Illegal tag"));
}

#[test]
fn a_parameter_is_clamped_with_a_warning_and_reset_by_a_tool_change() {
    let server = bridge();
    let mut client = Client::in_session(&server);
    assert!(client.ask("SetProp(Tool.GoToPar.Speed(9000), Tool.PtMeasPar.Search(4))").starts_with("! Error(1, 0504"));
    let query = "GetProp(Tool.GoToPar.Speed(), Tool.PtMeasPar.Search.Act())";
    assert_eq!(client.ask(query), "# Tool.GoToPar.Speed(500), Tool.PtMeasPar.Search.Act(4)");
    client.ask("ChangeTool(\"Long\")");
    assert_eq!(client.ask(query), "# Tool.GoToPar.Speed(500), Tool.PtMeasPar.Search.Act(8)");
}

#[test]
fn an_unhomed_machine_does_not_move() {
    let server = serve(&cell(BRIDGE), ServerOptions { unhomed: true, ..ServerOptions::default() });
    let mut client = Client::in_session(&server);
    assert_eq!((client.ask("IsHomed()"), client.refused("GoTo(X(5))")), ("# IsHomed(0)".into(), "0508".into()));
    assert_eq!(client.ask("Home()") + &client.ask("GoTo(X(5))"), "");
}

#[test]
fn abort_drops_the_queue_and_leaves_the_machine_on_its_way() {
    let server = creeping();
    let mut client = Client::in_session(&server);
    client.ask("OnMoveReportE(Time(0.1), X())");
    client.send("00101 GoTo(X(800))");
    client.until("00101 &");
    client.send("00102 GoTo(X(0))");
    client.until("E0002 # X(");
    client.send("E0103 AbortE()");
    let lines = client.until("E0103 %");
    let starts: Vec<_> =
        lines.iter().map(|line| &line[..7]).filter(|start| !["E0002 #", "00102 &"].contains(start)).collect();
    assert_eq!(starts, ["E0103 &", "00101 !", "00101 %", "00102 !", "00102 %", "E0103 %"]);
    assert_eq!(client.refused("Get(X())"), "0514");
    assert!(client.ask("Get(X())").starts_with("# X(1"));
}

#[test]
fn a_client_that_leaves_stops_the_machine_and_makes_room_for_the_next() {
    let server = creeping();
    let mut first = Client::in_session(&server);
    first.send("00101 GoTo(X(800))");
    first.until("00101 &");
    drop(first);
    assert!(Client::in_session(&server).ask("Get(X())").starts_with("# X(1"));
}

#[test]
fn a_part_coordinate_system_applies_to_targets_and_reports() {
    let server = bridge();
    let mut client = Client::in_session(&server);
    client.ask("SetCsyTransformation(PartCsy, 100, 200, 300, 90, 90, 0)");
    client.ask("SetCoordSystem(PartCsy)");
    assert_eq!(client.ask("GoTo(X(1), Y(2), Z(3))") + &client.ask("Get(Z())"), "# Z(3)");
    client.ask("SetCoordSystem(MachineCsy)");
    assert_eq!(client.ask("Get(X(), Y(), Z())"), "# X(103), Y(201), Z(302)");
}

#[test]
fn scans_of_known_contours_report_their_columns() {
    let server = bridge();
    let mut client = Client::in_session(&server);
    client.ask("OnScanReport(X(), Y())");
    assert_eq!(client.ask("ScanOnLine(10,50,9, 14,50,9, 0,1,0, 2)"), "# 10, 52, 12, 52, 14, 52");
    assert_eq!(client.ask("ScanOnCircle(50,50,9, 60,50,9, 0,0,1, -180, 180, 90)"), "# 58, 50, 50, 42, 42, 50");
}

#[test]
fn a_table_takes_only_the_angles_that_the_cell_file_says() {
    let server = serve(&cell("[[table]]\nname = 'T1'\nipp.range = 'positive'"), ServerOptions::default());
    let mut client = Client::in_session(&server);
    assert_eq!(client.refused("GoTo(R(-90))"), "2505");
    client.ask("AlignPart(1,0,0, 0,-1,0, 0)");
    assert_eq!(client.ask("Get(R())"), "# R(270)");
}

#[test]
fn an_aborted_move_brakes_before_the_abort_ends() {
    let cell = cell("[[carriage]]\nname = 'A'\nspeed = 400\naccel = 8000");
    let server = serve(&cell, ServerOptions { speed: Some(1.0), ..ServerOptions::default() });
    let (port, mut client) = (&server.ports()[0], Client::in_session(&server));
    client.send("00100 GoTo(X(900000))");
    while port.tip().x < 20.0 {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    port.stall(true);
    let before = port.tip().x;
    client.send("E0100 AbortE()");
    let lines = client.until("E0100 %");
    assert!(lines[lines.len() - 3].starts_with("00100 ! Error(2, 0006"), "{lines:?}");
    // 400² / (2 * 8000)
    assert!((port.tip().x - before - 10.0).abs() < 1e-3, "{}", port.tip().x - before);
}

#[test]
fn a_miss_leaves_the_ball_in_the_hole_and_its_wall_is_solid() {
    let text = "DMISMN/'t',05.2\nS(P)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\nSNSLCT/S(P)\nF(A)=FEAT/POINT,CART,0,0,0,0,0,1\n\
        MEAS/POINT,F(A),1\nPTMEAS/CART,0,0,0,0,0,1\nENDMES\nENDFIL\n";
    let (program, cell) =
        (tandem_dmis::load_text(text).program.unwrap().into(), cell("[[carriage]]\nname = 'A'").into());
    let part = tandem_cell::Part::read("part.toml", b"[feature.A]\nmissing = true").unwrap();
    let part = tandem_cell::VirtualPart::new(&program, &cell, &Default::default(), part).unwrap();
    let conditions = tandem_ipp::Conditions { part: Some(std::sync::Mutex::new(part).into()), table_miss: 0.0 };
    let options = ServerOptions { listen: Some("127.0.0.1:0".into()), ..ServerOptions::default() };
    let server = tandem_ipp::Server::start_under(&conditions, &cell, &options).unwrap();
    let mut client = Client::in_session(&server);
    assert_eq!(client.refused("PtMeas(X(0), Y(0), Z(0), IJK(0, 0, 1))"), "1006");
    assert_eq!(client.ask("Get(Z())"), "# Z(-8)");
    assert_eq!(client.refused("GoTo(X(50), Z(4))"), "1001");
    assert_eq!([client.ask("GoTo(Z(4))"), client.ask("GoTo(X(50))")], ["", ""]);
}

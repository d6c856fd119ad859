//! How the choice of a tip and of a head's angles reaches a controller.

use std::sync::Arc;

use tandem_cell::JobSpec;
use tandem_ipp::ServerOptions;
use tandem_record::{Code, Document, JobState, Position, SpanKind};

use crate::client::{cell, serve};
use crate::scripted::Controller;

/// A tilts towards +X, and the second tip is cranked.
const STAR: &str = "SW(H)=WRIST/ROTCEN,0,0,0,0,0,1,1,0,0,ANGLE,'B',-180,180,7.5,$\n\
    ROTCEN,0,0,0,0,-1,0,0,0,-1,ANGLE,'A',0,105,7.5,MNTLEN,0,0,0\n\
    SS(T)=SENSOR/MLTPRB,2,'DOWN',0,0,-200,0,0,-1,4,'HOOK',30,0,-200,0,0,-1,4\nS(X)=SNSDEF/BUILD,SW(H),SS(T)\n";

const HOOK: &str = "[[carriage.sensor]]\nname = 'X'\n[[carriage.sensor.variant]]\ntool = 'Hook'\ntip = 'hook'\n";

fn run(body: &str, config: tandem_cell::CellConfig) -> Document {
    let program = tandem_dmis::load_text(&format!("DMISMN/'t',05.2\n{STAR}{body}ENDFIL\n")).program.unwrap();
    let spec = JobSpec {
        cell: Some(Arc::new(config)),
        connect: Some(Box::new(tandem_ipp::connect)),
        ..JobSpec::new(Arc::new(program))
    };
    let (sender, events) = crossbeam_channel::unbounded();
    tandem_cell::start(spec, move |event| sender.send(event).map_err(|cause| cause.to_string())).wait();
    let mut document = Document::new(JobState::Queued, false);
    events.try_iter().for_each(|event| document.apply(event));
    document
}

/// The commands about tools that a completed job sends.
#[track_caller]
fn told(body: &str, settings: &str) -> Vec<String> {
    let controller = Controller::start(|_| None);
    let document = run(body, controller.cell(settings));
    assert_eq!(document.state, JobState::Completed, "{:#?}", document.diagnostics);
    controller.all_heard().into_iter().filter(|command| command.contains("Tool(")).collect()
}

#[test]
fn a_variant_with_angles_is_a_tool_of_its_own() {
    let turned = "[[carriage.sensor.variant]]\ntool = 'Hook180'\ntip = 'HOOK'\nangles = [-180, 0]\n";
    let sent = told("SNSLCT/S(X),'HOOK',SW(H),'B',180,'A',0\n", &format!("{HOOK}{turned}"));
    assert_eq!(sent, ["ChangeTool(\"Hook180\")"]);
}

#[test]
fn a_head_that_aligns_fully_is_told_where_a_cranked_tip_is() {
    let sent = told("SNSLCT/S(X),'HOOK',SW(H),'B',90,'A',0\n", &format!("ipp.aligns_fully = true\n{HOOK}"));
    assert_eq!(sent, ["ChangeTool(\"Hook\")", "AlignTool(0, 0, 1, 0, 1, 0, 2, 2)"]);
}

#[test]
fn what_cannot_be_told_is_refused_before_any_motion() {
    let (hook, down) = ("SNSLCT/S(X),'HOOK',SW(H),'B',90,'A',0\n", "SNSLCT/S(X),'DOWN',SW(H),'B',90,'A',0\n");
    let fixed = |x: u32| format!("S(F)=SNSDEF/PROBE,FIXED,CART,{x},0,-70,0,0,-1,4\nSNSLCT/S(F)\n");
    for (selection, settings) in [(hook, ""), (hook, HOOK), (down, ""), (&(fixed(0) + &fixed(50)), "")] {
        let server = serve(&cell(""), ServerOptions::default());
        let driver = format!("driver = 'ipp://{}'\nipp.timeout = 60\n", server.ports()[0].address);
        let config = cell(&format!("[[carriage]]\nname = 'CMM'\n{driver}{settings}"));
        let document = run(&format!("GOTO/50,0,0\n{selection}"), config);
        assert!(
            document.diagnostics.iter().any(|found| found.code == Code::Unsupported),
            "{:#?}",
            document.diagnostics
        );
        assert_eq!((document.state, document.timeline.len()), (JobState::Failed, 0));
    }
}

#[test]
fn the_virtual_cmm_swings_a_tool_whose_offset_it_knows() {
    let listed = "[[carriage.sensor]]\nname = 'X'\ndiameter = 4\noffset = [0, 0, -200]\n";
    let server = serve(&cell(&format!("[[carriage]]\nname = 'CMM'\n{listed}")), ServerOptions::default());
    let driver = format!("driver = 'ipp://{}'\nipp.timeout = 60\n", server.ports()[0].address);
    let body =
        "SNSLCT/S(X),'DOWN',SW(H),'B',0,'A',0\nGOTO/0,0,0\nSNSLCT/S(X),'DOWN',SW(H),'B',0,'A',90\nGOTO/0,0,300\n";
    let document = run(body, cell(&format!("[[carriage]]\nname = 'CMM'\nipp.aligns_fully = true\n{driver}{listed}")));
    let last = document.timeline.iter().rfind(|span| span.kind == SpanKind::Move).unwrap();
    let Position::Tip(from) = last.from else { panic!("{last:?}") };
    assert_eq!(from.map(f64::round), [200.0, 0.0, 200.0]);
}

#[test]
fn a_first_selection_swings_from_where_the_controller_says_that_the_stylus_points() {
    // The tip is at (1, 2, 3), so a probe that points along +X comes down through this.
    let post = "[[zone]]\nname = 'POST'\nmin = [-70, -10, -150]\nmax = [-50, 10, -130]\n";
    let state_after = |answer: &str| {
        let controller =
            Controller::answering("GetProp(Tool.Alignment", &format!("@ &\n@ # Tool.Alignment({answer})\n@ %\n"));
        run("SNSLCT/S(X),'DOWN',SW(H),'B',0,'A',0\n", controller.cell(&format!("ipp.aligns_fully = true\n{post}")))
            .state
    };
    assert_eq!(
        ["-1, 0, 0", "0, 0, 1", "0"].map(state_after),
        [JobState::Failed, JobState::Completed, JobState::Completed]
    );
}

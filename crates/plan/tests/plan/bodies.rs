//! What `verify` finds beside the program's straight moves, and what it says that it has not checked.

use tandem_record::Code::{Collision, Unsupported};
use tandem_record::Severity;

use crate::parts::{HEAD, gantry};
use crate::support::{codes, line_of, phase, verify};

fn notes(text: &str, cell: &str) -> Vec<String> {
    let found = verify(text, cell).diagnostics.into_iter();
    found.filter(|note| note.severity == Severity::Note).map(|note| note.message).collect()
}

fn gantry_with(keys: &str) -> String {
    gantry(2, 2000.0).replace("ram_radius", &format!("{keys}\nram_radius"))
}

#[test]
fn a_corner_that_is_flown_is_wider_than_its_moves() {
    // A2 stands 110 mm inside both legs of the corner, and the rams need 100.
    let text =
        |fly: &str| phase("SIMUL", &[(1, &format!("{fly};GOTO/1200,390,120;GOTO/2110,390,120;GOTO/2110,1100,120"))]);
    assert_eq!(codes(&verify(&text("FLY/OFF"), &gantry(2, 2000.0))), []);
    assert_eq!(codes(&verify(&text("FLY/300"), &gantry(2, 2000.0))), [Collision]);
    let post = gantry(2, 3000.0) + "[[zone]]\nname = 'POST'\nmin = [1990, 490, 0]\nmax = [2010, 510, 400]\n";
    assert_eq!(["FLY/OFF", "FLY/300"].map(|fly| codes(&verify(&text(fly), &post))), [vec![], vec![Collision]]);
}

#[test]
fn an_interrupt_routine_is_verified_from_wherever_it_may_come() {
    let text = |park: u32, during: &str| {
        phase("SIMUL", &[(1, &format!("@SETINT(DOOR,PARK);{during};GOTO/0,0,120;GOTO/2300,0,120"))])
            .replace("CRMODE", &format!("M(PARK)=MACRO\nGOTO/INCR,{park},0,1,0\nENDMAC\nCRMODE"))
    };
    let machine = gantry(2, 2000.0);
    // Neither end of the long move is near A2, which stands at (2000, 500).
    assert_eq!(codes(&verify(&text(401, ""), &machine)), [Collision]);
    assert_eq!(codes(&verify(&text(401, "@DISABLE(DOOR)"), &machine)), []);
    let short = verify(&text(399, ""), &machine);
    assert!(short.diagnostics.iter().all(|found| found.severity == Severity::Note), "{short:?}");
}

#[test]
fn columns_without_a_rail_and_a_change_without_a_rack_are_notes() {
    let text = phase("SIMUL", &[(1, "S(LONG)=SNSDEF/PROBE,FIXED,CART,0,0,-90,0,0,-1,2;SNSLCT/S(LONG)")]);
    let found = notes(&text, &gantry(2, 2000.0));
    assert!(found.len() == 2 && found.iter().any(|note| note.contains("columns")), "{found:?}");
    let whole = gantry_with("rail = \"BED\"\nwidth = 300\nrack = { min = [0, 0, 100], max = [50, 50, 150] }");
    assert_eq!(notes(&text, &whole), [""; 0]);
}

#[test]
fn a_tip_that_a_controller_cannot_be_told_is_found() {
    let star = "SS(T)=SENSOR/MLTPRB,2,'DOWN',0,0,-50,0,0,-1,4,'SIDE',20,0,-30,1,0,0,4\nSX(E)=EXTENS/0,0,-10\nS(X)=SNSDEF/BUILD,SX(E),SS(T)\n";
    let text = format!("{HEAD}{star}SNSLCT/S(X),'SIDE'\nENDFIL\n");
    assert_eq!(codes(&verify(&text, &gantry(2, 2000.0))), []);
    let real = verify(&text, &gantry(1, 2000.0).replace("ram_radius", "driver = 'ipp://127.0.0.1:9'\nram_radius"));
    assert_eq!((codes(&real), real.diagnostics[0].line), (vec![Unsupported], Some(line_of(&text, "SNSLCT"))));
}

#[test]
fn a_probe_that_is_named_too_late_to_be_checked_is_pointed_out() {
    let (master, select) = ("S(P)=SNSDEF/PROBE,FIXED,CART,0,80,-90,0,0,-1,4\n", "SNSLCT/S(P)\n");
    let (tip, travel) = ("S(Q)=SNSDEF/PROBE,FIXED,S(P),CART,30,0,0,4\n", "GOTO/100,100,100\n");
    let said = |lines: [&str; 4]| {
        let found = verify(&format!("{HEAD}{}ENDFIL\n", lines.concat()), &gantry(1, 2000.0)).diagnostics;
        found.into_iter().map(|remark| remark.message).collect::<String>()
    };
    assert_eq!(said([master, tip, select, travel]), "");
    assert!(said([master, tip, travel, select]).contains("before its first SNSLCT"));
    assert!(said([master, select, tip, travel]).contains("S(Q) is added to a star"));
}

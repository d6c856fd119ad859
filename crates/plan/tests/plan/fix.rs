use tandem_plan::{Fixed, fix};
use tandem_record::Code;

use crate::parts::gantry;
use crate::support::{codes, phase, verify, with_source};

fn fixed(bytes: &[u8]) -> Fixed {
    with_source(bytes, &gantry(2, 2000.0), |source| fix(source).unwrap())
}

/// The fixed text, which must verify and be the original but for new lines.
fn repaired(text: &str) -> String {
    let result = String::from_utf8(fixed(text.as_bytes()).bytes).unwrap();
    assert_eq!(codes(&verify(&result, &gantry(2, 2000.0))), [], "{result}");
    assert_eq!(result.split_inclusive('\n').filter(|line| !line.contains("KEEP_APART")).collect::<String>(), text);
    result.replace("KEEP_APART_", "").replace(",500,120", "").replace("CZSLCT/", "").replace('\n', " ")
}

#[test]
fn a_zone_holds_only_the_moves_that_need_it() {
    let result = repaired(&phase("SIMUL", &[(1, "300;600;1000;601;0"), (2, "1400;1000;1401;2000")]));
    assert!(result.contains("GOTO/600 CZ(1),ON GOTO/1000 GOTO/601 CZ(1),OFF GOTO/0"), "{result}");
}

#[test]
fn hazards_in_different_places_get_different_zones() {
    let visits = |x: u32| [100, 900].map(|y| format!("GOTO/{x},{y},120;GOTO/1000,{y},120;GOTO/{x},{y},120")).join(";");
    assert_eq!(fixed(phase("SIMUL", &[(1, &visits(600)), (2, &visits(1400))]).as_bytes()).zones, 2);
}

#[test]
fn a_zone_goes_round_a_whole_loop_or_branch_that_it_cannot_end_inside() {
    let result =
        repaired(&phase("SIMUL", &[(1, "DECL/INTGR,K;DO/K,1,3;GOTO/1000+K,500,120;ENDDO;0"), (2, "1000;2000")]));
    assert!(result.contains("CZ(1),ON DO/K,1,3"), "{result}");
    let result = repaired(&phase("SIMUL", &[(1, "IF/(1.LT.2);1000;ELSE;10;ENDIF;0"), (2, "1000;2000")]));
    assert!(result.contains("CZ(1),ON IF/"), "{result}");
}

#[test]
fn a_macro_gets_the_zone_only_if_it_is_called_once() {
    let definition = "M(VISIT)=MACRO/PX;300;GOTO/PX,500,120;301;ENDMAC";
    let once = repaired(&phase("SIMUL", &[(1, &format!("{definition};CALL/M(VISIT),1000")), (2, "1000;2000")]));
    assert!(once.contains("GOTO/300 CZ(1),ON GOTO/PX"), "{once}");
    let twice = format!("{definition};CALL/M(VISIT),1000;CALL/M(VISIT),400");
    let twice = repaired(&phase("SIMUL", &[(1, &twice), (2, "1000;2000")]));
    assert!(twice.contains("CZ(1),ON CALL/M(VISIT),1000 CZ(1),OFF"), "{twice}");
}

#[test]
fn a_new_zone_does_not_deadlock_with_an_old_one() {
    let result = repaired(&phase("SIMUL", &[(1, "1000;+X;10;-X"), (2, "+X;1900;1000;2000;-X")]));
    assert!(result.contains("CZ(1),ON CZ(X),ON GOTO/1900"), "{result}");
}

#[test]
fn a_carriage_that_stays_in_the_way_is_left_to_the_programmer() {
    let text = phase("SIMUL", &[(1, "1000"), (2, "1000;2000")]);
    let result = fixed(text.as_bytes());
    assert_eq!((result.bytes, result.remaining[0].code), (text.into_bytes(), Code::Collision));
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let text = phase("SIMUL", &[(1, "$$ größer;1000;GOTO/0,$\n500,120"), (2, "1000;2000")]);
    let plain = String::from_utf8(fixed(text.as_bytes()).bytes).unwrap();
    assert!(plain.contains("GOTO/0,$\n500,120\nCZSLCT"), "{plain}");
    let forms: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.replace('\n', "\r").chars().map(|c| c as u8).collect(),
    ];
    for saved in forms {
        assert_eq!(fixed(&saved(&text)).bytes, saved(&plain));
    }
}

//! The corners of PC-DMIS's types that the manual's tables leave out.

use tandem_expr::Evaluator;

use crate::part::{answer, part};

#[test]
fn values_change_type_as_pc_dmis_has_it() {
    for (text, want) in [
        ("`3/8", "0.375"),
        ("V=\"slot\"; V[3]=4; W=V; V=6; ARRAY(W,V)", "(([3]=4), 6)"),
        ("V=ARRAY(1,2); W=V; W[1]=9; V[1]", "1"),
        ("V.Z=MPOINT(2,4,6); V.Z.Y", "4"),
        ("V=ARRAY(\"a\",{B1},FUNCTION((),7)); V[2].D+V[3]()", "15"),
        ("V=\"B1\"; W={V}; DOUBLE(W.XYZ)", "10"),
        ("\"no. \"+2+\": \"+P[2].XYZ", "no. 2: 0, 0, 2"),
        ("ARRAY(B2.XYZ>B1.XYZ,B1.XYZ==B1.TXYZ,DOUBLE(P[3].XYZ)==3)", "(1, 1, 1)"),
        (
            "ARRAY(INT(\"8.9\"),INT(\"6, 7, 8\"),DOUBLE(\" -2.5e1 mm\"),STR(6.0),STR(\"ram\"))",
            "(8, 6, -25, \"6\", \"ram\")",
        ),
        ("FORMAT(\"%.1f \",2.26)+FORMAT(\"%.2f\",2.26)", "2.3 2.26"),
        ("FORMAT(\"% d|%.3d|%#o\",MPOINT(5,5,8))+FORMAT(\" %y%#.0f\",3)", " 5|005|010 y3."),
        ("S=\"B1.HIT[2].Y\"; DOT_AT=INDEX(S,\".\"); FUNCTION((A,B),A.B)(LEFT(S,DOT_AT-1),MID(S,DOT_AT))", "4"),
        ("V=B1.ALL; V.TX+V.Radius", "14"),
        ("LEN(SYSTIME())>20", "1"),
        ("SETROTABDATA(\"CENTER\",MPOINT(0,0,0))", "error[denied]"),
    ] {
        assert_eq!(answer(Evaluator::strict(), &part(), text), want, "{text}");
    }
}

#[test]
fn a_lenient_evaluation_has_pc_dmis_s_zeros() {
    for text in
        ["DOUBLE(\"about 3\")", "INT(\"\")", "LN(-1)", "PROBEDATA(\"Colour\")", "GETTRACEVALUE(\"Shift\")", "NEVER_SET"]
    {
        assert!(answer(Evaluator::strict(), &part(), text).starts_with("error["), "{text}");
        assert_eq!(answer(Evaluator::lenient(), &part(), text), "0", "{text}");
    }
}

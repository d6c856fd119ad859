//! Reading output files.

use tandem_dmis::import;
use tandem_record::{Characteristic, Code, Document, JobState, Status, Verdict};

fn read(body: &str) -> Document {
    let mut inspections = import("a.dmo", &format!("FILNAM/'a',05.2\nUNITS/MM,ANGDEC\n{body}ENDFIL\n")).unwrap();
    assert_eq!(inspections.len(), 1);
    inspections.remove(0).document
}

/// Nominal, measured, lower and upper.
fn numbers(characteristic: &Characteristic) -> [Option<f64>; 4] {
    let Characteristic { nominal, measured, lower, upper, .. } = *characteristic;
    [nominal, measured, lower, upper].map(|number| number.map(|number| (number * 1e6).round() / 1e6))
}

const BORE: &str = "F(B)=FEAT/CIRCLE,INNER,CART,30,40,0,0,0,1,12\nFA(B)=FEAT/CIRCLE,INNER,CART,30.1,40,0,0,0,1,12.04\n";

#[test]
fn each_kind_of_tolerance_gives_its_own_quantity() {
    for (nominal, actual, expected) in [
        ("DIAM,-0.1,0.2", "DIAM,0.04,INTOL", [Some(12.0), Some(12.04), Some(11.9), Some(12.2)]),
        ("RAD,-0.1,0.1", "RAD,0.02,MINMAX,0.01,0.03,INTOL", [Some(6.0), Some(6.02), Some(5.9), Some(6.1)]),
        ("CORTOL,XAXIS,-1,1", "CORTOL,XAXIS,0.1,INTOL", [Some(30.0), Some(30.1), Some(29.0), Some(31.0)]),
        ("CORTOL,RADIUS,-1,1", "CORTOL,RADIUS,0.06,INTOL", [Some(50.0), Some(50.06), Some(49.0), Some(51.0)]),
        ("USETOL,'x'", "USETOL,INTOL,'CHECK',3.2,2,4", [Some(3.0), Some(3.2), Some(2.0), Some(4.0)]),
        ("CIRLTY,0.05", "CIRLTY,0.02,INTOL", [Some(0.0), Some(0.02), None, Some(0.05)]),
        ("POS,2D,0.1,MMC,DAT(A)", "POS,2D,0.2,INTOL,MMC,0.24,DAT(A)", [Some(0.0), Some(0.2), None, Some(0.24)]),
        ("POS,2D,0.3,DAT(A),MMC", "POS,2D,0.2,INTOL,DAT(A),MMC,9", [Some(0.0), Some(0.2), None, Some(0.3)]),
        ("ANGLR,30,0.1,DAT(A)", "ANGLR,0.07,INTOL,0.1,DAT(A)", [Some(0.0), Some(0.07), None, Some(0.1)]),
        ("PROFS,0,0.4", "PROFS,-0.05,0.3,OUTOL", [Some(0.0), Some(-0.05), Some(0.0), Some(0.4)]),
        ("ANGLB,45:30:00,-1,1", "ANGLB,45:45:00,INTOL", [Some(45.5), Some(45.75), Some(44.5), Some(46.5)]),
        (
            "DISTB,NOMINL,50,-1,1,PT2PT",
            "DISTB,INTOL,NOMINL,50.2,-1,1,PT2PT",
            [Some(50.0), Some(50.2), Some(49.0), Some(51.0)],
        ),
        (
            "DISTB,LIMIT,49,51,XAXIS",
            "DISTB,INTOL,LIMIT,49.3,50.2,XAXIS",
            [Some(50.0), Some(49.3), Some(49.0), Some(51.0)],
        ),
        (
            "DIAM,-0.1,0.1,MINMAX",
            "DIAM,0.04,OUTOL,MINMAX,-0.02,0.15",
            [Some(12.0), Some(12.15), Some(11.9), Some(12.1)],
        ),
        (
            "DISTB,NOMINL,50,-1,1,PT2PT",
            "DISTB,OUTOL,NOMINL,50.2,-1.4,0.9,PT2PT",
            [Some(50.0), Some(48.6), Some(49.0), Some(51.0)],
        ),
        (
            "DISTB,NOMINL,50,-1,1,PT2PT",
            "DISTB,OUTOL,NOMINL,52,-1,1,PT2PT",
            [Some(50.0), Some(52.0), Some(49.0), Some(51.0)],
        ),
        ("USETOL,'no burr'", "USETOL,INTOL,'no burr'", [None; 4]),
    ] {
        let document = read(&format!("{BORE}T(T)=TOL/{nominal}\nTA(T)=TOL/{actual}\n"));
        assert_eq!((numbers(&document.characteristics[0]), &document.diagnostics), (expected, &vec![]), "{actual}");
    }
}

#[test]
fn a_tolerance_of_two_rows_gives_two_characteristics() {
    let document = read(&format!(
        "{BORE}T(T)=TOL/COMPOS,PATERN,0.8,MMC,DAT(A),DAT(B),FEATUR,0.2,DAT(A)\n\
         TA(T)=TOL/COMPOS,PATERN,0.5,INTOL,MMC,0.9,DAT(A),DAT(B),FEATUR,0.3,OUTOL,0.2,DAT(A)\n\
         TA(P)=TOL/CPROFS,-0.3,0.1,RULEINTOL,0,0.004,-0.02,0.05,OUTOL\n"
    ));
    let rows: Vec<_> =
        document.characteristics.iter().map(|c| (c.measured.unwrap(), c.upper, c.status, c.datums.len())).collect();
    let (inside, out) = (Status::In, Status::Out);
    assert_eq!(
        rows,
        [(0.5, Some(0.9), inside, 2), (0.3, Some(0.2), out, 1), (-0.3, None, inside, 0), (0.05, None, out, 0)]
    );
    assert_eq!(document.characteristics[2].uncertainty, Some(0.008));
}

#[test]
fn units_and_polar_coordinates_are_converted() {
    let document =
        read("UNITS/INCH,ANGRAD\nWKPLAN/YZPLAN\nFA(C)=FEAT/CONE,OUTER,POL,2,1.5707963267948966,1,0,0,2,0.5\n");
    let (feature, [x, y, z]) = (&document.features[0], document.features[0].actual.point.unwrap());
    assert_eq!(
        (x, y.round(), z, feature.actual.direction, feature.inner),
        (25.4, 0.0, 50.8, Some([0.0, 0.0, 1.0]), Some(false))
    );
    assert_eq!(feature.actual.angle, Some(0.5_f64.to_degrees()));
}

#[test]
fn the_verdict_is_the_files_own() {
    assert_eq!(read(&format!("{BORE}T(T)=TOL/DIAM,-1,1\nTA(T)=TOL/DIAM,0.04,OUTTOL\n")).verdict, Verdict::Fail);
    assert_eq!(read(&format!("{BORE}T(T)=TOL/DIAM,0,0.01\nTA(T)=TOL/DIAM,0.04,INTOL\n")).verdict, Verdict::Pass);
    assert_eq!(read(&format!("{BORE}TA(T)=TOL/DIAM,0.04\n")).verdict, Verdict::Undecided);
    assert_eq!(
        read("FA(B)=FEAT/CIRCLE,INNER,CART,****,0,0,0,0,1,4\nTA(T)=TOL/DIAM,0,INTOL\n").verdict,
        Verdict::Undecided
    );
}

#[test]
fn what_other_systems_add_or_leave_out_does_no_harm() {
    let document = read(
        "FA(B)=FEAT/CYLINDER,CART,1,2,3,0,0,1,8\nFA(P)=FEAT/POINT,CART,4,5,6,0,0,1,0\nTA(X)=TOL/CORTOL,XAXIS,0.5,INTOL,0\n",
    );
    let [bore, point] = &document.features[..] else { panic!("{document:?}") };
    assert_eq!(
        (&*bore.kind, bore.actual.diameter, bore.inner, point.actual.point),
        ("CYLNDR", Some(8.0), None, Some([4.0, 5.0, 6.0]))
    );
    assert_eq!(numbers(&document.characteristics[0]), [Some(3.5), Some(4.0), None, None]);
    assert!(document.diagnostics.iter().all(|diagnostic| diagnostic.code == Code::Vendor));
}

#[test]
fn a_result_belongs_to_the_features_of_its_output_or_else_to_the_last_one() {
    let point = |name: &str| format!("FA({name})=FEAT/POINT,CART,0,0,0,0,0,1\n");
    let (a, b, c) = (point("A"), point("B"), point("C"));
    let result = |name: &str| format!("TA({name})=TOL/PROFP,0,INTOL\n");
    let document = read(&format!("OUTPUT/FA(A),FA(B),TA(D)\n{a}{b}{}{c}{}{a}", result("D"), result("E")));
    let subjects: Vec<_> =
        document.characteristics.iter().map(|characteristic| characteristic.features.join("+")).collect();
    assert_eq!((subjects, document.features.len()), (vec!["A+B".to_owned(), "C".to_owned()], 3));
}

#[test]
fn nominals_may_follow_their_actuals() {
    let (nominal, actual) = BORE.split_at(BORE.find("FA").unwrap());
    let document = read(&format!("{actual}TA(T)=TOL/DIAM,0.04,INTOL\n{nominal}T(T)=TOL/DIAM,0,0.1\n"));
    assert_eq!((document.features[0].nominal.diameter, document.characteristics[0].upper), (Some(12.0), Some(12.1)));
}

#[test]
fn listed_points_belong_to_their_feature() {
    let document =
        read("FA(RIM)=FEAT/GCURVE,CART,0,0,1\n/1,2,3\n/4,5,6\nENDAT\nFA(RIM)=FEAT/GCURVE,RAWDAT\n/7,8,9\nENDAT\n");
    assert!(
        matches!(&document.features[..], [rim] if rim.points == [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]),
        "{document:?}"
    );
}

#[test]
fn the_header_comes_from_the_file() {
    let header =
        read("PS(1)='A, 17'\nPN(1)=PARTID/'hub'\nPR(1)='C'\nQ(1)='shift','night'\nDATE = 2031/07/09\nTIME = 6:05:00\n")
            .header;
    assert_eq!(
        [header.serial, header.part_id, header.measured_at].map(Option::unwrap),
        ["A, 17", "hub", "2031-07-09T06:05:00"]
    );
    assert_eq!(header.qis, [("PARTRV".into(), "C".into()), ("shift".into(), "night".into())].into());
}

#[test]
fn a_date_is_used_only_if_it_has_one_reading() {
    let measured = |lines: &str| read(lines).header.measured_at;
    for lines in [
        "DATE=23.07.2031\nTIME=18:05\n",
        "DATE='07/23/2031'\nTIME=6:05:00 PM\n",
        "DATE=2031-07-23 18:05:00\n",
        "DATE=23-Jul-2031\nTIME=18:05:00.4\n",
    ] {
        assert_eq!(measured(lines).as_deref(), Some("2031-07-23T18:05:00"), "{lines}");
    }
    let doubtful = read("DATE=07/09/2031\n");
    assert!(
        doubtful.header.measured_at.is_none() && doubtful.diagnostics[0].message.contains("2031-07-09 or 2031-09-07")
    );
}

#[test]
fn an_appended_file_holds_several_inspections_and_a_cut_off_one_never_passes() {
    let one = format!("DMISMN/'C:\\jobs\\hub.dmi'\nUNITS/MM,ANGDEC\n{BORE}TA(T)=TOL/DIAM,0.04,INTOL\n");
    let inspections =
        import("a.dmo", &format!("{one}ENDFIL\n{one}FA(C)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,1")).unwrap();
    let found: Vec<_> =
        inspections.iter().map(|i| (i.document.state, i.document.verdict, i.document.features.len())).collect();
    assert_eq!(found, [(JobState::Completed, Verdict::Pass, 1), (JobState::Failed, Verdict::Undecided, 1)]);
    assert_eq!(inspections[0].program.as_deref(), Some("hub"));
}

#[test]
fn what_is_no_output_file_is_refused() {
    for text in
        ["", "feature,x,y,z\n", "DMISMN/'a'\nGOTO/1,2,3\nENDFIL\n", "FILNAM/'a'\nUNITS/FURLONG,ANGDEC\nENDFIL\n"]
    {
        assert_eq!(import("a.dmo", text).unwrap_err().code, Code::Syntax, "{text}");
    }
}

#[test]
fn a_torus_has_its_tubes_radius_and_a_prisms_width_is_not_guessed() {
    let torus = read("FA(O)=FEAT/TORUS,OUTER,CART,0,0,0,0,0,1,60,10.2\nT(R)=TOL/RAD,-1,1\nTA(R)=TOL/RAD,0.1,INTOL\n");
    assert_eq!(numbers(&torus.characteristics[0]), [5.0, 5.1, 4.0, 6.0].map(Some));
    let prism = "FA(K)=FEAT/RCTNGL,OUTER,CART,0,0,0,1,0,0,30.1,0,1,0,20,0,0,1,10\nTA(W)=TOL/WIDTH,0.1,INTOL,LONG\n";
    let width = &read(prism).characteristics[0];
    assert_eq!((width.measured, width.deviation), (None, Some(0.1)));
}

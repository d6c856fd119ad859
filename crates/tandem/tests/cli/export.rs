//! `tandem export`

use crate::support::Bench;

const PROGRAM: &str = "DMISMN/'Step',05.2
FILNAM/'Step',05.2
UNITS/MM,ANGDEC
S(TIP)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2
SNSLCT/S(TIP)
F(STEP)=FEAT/POINT,CART,10,20,30,0,0,1
MEAS/POINT,F(STEP),1
PTMEAS/CART,10,20,30,0,0,1
ENDMES
T(HEIGHT)=TOL/CORTOL,ZAXIS,-0.1,0.1
OUTPUT/FA(STEP),TA(HEIGHT)
ENDFIL
";

fn measured() -> Bench {
    let bench = Bench::new();
    bench.write("step.dmi", PROGRAM).tandem(&["run", "step.dmi", "--db", "tandem.db", "--serial", "SN-5"]).exits(0);
    bench
}

#[test]
fn the_format_comes_from_the_option_or_the_extension() {
    let bench = measured();
    assert_eq!(bench.tandem(&["export", "1"]).exits(0).json()["serial"], "SN-5");
    let csv = bench.tandem(&["export", "1", "--format", "csv"]).exits(0).stdout;
    assert!(csv.contains(",HEIGHT,CORTOL ZAXIS,STEP,,11,mm,30,30,0,29.9,30.1,,,in"), "{csv}");
    for (file, expected) in
        [("a.QIF", "<Direction>ZAXIS"), ("a.dfq", "K0014/1 SN-5"), ("a.dmo", "TA(HEIGHT)="), ("a.html", "✓ Pass")]
    {
        bench.tandem(&["export", "1", "--output", file]).exits(0);
        assert!(bench.read(file).contains(expected), "{file}");
    }
}

#[test]
fn a_refusal_says_why_and_writes_nothing() {
    let bench = measured();
    for (args, reason) in [
        (&["export", "2", "--output", "a.csv"][..], "job 2"),
        (&["export", "1", "--output", "a.xlsx"], "names no format"),
        (&["export", "1", "--db", "other.db"], "other.db"),
        (&["export", "1", "--format", "csv", "--output", "./tandem.db"], "the database itself"),
    ] {
        let ran = bench.tandem(args).exits(2);
        assert!(ran.stderr.contains(reason), "{}", ran.stderr);
    }
    assert!(["a.csv", "a.xlsx", "other.db"].iter().all(|file| !bench.path(file).exists()));
    bench.tandem(&["export", "1"]).exits(0);
}

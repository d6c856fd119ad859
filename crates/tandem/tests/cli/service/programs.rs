//! Small programs and cells for the service's tests.

pub(crate) const CELL: &str = r#"
name = "gauge"
[[carriage]]
name = "CMM"
min = [-100, -100, -100]
max = [900, 300, 300]
home = [0, 0, 50]
[[zone]]
name = "CLAMP"
min = [400, 200, -100]
max = [500, 300, 300]
[[input]]
name = "CURTAIN"
"#;

pub(crate) fn program(body: &str) -> String {
    let probe = "S(TIP)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\nSNSLCT/S(TIP)";
    format!("DMISMN/'test',05.2\nFILNAM/'test',05.2\nUNITS/MM,ANGDEC\n{probe}\n{body}ENDFIL\n")
}

/// Measures and outputs the 20 mm bore `label` at this X, against `±tolerance`.
pub(crate) fn bore(label: &str, x: u32, tolerance: f64) -> String {
    let touch = |(i, j): (i32, i32)| format!("PTMEAS/CART,{},{},0,{},{},0\n", x as i32 + 10 * i, 10 * j, -i, -j);
    let touches = [(1, 0), (0, 1), (-1, 0), (0, -1)].map(touch).concat();
    format!(
        "F({label})=FEAT/CIRCLE,INNER,CART,{x},0,0,0,0,1,20\nGOTO/{x},0,20\nMEAS/CIRCLE,F({label}),4\n{touches}ENDMES\n\
         T(D_{label})=TOL/DIAM,-{tolerance},{tolerance}\nOUTPUT/FA({label}),TA(D_{label})\n"
    )
}

/// One bore, `BORE`, of 20 ± 0.05.
pub(crate) fn one_bore() -> String {
    program(&bore("BORE", 50, 0.05))
}

/// A row of bores, `B0` and so on.
pub(crate) fn row(bores: u32) -> String {
    program(&(0..bores).map(|n| bore(&format!("B{n}"), 30 * (n % 25), 0.05)).collect::<String>())
}

/// Asks for `HEIGHT`, measures a point there, and then the rest.
pub(crate) fn asking(rest: &str) -> String {
    program(&format!(
        "DECL/DOUBLE,HEIGHT\nHEIGHT=PROMPT/'How high?'\nF(TOP)=FEAT/POINT,CART,0,0,HEIGHT,0,0,1\n\
         MEAS/POINT,F(TOP),1\nPTMEAS/CART,0,0,HEIGHT,0,0,1\nENDMES\n{rest}"
    ))
}

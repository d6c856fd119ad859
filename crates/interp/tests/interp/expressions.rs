use tandem_record::Code;

use crate::rig::run;

/// Each expression must give its text; `STR` is put round those that are not strings.
#[track_caller]
fn check(wrap: &str, cases: &[(&str, &str)]) {
    let body: String = cases.iter().map(|(expr, _)| format!("TEXT/OUTFIL,{}\n", wrap.replace('#', expr))).collect();
    let run = run(&body).completes();
    let found: Vec<_> = cases.iter().map(|(expr, _)| *expr).zip(run.texts()).collect();
    assert_eq!(found, cases);
}

#[test]
fn integers_stay_integers_and_operators_bind_by_table_7() {
    let cases =
        [("7/2", "3"), ("-9/4", "-2"), ("7/2.0", "3.5"), ("1.0+(1/2)", "1.0"), ("-3**2", "9"), ("2**2**3", "64")];
    check("STR(#)", &cases);
    check(
        "STR(#)",
        &[("2**(-1)", "0"), ("2.0**(-1)", "0.5"), ("20-5-3", "12"), ("2+3*4", "14"), ("1.0/3", "0.3333333333")],
    );
}

#[test]
fn comparisons_and_logic() {
    let cases = [
        ("2.LT.2.5", "1"),
        ("'ram'.GT.'rack'", "1"),
        ("'ram'.LT.'rams'", "1"),
        ("'a'.EQ.'A'", "0"),
        (".TRUE..OR..TRUE..AND..FALSE.", "0"),
        (".NOT..TRUE..OR..TRUE.", "1"),
        ("VCART(1,2,3).NE.VCART(1,2,4)", "1"),
        (".FALSE..AND.(VAL('x').GT.0)", "0"),
    ];
    check("STR(ORD(#))", &cases);
}

#[test]
fn numeric_functions() {
    let cases = [
        ("ABS(-1.5)", "1.500"),
        ("RTOD(ACOS(0.5))", "60.000"),
        ("RTOD(ASIN(-1))", "-90.000"),
        ("RTOD(ATAN(1))", "45.000"),
        ("RTOD(ATAN2(1,-1))", "135.000"),
        ("COS(DTOR(60))+SIN(DTOR(30))+TAN(DTOR(45))", "2.000"),
        ("LN(EXP(2))+LOG(100)+SQRT(9)", "7.000"),
        ("DBLE(1)/2+RL(1)/4", "0.750"),
        ("INT(-1.9)*10+NINT(-1.5)", "-12.000"),
        ("MN(4,-2,3)*MX(4,-2,9)", "-18.000"),
        ("MOD(-7,3)", "-1.000"),
        ("SIGN(-2,-1)*10+SIGN(3,0)", "23.000"),
        ("VDOT(VUNIT(VCART(0,3,4)),VCART(0,0,10))", "8.000"),
        ("VECZ(VCROSS(VCART(2,0,0),VCART(0,3,0))/2-VCART(0,0,1))", "2.000"),
        ("VECX(2*VPOL(10,60,1))+VMAG(-VCART(3,4,0))", "15.000"),
    ];
    check("STR(#,1:3)", &cases);
}

#[test]
fn string_functions_count_characters() {
    let cases = [
        ("CONCAT('a',CHR(66),LWC('Ç'),UPC('é'))", "aBçÉ"),
        ("SUBSTR('Maße',3)", "ße"),
        ("SUBSTR('probe',2,3)", "ro"),
        ("SUBSTR('probe',2,2)", ""),
        ("SUBSTR('probe',4,2)", ""),
        ("ELEMNT(3,'|','a||c')", "c"),
        ("ELEMNT(4,'|','a||c')", ""),
        ("CONCAT(STR(INDX('Maße','e')),STR(INDX('a','b')),STR(LEN('Maße')),STR(ORD('A')))", "40465"),
        ("CONCAT(RPT('=-',2),TRIM('  x y '))", "=-=-x y"),
        ("CONCAT(STR(12,4),STR(-0.0004,6:3),STR(1234.5,2:1),STR(VAL(' +.5')))", "  12 0.0001234.50.5"),
        ("CONCAT(SDATE(),' ',STIME(),' ',SDATETIME())", "2031/05/06 07:08:09 2031/05/06 07:08:09.000"),
        ("SELAPSETIME('2024/02/28 23:00:00.000','2024/03/01 01:02:03.450',LONG)", "0001 02:02:03.450"),
        ("SELAPSETIME('2024/02/28 23:00:00.000','2024/03/01 01:02:03.450',SHORT)", "0026:02:03.450"),
    ];
    check("#", &cases);
}

#[test]
fn a_seed_repeats_its_random_numbers() {
    let run = run(&"TEXT/OUTFIL,STR(RAND(7))\nTEXT/OUTFIL,STR(RAND())\n".repeat(2)).completes();
    let numbers: Vec<f64> = run.texts().iter().map(|text| text.parse().unwrap()).collect();
    assert_eq!(numbers[..2], numbers[2..]);
    assert!(numbers[0] != numbers[1] && numbers.iter().all(|number| (0.0..1.0).contains(number)));
}

#[test]
fn a_calculation_without_a_result_is_an_error() {
    let impossible = [
        "1/ZERO",
        "1.5/ZERO",
        "SQRT(ZERO-1)",
        "LN(ZERO)",
        "ACOS(2+ZERO)",
        "ATAN2(ZERO,0)",
        "MOD(1,ZERO)",
        "EXP(1000+ZERO)",
        "(ZERO-8)**0.5",
        "(10+ZERO)**30",
        "VAL('1,5')",
        "VAL('inf')",
        "VMAG(VUNIT(VCART(ZERO,0,0)))",
        "LEN(SUBSTR('abc',ZERO))",
        "LEN(CHR(ZERO))",
    ];
    for expression in impossible {
        run(&format!("DECL/INTGR,ZERO\nZERO=ASSIGN/0\nTEXT/OUTFIL,STR({expression})\n")).fails(Code::Value, 3);
    }
}

#[test]
fn a_coordinate_must_be_small_enough_to_calculate_with() {
    run("F(FAR)=FEAT/LINE,BND,CART,10.0**300,0,0,1,0,0,0,0,1\n").fails(Code::Value, 1);
}

#[test]
fn numbers_are_rounded_exactly() {
    for places in [0, 1, 3, 6, 12, 15] {
        let values = [0.125, 2.5, 1.0005, -7.9999996, 20.0, 0.95, 123456.7890125, -98765432109.87654];
        let body: String = values.iter().map(|value| format!("TEXT/OUTFIL,STR({value:?},1:{places})\n")).collect();
        assert_eq!(run(&body).completes().texts(), values.map(|value: f64| format!("{value:.places$}")));
    }
}

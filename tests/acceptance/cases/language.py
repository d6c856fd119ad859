"""The DMIS language, and programs as people and other systems really save them."""
import json

from harness import case, line_of, near, outside, same
from scenes import *


def say(expression):
    return f"TEXT/OUTFIL,{expression}\n"


@case
def expressions_follow_the_standard(t):
    numbers = {
        "5/3": 1, "-7/2": -3, "4.0+(2/3)": 4, "-2**2": 4, "2**3**2": 64, "10-4-3": 3, "MOD(11,3.1)": 1.7, "NINT(2.6)": 3,
        "INT(-2.7)": -2, "MX(1,7,3)": 7, "RTOD(ATAN2(1,1))": 45, "LOG(1000)": 3, "INDX('cell arm','arm')": 6,
        "LEN('it''s')": 4, "VAL('-1.5')": -1.5, "VMAG(VCROSS(VCART(2,0,0),VCART(0,3,0)))": 6,
        "VECY(VPOL(2,90,0))": 2, "ORD(.TRUE. .OR. .TRUE. .AND. .FALSE.)": 0, "ORD('bit' .GT. 'bide')": 1,
    }
    strings = {"SUBSTR('carriage',4,6)": "ria", "ELEMNT(2,';','a;bc;d')": "bc", "UPC(TRIM(' ab '))": "AB", "STR(3.14159,6:2)": "  3.14"}
    body = [f"OUTCOME=ASSIGN/{e}\n" + say("STR(OUTCOME,14:6)") for e in numbers] + [say(e) for e in strings]
    texts = t.run(program("DECL/DOUBLE,OUTCOME\nWKPLAN/XYPLAN\n", *body)).exits(0).texts()
    near([float(x) for x in texts[: len(numbers)]], list(numbers.values()))
    same(texts[len(numbers):], list(strings.values()))


@case
def branches_loops_and_arrays(t):
    text = program(
        "DECL/INTGR,K,TOTAL,TILES[2,3]\nTOTAL=ASSIGN/0\nDO/K,3,1,-1\nTILES[2,K]=ASSIGN/K*K\nENDDO\nDO/K,1,3\n",
        "SELECT/TILES[2,K]\nCASE/1\nCASE/9\nTOTAL=ASSIGN/TOTAL+100\nENDCAS\nDFTCAS\nTOTAL=ASSIGN/TOTAL+TILES[2,K]\nENDCAS\nENDSEL\nENDDO\n",
        "(AGAIN)\nTOTAL=ASSIGN/TOTAL+1\nIF/(TOTAL.LT.207)\nJUMPTO/(AGAIN)\nELSE\n", say("STR(TOTAL)"), "ENDIF\n",
    )
    same(t.run(text).exits(0).texts(), ["207"])


@case
def macros_take_values_variables_and_labels(t):
    text = program(
        PROBE, "DECL/INTGR,CALLS\nDECL/CHAR,20,TAG\nCALLS=ASSIGN/0\nM(SPOT)=MACRO/PX,COUNTER,'WHO'\n",
        "F(WHO)=FEAT/POINT,CART,PX,0,0,0,0,1\nMEAS/POINT,F(WHO),1\nPTMEAS/CART,PX,0,0,0,0,1\nENDMES\nCOUNTER=ASSIGN/COUNTER+1\nENDMAC\n",
        "CALL/M(SPOT),10,CALLS,(HOLE 1)\nCALL/M(SPOT),25.5,CALLS,(HOLE 2)\nTAG=ASSIGN/CONCAT('HOLE ',STR(CALLS))\nOUTPUT/FA(@TAG)\n",
    )
    r = t.run(text).exits(0)
    near(r.actual("HOLE 1")["point"], (10, 0, 0))
    assert any(s.startswith("FA(HOLE2)=FEAT/POINT,CART,25.5") for s in r.dmo), r.dmo


@case
def a_common_loop_holds_carriage_sections(t):
    text = carriages(
        2, "SIMUL", "DECL/INTGR,K\nDO/K,1,3\n", arm(1, "GOTO/100+10*K,500,100\n"), arm(2, "GOTO/1900-50*K,500,100\n"), "CRSLCT/ALL\nENDDO\n"
    )
    r = t.run(text, cell=TWIN).exits(0)
    near([s["to"][0] for s in r.spans("ARM2", "move")], [1850, 1800, 1750])
    near([s["start"] for s in r.spans("ARM1", "move")], [s["start"] for s in r.spans("ARM2", "move")])


@case
def units_polar_coordinates_and_sexagesimal_angles(t):
    text = program(
        PROBE, "DECL/DOUBLE,HOW_HIGH\nUNITS/INCH,ANGDMS\nWKPLAN/XYPLAN\nF(PT)=FEAT/POINT,POL,2,30:00:00,1,0,0,1\n",
        "MEAS/POINT,F(PT),1\nPTMEAS/POL,2,30:00:00,1,0,0,1\nENDMES\nUNITS/MM,ANGDEC\nHOW_HIGH=OBTAIN/FA(PT),5\n", say("STR(HOW_HIGH,12:6)"),
    )
    r = t.run(text).exits(0)
    near(r.actual("PT")["point"], turn((50.8, 0, 25.4), Z, 30))
    near(float(r.texts()[0]), 25.4)


@case
def automatic_mode_finds_its_own_touches(t):
    text = program(PROBE, "MODE/AUTO,PROG,MAN\nF(C1)=FEAT/CIRCLE,INNER,CART,50,40,0,0,0,1,20\nMEAS/CIRCLE,F(C1),7\nENDMES\n")
    r = t.run(text, part="[feature.C1]\nsize = 0.03\n").exits(0)
    near([r.feature("C1")["hits"], r.actual("C1")["diameter"]], [7, 20.03])


@case
def an_error_handler_resumes(t):
    text = program(
        PROBE, "ERROR/(MISSED),NOTOUCH\n", point("GONE", (10, 10, 0)), point("THERE", (20, 10, 0)),
        "JUMPTO/(DONE)\n(MISSED)\n", say("SERROR()"), "RESUME/END\n(DONE)\n",
    )
    r = t.run(text, part="[feature.GONE]\nmissing = true\n").exits(0, 1)
    same(r.texts(), ["NOTOUCH"])
    near(r.actual("THERE")["point"], (20, 10, 0))


@case
def includes_modules_and_data_files(t):
    t.write("piece.dmi", say("'included'"))
    t.write("lib.dmi", "DMISMD/'lib',05.2\nM(HELLO)=MACRO\n" + say("'called'") + "ENDMAC\nENDFIL\n")
    t.write("offsets.txt", "1.5,2.25\r\n")
    text = program(
        "XTERN\nEXTFIL/DMIS,'lib.dmi'\nENDXTN\nDECL/DOUBLE,DA1,DA2\nINCLUD/DMIS,'piece.dmi'\nCALL/EXTERN,DMIS,M(HELLO)\n",
        "DID(SRC)=DEVICE/STOR,'offsets.txt'\nOPEN/DID(SRC),DIRECT,INPUT\nREAD/DID(SRC),DA1,DA2\nCLOSE/DID(SRC)\n", say("STR(DA1+DA2,4:2)"),
    )
    same(t.run(text).exits(0).texts(), ["included", "called", "3.75"])


@case
def however_a_program_was_saved_it_reads_the_same(t):
    clean = program(PROBE, "$$ Maß prüfen\n", bore("ALÉSAGE-1.A", (50, 40, -5), 20), "OUTPUT/FA(ALÉSAGE-1.A)\n")
    wrapped = "\n".join(l if l.startswith("$$") else "$\n".join(l[i:i + 17] for i in range(0, len(l), 17)) for l in clean.split("\n"))
    forms = {
        "CRLF": clean.replace("\n", "\r\n").encode(), "BOM": clean.encode("utf-8-sig"), "UTF-16": clean.encode("utf-16"),
        "Windows-1252": clean.encode("cp1252"), "lower case": clean.lower().encode(), "no last newline": clean.rstrip().encode(),
        "blanks": clean.replace(",", " ,\t").replace("\n", "  \n \n").encode(), "DOS end mark": clean.encode() + b"\x1a",
        "wrapped inside words": wrapped.encode(),
    }
    for form, content in forms.items():
        r = t.run(content)
        assert r.code == 0, f"{form}: {r.errors()}"
        near(r.actual("ALÉSAGE-1.A")["diameter"], 20)


@case
def vendor_habits_run_with_a_warning(t):
    text = (
        "$$<HEADER>\nDMISMN/'shop'\nFILNAM/'shop'\nUNITS/MM,ANGDEC\nDECPL/ALL,DEFALT\nV(0)=VFORM/ALL,PLOT\n"
        "DISPLY/TERM,V(0),STOR,DMIS,V(0)\nRECALL/SA(A0.0_B0.0-TIP)\nSNSLCT/SA(A0.0_B0.0-TIP)\nMODE/PROG,MAN\nPAUSE\n"
        '$$<GROUP name = "a comment that an editor wrapped at a fixed col$\numn">\n'
        "DMESW/COMAND,'SOMETHING OF ANOTHER MAKE'\n" + point("PT", (1, 2, 3)) + "$$ costs 5$\nOUTPUT/FA(PT)\nENDFIL\n"
    )
    r = t.run(text).exits(0)
    assert "OUTPUT/FA(PT)" in r.dmo, "a statement was swallowed by the comment above it"
    assert any(d["code"] == "vendor" and d["line"] == line_of(text, "PAUSE") for d in r.doc["diagnostics"]), r.doc["diagnostics"]
    t.run(text, "--strict").exits(2)


@case
def a_cut_off_program_is_refused(t):
    t.run(program(PROBE, point("PT", (1, 2, 3))).removesuffix("ENDFIL\n")).exits(2).reports("syntax")


@case
def runaway_programs_hit_a_limit(t):
    t.run(program("(SPIN)\nJUMPTO/(SPIN)\n")).exits(2, 3).reports("limit")
    t.run(program("M(DEEP)=MACRO\nCALL/M(DEEP)\nENDMAC\nCALL/M(DEEP)\n")).exits(2, 3).reports("limit")
    t.run(program("DECL/DOUBLE,HUGE[30000,30000,30000]\n")).exits(2, 3).reports("limit")
    t.run(program("DECL/DOUBLE,NESTED\nNESTED=ASSIGN/" + "(" * 20000 + "1" + ")" * 20000 + "\n")).exits(2).reports("limit")


@case
def a_program_stays_in_its_folder(t):
    (t.folder / "parts").mkdir()
    (t.folder / "elsewhere").mkdir()
    t.write("private.dmi", say("'private'"))
    victim = t.folder / "elsewhere/victim.txt"

    def run(*body):
        return t.tandem("run", t.write("parts/p.dmi", program(*body)), "--json")

    run("INCLUD/DMIS,'../private.dmi'\n").exits(2, 3).reports("denied")
    run(f"CALL/EXTERN,SYS,'/usr/bin/touch',WAIT,'{victim}'\n").exits(2, 3).reports("denied")
    run(f"DID(LOGGED)=DEVICE/STOR,'{victim}'\nOPEN/DID(LOGGED),DIRECT,OUTPUT,OVERWR\nWRITE/DID(LOGGED),'x'\n").exits(0)
    assert not victim.exists(), "the program wrote outside its job"


@case
def formatting_keeps_meaning_and_comments(t):
    source = outside("nist-dmis/IMTS_M_clean.dmi")
    once = t.tandem("fmt", source).exits(0).stdout
    same(t.tandem("fmt", t.write("once.dmi", once)).exits(0).stdout, once)
    same(once.count("$$"), source.read_text().count("$$"))
    want = t.run(source.read_bytes()).exits(0, 1).dmo
    assert any(s.startswith("TA(TOL7)=") for s in want), "the output is not whole"
    same(t.run(once).dmo, want)


@case
def output_files_of_other_systems_are_imported(t):
    other = (
        "$$ exported\r\nDMISMN/'C:\\jobs\\ro$\r\ntor.dmo',04.0\r\nUNITS/INCH,ANGDEC\r\nFILNAM/'rotor'\r\nDATE = 2024/03/14\r\nTIME=07:30:00\r\n"
        "OUTPUT/F(V-1),T(V-1_X)\r\nF(V-1)=FEAT/POINT,CART,1,2,3,0,0,1,0\r\nT(V-1_X)=TOL/CORTOL,XAXIS,-0.002,0.002\r\n"
        "OUTPUT/FA(V-1),TA(V-1_X)\r\nFA(V-1)=FEAT/POINT,CART,1.003,2,3,-0,0,1\r\nTA(V-1_X)=TOL/CORTOL,XAXIS,0.003,OUTTOL\r\n"
        "TA(V-1_N)=TOL/PROFP,0.0001,INTOL\r\nENDFIL\r\n"
    )
    r = t.tandem("import", t.write("other.dmo", other), "--json").exits(0, 1)
    c = r.characteristic("V-1_X")
    near([c["nominal"], c["measured"], c["upper"]], [25.4, 25.4762, 25.4508])
    same((c["status"], r.characteristic("V-1_N")["features"], r.doc["verdict"]), ("out", ["V-1"], "fail"))
    own = t.run(program(PROBE, bore("B1", (5, 5, 0), 10), "T(DIA)=TOL/DIAM,-0.1,0.1\nOUTPUT/FA(B1),TA(DIA)\n"), part="[feature.B1]\nsize = 0.02\n")
    own.exits(0)
    near(json.loads(t.tandem("import", "out.dmo", "--json").exits(0).stdout)["characteristics"][0]["deviation"], 0.02)

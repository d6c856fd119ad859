// Small programs, and a cell with two upright rams to run them on.

const carriage = (name: string, x: number) => `
[[carriage]]
name = "${name}"
min = [0, 0, -50]
max = [2000, 1000, 500]
home = [${x}, 500, 300]
`;

export const CELL = `name = "test-bay"\n${carriage("WEST", 100)}${carriage("EAST", 1900)}`;
export const PROBE = "S(TIP)=SNSDEF/PROBE,FIXED,CART,0,0,-80,0,0,-1,4\nSNSLCT/S(TIP)";

export function program(...statements: string[]): string {
  const opening = [
    "DMISMN/'Test',05.2",
    "FILNAM/'Test',05.2",
    "UNITS/MM,ANGDEC",
    "SNSET/APPRCH,3",
    "SNSET/RETRCT,3",
    "SNSET/SEARCH,6",
  ];
  return [...opening, ...statements, "ENDFIL", ""].join("\n");
}

/** Touches spread around the inside of a bore. */
export function touches(x: number, y: number, radius: number, hits: number): string {
  return Array.from({ length: hits }, (_, hit) => {
    const [i, j] = [Math.cos, Math.sin].map((of) => of((2 * Math.PI * hit) / hits)) as [number, number];
    return `PTMEAS/CART,${[x + radius * i, y + radius * j, -5, -i, -j, 0].map((value) => value.toFixed(6))}`;
  }).join("\n");
}

export function bore(label: string, x: number, y: number, hits = 12): string {
  const [above, inside] = [`GOTO/${x},${y},30`, `GOTO/${x},${y},-5`];
  const nominal = `F(${label})=FEAT/CIRCLE,INNER,CART,${x},${y},-5,0,0,1,30`;
  return [
    nominal,
    above,
    inside,
    `MEAS/CIRCLE,F(${label}),${hits}`,
    touches(x, y, 15, hits),
    "ENDMES",
    inside,
    above,
  ].join("\n");
}

const FACE = [
  "F(TOP)=FEAT/PLANE,CART,300,500,0,0,0,1",
  "MEAS/PLANE,F(TOP),6",
  ...[200, 300, 400].flatMap((x) => [420, 580].map((y) => `PTMEAS/CART,${x},${y},0,0,0,1`)),
  "ENDMES",
].join("\n");

export const SIZE = "T(DIA)=TOL/DIAM,-0.05,0.05";

/** A face and a bore, with three characteristics: FLT, DIA and RND. */
export function plate(...first: string[]): string {
  const tolerances = ["T(FLT)=TOL/FLAT,0.05", SIZE, "T(RND)=TOL/CIRLTY,0.05"];
  return program(
    ...first,
    PROBE,
    FACE,
    bore("BORE", 300, 500),
    ...tolerances,
    "OUTPUT/FA(TOP),TA(FLT)",
    "OUTPUT/FA(BORE),TA(DIA),TA(RND)",
  );
}

/** Each carriage measures a bore; with `zone`, both want the collision zone MIDDLE while they do. */
export function twoBores(westX: number, eastX: number, zone: boolean): string {
  const section = (name: string, x: number, home: number) => [
    `CRSLCT/CR(${name})`,
    PROBE,
    ...(zone ? ["CZSLCT/CZ(MIDDLE),ON"] : []),
    bore(`B_${name}`, x, 500, 4),
    `GOTO/${home},500,300`,
    ...(zone ? ["CZSLCT/CZ(MIDDLE),OFF"] : []),
  ];
  const common = ["CR(WEST)=CRGDEF", "CR(EAST)=CRGDEF", "CZ(MIDDLE)=CZONE", "CRMODE/SIMUL"];
  return program(...common, ...section("WEST", westX, 100), ...section("EAST", eastX, 1900), "CRSLCT/ALL");
}

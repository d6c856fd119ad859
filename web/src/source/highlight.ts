// Colours for DMIS. It only has to look right: the server does the parsing.

export interface Token {
  text: string;
  kind: string;
}

const PATTERN = new RegExp(
  [
    String.raw`(?<comment>\$\$.*)`,
    String.raw`(?<text>'[^']*'?)`,
    String.raw`(?<label>\b(?:F|FA|T|TA|D|DA|DAT|S|SA|CR|CZ|RT|M|P|V|DID)\([^()]*\))`,
    String.raw`(?<major>(?<=^\s*|=\s*)[A-Z]\w*(?=\s*(?:/|$)))`,
    String.raw`(?<word>\d*[A-DF-Z_]\w*|E\w*)`,
    String.raw`(?<number>-?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)`,
    String.raw`(?<plain>\s+|.)`,
  ].join("|"),
  "gi",
);

/** The tokens of one line; together they are the whole line. */
export function highlight(line: string): Token[] {
  return Array.from(line.matchAll(PATTERN), (match) => ({
    text: match[0],
    kind: Object.keys(match.groups!).find((kind) => match.groups![kind] !== undefined)!,
  }));
}

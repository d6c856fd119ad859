// The choice of jobs, kept in the URL. The history and the trends share it.

import type { JobFilter } from "../api/jobs";
import { programs } from "../api/programs";
import { statistics } from "../api/statistics";
import { useLoad } from "../state/load";
import { amend, route, type Query } from "../state/route";
import { Field, Select } from "../ui/inputs";

const FILTER_KEYS = ["program", "serial", "lot", "state", "verdict", "source", "from", "to"] as const;
type Key = (typeof FILTER_KEYS)[number];

/** The part of the URL's query that chooses jobs. */
export function chosen(keys: readonly Key[] = FILTER_KEYS): Query {
  return Object.fromEntries(keys.flatMap((key) => (route.value.query[key] ? [[key, route.value.query[key]]] : [])));
}

/** The local midnight some days after a date. What is no date goes to the server as it is, to be refused by name. */
function midnight(date: string | undefined, daysLater: number): string | undefined {
  const time = new Date(`${date}T00:00`);
  time.setDate(time.getDate() + daysLater);
  return Number.isNaN(time.getTime()) ? date : time.toISOString();
}

/** In the URL both dates are days on the user's calendar, and both count. */
export function toJobFilter(query: Query): JobFilter {
  return { ...query, from: midnight(query["from"], 0), to: midnight(query["to"], 1) };
}

export function TextFilter({ name, of }: { name: string; of: Key }) {
  const kind = of === "from" || of === "to" ? ({ type: "date" } as const) : ({ type: "search" } as const);
  return (
    <Field name={name}>
      <input
        {...kind}
        value={route.value.query[of] ?? ""}
        onInput={(event) => amend({ [of]: event.currentTarget.value })}
      />
    </Field>
  );
}

export function ChoiceFilter({ name, of, options }: { name: string; of: Key; options: (readonly [string, string])[] }) {
  const value = route.value.query[of] ?? "";
  return (
    <Select name={name} value={value} options={[["", "All"], ...options]} onChange={(next) => amend({ [of]: next })} />
  );
}

/** Imported results have a program's name without a stored program, so the characteristics are asked too. */
async function programNames(abort: AbortSignal): Promise<string[]> {
  const [stored, evaluated] = await Promise.all([programs.list(abort), statistics.characteristics(undefined, abort)]);
  return [...new Set([...stored.map((version) => version.name), ...evaluated.map((series) => series.program)])].sort();
}

export function ProgramFilter() {
  const names = useLoad(programNames, []).data ?? [];
  return <ChoiceFilter name="Program" of="program" options={names.map((name) => [name, name])} />;
}

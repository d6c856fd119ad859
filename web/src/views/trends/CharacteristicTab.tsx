import { useMemo, useState } from "preact/hooks";
import type { JobFilter } from "../../api/jobs";
import { statistics, type Pareto, type Series } from "../../api/statistics";
import { nameOf, trendQuery } from "../../results/characteristics";
import { count } from "../../state/format";
import { revision } from "../../state/live";
import { useLoad } from "../../state/load";
import { linkHere, route } from "../../state/route";
import { Badge } from "../../ui/Badge";
import { Panel } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";
import { StudyView } from "./StudyView";

const MOST_LISTED = 200;

interface Entry extends Series {
  name: string;
  failures: number;
}

function ranked(all: Series[], pareto: Pareto): Entry[] {
  const failures = new Map(pareto.items.map((bar) => [bar.cause.id, bar.failures]));
  const entries = all.map((series) => ({
    ...series,
    name: nameOf(series, series.occurrence),
    failures: failures.get(series.id) ?? 0,
  }));
  return entries.sort((a, b) => b.failures - a.failures);
}

function Picker({ entries, selected }: { entries: Entry[]; selected: Entry | undefined }) {
  const [find, setFind] = useState("");
  const found = useMemo(
    () => entries.filter((entry) => entry.name.toUpperCase().includes(find.toUpperCase())),
    [entries, find],
  );
  const search = (
    <input
      type="search"
      size={9}
      aria-label="Find a characteristic"
      placeholder="Find"
      onInput={(event) => setFind(event.currentTarget.value)}
    />
  );
  return (
    <Panel title="Characteristics" tools={search}>
      <nav class="picker" aria-label="Characteristics">
        {found.slice(0, MOST_LISTED).map((entry) => (
          <a
            key={entry.id}
            href={linkHere({ ...trendQuery(entry, null), source: route.value.query["source"] })}
            aria-current={entry === selected ? "true" : undefined}
          >
            <strong>{entry.name}</strong>
            {entry.failures > 0 && <Badge of="out" text={count(entry.failures)} />}
            <small>
              {entry.type} · {entry.program}
            </small>
          </a>
        ))}
        {found.length > MOST_LISTED && (
          <p class="padded muted">{count(found.length - MOST_LISTED)} more: find them by name.</p>
        )}
        {found.length === 0 && <Empty title="None has that name" />}
      </nav>
    </Panel>
  );
}

/** The characteristic that the URL names, else the one that failed most. */
export function CharacteristicTab({ filter }: { filter: JobFilter }) {
  const load = useLoad(
    async (abort) =>
      ranked(
        ...(await Promise.all([
          statistics.characteristics(filter["program"], abort),
          statistics.pareto(filter, abort),
        ])),
      ),
    [filter],
    revision.value,
  );
  const { characteristic: wanted, type } = route.value.query;
  return (
    <Loaded load={load}>
      {(entries) => {
        if (entries.length === 0) {
          return (
            <Empty icon="trend" title="Nothing has been measured yet">
              Trends appear once a job has evaluated a tolerance.
            </Empty>
          );
        }
        const selected = wanted
          ? entries.find((entry) => entry.name === wanted && entry.type === (type ?? entry.type))
          : entries[0];
        return (
          <div class="beside fill">
            <Picker entries={entries} selected={selected} />
            {selected ? (
              <StudyView series={selected} name={selected.name} filter={filter} />
            ) : (
              <Empty icon="trend" title={`${wanted} is not among these`}>
                Choose a characteristic from the list.
              </Empty>
            )}
          </div>
        );
      }}
    </Loaded>
  );
}

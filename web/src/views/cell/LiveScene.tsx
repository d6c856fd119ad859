import { useMemo, useRef } from "preact/hooks";
import type { CellStatus } from "../../api/cell";
import { jobs, type Job } from "../../api/jobs";
import type { Layout } from "../../api/layout";
import type { Hit } from "../../api/record";
import { machineScene } from "../../scene/machine";
import { trailsOf, type Pose } from "../../scene/pose";
import { stageOf } from "../../scene/stage";
import { Viewport } from "../../scene/Viewport";
import { useLoad } from "../../state/load";
import { lanesOf } from "../../timeline/lanes";
import { outlinesOf } from "../job/part";

/** Seconds. Hits of one instant may be stored apart, so each request reaches back a little. */
const OVERLAP = 0.001;

/** A running job's hits, fetching only the new ones. */
function useHits(job: Job | null): Hit[] | undefined {
  const known = useRef({ id: 0, hits: [] as Hit[] });
  async function fetchNew(abort: AbortSignal) {
    if (!job) return [];
    const old = known.current.id === job.id ? known.current.hits : [];
    const since = (old.at(-1)?.time ?? 0) - OVERLAP;
    let hits = old.filter((hit) => hit.time <= since).concat(await jobs.hits(job.id, since, abort));
    // A retry or a resume withdraws the hits of an unfinished feature.
    if (job.hits < old.length) hits = await jobs.hits(job.id, null, abort);
    known.current = { id: job.id, hits };
    return hits;
  }
  return useLoad(fetchNew, [job?.id], job?.hits).data;
}

/** There is no CAD model, so the last part that this program measured stands in for the one on the cell. */
function useLastPart(job: Job | null) {
  async function fetchOutlines(abort: AbortSignal) {
    const [last] = job
      ? (await jobs.list({ program: job.program, state: "completed" }, { limit: 1 }, abort)).items
      : [];
    return outlinesOf(last ? (await jobs.results(last.id, abort)).features : []);
  }
  return useLoad(fetchOutlines, [job?.program, job?.version]).data;
}

/** When the tables turned, which says where on the part each hit lies. Fetched again after each turn. */
function useTurns({ job, tables }: CellStatus) {
  const settled = tables.map(({ angle, activity }) => (activity?.kind === "rotate" ? "turning" : angle)).join();
  // A turn is stored a moment after it shows; by the next hit it is there.
  const hitsAtTurn = useMemo(() => job?.hits, [settled]);
  const fetchLanes = async (abort: AbortSignal) =>
    job && settled ? lanesOf(await jobs.timeline(job.id, "rotate", abort)) : [];
  return useLoad(fetchLanes, [job?.id], `${settled} ${job?.hits === hitsAtTurn}`).data;
}

export function LiveScene({ now, layout }: { now: CellStatus; layout: Layout }) {
  const [hits, lanes, lastPart] = [useHits(now.job), useTurns(now), useLastPart(now.job)];
  const dots = useMemo(
    () => trailsOf(layout, hits ?? [], lanes ?? []).map((trail) => trail.dots),
    [layout, hits, lanes],
  );
  const stage = useMemo(
    () =>
      stageOf(layout, (hits ?? []).map((hit) => hit.center).concat(now.carriages.map((carriage) => carriage.position))),
    [layout, hits],
  );
  const pose: Pose = Object.fromEntries([
    ...now.carriages.map(({ name, position }) => [name.toUpperCase(), position]),
    ...now.tables.map(({ name, angle }) => [name.toUpperCase(), angle]),
  ]);
  const scene = useMemo(
    () =>
      machineScene(stage, {
        pose,
        onPart: lastPart ? [lastPart, ...dots] : dots,
        activeZones: now.job ? now.active_zones : undefined,
      }),
    [stage, dots, lastPart, JSON.stringify([pose, now.active_zones])],
  );
  return <Viewport scene={scene} name="The cell, live" />;
}

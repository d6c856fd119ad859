import { useMemo, useRef } from "preact/hooks";
import { bulk } from "../../api/bulk";
import type { CellStatus } from "../../api/cell";
import { jobs, type Job } from "../../api/jobs";
import type { Layout } from "../../api/layout";
import { models } from "../../api/models";
import { continued, type Track } from "../../results/hits";
import { machineScene } from "../../scene/machine";
import { trailOf, type Pose } from "../../scene/pose";
import { boundsOfCloud, cloud } from "../../scene/shapes";
import { stageOf } from "../../scene/stage";
import { Viewport } from "../../scene/Viewport";
import { useLoad } from "../../state/load";
import { useModel } from "../../state/model";

/** Seconds. Hits of one instant may be stored apart, so each request reaches back a little. */
const OVERLAP = 0.001;

/** A running job's hits, fetching only the new ones. */
function useHits(job: Job | null): Track[] | undefined {
  const known = useRef({ id: 0, count: 0, hits: [] as Track[] });
  async function fetchNew(abort: AbortSignal) {
    if (!job) return [];
    // A retry or a resume withdraws the hits of an unfinished feature.
    const isCurrent = known.current.id === job.id && job.hits >= known.current.count;
    const old = isCurrent ? known.current.hits : [];
    const since = Math.max(0, ...old.map((track) => track.times.at(-1) ?? 0)) - OVERLAP;
    const hits = continued(old, since, await bulk.hits(job.id, since, abort));
    known.current = { id: job.id, count: job.hits, hits };
    return hits;
  }
  return useLoad(fetchNew, [job?.id], job?.hits).data;
}

/**
 * The last part that this program measured. It stands in for a model where there is none, and says where the model lies
 * until this job has found that out.
 */
function useLastPart(job: Job | null) {
  async function fetchLast(abort: AbortSignal) {
    const [last] = job
      ? (await jobs.list({ program: job.program, state: "completed" }, { limit: 1 }, abort)).items
      : [];
    const placings = last ? await models.placings(last.id, abort) : [];
    const outlines = last && placings.length === 0 ? await bulk.outlines(last.id, abort) : [];
    return { placings, outlines: cloud("lines", outlines, "outline", 1) };
  }
  return useLoad(fetchLast, [job?.program, job?.version]).data;
}

/** When the tables turned, which says where on the part each hit lies. Fetched again after each turn. */
function useTurns({ job, tables }: CellStatus) {
  const settled = tables.map(({ angle, activity }) => (activity?.kind === "rotate" ? "turning" : angle)).join();
  // A turn is stored a moment after it shows; by the next hit it is there.
  const hitsAtTurn = useMemo(() => job?.hits, [settled]);
  const fetchLanes = async (abort: AbortSignal) =>
    job && settled ? (await bulk.timeline(job.id, "rotate", abort)).lanes : [];
  return useLoad(fetchLanes, [job?.id], `${settled} ${job?.hits === hitsAtTurn}`).data;
}

export function LiveScene({ now, layout }: { now: CellStatus; layout: Layout }) {
  const [hits, lanes, lastPart] = [useHits(now.job), useTurns(now), useLastPart(now.job)];
  const { job } = now;
  const placings = useLoad(async (abort) => (job ? models.placings(job.id, abort) : []), [job?.id], job?.hits).data;
  const model = useModel(job?.program, job?.version, [...(placings ?? []), ...(lastPart?.placings ?? [])]);
  const dots = useMemo(() => (hits ?? []).map((track) => trailOf(layout, track, lanes ?? [])), [layout, hits, lanes]);
  const stage = useMemo(
    () =>
      stageOf(
        layout,
        (hits ?? [])
          .flatMap((track) => boundsOfCloud(track.centers))
          .concat(now.carriages.map((carriage) => carriage.position)),
      ),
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
        bodies: now.bodies,
        model,
        onPart: lastPart ? [lastPart.outlines, ...dots] : dots,
        activeZones: now.job ? now.active_zones : undefined,
      }),
    [stage, dots, lastPart, model, JSON.stringify([pose, now.active_zones, now.bodies])],
  );
  return <Viewport scene={scene} name="The cell, live" />;
}

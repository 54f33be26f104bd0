import type { RunResults } from '../../campaign/results.js';
import type { MeasurementPoint } from '../../channel/site.js';

/** A walk that is about to start, or under way. */
export interface Walking {
  name: string;
  route?: readonly (readonly [xM: number, yM: number])[];
  /** Index into `route`, where an operator marks the waypoints. */
  nextWaypoint?: number;
  elapsedS?: number;
  durationS?: number;
}

export interface LiveState {
  /** Called only when a browser is looking. */
  results?: () => RunResults;
  /** Where the client goes next, or is being measured now. */
  next?: MeasurementPoint;
  /** The names of the points that still lack a capture. Default: those without a result. */
  remaining?: ReadonlySet<string>;
  /** The point that was captured last. Default, unless `remaining` is given: the last one with a result. */
  latest?: string;
  walking?: Walking;
  /** How many walks are not yet captured to their end. */
  walksLeft?: number;
  /** What the run is doing, in a few words. */
  activity?: string;
  /** The run has written its results. Points remain if the operator quit. */
  finished?: boolean;
  /** Why the run ended without finishing. */
  stoppedBy?: string;
}

export interface Progress {
  captured: ReadonlySet<string>;
  /** How many points the operator passed over, and how many are still to come. */
  skipped: number;
  remaining: number;
  latest?: string;
}

/**
 * The results alone cannot tell how far a run is: a resumed run estimates its stored points again, and a run that was
 * quit lists the points that it never reached.
 */
export function progressOf({ points, fixes }: RunResults, state: LiveState): Progress {
  const names = points.map(({ name }) => name);
  const listed = new Set(fixes.map(({ point }) => point));
  const attempted = new Set(fixes.filter(({ status }) => status !== 'skipped').map(({ point }) => point));
  const visited = names.filter((name) => (state.remaining ? !state.remaining.has(name) : attempted.has(name)));
  const captured = new Set(visited.filter((name) => attempted.has(name) || !listed.has(name)));
  return {
    captured,
    skipped: visited.length - captured.size,
    remaining: names.length - visited.length,
    latest: state.latest ?? (state.remaining ? undefined : visited.at(-1)),
  };
}

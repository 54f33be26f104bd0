import { setImmediate } from 'node:timers/promises';
import type { MeasurementPoint } from '../../channel/site.js';
import type { Entry, Ledger, Unit } from '../estimation/ledger.js';
import { pointAt } from '../site.js';
import { storeCapture } from '../store/captures.js';
import type { Attendant } from './attendant.js';
import { capturePoint } from './capture-point.js';
import { runHook } from './hooks.js';
import type { PlannedRadio } from './plan.js';
import type { Rack } from './rack.js';
import type { Visit } from './route.js';

/** What a walk from point to point works with. */
export interface Walk {
  ledger: Ledger;
  radios: readonly PlannedRadio[];
  rack: Rack;
  attendant?: Attendant;
  signal: AbortSignal;
  /** Called once a unit is on the disk. Gives its results, unless they are left for later. */
  stored(unit: Unit): Promise<Entry> | undefined;
  announce(activity: string, point?: MeasurementPoint): void;
}

/** Captures the visits in turn. False if the attendant ended it early. */
export async function walkRoute(walk: Walk, route: readonly Visit[]): Promise<boolean> {
  if (route.length === 0) return true;
  // A radio that does not come up should say so before anybody walks to a mark.
  const firstSets = new Map(route[0].setIndices.toReversed().map((index) => [walk.radios[index].set.name, index]));
  for (const index of [...firstSets.values()].sort((a, b) => a - b)) {
    walk.announce(`Starting ${walk.radios[index].set.name}`);
    await walk.rack.radioFor(walk.radios[index]);
  }
  for (const visit of route) if (!(await attend(walk, visit))) return false;
  return true;
}

/** One visit, between its hooks. False to go no further. */
async function attend(walk: Walk, visit: Visit): Promise<boolean> {
  const { campaign } = walk.ledger.loaded;
  const point = pointAt(campaign, visit.pointIndex);
  walk.announce('Moving the client', point);
  await runHook('before', point, walk);
  const readiness = (await walk.attendant?.goTo(point, visit.pointIndex + 1, campaign.points.length)) ?? 'capture';
  const verdict = readiness === 'capture' ? await captureUntilJudged(walk, visit, point) : readiness;
  if (verdict === 'skip') await skipVisit(walk, visit);
  await runHook('after', point, walk);
  return verdict !== 'quit';
}

async function captureUntilJudged(
  walk: Walk,
  visit: Visit,
  point: MeasurementPoint,
): Promise<'accept' | 'skip' | 'quit'> {
  for (;;) {
    const estimates = await captureVisit(walk, visit);
    if (!walk.attendant) return 'accept';
    walk.announce('Checking the capture', point);
    const verdict = await walk.attendant.review(await Promise.all(estimates));
    if (verdict !== 'retry') return verdict;
  }
}

async function captureVisit(walk: Walk, { pointIndex, setIndices }: Visit): Promise<Promise<Entry>[]> {
  const { radios, rack, signal } = walk;
  const estimates: Promise<Entry>[] = [];
  // One radio after the other, so that none disturbs another; first those that need no restart.
  const needsStart = (setIndex: number): number => Number(!rack.isRunning(radios[setIndex]));
  for (const setIndex of setIndices.toSorted((a, b) => needsStart(a) - needsStart(b))) {
    // A simulated radio never waits, and signals and results arrive only between turns of the event loop.
    await setImmediate();
    signal.throwIfAborted();
    const planned = radios[setIndex];
    const point = pointAt(planned.campaign, pointIndex);
    const radio = await rack.radioFor(planned);
    walk.announce(`Capturing on ${planned.set.name}`, point);
    const slot = walk.ledger.slotFor({ setIndex, pointIndex });
    await capturePoint(radio, point, { slot, expectedBytes: planned.description.bytesPerPoint, signal });
    rack.noteProvenance(planned, radio);
    const estimate = walk.stored({ setIndex, pointIndex });
    if (estimate) estimates.push(estimate);
  }
  return estimates;
}

async function skipVisit(walk: Walk, { pointIndex, setIndices }: Visit): Promise<void> {
  for (const setIndex of setIndices) {
    const unit = { setIndex, pointIndex };
    const outcome = { status: 'skipped', reason: 'skipped by the operator' } as const;
    await storeCapture(walk.ledger.slotFor(unit), () => Promise.resolve(outcome));
    await walk.stored(unit);
  }
}

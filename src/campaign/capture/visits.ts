import { setImmediate } from 'node:timers/promises';
import type { MeasurementPoint } from '../../channel/site.js';
import type { Entry, Unit } from '../estimation/ledger.js';
import { pointAt } from '../site.js';
import { storeCapture } from '../store/captures.js';
import { capturePoint } from './capture-point.js';
import { runPointHook } from './hooks.js';
import type { Visit } from './itinerary.js';
import type { Shift } from './shift.js';

/** What going from point to point works with. */
export interface Tour extends Shift {
  /** Called once a unit is on the disk. Gives its results, unless they are left for later. */
  stored(unit: Unit): Promise<Entry> | undefined;
}

/** Captures the visits in turn. False if the attendant ended it early. */
export async function visitPoints(tour: Tour, visits: readonly Visit[]): Promise<boolean> {
  if (visits.length === 0) return true;
  // A radio that does not come up should say so before anybody walks to a mark.
  const firstSets = new Map(visits[0].setIndices.toReversed().map((index) => [tour.radios[index].set.name, index]));
  for (const index of [...firstSets.values()].sort((a, b) => a - b)) {
    tour.announce(`Starting ${tour.radios[index].set.name}`);
    await tour.rack.radioFor(tour.radios[index]);
  }
  for (const visit of visits) if (!(await attend(tour, visit))) return false;
  return true;
}

/** One visit, between its hooks. False to go no further. */
async function attend(tour: Tour, visit: Visit): Promise<boolean> {
  const { campaign } = tour.ledger.loaded;
  const point = pointAt(campaign, visit.pointIndex);
  tour.announce('Moving the client', point);
  await runPointHook('before', point, tour);
  const readiness = (await tour.attendant?.goTo(point, visit.pointIndex + 1, campaign.points.length)) ?? 'capture';
  const verdict = readiness === 'capture' ? await captureUntilJudged(tour, visit, point) : readiness;
  if (verdict === 'skip') await skipVisit(tour, visit);
  await runPointHook('after', point, tour);
  return verdict !== 'quit';
}

async function captureUntilJudged(
  tour: Tour,
  visit: Visit,
  point: MeasurementPoint,
): Promise<'accept' | 'skip' | 'quit'> {
  for (;;) {
    const estimates = await captureVisit(tour, visit);
    if (!tour.attendant) return 'accept';
    tour.announce('Checking the capture', point);
    const verdict = await tour.attendant.review(await Promise.all(estimates));
    if (verdict !== 'retry') return verdict;
  }
}

async function captureVisit(tour: Tour, { pointIndex, setIndices }: Visit): Promise<Promise<Entry>[]> {
  const { radios, rack, signal } = tour;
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
    tour.announce(`Capturing on ${planned.set.name}`, point);
    const slot = tour.ledger.slotFor({ setIndex, pointIndex });
    await capturePoint(radio, point, { slot, expectedBytes: planned.description.bytesPerPoint, signal });
    rack.noteProvenance(planned, radio);
    const estimate = tour.stored({ setIndex, pointIndex });
    if (estimate) estimates.push(estimate);
  }
  return estimates;
}

async function skipVisit(tour: Tour, { pointIndex, setIndices }: Visit): Promise<void> {
  for (const setIndex of setIndices) {
    const unit = { setIndex, pointIndex };
    const outcome = { status: 'skipped', reason: 'skipped by the operator' } as const;
    await storeCapture(tour.ledger.slotFor(unit), () => Promise.resolve(outcome));
    await tour.stored(unit);
  }
}

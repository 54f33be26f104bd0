import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../core/errors.js';
import { type Log, silentLog } from '../../core/log.js';
import { useOneOf } from '../../core/validation.js';
import { openWorkerPool } from '../../core/worker-pool.js';
import type { Operator } from '../../radios/adapter.js';
import { type PlannedRadio, planRadios } from '../capture/plan.js';
import { NOBODY } from '../capture/rack.js';
import { checkMethods, Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import type { LoadedCampaign } from '../file/load.js';
import { pointAt } from '../site.js';
import { keepSites, sitesOf } from '../store/inputs.js';
import { newManifest } from '../store/manifest.js';
import { FusedGauge } from './fused-gauge.js';
import { Lane, type Stop } from './lane.js';
import type { Pool } from './reader.js';
import { Source } from './source.js';
import type { MonitorState } from './state.js';
import { strollAlong } from './stroll.js';

export interface MonitorOptions {
  /** The radios to start, by name (default: all). */
  radios?: readonly string[];
  /** The most captures that each radio takes in a second (default: 2). */
  rateHz?: number;
  /** No capture begins later than this after the radios came up. */
  seconds?: number;
  /** Ends after so many turns of the radios. */
  captures?: number;
  /** Threads that estimate (default: one per core). */
  jobs?: number;
  log?: Log;
  /** Stops the radios. The monitor then resolves, as it does after `seconds`. */
  signal?: AbortSignal;
  /** Answers an adapter's questions. */
  operator?: Operator;
  /** Called with each reading and each failure, and once a second without them. */
  watch?: (state: MonitorState) => void;
}

const DEFAULT_RATE_HZ = 2;
const TICK_MS = 1000;

/** Starts the radios and estimates capture after capture. It keeps no files, and gives its last state. */
export async function monitorCampaign(loaded: LoadedCampaign, options: MonitorOptions = {}): Promise<MonitorState> {
  const radios = await planRadios(loaded);
  const names = loaded.campaign.radios.map(({ name }) => name);
  const unknown = options.radios?.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`no radio is named "${unknown}"`, { file: loaded.cases[0].source.file, fix: useOneOf(names) });
  }
  await checkMethods(loaded);
  // Estimates on this thread would hold up the captures, and so hide that they fall behind.
  const pool: Pool = await openWorkerPool(new URL('./tasks.js', import.meta.url), options.jobs, { ownThread: true });
  const scratch = mkdtempSync(join(tmpdir(), 'locbed-monitor-'));
  options.log?.debug(`The radios' logs are in ${scratch} until the monitor ends`);
  const clear = (): void => rmSync(scratch, { recursive: true, force: true });
  // A second Ctrl-C exits at once.
  process.on('exit', clear);
  try {
    const sets = radios.map(({ set }) => set);
    const sites = keepSites(scratch, sitesOf(loaded.campaign), [loaded.baseDirectory, '.']);
    const ledger = new Ledger(scratch, { ...newManifest(loaded, sets), sites }, withPoints(loaded));
    return await follow(ledger, radios, pool, options);
  } finally {
    await pool.close();
    process.off('exit', clear);
    clear();
  }
}

/** In a campaign of walks alone, the first route's waypoints stand in for the points. */
function withPoints(loaded: LoadedCampaign): LoadedCampaign {
  if (loaded.campaign.points.length > 0) return loaded;
  const route = loaded.campaign.walks?.find((walk) => walk.route)?.route;
  const points = route?.map(([xM, yM], i) => ({ name: `waypoint ${i + 1}`, xM, yM })) ?? [{ name: 'its place' }];
  const cases = loaded.cases.map((one) => ({ ...one, campaign: { ...one.campaign, points } }));
  return { ...loaded, campaign: { ...loaded.campaign, points }, cases };
}

async function follow(
  ledger: Ledger,
  radios: PlannedRadio[],
  pool: Pool,
  options: MonitorOptions,
): Promise<MonitorState> {
  const { log = silentLog, operator = NOBODY, watch } = options;
  const ending = new AbortController();
  const signal = AbortSignal.any([ending.signal, ...(options.signal ? [options.signal] : [])]);
  let startMs: number | undefined;
  const elapsedS = (): number => (startMs === undefined ? 0 : (performance.now() - startMs) / 1000);
  const state = (): MonitorState => {
    const own = lanes.map((lane) => lane.state);
    const all = [...own, ...fused.map((gauge) => gauge.state(own))];
    return { name: ledger.loaded.campaign.name, elapsedS: elapsedS(), radios: all };
  };
  const changed = (): void => void (signal.aborted || watch?.(state()));
  const setups = ledger.setups
    .flat()
    .filter(({ caseIndex, set }) => caseIndex === 0 && (options.radios?.includes(set.name) ?? true));
  // A client that jumps from one recorded point to the next has no track.
  const isJumping = setups.some(({ setIndex }) => radios[setIndex].description.recorded);
  const fused = ledger.fused
    .filter(({ parts }) => !isJumping && parts.every((part) => setups.includes(part)))
    .map(({ radio }) => new FusedGauge(radio));
  const workshop = { ledger, pool, log, fused, changed, abort: (error: unknown) => ending.abort(error) };
  const lanes = setups.map(
    (setup) => new Lane(new Source(radios[setup.setIndex], ledger, { log, operator, signal }), setup, workshop),
  );
  const stopped = new Promise((resolve) => signal.addEventListener('abort', resolve));
  let ticker: NodeJS.Timeout | undefined;
  try {
    for (const { source } of lanes) {
      signal.throwIfAborted();
      log.info(`Starting ${source.planned.set.name}`);
      await source.start();
    }
    startMs = performance.now();
    ticker = setInterval(changed, TICK_MS);
    changed();
    await takeTurns(lanes, clientOf(setups[0], isJumping), { ...options, signal, elapsedS });
    await Promise.race([stopped, Promise.all(lanes.map((lane) => lane.idle()))]);
    signal.throwIfAborted();
    return state();
  } catch (error) {
    if (options.signal?.aborted) return state();
    throw signal.aborted ? signal.reason : error;
  } finally {
    clearInterval(ticker);
    await Promise.all(lanes.map(({ source }) => source.stop()));
  }
}

/** Where the client is for a radio in a turn, which counts from 0. */
type Client = (radio: PlannedRadio, turn: number, timeS: number) => Stop;

/** Recordings exist only at the points, and simulated radios beside them should show the same place. */
function clientOf({ campaign }: Setup, keepsToPoints: boolean): Client {
  const stroll = strollAlong(campaign.points);
  return ({ description: { simulated, recorded } }, turn, timeS) => {
    if (!simulated && !recorded) return { point: { name: 'its place' } };
    const index = turn % campaign.points.length;
    if (keepsToPoints) return { point: pointAt(campaign, index), index };
    // A simulator draws its noise by the point's name.
    return { point: { name: `step ${turn + 1}`, ...stroll(timeS), zM: campaign.clientHeightM } };
  };
}

/** As in a run, one radio captures after the other, so that none disturbs another. */
async function takeTurns(
  lanes: readonly Lane[],
  client: Client,
  options: MonitorOptions & { signal: AbortSignal; elapsedS: () => number },
): Promise<void> {
  const { rateHz = DEFAULT_RATE_HZ, seconds = Infinity, captures = Infinity, signal, elapsedS } = options;
  let dueS = 0;
  for (let turn = 0; turn < captures && (turn === 0 || dueS < seconds); turn++) {
    for (const lane of lanes) {
      // A simulated radio never waits, and signals and results arrive only between turns of the event loop.
      await sleep(Math.max(0, 1000 * (dueS - elapsedS())), undefined, { signal });
      if (!lane.source.isResting) await lane.capture(client(lane.source.planned, turn, dueS));
    }
    dueS = Math.max(dueS + 1 / rateHz, elapsedS());
  }
}

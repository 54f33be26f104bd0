import { sum } from '../dsp/statistics.js';
import { simulatedDurationS } from '../radios/walk-time.js';
import { freeBytes } from './capture/disk.js';
import { passesOf } from './capture/itinerary.js';
import { bytesPerWalkS, isLive, needsMoving, type PlannedRadio, planRadios } from './capture/plan.js';
import type { RadioFinding } from './doctor.js';
import { checkMethods, Ledger } from './estimation/ledger.js';
import type { LoadedCampaign } from './file/load.js';
import { methodLabel, methodsOf } from './methods.js';
import type { RadioInfo } from './results.js';
import { findSite, sitesOf } from './store/inputs.js';
import { newManifest } from './store/manifest.js';

/** A guess at carrying the client to the next mark and setting it down. */
const MOVE_S = 30;

export interface RadioForecast extends RadioInfo {
  anchors: string[];
  methods: string[];
  /** One per point and per piece of a walk, and more where a sweep changes what the radio captures. */
  captures: number;
  seconds: number;
  bytes: number;
  /** For each minute of a walk; absent without walks, and for recordings. */
  bytesPerWalkMinute?: number;
}

export interface WalkForecast {
  name: string;
  /** Its own, or that of its route. Absent where only an operator, a hook or the recordings end it: it then counts as 0. */
  durationS?: number;
  pieceS: number;
  /** How often it is taken: once for each choice of settings that a sweep gives a radio. */
  rounds: number;
}

/** What a run would do, and the time and space that its captures would take by the adapters' estimates. */
export interface Forecast {
  name: string;
  points: number;
  walks: WalkForecast[];
  cases: number;
  radios: RadioForecast[];
  /** Of `seconds`, for moving the client; zero where nobody has to. */
  movingSeconds: number;
  seconds: number;
  bytes: number;
  freeBytes: number;
  /** What the adapters can tell without touching the bench. A `problem` would stop the run. */
  findings: RadioFinding[];
}

/** Checks a campaign as a run would, but starts no radio and writes nothing. */
export async function forecastRun(loaded: LoadedCampaign, directory: string): Promise<Forecast> {
  const planned = await planRadios(loaded);
  await checkMethods(loaded);
  checkSites(loaded, planned, directory);
  const points = loaded.campaign.points.length;
  const radios = loaded.campaign.radios.map(({ name, adapter }, index): RadioForecast => {
    const sets = planned.filter(({ set }) => set.name === name);
    const [{ description, site }] = sets;
    const { technology, simulated } = description;
    const methods = loaded.cases.flatMap(({ campaign }) => methodsOf(campaign, campaign.radios[index], technology));
    const walking = sets.flatMap(walkingOf);
    const firstWalk = description.recorded ? undefined : site.walks?.[0];
    return {
      name,
      adapter,
      technology,
      simulated,
      anchors: site.anchors.map((anchor) => anchor.name),
      methods: [...new Set(methods.map(methodLabel))],
      captures: points * sets.length + sum(walking.map(({ pieces }) => pieces)),
      seconds:
        points * sum(sets.map((set) => set.description.secondsPerPoint)) + sum(walking.map(({ seconds }) => seconds)),
      bytes: Math.round(
        sum(sets.map(({ description: { bytesPerPoint, walkBytes = 0 } }) => points * bytesPerPoint + walkBytes)) +
          sum(walking.map(({ bytes }) => bytes)),
      ),
      ...(firstWalk && { bytesPerWalkMinute: Math.round(60 * bytesPerWalkS(sets[0], firstWalk)) }),
    };
  });
  const rounds = passesOf(planned).reduce((most, pass) => Math.max(most, pass));
  const walks = (planned[0].site.walks ?? []).map((plan): WalkForecast => {
    return { name: plan.name, durationS: simulatedDurationS(plan), pieceS: plan.pieceS, rounds };
  });
  const movingSeconds = needsMoving(planned) ? (points + rounds * walks.length) * MOVE_S : 0;
  // Live radios take a walk together.
  const capturingSeconds = planned.some(isLive)
    ? points * sum(planned.map(({ description }) => description.secondsPerPoint)) +
      rounds * sum(walks.map(({ durationS = 0 }) => durationS))
    : sum(radios.map(({ seconds }) => seconds));
  return {
    name: loaded.campaign.name,
    points,
    walks,
    cases: loaded.cases.length,
    radios,
    movingSeconds,
    seconds: movingSeconds + capturingSeconds,
    bytes: sum(radios.map(({ bytes }) => bytes)),
    freeBytes: freeBytes(directory),
    findings: findingsOf(planned),
  };
}

/** A capture set's share of each walk. A simulator takes as long for a byte of it as for one of a point. */
function walkingOf(planned: PlannedRadio): { pieces: number; seconds: number; bytes: number }[] {
  const { secondsPerPoint, bytesPerPoint, recorded } = planned.description;
  return (planned.site.walks ?? []).map((plan) => {
    if (recorded) return { pieces: 1, seconds: 0, bytes: 0 };
    const durationS = simulatedDurationS(plan) ?? 0;
    const bytes = durationS * bytesPerWalkS(planned, plan);
    const seconds = isLive(planned) ? durationS : (secondsPerPoint * bytes) / bytesPerPoint || 0;
    return { pieces: Math.ceil(durationS / plan.pieceS), seconds, bytes };
  });
}

/** What a sweep's cases have in common is reported once. */
function findingsOf(planned: readonly PlannedRadio[]): RadioFinding[] {
  const findings = planned.flatMap(({ set, description: { findings = [] } }) =>
    findings.map((finding) => ({ radio: set.name, ...finding })),
  );
  return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
}

/** A ledger refuses a site model of another bench. This one reads the originals, and is then dropped. */
function checkSites(loaded: LoadedCampaign, planned: readonly PlannedRadio[], directory: string): void {
  const written = sitesOf(loaded.campaign);
  if (written.length === 0) return;
  const sites = Object.fromEntries(written.map((site) => [site, findSite(site, [loaded.baseDirectory, '.'])]));
  const sets = planned.map(({ set }) => set);
  new Ledger(directory, { ...newManifest(loaded, sets), sites }, loaded);
}

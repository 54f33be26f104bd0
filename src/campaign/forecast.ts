import { sum } from '../dsp/statistics.js';
import { freeBytes } from './capture/disk.js';
import { needsMoving, planRadios } from './capture/plan.js';
import { checkMethods } from './estimation/ledger.js';
import type { LoadedCampaign } from './file/load.js';
import { methodLabel, methodsOf } from './methods.js';
import type { RadioInfo } from './results.js';

/** A guess at carrying the client to the next mark and setting it down. */
const MOVE_S = 30;

export interface RadioForecast extends RadioInfo {
  anchors: string[];
  methods: string[];
  /** More than one per point where a sweep changes what the radio captures. */
  captures: number;
  seconds: number;
  bytes: number;
}

/** What a run would do, and the time and space that its captures would take by the adapters' estimates. */
export interface Forecast {
  name: string;
  points: number;
  cases: number;
  radios: RadioForecast[];
  /** Of `seconds`, for moving the client; zero where nobody has to. */
  movingSeconds: number;
  seconds: number;
  bytes: number;
  freeBytes: number;
}

/** Checks a campaign as a run would, but starts no radio and writes nothing. */
export async function forecastRun(loaded: LoadedCampaign, directory: string): Promise<Forecast> {
  const planned = await planRadios(loaded);
  await checkMethods(loaded);
  const points = loaded.campaign.points.length;
  const radios = loaded.campaign.radios.map(({ name, adapter }, index): RadioForecast => {
    const sets = planned.filter(({ set }) => set.name === name);
    const [{ description, site }] = sets;
    const { technology, simulated } = description;
    const methods = loaded.cases.flatMap(({ campaign }) => methodsOf(campaign, campaign.radios[index], technology));
    return {
      name,
      adapter,
      technology,
      simulated,
      anchors: site.anchors.map((anchor) => anchor.name),
      methods: [...new Set(methods.map(methodLabel))],
      captures: points * sets.length,
      seconds: points * sum(sets.map((set) => set.description.secondsPerPoint)),
      bytes: Math.round(points * sum(sets.map((set) => set.description.bytesPerPoint))),
    };
  });
  const movingSeconds = needsMoving(planned) ? points * MOVE_S : 0;
  return {
    name: loaded.campaign.name,
    points,
    cases: loaded.cases.length,
    radios,
    movingSeconds,
    seconds: movingSeconds + sum(radios.map(({ seconds }) => seconds)),
    bytes: sum(radios.map(({ bytes }) => bytes)),
    freeBytes: freeBytes(directory),
  };
}

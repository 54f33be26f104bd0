// What the page and the terminal both say of a plan.
import type { RadioPlan } from '../../campaign/plan/plan.js';
import type { RadioModel } from '../../campaign/plan/radio-model.js';
import { count, listOf } from '../../core/words.js';
import { roughM } from '../words.js';

export const CAUTION =
  'These are predictions from a model of the floor, for calibrated radios and the default method. ' +
  'Nothing was measured, and real rooms are usually worse.';

/** Never rounds to all or none. */
export function percent(share: number): number {
  return share > 0 && share < 1 ? Math.min(99, Math.max(1, Math.round(100 * share))) : 100 * share;
}

export function errorText(errorM: number | null): string {
  return errorM === null ? 'no fix' : roughM(errorM);
}

const digits = (value: number): number => Number(value.toPrecision(3));

function phrasesOf(model: RadioModel): Partial<Record<keyof RadioModel, string>> {
  const { bandwidthHz, carrierHz, antennas, spacingWavelengths, streams, exchanges, snrDb } = model;
  return {
    bandwidthHz: `a band of ${digits(bandwidthHz / 1e6)} MHz`,
    carrierHz: `a carrier of ${digits(carrierHz / 1e9)} GHz`,
    antennas: `${count(antennas, 'antenna')} per anchor`,
    ...(antennas > 1 && { spacingWavelengths: `a line spaced ${digits(spacingWavelengths)} wavelengths` }),
    streams: `${count(streams, 'antenna')} at the client`,
    exchanges: exchanges > 0 ? `ranges from ${count(Math.round(exchanges), 'timing')}` : 'no ranges',
    ...(snrDb === undefined
      ? { txPowerDbm: `${model.txPowerDbm} dBm`, noiseFigureDb: `a noise figure of ${model.noiseFigureDb} dB` }
      : { snrDb: `an SNR of ${snrDb} dB` }),
    ...(antennas > 1 && { antennaErrorDeg: `phase errors of ${model.antennaErrorDeg}°` }),
  };
}

/** What a radio's settings told, and what was assumed. Either may be empty. */
export function describeModel({ model, assumed = [], radios = [] }: RadioPlan): { told: string; assumed: string } {
  if (!model) return { told: `the links of ${listOf(radios)}`, assumed: '' };
  const phrases = Object.entries(phrasesOf(model)) as [keyof RadioModel, string][];
  const joined = (isAssumed: boolean): string =>
    phrases.flatMap(([key, phrase]) => (assumed.includes(key) === isAssumed ? phrase : [])).join(', ');
  return { told: joined(false), assumed: joined(true) };
}

/** Why a radio leaves some of the floor without a fix. */
export function whyNoFix({ model, anchors, shareWithoutFix }: RadioPlan): string | undefined {
  if (shareWithoutFix === 0) return undefined;
  if (anchors.length === 0) return 'it has no anchor';
  const kinds = model ? Number(model.antennas > 1) + Number(model.exchanges > 0) : 2;
  if (kinds === 0) return 'it measures neither angles nor ranges';
  if (kinds === 1 && anchors.length === 1) return `${model!.antennas > 1 ? 'angles' : 'ranges'} alone take two anchors`;
  return `too few anchors hear ${percent(shareWithoutFix)} % of the floor`;
}

import { bufferOf } from '../../formats/byte-source.js';
import { burstSpan, type ReceiverSettings, writeBursts } from '../../lte/bursts.js';
import { wrapTti } from '../../lte/schedule.js';
import { SUBFRAME_S, SYMBOL_S } from '../../lte/srs.js';
import type { ChainPlan } from './chain.js';
import { ENDS } from './settings.js';
import type { HeardSrs } from './srs-feed.js';

/** What the latency of the round trip depends on, besides the uplink's carrier and the sample rate. */
export function timingSettings({ settings, bench }: ChainPlan): ReceiverSettings {
  const ends = ENDS.flatMap((end) =>
    (['device', 'deviceArgs', 'txGainDb', 'rxGainDb', 'timeAdvanceSamples'] as const).map(
      (key) => [`${end}.${key}`, bench.frontEnds[end][key] ?? 'auto'] as const,
    ),
  );
  const rates = ENDS.map((end) => [`${end}.rf.srate`, settings[end].options['rf.srate'] ?? 'auto'] as const);
  return { ...Object.fromEntries([...ends, ...rates]), downlinkHz: settings.downlinkHz };
}

/**
 * Keeps each SRS at its place on the eNB's subframe grid, with the timing advance that it was sent with. Sample 0 starts
 * the subframe `from`, by default the first that was heard.
 */
export function writeEnbRecording(file: string, heard: readonly HeardSrs[], plan: ChainPlan, from?: number): void {
  const inOrder = heard.toSorted((a, b) => a.subframe - b.subframe);
  const [earliest] = inOrder;
  const { sampleRateHz } = earliest;
  const firstSubframe = from ?? earliest.subframe;
  const firstTti = wrapTti(earliest.tti + firstSubframe - earliest.subframe);
  const { first } = burstSpan(sampleRateHz, SUBFRAME_S - SYMBOL_S);
  const bursts = inOrder.map(({ subframe, firstSampleInSubframe, samples, advanceTs }) => ({
    first: (subframe - firstSubframe) * Math.round(sampleRateHz * SUBFRAME_S) + first,
    bytes: bufferOf(samples.subarray(2 * (first - firstSampleInSubframe))),
    timingAdvanceTs: advanceTs,
  }));
  const { cell, uplinkHz: carrierHz } = plan.settings;
  const receiver = timingSettings(plan);
  writeBursts(file, { datatype: 'cf32_le', channels: 1, sampleRateHz, carrierHz, cell, firstTti, receiver }, bursts);
}

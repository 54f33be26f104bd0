import type { CaptureQuality, RadioInfo } from '../../campaign/results.js';
import { groupsOf } from '../../core/group-by.js';
import { median, quantile } from '../../dsp/statistics.js';
import { originOf } from '../words.js';
import { type Column, numberColumn, type Table, textColumn } from './table.js';

/** For rows that are groups of one radio's entries. */
export function originColumn(radios: readonly RadioInfo[]): Column<{ radio: string }[]> {
  return textColumn('Origin', 'origin', ([{ radio }]) => originOf(radios.find(({ name }) => name === radio)!));
}

/** A row per radio and anchor, over all its captures. */
export function healthTable(quality: readonly CaptureQuality[], radios: readonly RadioInfo[]): Table<CaptureQuality[]> {
  const good = (links: CaptureQuality[]): CaptureQuality[] => links.filter(({ failure }) => !failure);
  const snrsDb = (links: CaptureQuality[]): number[] => links.flatMap(({ snrDb }) => snrDb ?? []);
  const calibration = (links: CaptureQuality[]): string | undefined => {
    const calibrated = good(links).filter((link) => link.calibrated).length;
    if (good(links).length === 0) return undefined;
    return calibrated === 0 ? 'no' : calibrated === good(links).length ? 'yes' : 'partly';
  };
  return {
    title: 'Radio health',
    columns: [
      textColumn('Radio', 'radio', ([{ radio }]) => radio),
      textColumn('Anchor', 'anchor', ([{ anchor }]) => anchor),
      numberColumn('Captures', 'captures', (links) => links.length),
      numberColumn('Failed', 'failed', (links) => links.length - good(links).length),
      numberColumn('Median SNR (dB)', 'median_snr_db', (links) => median(snrsDb(links)), 1),
      numberColumn('Lowest SNR (dB)', 'lowest_snr_db', (links) => quantile(snrsDb(links), 0), 1),
      numberColumn('Median frames', 'median_frames', (links) => median(good(links).map(({ frames }) => frames))),
      textColumn('Calibrated', 'calibrated', calibration),
      originColumn(radios),
    ],
    rows: groupsOf(quality, ({ radio, anchor }) => [radio, anchor]),
  };
}

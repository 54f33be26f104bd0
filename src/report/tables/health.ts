import type { CaptureQuality, RadioInfo } from '../../campaign/results.js';
import { groupsOf } from '../../core/group-by.js';
import { median, quantile } from '../../dsp/statistics.js';
import { calibrationOf, givesAngle } from '../quality.js';
import { type Look, looksOf } from '../series.js';
import { originOf } from '../words.js';
import { type Column, numberColumn, type Table, textColumn } from './table.js';

/** For rows that are groups of one radio's entries. */
export function radioColumns(radios: readonly RadioInfo[]): Record<'radio' | 'origin', Column<{ radio: string }[]>> {
  const looks = looksOf(radios);
  const lookOf = ([{ radio }]: { radio: string }[]): Look => looks.find((look) => look.radio === radio)!;
  return {
    radio: {
      ...textColumn('Radio', 'radio', (group: { radio: string }[]) => group[0].radio),
      text: (group) => lookOf(group).label,
    },
    origin: textColumn('Origin', 'origin', (group) => originOf(lookOf(group))),
  };
}

/** A row per radio and anchor, over all its captures at points, and one for each walk. */
export function healthTable(quality: readonly CaptureQuality[], radios: readonly RadioInfo[]): Table<CaptureQuality[]> {
  const good = (links: CaptureQuality[]): CaptureQuality[] => links.filter(({ failure }) => !failure);
  const snrsDb = (links: CaptureQuality[]): number[] => links.flatMap(({ snrDb }) => snrDb ?? []);
  const frames = (links: CaptureQuality[]): number[] =>
    good(links).flatMap((link) => (link.lostCsi ? [] : link.frames));
  const calibration = (links: CaptureQuality[]): string | undefined => {
    const answers = [...new Set(links.filter(givesAngle).map(calibrationOf))];
    return answers.length > 1 ? 'partly' : answers[0];
  };
  const csiLost = numberColumn(
    'CSI lost',
    'csi_lost',
    (links: CaptureQuality[]) => links.filter(({ lostCsi }) => lostCsi).length,
  );
  const { radio, origin } = radioColumns(radios);
  return {
    title: 'Radio health',
    columns: [
      ...(quality.some(({ walk }) => walk) ? [textColumn('Walk', 'walk', ([{ walk }]: CaptureQuality[]) => walk)] : []),
      radio,
      textColumn('Anchor', 'anchor', ([{ anchor }]) => anchor),
      numberColumn('Captures', 'captures', (links) => links.length),
      numberColumn('Failed', 'failed', (links) => links.length - good(links).length),
      ...(quality.some(({ lostCsi }) => lostCsi) ? [csiLost] : []),
      numberColumn('Median SNR (dB)', 'median_snr_db', (links) => median(snrsDb(links)), 1),
      numberColumn('Lowest SNR (dB)', 'lowest_snr_db', (links) => quantile(snrsDb(links), 0), 1),
      numberColumn('Median frames', 'median_frames', (links) => median(frames(links))),
      textColumn('Calibrated', 'calibrated', calibration),
      origin,
    ],
    rows: groupsOf(quality, ({ walk }) => [walk]).flatMap((together) =>
      radios.flatMap(({ name }) =>
        groupsOf(
          together.filter((link) => link.radio === name),
          ({ anchor }) => [anchor],
        ),
      ),
    ),
  };
}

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

type Links = CaptureQuality[];

/** A row per radio and anchor over all its captures at points, and a table of what each anchor heard on each walk. */
export function healthTables(quality: readonly CaptureQuality[], radios: readonly RadioInfo[]): Table<Links>[] {
  const rowsOf = (some: readonly CaptureQuality[]): Links[] =>
    radios.flatMap(({ name }) =>
      groupsOf(
        some.filter((link) => link.radio === name),
        ({ anchor }) => [anchor],
      ),
    );
  const { radio, origin } = radioColumns(radios);
  const anchor = textColumn('Anchor', 'anchor', ([link]: Links) => link.anchor);
  const calibrated = textColumn('Calibrated', 'calibrated', calibrationOfAll);
  const snr = numberColumn('Median SNR (dB)', 'median_snr_db', (links: Links) => median(snrsDb(links)), 1);
  const atPoints = quality.filter(({ walk }) => walk === undefined);
  const csiLost = numberColumn('CSI lost', 'csi_lost', (links: Links) => links.filter(({ lostCsi }) => lostCsi).length);
  // A walk's table of finished ranges has no frames, and so nothing to tell here.
  const onWalks = quality.filter(({ walk, frames, failure }) => walk !== undefined && (frames > 0 || failure));
  const tables: Table<Links>[] = [
    {
      title: 'Radio health',
      columns: [
        radio,
        anchor,
        numberColumn('Captures', 'captures', (links) => links.length),
        numberColumn('Failed', 'failed', (links) => links.filter(({ failure }) => failure).length),
        ...(atPoints.some(({ lostCsi }) => lostCsi) ? [csiLost] : []),
        snr,
        numberColumn('Lowest SNR (dB)', 'lowest_snr_db', (links) => quantile(snrsDb(links), 0), 1),
        numberColumn('Median frames', 'median_frames', (links) =>
          median(links.flatMap(({ failure, lostCsi, frames }) => (failure || lostCsi ? [] : frames))),
        ),
        calibrated,
        origin,
      ],
      rows: rowsOf(atPoints),
    },
    {
      title: 'Radio health on walks',
      columns: [
        textColumn('Walk', 'walk', ([{ walk }]) => walk),
        radio,
        anchor,
        numberColumn('Frames', 'frames', ([{ frames }]) => frames),
        snr,
        calibrated,
        origin,
      ],
      rows: groupsOf(onWalks, ({ walk }) => [walk]).flatMap(rowsOf),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

const snrsDb = (links: Links): number[] => links.flatMap(({ snrDb }) => snrDb ?? []);

function calibrationOfAll(links: Links): string | undefined {
  const answers = [...new Set(links.filter(givesAngle).map(calibrationOf))];
  return answers.length > 1 ? 'partly' : answers[0];
}

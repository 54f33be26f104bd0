// The words and tables that the terminal and the page share.
import type { AnchorState, MonitorState, RadioState } from '../../campaign/monitor/state.js';
import { distanceM } from '../../channel/site.js';
import { count } from '../../core/words.js';
import { calibrationOf, givesAngle } from '../quality.js';
import { type Column, numberColumn, type Table, textColumn } from '../tables/table.js';
import { decimal, NONE, shortReason } from '../words.js';

export type AnchorRow = AnchorState & { radio: string };

/** A reading that is older than this says so. */
const STALE_S = 3;
/** As wide as a digit, and kept by a browser. */
const FIGURE_SPACE = '\u2007';

const ANCHOR = textColumn<AnchorRow>('Anchor', 'anchor', ({ name }) => name);

export function rowsOf(radios: readonly RadioState[]): AnchorRow[] {
  return radios.flatMap(({ name, anchors }) => anchors.map((anchor) => ({ ...anchor, radio: name })));
}

export function linkTable(rows: readonly AnchorRow[]): Table<AnchorRow> {
  const calibration = (row: AnchorRow): string | undefined => {
    const quality = { ...row, point: '', anchor: row.name };
    return givesAngle(quality) ? calibrationOf(quality) : undefined;
  };
  const columns: Column<AnchorRow>[] = [
    ANCHOR,
    numberColumn('Frames/s', 'frames_per_s', (row) => row.framesPerS, 1),
    numberColumn('SNR (dB)', 'snr_db', (row) => row.snrDb),
    numberColumn('Angle (°)', 'aoa_deg', (row) => row.aoaDeg, 1),
    numberColumn('Range (m)', 'range_m', (row) => row.rangeM, 2),
    textColumn('Calibrated', 'calibrated', calibration),
    numberColumn('Dropped', 'dropped_frames', (row) => row.droppedFrames),
  ];
  return { title: 'Links', columns, rows };
}

export function antennaTable(rows: readonly AnchorRow[]): Table<AnchorRow> {
  // Each antenna keeps its place as the digits change.
  const listed = (values: number[] | undefined, width: number): string =>
    values?.map((value) => decimal(value, 0).padStart(width, FIGURE_SPACE)).join(' ') ?? NONE;
  const columns: Column<AnchorRow>[] = [
    ANCHOR,
    textColumn('Levels (dB)', 'levels_db', (row) => listed(row.levelsDb, 3)),
    textColumn('Phases (°)', 'phases_deg', (row) => listed(row.phasesDeg, 4)),
  ];
  return { title: 'Antennas', columns, rows };
}

export function clockOf({ elapsedS }: MonitorState): string {
  return `${Math.floor(elapsedS / 60)}:${String(Math.floor(elapsedS % 60)).padStart(2, '0')}`;
}

/** The fix, or what is in its way. */
export function outcomeOf({ status, fix, captureFix, reason = '', ageS = 0 }: RadioState): string {
  if (status === 'waiting') return 'Waiting for a capture';
  if (status === 'down') return `Down: ${shortReason(reason.split('\n')[0])}`;
  const age = ageS > STALE_S ? `, ${Math.round(ageS)} s ago` : '';
  if (!fix) return `No fix${age}: ${shortReason(reason)}`;
  const spread = fix.sigmaM === undefined ? '' : ` ± ${decimal(fix.sigmaM, 2)} m`;
  // The track must not hide a capture that went wrong.
  const apartM = captureFix ? distanceM(fix, captureFix) : 0;
  const astray = apartM > 3 * (fix.sigmaM ?? 0) ? `, but the last capture alone is ${decimal(apartM, 2)} m away` : '';
  return `x ${decimal(fix.xM, 2)} m, y ${decimal(fix.yM, 2)} m${spread}${age}${astray}`;
}

export function countsOf({ captures: { estimated, dropped, failed }, restarts, replaying }: RadioState): string {
  const counts = [
    replaying !== undefined && `replaying ${replaying}`,
    count(estimated, 'capture'),
    dropped > 0 && `${dropped} dropped`,
    failed > 0 && `${failed} failed`,
    restarts > 0 && count(restarts, 'restart'),
  ];
  return counts.filter(Boolean).join(', ');
}

/** What is wrong with each anchor's latest capture. */
export function troublesOf({ anchors }: RadioState): string[] {
  return anchors.flatMap(({ name, failure, warnings }) =>
    [failure ?? [], warnings].flat().map((trouble) => `${name}: ${shortReason(trouble)}`),
  );
}

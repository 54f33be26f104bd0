/** TTI = 10 · system frame number + subframe; it wraps here. */
export const TTI_COUNT = 10240;

export interface Schedule {
  'srs-ConfigIndex': number;
  'srs-SubframeConfig': number;
}

/** TS 36.213 table 8.2-1: each period takes as many indices as it has offsets. */
const PERIODS_MS = [2, 5, 10, 20, 40, 80, 160, 320];

/** The subframes of a frame in which the cell allows SRS, by srs-SubframeConfig: TS 36.211 table 5.5.3.3-1. */
// prettier-ignore
const CELL_SUBFRAMES = [
  [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], [0, 2, 4, 6, 8], [1, 3, 5, 7, 9], [0, 5], [1, 6], [2, 7], [3, 8], [0, 1, 5, 6],
  [2, 3, 7, 8], [0], [1], [2], [3], [0, 1, 2, 3, 4, 6, 8], [0, 1, 2, 3, 4, 5, 6, 8],
];

function periodAndOffset(schedule: Schedule): [periodMs: number, offsetMs: number] {
  let offsetMs = schedule['srs-ConfigIndex'];
  let row = 0;
  while (offsetMs >= PERIODS_MS[row]) offsetMs -= PERIODS_MS[row++];
  return [PERIODS_MS[row], offsetMs];
}

export function srsPeriodMs(schedule: Schedule): number {
  return periodAndOffset(schedule)[0];
}

/** The TTI of a count of subframes that may be negative or run past the wrap. */
export function wrapTti(subframe: number): number {
  return ((subframe % TTI_COUNT) + TTI_COUNT) % TTI_COUNT;
}

/** Whether the UE's schedule and the cell's both have an SRS in this subframe. */
export function sendsSrs(schedule: Schedule, subframe: number): boolean {
  const [periodMs, offsetMs] = periodAndOffset(schedule);
  const tti = wrapTti(subframe);
  return tti % periodMs === offsetMs && CELL_SUBFRAMES[schedule['srs-SubframeConfig']].includes(tti % 10);
}

/** Whether the two schedules ever meet. */
export function hasOccasions(schedule: Schedule): boolean {
  const [periodMs, offsetMs] = periodAndOffset(schedule);
  return [0, 1, 2, 3, 4].some((turn) => sendsSrs(schedule, offsetMs + turn * periodMs));
}

/** The first subframe from this one on that has an SRS. The count runs on past the wrap. */
export function nextOccasion(schedule: Schedule, fromSubframe: number): number {
  for (let subframe = fromSubframe; subframe < fromSubframe + TTI_COUNT; subframe++) {
    if (sendsSrs(schedule, subframe)) return subframe;
  }
  throw new RangeError('the schedule has no SRS');
}

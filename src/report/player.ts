import type { WalkResult } from '../campaign/results.js';
import type { Position } from '../channel/site.js';
import type { Projection } from './figures/floor.js';
import { MAX_WINDOWS, stretchesOf, thinnedStretches, TRUTH_COLOR } from './figures/tracks.js';
import { type Content, Markup, markup } from './markup.js';
import { POSITION, type Series } from './series.js';
import { type ErrorRow, errorRow, rareWindowColumns } from './tables/errors.js';
import { numberColumn, tableMarkup, textColumn } from './tables/table.js';

const SPEEDS = [1, 2, 5, 10, 30, 100];
/** A walk starts at the lowest speed that plays it within this time. */
const LONGEST_PLAY_S = 120;

/** A radio hears the client about the middle of a window, so a fix is shown a little over half a step either way. */
const REACH_STEPS = 0.7;

/** Times are from the walk's start, and places from the plan's upper left corner, which keeps the numbers short. */
type Sample = [timeS: number, rightM: number, downM: number, errorM?: number];

/** What the page's script plays. */
interface PlayerData {
  durationS: number;
  cornerM: [xM: number, yM: number];
  pxPerM: number;
  /** The truth, and then one for each row of the table. */
  tracks: {
    color: string;
    isTruth?: true;
    /** How long before its first sample and after its last a stretch is shown. */
    reachS: number;
    stretches: Sample[][];
  }[];
}

export interface Stage {
  plan: Content;
  to: Projection;
  errorOverTime: Content;
}

/** A walk's plan and its error over time, with controls and a table of each radio's counts between them. */
export function player(walk: WalkResult, leads: readonly Series[], { plan, to, errorOverTime }: Stage): Markup {
  const data = playerData(walk, leads, to);
  const speed = SPEEDS.find((factor) => data.durationS / factor <= LONGEST_PLAY_S) ?? SPEEDS.at(-1);
  const speeds = SPEEDS.map(
    (factor) => markup`<option value="${factor}"${factor === speed && ' selected'}>${factor}×</option>`,
  );
  // The JSON holds numbers and locbed's own colours, so it needs no escaping between single quotes.
  return markup`<div class="player" data-walk='${new Markup(JSON.stringify(data))}'>${plan}
<div><div class="controls" hidden><button>Play</button><select aria-label="Speed">${speeds}</select><output aria-live="off"></output>
<input type="range" aria-label="Time into the walk" max="${data.durationS}" step="${String(Math.min(walk.windowS, 1))}" value="0"></div>
${countsTable(leads)}${errorOverTime}</div></div>`;
}

function playerData(
  { startS, endS, windowS, truth }: WalkResult,
  leads: readonly Series[],
  to: Projection,
): PlayerData {
  const origin = { xM: 0, yM: 0 };
  const rounded = (value: number): number => Math.round(100 * value) / 100;
  const sampleOf = (timeS: number, at: Position, ...errorM: number[]): Sample =>
    [timeS - startS, to.x(at) / to.pxPerM, to.y(at) / to.pxPerM, ...errorM].map(rounded) as Sample;
  const route = truth.map((stretch) => stretch.map((pose) => sampleOf(pose.timeS, pose)));
  const tracks = leads.map((lead) => ({
    color: lead.color,
    reachS: REACH_STEPS * (lead.walk!.stepS || windowS),
    stretches: thinnedStretches(stretchesOf(lead), MAX_WINDOWS).map((rows) =>
      rows.map(({ timeS, fix, errorM }) => sampleOf(timeS!, fix!, ...(errorM === undefined ? [] : [errorM]))),
    ),
  }));
  return {
    durationS: rounded(endS - startS),
    cornerM: [-to.x(origin) / to.pxPerM, to.y(origin) / to.pxPerM],
    pxPerM: to.pxPerM,
    tracks: [
      { color: TRUTH_COLOR, isTruth: true, reachS: 0, stretches: route.filter(({ length }) => length > 0) },
      ...tracks,
    ],
  };
}

/** The script fills its second column. */
function countsTable(leads: readonly Series[]): Markup {
  const rows = leads.map((lead) => errorRow(lead, POSITION, 'all'));
  return tableMarkup<ErrorRow>({
    title: 'Windows',
    columns: [
      textColumn('Radio', 'radio', ({ series }) => series.label),
      { ...textColumn('', 'now', () => ''), kind: 'number' },
      numberColumn('Median (m)', 'median_m', ({ median }) => median?.value, 2),
      numberColumn('Scored', 'scored', ({ scored }) => scored),
      numberColumn('Dropped', 'dropped', ({ dropped }) => dropped),
      numberColumn('Failed', 'failed', ({ failed }) => failed),
      ...rareWindowColumns(rows),
    ],
    rows,
  });
}

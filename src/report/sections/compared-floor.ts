import type { RunResults } from '../../campaign/results.js';
import type { Site } from '../../channel/site.js';
import { groupsOf } from '../../core/group-by.js';
import type { Comparison } from '../comparison.js';
import type { Exhibits, Section } from '../exhibits.js';
import { type Curve, curveKeys } from '../figures/cdf.js';
import { errorTimeFigure } from '../figures/error-time.js';
import { ANCHOR_KEY, drawPlan } from '../figures/floor.js';
import { anchorsIn, drawEstimate, drawTruth, truthKeys } from '../figures/positions.js';
import { tracksFigure } from '../figures/tracks.js';
import { note } from '../page.js';
import { type Figure, frameFigure, WIDTHS } from '../plot/figure.js';
import type { LegendEntry } from '../plot/legend.js';
import { thinned } from '../plot/thin.js';
import { groupTitle, type Series } from '../series.js';
import { originLine } from '../words.js';

const MAX_PLANS = 12;
const MAX_POINTS = 300;

/** The runs' fixes or tracks on one plan, for each group that several runs have on the same floor. */
export function comparedFloorSection({ runs, groups }: Comparison, exhibits: Exhibits): Section | undefined {
  const resultsOf = ({ run }: Series): RunResults => runs.find(({ label }) => label === run)!.results;
  const floorKey = (series: Series): unknown[] => {
    const { widthM, depthM, originM = [0, 0], outline } = resultsOf(series).floor;
    return [widthM, depthM, originM, outline];
  };
  const shared = groups
    .flatMap((group) =>
      groupsOf(
        group.filter(({ fixes }) => fixes.some(({ fix }) => fix)),
        floorKey,
      ),
    )
    .filter((group) => group.length > 1);
  if (shared.length === 0) return undefined;
  const figures = shared.slice(0, MAX_PLANS).flatMap((group) => {
    const floors = group.map((series) => resultsOf(series).floor);
    const anchors = group.flatMap((series) => anchorsIn(resultsOf(series), series));
    const site = {
      floor: floors.find(({ picture }) => picture) ?? floors[0],
      anchors: groupsOf(anchors, ({ xM, yM, facingDeg }) => [xM, yM, facingDeg]).map(([anchor]) => anchor),
    };
    const curves = group.map((series) => ({ name: series.run!, color: series.color, series }));
    const walks = group.flatMap(
      (series) => resultsOf(series).walks?.find(({ name }) => name === series.walk?.name) ?? [],
    );
    if (walks.length === 0) return comparedPositions(site, curves);
    const tracks = tracksFigure({
      title: `Tracks: ${groupTitle(group)}`,
      details: [],
      site,
      curves,
      truth: walks.flatMap(({ truth }) => truth),
    });
    // Runs on different clocks have no time axis in common.
    const isOneWalk = walks.every(({ startS }) => Math.abs(startS - walks[0].startS) <= walks[0].windowS);
    const span = { startS: walks[0].startS, endS: Math.max(...walks.map(({ endS }) => endS)) };
    const errors =
      isOneWalk && errorTimeFigure({ title: `Error over time: ${groupTitle(group)}`, details: [], span, curves });
    return errors ? [tracks, errors] : tracks;
  });
  return {
    title: 'Floor plan',
    content: [
      exhibits.figures(figures),
      shared.length > MAX_PLANS &&
        note(`The first ${MAX_PLANS} of ${shared.length} plans. Each run’s report has its own.`),
    ],
  };
}

function comparedPositions(site: Site, curves: readonly Curve[]): Figure {
  const group = curves.map(({ series }) => series);
  const shown = group.map(({ fixes }) =>
    thinned(
      fixes.filter(({ status }) => status !== 'learned'),
      MAX_POINTS,
    ),
  );
  const size = shown[0].length > MAX_POINTS / 3 ? 0.6 : 1;
  const plan = drawPlan(site, { width: WIDTHS.column, shown: shown.flat().flatMap(({ fix }) => fix ?? []) }, (to) => [
    shown.flat().map((fix) => drawTruth(to, fix, size)),
    shown.map((fixes, index) => fixes.map((fix) => drawEstimate(to, fix, curves[index].color, size))),
  ]);
  const runKeys = curveKeys(curves).map((key, index): LegendEntry => ({
    ...key,
    symbol: 'dot',
    startsRow: index === 0,
  }));
  const isThinned = group.some(({ fixes }) => fixes.length > MAX_POINTS);
  return frameFigure(
    {
      title: `Positions: ${groupTitle(group)}`,
      subtitle: originLine(group, isThinned && `${MAX_POINTS} points of each run shown`),
      legend: [ANCHOR_KEY, ...truthKeys(shown.flat()), ...runKeys],
    },
    plan,
  );
}

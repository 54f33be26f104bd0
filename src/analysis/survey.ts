import type { Anchor } from '../channel/site.js';
import { groupBy } from '../core/group-by.js';
import { type Log, silentLog } from '../core/log.js';
import { robustSigma, sum } from '../dsp/statistics.js';
import { wrap } from '../dsp/units.js';
import type { MatchOptions } from '../locate/match-anchors.js';
import { trueAngleDeg } from '../site/known-link.js';
import type { KnownFix } from '../site/learn-maps.js';
import type { SiteModel } from '../site/model.js';
import { chooseKnownPoints, learnSite, linksOf, type RadioSurvey } from '../site/survey.js';
import { readPointSets } from './locate-input.js';

export interface TableSurveyOptions extends MatchOptions {
  /** A table of the points to learn from. Absent: those whose rows have `true_x_m` and `true_y_m`. */
  knownPath?: string;
  /** Of the client, where a point has none of its own. Absent: level with the anchors. */
  heightM?: number;
  log?: Log;
}

/** Cones must scatter this much less than azimuths to overrule the convention. */
const CONE_SCATTER = 0.9;

/** Learns a site model from a table of ranges and angles, which is read as `locate` reads it. */
export function surveyTable(options: TableSurveyOptions): SiteModel {
  const { observationsPath: source, knownPath, heightM, log = silentLog } = options;
  const { sets, scene } = readPointSets(options, log);
  const { anchors } = scene;
  const points = sets.flatMap((set) =>
    set.points.map(({ name, truth }) => [name, { name, zM: heightM, ...truth }] as const),
  );
  const known = chooseKnownPoints(
    [...new Map(points).values()],
    { source, knownPath, knownLayout: options.layouts?.known },
    log,
  );

  const surveys = sets.map(({ radio, swept, points }): RadioSurvey => {
    const fixesWith = (azimuths: boolean): KnownFix[] =>
      points.flatMap(({ name, observations }) => {
        const point = known.get(name);
        return point ? { point, observations, scene: { ...scene, heightM: heightM ?? point.zM, azimuths } } : [];
      });
    // A run's lines of antennas measure cones.
    const [cones, azimuths] = [fixesWith(false), fixesWith(true)];
    const areCones =
      radio !== undefined || angleScatter(anchors, cones) < CONE_SCATTER * angleScatter(anchors, azimuths);
    return { name: radio, swept, anchors, fixes: areCones ? cones : azimuths };
  });
  return learnSite(surveys, { source });
}

/** About each anchor's own median error, so that a heading that is off does not count. */
function angleScatter(anchors: readonly Anchor[], fixes: readonly KnownFix[]): number {
  const links = groupBy(linksOf(anchors, fixes), ({ anchor }) => anchor);
  const scattersDeg = anchors.map((anchor) => {
    const errorsDeg = (links.get(anchor.name) ?? []).flatMap(({ point, observation }) =>
      observation.aoaDeg === undefined
        ? []
        : wrap(observation.aoaDeg - trueAngleDeg(anchor, point, observation, fixes[0].scene.azimuths), 360),
    );
    return robustSigma(errorsDeg) || 0;
  });
  return sum(scattersDeg);
}

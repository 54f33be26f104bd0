import type { LinkLimits } from '../../channel/narrow.js';
import { boundsOf } from '../../channel/outline.js';
import { type Anchor, type Floor, hasPosition, linesOfSight } from '../../channel/site.js';
import type { FusionScene } from '../../locate/fusion.js';
import type { CaptureSet } from '../capture-sets.js';
import type { Campaign } from '../file/schema.js';
import { methodsOf } from '../methods.js';
import { anchorsOf, declaredHeightM, pointAt } from '../site.js';
import type { Variant } from './job.js';
import type { Truth } from './scoring.js';
import type { SiteInUse } from './site-models.js';

/** One radio in one case: what its estimators are told of a point, and apart from that, what its scoring is. */
export interface Setup {
  caseIndex: number;
  setIndex: number;
  set: CaptureSet;
  campaign: Campaign;
  floor: Floor;
  limits: LinkLimits;
  methods: string[];
  anchors: Anchor[];
  site?: SiteInUse;
}

export function analysisOf(
  campaign: Campaign,
  radioIndex: number,
  { technology }: CaptureSet,
): Pick<Setup, 'limits' | 'methods' | 'anchors'> {
  const { anchors: chosen, antennas, streams, bandwidthMHz, frames } = campaign.analysis;
  const radio = campaign.radios[radioIndex];
  return {
    limits: { antennas, streams, bandwidthMHz, frames },
    methods: methodsOf(campaign, radio, technology),
    anchors: anchorsOf(campaign, radio).filter(({ name }) => chosen?.includes(name) ?? true),
  };
}

function anchorsAt({ campaign, floor, anchors }: Setup, pointIndex: number): Anchor[] {
  const point = pointAt(campaign, pointIndex);
  if (!campaign.analysis.nlosOnly || !hasPosition(point)) return anchors;
  const sights = linesOfSight(floor, anchors, point);
  return anchors.filter((_, i) => sights[i] === false);
}

export function sceneAt(setup: Setup, pointIndex: number): FusionScene {
  return {
    anchors: anchorsAt(setup, pointIndex),
    heightM: declaredHeightM(setup.campaign, pointIndex),
    bounds: boundsOf(setup.floor),
  };
}

export function variantAt(setup: Setup, pointIndex: number): Variant {
  const { caseIndex, limits, methods, site } = setup;
  const scene = sceneAt(setup, pointIndex);
  return { caseIndex, limits, methods, scene, site: site && { file: site.file, corrections: site.withoutMaps } };
}

export function truthAt(setup: Setup, pointIndex: number): Truth {
  const { floor, site } = setup;
  const point = pointAt(setup.campaign, pointIndex);
  // The anchor that a label of LOS speaks of is then left out.
  if (setup.campaign.analysis.nlosOnly && point.los) point.los = false;
  const anchors = anchorsAt(setup, pointIndex);
  return { floor, anchors, point, corrections: site?.corrections, isLearned: site?.isLearned(point) };
}

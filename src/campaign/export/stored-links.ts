// The links of one capture set, decoded one point at a time.
import type { Link } from '../../channel/link.js';
import type { MeasurementPoint } from '../../channel/site.js';
import { LocbedError } from '../../core/errors.js';
import { LIGHT_M_PER_NS } from '../../dsp/units.js';
import type { Intake } from '../../recordings/strand.js';
import type { WalkWindow } from '../../site/model.js';
import type { Ledger } from '../estimation/ledger.js';
import { type AnchorLink, decodeCapture } from '../estimation/links.js';
import type { Setup } from '../estimation/setup.js';
import { pointAt } from '../site.js';
import { readCapture, type StoredCapture } from '../store/captures.js';

/** What one anchor gave at one point or in one window of a walk, or why it gave nothing. */
export interface StoredLink {
  point: MeasurementPoint;
  anchor: string;
  window?: WalkWindow & { timeS: number };
  link?: Link;
  finished?: Intake['finished'];
  reason?: string;
  /** Set where something was captured, and cannot be read. */
  isDamaged?: boolean;
  warnings?: string[];
}

export async function linksAtPoint(ledger: Ledger, setup: Setup, pointIndex: number): Promise<StoredLink[]> {
  const point = pointAt(setup.campaign, pointIndex);
  const slot = ledger.slotFor({ setIndex: setup.setIndex, pointIndex });
  const nothing = (reason: string, isDamaged = false): StoredLink[] =>
    setup.anchors.map(({ name }) => ({ point, anchor: name, reason, isDamaged }));
  let capture: StoredCapture | undefined;
  try {
    capture = readCapture(slot);
  } catch (error) {
    if (error instanceof LocbedError) return nothing(error.message, true);
    throw error;
  }
  if (capture?.status !== 'captured') return nothing(capture ? (capture.reason ?? capture.status) : 'not captured');
  const recorded = new Set(capture.recordings.map(({ anchor }) => anchor));
  return (await decodeCapture(slot.runDirectory, capture)).map((decoded) => {
    const { anchor, failure, warnings } = decoded;
    const link = corrected(decoded, setup);
    return { point, anchor, link, reason: failure, isDamaged: !link && recorded.has(anchor), warnings };
  });
}

/** All that was recorded, whatever `analysis` would use of it, with the site model's chains and range offset. */
export function corrected(decoded: AnchorLink, setup: Setup): Link | undefined {
  const { site } = setup;
  const link = decoded.linkFor({ limits: {}, site: site && { file: site.file, corrections: site.withoutMaps } });
  if (!link?.timing) return link;
  const { timing } = link;
  const offsetM = rangeOffsetM(decoded.anchor, setup);
  if (timing.kind === 'reported') return { ...link, timing: { ...timing, rangeM: timing.rangeM - offsetM } };
  return { ...link, timing: { ...timing, offsetNs: timing.offsetNs - offsetM / LIGHT_M_PER_NS } };
}

export function rangeOffsetM(anchor: string, { site }: Setup): number {
  return site?.corrections.anchors.find(({ surveyed }) => surveyed.name === anchor)?.rangeOffsetM ?? 0;
}

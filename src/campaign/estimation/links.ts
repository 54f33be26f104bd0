import { join } from 'node:path';
import type { Link } from '../../channel/link.js';
import { extentOf, limitsWithin, narrowLink } from '../../channel/narrow.js';
import type { Observation } from '../../channel/observation.js';
import { hasUncalibratedAngles } from '../../channel/sounding.js';
import { InputError, LocbedError, messageOf } from '../../core/errors.js';
import { collectingLog } from '../../core/log.js';
import type { LinkEstimate, LinkEstimator } from '../../estimate/estimator.js';
import { decodeRecording } from '../../recordings/decode.js';
import { mapFiles } from '../../recordings/recording.js';
import { correctLink, linkMismatch } from '../../site/apply.js';
import { ModuleFault } from '../outside/module.js';
import { findDamage, type StoredCapture, type StoredRecording } from '../store/captures.js';
import type { Variant } from './job.js';

/** What an estimator made of a link, or why it made nothing. */
export type Attempt =
  | { estimate: LinkEstimate; tookMs: number; failure?: undefined }
  | { estimate?: undefined; tookMs?: undefined; failure?: string };

export type View = Pick<Variant, 'limits' | 'site'>;

/** One anchor's part of a capture: its link, or why there is none. */
export class AnchorLink {
  readonly warnings: string[] = [];
  failure: string | undefined;
  #link: Link | undefined;
  readonly #views = new Map<string, { link: Link; attempts: Map<LinkEstimator, Attempt> }>();

  constructor(readonly anchor: string) {}

  static of(anchor: string, link: Link): AnchorLink {
    const own = new AnchorLink(anchor);
    own.#link = link;
    return own;
  }

  async decode(runDirectory: string, stored: StoredRecording): Promise<void> {
    const recording = mapFiles(stored, (path) => join(runDirectory, path));
    // Results must not depend on where the run is kept.
    const relative = (message: string): string => message.replaceAll(join(runDirectory, '/'), '');
    const warnings: string[] = [];
    try {
      const damage = await findDamage(runDirectory, stored);
      if (damage) throw new LocbedError(damage);
      this.#link = await decodeRecording(recording, collectingLog(warnings));
    } catch (error) {
      this.failure = relative(messageOf(error));
    }
    this.warnings.push(...warnings.map(relative));
  }

  /** With the site model's chains corrected, and then narrowed. */
  linkFor(view: View): Link | undefined {
    return this.#viewed(view)?.link;
  }

  /** Cases that come to the same link, and methods that differ only in their fusion, share an estimate. */
  estimate(view: View, estimator: LinkEstimator): Attempt {
    const viewed = this.#viewed(view);
    if (!viewed) return { failure: this.failure };
    if (!viewed.attempts.has(estimator)) viewed.attempts.set(estimator, attempt(estimator, viewed.link));
    return viewed.attempts.get(estimator)!;
  }

  /** The estimate as a fusion takes it. */
  observe(view: View, estimator: LinkEstimator): { observation?: Observation; failure?: string; tookMs?: number } {
    const { estimate, failure, tookMs } = this.estimate(view, estimator);
    if (!estimate) return { failure };
    const layout = this.linkFor(view)?.sounding?.layout;
    const uncalibrated = estimate.aoaDeg !== undefined && layout && hasUncalibratedAngles(layout);
    const measured = { ...estimate, decomposition: undefined, ...(uncalibrated && { uncalibrated }) };
    return { observation: { anchor: this.anchor, ...measured }, tookMs };
  }

  #viewed({ limits, site }: View): { link: Link; attempts: Map<LinkEstimator, Attempt> } | undefined {
    const link = this.#link;
    if (!link) return undefined;
    const ownCorrections = site?.corrections.anchors.find(({ surveyed }) => surveyed.name === this.anchor);
    const key = JSON.stringify([limitsWithin(extentOf([link]), limits), ownCorrections]);
    if (!this.#views.has(key)) {
      const mismatch = site && linkMismatch(link, this.anchor, site.corrections);
      if (mismatch) throw new InputError(mismatch, { file: site.file });
      const corrected = site ? correctLink(link, this.anchor, site.corrections) : link;
      this.#views.set(key, { link: narrowLink(corrected, limits), attempts: new Map() });
    }
    return this.#views.get(key);
  }
}

function attempt(estimator: LinkEstimator, link: Link): Attempt {
  try {
    const startMs = performance.now();
    return { estimate: estimator(link), tookMs: performance.now() - startMs };
  } catch (error) {
    if (error instanceof ModuleFault) throw error;
    return { failure: messageOf(error) };
  }
}

/** A file that cannot be read costs its own anchor, not the point. */
export async function decodeCapture(runDirectory: string, capture: StoredCapture): Promise<AnchorLink[]> {
  const links: AnchorLink[] = [];
  for (const recording of capture.recordings) {
    const link = new AnchorLink(recording.anchor);
    await link.decode(runDirectory, recording);
    links.push(link);
  }
  for (const { anchor, reason } of capture.failures) {
    const partly = links.find((link) => link.anchor === anchor);
    if (partly) partly.warnings.push(reason);
    else links.push(Object.assign(new AnchorLink(anchor), { failure: reason }));
  }
  return links;
}

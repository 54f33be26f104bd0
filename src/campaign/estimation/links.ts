import { join } from 'node:path';
import type { Link } from '../../channel/link.js';
import { narrowLink } from '../../channel/narrow.js';
import { LocbedError, messageOf } from '../../core/errors.js';
import { collectingLog } from '../../core/log.js';
import type { LinkEstimate, LinkEstimator } from '../../estimate/estimator.js';
import { decodeRecording } from '../../recordings/decode.js';
import { mapFiles } from '../../recordings/recording.js';
import { findDamage, type StoredCapture, type StoredRecording } from '../store/captures.js';
import type { Variant } from './job.js';

/** One anchor's part of a capture: its link, or why there is none. */
export class AnchorLink {
  readonly warnings: string[] = [];
  failure: string | undefined;
  calibrated = false;
  #link: Link | undefined;
  readonly #narrowed = new Map<string, { link: Link; estimates: Map<LinkEstimator, LinkEstimate> }>();

  constructor(readonly anchor: string) {}

  async decode(runDirectory: string, stored: StoredRecording): Promise<void> {
    const recording = mapFiles(stored, (path) => join(runDirectory, path));
    // Results must not depend on where the run is kept.
    const relative = (message: string): string => message.replaceAll(join(runDirectory, '/'), '');
    const warnings: string[] = [];
    try {
      const damage = await findDamage(runDirectory, stored);
      if (damage) throw new LocbedError(damage);
      this.#link = await decodeRecording(recording, collectingLog(warnings));
      this.calibrated = Object.keys(recording.files).some((role) => /reference|calibration/i.test(role));
    } catch (error) {
      this.failure = relative(messageOf(error));
    }
    this.warnings.push(...warnings.map(relative));
  }

  linkFor(variant: Variant): Link | undefined {
    return this.#narrowedFor(variant)?.link;
  }

  /** Cases that differ only in their anchors, and methods that differ only in their fusion, share an estimate. */
  estimate(variant: Variant, estimator: LinkEstimator): LinkEstimate | undefined {
    const narrowed = this.#narrowedFor(variant);
    if (narrowed && !narrowed.estimates.has(estimator)) narrowed.estimates.set(estimator, estimator(narrowed.link));
    return narrowed?.estimates.get(estimator);
  }

  #narrowedFor({ limits }: Variant): { link: Link; estimates: Map<LinkEstimator, LinkEstimate> } | undefined {
    const key = JSON.stringify(limits);
    if (this.#link && !this.#narrowed.has(key)) {
      this.#narrowed.set(key, { link: narrowLink(this.#link, limits), estimates: new Map() });
    }
    return this.#narrowed.get(key);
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

import { extentOf, largestExtent, type LinkExtent } from '../../channel/narrow.js';
import { collectingLog } from '../../core/log.js';
import type { LinkEstimator } from '../../estimate/estimator.js';
import { asJson } from '../estimation/job.js';
import { AnchorLink } from '../estimation/links.js';
import { joinQualities, type LinkQuality, NO_FRAMES, qualityOf } from '../estimation/quality.js';
import { loadMethod } from '../methods.js';
import type { LinkOutcome, MeasuredLink, PieceJob, PieceResult } from './piece-job.js';
import { pieceWindows, type Remarks } from './piece-windows.js';

/** From stored files to each window's observations, for every variant and method. One window's frames are held. */
export async function estimatePiece(job: PieceJob, pause?: () => Promise<void>): Promise<PieceResult> {
  const { anchor, variants, baseDirectory, moduleTimeoutS } = job;
  const tracebacks: string[] = [];
  const estimators = new Map<string, LinkEstimator>();
  for (const name of new Set(variants.flatMap(({ methods }) => methods))) {
    estimators.set(
      name,
      (await loadMethod(name, baseDirectory, moduleTimeoutS, collectingLog(tracebacks))).estimateLink,
    );
  }
  const remarks: Remarks = { warnings: [], losses: [] };
  const links: MeasuredLink[] = [];
  const qualities: LinkQuality[] = [];
  let extent: LinkExtent | undefined;
  let hasAzimuths = false;

  for await (const { index, timeS, size, isShort, link, finished = [] } of pieceWindows(job.slot, job, remarks)) {
    await pause?.();
    const own = link && AnchorLink.of(anchor, link);
    const outcomeOf = (variant: PieceJob['variants'][number], method: string): LinkOutcome => {
      const { observation, ...rest } = own?.observe(variant, estimators.get(method)!) ?? {};
      const rows = finished.map((row) => ({ anchor, ...row }));
      return { observations: observation ? [{ ...observation, timeS }, ...rows] : rows, ...rest };
    };
    const outcomes = variants.map((variant) => variant.methods.map((method) => outcomeOf(variant, method)));
    const ofFirstVariant = variants[0].methods.map((method) => estimators.get(method)!);
    const { array, ...quality } = own
      ? qualityOf(own, variants[0], ofFirstVariant)
      : { ...NO_FRAMES, array: undefined };
    links.push({ anchor, index, size, isShort, outcomes, array });
    qualities.push(quality);
    if (link) extent = largestExtent([extent ?? {}, extentOf([link])]);
    hasAzimuths ||= finished.some(({ aoaDeg }) => aoaDeg !== undefined);
  }
  const { warnings, losses } = remarks;
  const unread = losses.map((failure) => ({ ...NO_FRAMES, failure }));
  const quality = joinQualities([...qualities, ...unread], warnings);
  return asJson({ links, quality, losses, hasAzimuths, extent, tracebacks: [...new Set(tracebacks)] });
}

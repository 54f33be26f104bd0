import type { Observation } from '../../channel/observation.js';
import { extentOf } from '../../channel/narrow.js';
import { LocbedError } from '../../core/errors.js';
import { collectingLog } from '../../core/log.js';
import { fuseRobustly } from '../../locate/robust.js';
import type { Method } from '../../methods/methods.js';
import { loadMethod, methodLabel } from '../methods.js';
import { readCapture, type StoredCapture } from '../store/captures.js';
import { fusePoint, withCorrections } from './fusion.js';
import { asJson, type EstimationJob, type EstimationResult, type MethodOutcome, type Variant } from './job.js';
import { type AnchorLink, decodeCapture } from './links.js';
import { describeFailure, describeLinks } from './quality.js';

/**
 * From stored files to observations and a first fix, for every variant and method of the job. `pause` is awaited
 * between two, so that Ctrl-C need not wait for a whole sweep.
 */
export async function estimatePoint(job: EstimationJob, pause?: () => Promise<void>): Promise<EstimationResult> {
  const { variants, baseDirectory, moduleTimeoutS } = job;
  const capture = captureOf(job);
  const links = capture.status === 'captured' ? await decodeCapture(job.slot.runDirectory, capture) : [];
  const methods = new Map<string, Method>();
  const tracebacks: string[] = [];
  for (const name of new Set(variants.flatMap((variant) => variant.methods))) {
    methods.set(name, await loadMethod(name, baseDirectory, moduleTimeoutS, collectingLog(tracebacks)));
  }
  const outcomes = variants.map((): MethodOutcome[] => []);
  for (const [index, variant] of variants.entries()) {
    for (const name of variant.methods) {
      await pause?.();
      const method = methods.get(name)!;
      const located =
        capture.status === 'captured'
          ? locate(links, variant, method)
          : { observations: [], verdict: { status: capture.status, reason: capture.reason } };
      outcomes[index].push({ method: methodLabel(name), fitsNoise: method.fuse === fuseRobustly, ...located });
    }
  }
  const estimators = variants[0].methods.map((name) => methods.get(name)!.estimateLink);
  const described =
    capture.status === 'failed' ? describeFailure(job, capture.reason) : describeLinks(job, links, estimators);
  const decoded = links.flatMap((link) => link.linkFor({ limits: {} }) ?? []);
  return asJson({ outcomes, ...described, tracebacks, extent: decoded.length > 0 ? extentOf(decoded) : undefined });
}

function captureOf({ slot }: EstimationJob): StoredCapture {
  const empty = { capturedAt: '', recordings: [], failures: [] };
  try {
    return readCapture(slot) ?? { ...empty, status: 'skipped', reason: 'not captured yet' };
  } catch (error) {
    if (error instanceof LocbedError) return { ...empty, status: 'failed', reason: error.message };
    throw error;
  }
}

function locate(
  links: readonly AnchorLink[],
  variant: Variant,
  method: Method,
): Pick<MethodOutcome, 'observations' | 'verdict' | 'linksMs'> {
  const { scene, site } = variant;
  const observations: Observation[] = [];
  const losses: string[] = [];
  const linksMs: number[] = [];
  for (const { name } of scene.anchors) {
    const link = links.find(({ anchor }) => anchor === name);
    if (!link) continue;
    const { observation, failure, tookMs = 0 } = link.observe(variant, method.estimateLink);
    if (!observation) {
      losses.push(`${name}: ${failure}`);
      continue;
    }
    observations.push(observation);
    linksMs.push(tookMs);
  }
  const verdict = fusePoint(method.fuse, withCorrections({ observations, scene }, site?.corrections), losses);
  return { observations, verdict, linksMs };
}

import { mkdir } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { findArrayOrder, ORDER_ANGLE } from '../../analysis/array-order.js';
import { measureRanges } from '../../analysis/range.js';
import type { Sounding } from '../../channel/sounding.js';
import { LocbedError } from '../../core/errors.js';
import { toRadians } from '../../dsp/units.js';
import { wifiDecoder } from '../../recordings/wifi.js';
import { averageReference } from '../../wifi/calibration/reference.js';
import { openSounding } from '../../wifi/open-sounding.js';
import type { RadioContext } from '../adapter.js';
import { Bench } from './bench.js';
import { type AnchorCalibration, writeCalibrations } from './calibration.js';
import type { Router } from './router.js';
import type { BenchSettings } from './settings.js';
import { CORES, setupOf, type Toolkit, warningsOf } from './toolkit.js';

/** Every later point inherits the noise of these captures, so they are this many times as long as that of a point. */
const LENGTH = 2;
const MIN_REFERENCE_FRAMES = 3;
const DISTANCE_M = { suggested: 2, lowest: 0.5, highest: 100 };

/** Takes the operator through each anchor's calibration, and stores each as soon as it is done. */
export async function guideCalibration(
  settings: BenchSettings,
  toolkit: Toolkit,
  context: RadioContext,
): Promise<Record<string, unknown>> {
  const guide = new Guide(settings, toolkit, context);
  for (const warning of warningsOf(toolkit)) context.log.warn(warning);
  for (const reason of (await guide.bench.bringUp()).values()) context.log.warn(reason);
  const anchors: AnchorCalibration[] = [];
  for (const router of guide.bench.anchors) {
    const calibration = await guide.calibrate(router);
    if (!calibration) continue;
    anchors.push(calibration);
    writeCalibrations(context.directory, anchors);
  }
  if (anchors.length === 0) throw new LocbedError('no anchor was calibrated');
  return {
    anchors: anchors.map(({ anchor, referenceFrames, phaseJumps, cores, streams, offsetNs }) => ({
      anchor,
      referenceFrames,
      phaseJumps,
      cores,
      streams,
      offsetNs,
    })),
  };
}

type Reference = Pick<AnchorCalibration, 'anchorTuning' | 'clientTuning' | 'referenceFrames' | 'phaseJumps'> & {
  file: string;
};
type OverTheAir = Pick<AnchorCalibration, 'cores' | 'streams' | 'offsetNs'>;

class Guide {
  readonly bench: Bench;

  constructor(
    private readonly settings: BenchSettings,
    private readonly toolkit: Toolkit,
    private readonly context: RadioContext,
  ) {
    this.bench = new Bench(context.anchors, { ...context, settings, toolkit });
  }

  /** Undefined if the operator skips this anchor. */
  async calibrate(router: Router): Promise<AnchorCalibration | undefined> {
    const reference = await this.#step(this.#splitterPrompt(router), () => this.#takeReference(router));
    if (!reference) return undefined;
    const found = await this.#step(this.#placementPrompt(router), (answer) =>
      this.#overTheAir(router, reference, answer),
    );
    if (found === undefined) return undefined;
    if (found === 'void') {
      this.context.log.warn('A router rebooted after the splitter capture, which has to be taken again.');
      return this.calibrate(router);
    }
    const { file, ...facts } = reference;
    const setup = setupOf(this.toolkit, 'anchor');
    return {
      anchor: router.name,
      calibratedAt: new Date().toISOString(),
      setup,
      reference: relative(this.context.directory, file),
      ...facts,
      ...found,
    };
  }

  /** Asks again after each failure, until the work is done or skipped. */
  async #step<Result>(prompt: string, work: (answer: string) => Promise<Result>): Promise<Result | undefined> {
    const { operator, log, signal } = this.context;
    for (;;) {
      const answer = (await operator.ask(`${prompt}, or type "skip" to leave this anchor out:`)).trim();
      if (answer.toLowerCase() === 'skip') return undefined;
      try {
        return await work(answer);
      } catch (error) {
        if (signal.aborted || !(error instanceof LocbedError)) throw error;
        log.warn(error.message);
      }
    }
  }

  #splitterPrompt({ name }: Router): string {
    const ports = this.toolkit.streams > 1 ? 'antenna ports through a combiner,' : 'first antenna port through';
    return [
      `${name}, step 1 of 2. Connect the client's ${ports} an attenuator`,
      `and a splitter to the four antenna cables of ${name}.`,
      'Press Enter',
    ].join('\n');
  }

  #placementPrompt({ name }: Router): string {
    const { wantedDeg } = ORDER_ANGLE;
    const [aheadM, leftM] = [Math.cos, Math.sin].map((part) =>
      (DISTANCE_M.suggested * part(toRadians(wantedDeg))).toFixed(2),
    );
    return [
      `${name}, step 2 of 2. Put the antennas back on both routers.`,
      `Seen from behind ${name}, put the client ${wantedDeg}° to the LEFT: for instance ${aheadM} m ahead and ${leftM} m left.`,
      'Keep the arrays parallel, facing each other, at one height and in clear sight.',
      this.toolkit.ranging ? 'Type the distance between them in metres' : 'Press Enter',
    ].join('\n');
  }

  async #capture(router: Router, step: string): Promise<{ file: string; clientFile?: string }> {
    const folder = join(this.context.directory, `${this.bench.labelOf(router)}-${step}`);
    await mkdir(folder, { recursive: true });
    const { traces, failures } = await this.bench.capture([router], folder, LENGTH);
    for (const reason of failures.values()) throw new LocbedError(reason);
    const { file, arrayFrames } = traces.get(router)!;
    if (arrayFrames >= MIN_REFERENCE_FRAMES) return { file, clientFile: traces.get(this.bench.client)?.file };
    throw new LocbedError(`only ${arrayFrames} frames reached all cores of ${router.name}. Check the connections.`);
  }

  async #takeReference(router: Router): Promise<Reference> {
    const { client } = this.bench;
    const { file } = await this.#capture(router, 'splitter');
    const sounding = await openSounding(file, { mac: client.mac, fullest: true });
    if (sounding.cores.length < CORES) {
      throw new LocbedError(
        `only cores ${sounding.cores.join(', ')} of ${router.name} have a signal. Check the cables.`,
      );
    }
    const phaseJumps = [...sounding.frames].filter(({ repairedRx }) => repairedRx !== undefined).length;
    const referenceFrames = averageReference(sounding, this.context.log).framesUsed;
    this.context.log.info(
      `The reference is the mean of ${referenceFrames} frames. Phase jumps repaired: ${phaseJumps}.`,
    );
    return { file, referenceFrames, phaseJumps, anchorTuning: router.tuning!, clientTuning: client.tuning! };
  }

  async #overTheAir(router: Router, reference: Reference, answer: string): Promise<OverTheAir | 'void'> {
    const { client } = this.bench;
    const { log } = this.context;
    const distanceM = this.toolkit.ranging ? distanceFrom(answer) : NaN;
    const { file, clientFile } = await this.#capture(router, 'air');
    if (router.tuning !== reference.anchorTuning || client.tuning !== reference.clientTuning) return 'void';
    const { sounding } = await wifiDecoder.decode({ csi: file, reference: reference.file }, { mac: client.mac }, log);
    const orders = { cores: this.#orderOf(router, sounding!), streams: this.#orderOf(client, sounding!) };
    if (clientFile === undefined) return orders;
    const [{ offsetNs, pairs }] = await measureRanges([file, clientFile], { distanceM }, log);
    log.info(`The range offset is ${offsetNs.toFixed(2)} ns, from ${pairs} pairs of frames.`);
    return { ...orders, offsetNs };
  }

  /** Of an anchor's cores, or of the client's streams. */
  #orderOf({ name, role, cores }: Router, sounding: Sounding): number[] {
    const { log } = this.context;
    if (role === 'client' && this.toolkit.streams === 1) return [0];
    if (cores) return role === 'anchor' ? cores : cores.filter((core) => core < this.toolkit.streams).reverse();
    const found = findArrayOrder(sounding, role === 'anchor' ? 'rx' : 'tx', this.settings.antennaSpacingM);
    const problem = `No order of the cores of ${name} shows the other router at ${ORDER_ANGLE.wantedDeg}°.`;
    if (found) {
      log.info(`${name} sees the other router at ${found.angleDeg.toFixed(1)}°, with cores ${found.order.join(', ')}.`);
      return found.order;
    }
    if (role === 'anchor') {
      throw new LocbedError(
        `${problem} Check the placement and the antenna spacing, and keep clear of walls and metal.`,
      );
    }
    log.warn(`${problem} Only its first stream will be used.`);
    return [0];
  }
}

function distanceFrom(answer: string): number {
  const distanceM = Number(answer.replace(',', '.').replace(/\s*m$/, ''));
  if (distanceM >= DISTANCE_M.lowest && distanceM <= DISTANCE_M.highest) return distanceM;
  throw new LocbedError(`Give a distance from ${DISTANCE_M.lowest} to ${DISTANCE_M.highest} m, such as 2.05.`);
}

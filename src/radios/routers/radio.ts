import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import type { MeasurementPoint } from '../../channel/site.js';
import { LocbedError, readingFile } from '../../core/errors.js';
import type { Recording } from '../../recordings/recording.js';
import type { WifiFiles, WifiSettings } from '../../recordings/wifi.js';
import type { PointCapture, Radio, RadioContext, WalkCapture, WalkPlan } from '../adapter.js';
import { Bench, type Haul } from './bench.js';
import { CALIBRATE_AGAIN, calibrationInForce, calibrationsFor, type StoredCalibration } from './calibration.js';
import type { Router } from './router.js';
import type { BenchSettings } from './settings.js';
import { type Toolkit, warningsOf } from './toolkit.js';
import type { Trace } from './trace-check.js';
import { RouterWalk } from './walk.js';

/** Calibrated routers in a campaign. */
export class RouterRadio implements Radio {
  readonly #bench: Bench;
  readonly #stored: StoredCalibration[];
  /** Each calibration that has been used, and the run's own copy of its reference. */
  readonly #references = new Map<StoredCalibration, string>();
  readonly #warned = new Set<string>();

  static async start(settings: BenchSettings, toolkit: Toolkit, context: RadioContext): Promise<Radio> {
    const radio = new RouterRadio(settings, toolkit, context);
    await radio.#bringUp();
    return radio;
  }

  private constructor(
    private readonly settings: BenchSettings,
    private readonly toolkit: Toolkit,
    private readonly context: RadioContext,
  ) {
    this.#bench = new Bench(context.anchors, { ...context, settings, toolkit });
    // Checked before any router is touched: tuning them for mistaken settings would void a good calibration.
    this.#stored = calibrationsFor(settings, toolkit, context);
  }

  get software(): Record<string, string> {
    const routers = [this.#bench.client, ...this.#bench.anchors];
    return Object.fromEntries(
      routers.flatMap(({ name, firmware }) => (firmware ? [[`${this.context.radioName}: ${name}`, firmware]] : [])),
    );
  }

  get calibrations(): Record<string, unknown>[] {
    return [...this.#references.keys()];
  }

  async #bringUp(): Promise<void> {
    const { toolkit, context } = this;
    for (const warning of warningsOf(toolkit)) context.log.warn(warning);
    const failures = await this.#bench.bringUp();
    for (const router of this.#bench.anchors) {
      if (!failures.has(router) && !this.#calibrationOf(router)) failures.set(router, uncalibrated(router));
    }
    if (failures.size === this.#bench.anchors.length) {
      throw new LocbedError(
        `no anchor of radio ${context.radioName} can measure:\n${[...failures.values()].join('\n')}`,
      );
    }
    for (const reason of failures.values()) context.log.warn(reason);
  }

  async capture(_: MeasurementPoint, directory: string): Promise<PointCapture> {
    return this.#captureOf(await this.#bench.capture(this.#bench.anchors, directory), 'point');
  }

  async walk(plan: WalkPlan, ended: AbortSignal): Promise<WalkCapture> {
    const { settings, toolkit, context } = this;
    const walk = new RouterWalk(this.#bench, { ...context, settings, toolkit }, plan, ended);
    await walk.start().catch(async (error: unknown) => {
      await walk.close();
      throw error;
    });
    return {
      piece: async (_, directory) => {
        const haul = await walk.piece(directory);
        if (!haul) return undefined;
        const { recordings, failures } = this.#captureOf(haul, 'piece');
        const timed = recordings.map((recording) => ({
          ...recording,
          clockOffsetS: haul.clockOffsetsS.get(recording.anchor),
        }));
        return { startS: haul.startS, endS: haul.endS, recordings: timed, failures };
      },
      close: () => walk.close(),
    };
  }

  #captureOf({ traces, failures }: Haul, what: 'point' | 'piece'): PointCapture {
    const { anchors, client } = this.#bench;
    if (failures.has(client)) this.context.log.warn(`This ${what} has no ranges: ${failures.get(client)}`);
    const capture: Required<PointCapture> = { recordings: [], failures: [] };
    for (const router of anchors) {
      const trace = traces.get(router);
      const result = trace ? this.#recordingOf(router, trace, traces.get(client)) : failures.get(router)!;
      if (typeof result === 'string') capture.failures.push({ anchor: router.name, reason: result });
      else capture.recordings.push(result);
    }
    return capture;
  }

  /** How to decode an anchor's trace, or why it is of no use. */
  #recordingOf(router: Router, trace: Trace, clientTrace: Trace | undefined): Recording | string {
    const { client } = this.#bench;
    const calibration = this.#calibrationOf(router);
    if (!calibration) return uncalibrated(router);
    // The anchor's cores keep their phases among themselves, so any one stream still gives the angle.
    const holdsForClient = calibration.clientTuning === client.tuning;
    if (!holdsForClient) {
      this.#warnOnce(
        `The client has rebooted or been retuned since ${router.name} was calibrated: that anchor gives no range, ` +
          `and its angle from one stream. ${CALIBRATE_AGAIN}`,
      );
    }
    const { cores, streams, offsetNs } = calibration;
    const ranges = clientTrace && holdsForClient && offsetNs !== undefined;
    if (!ranges && trace.arrayFrames === 0) return `${router.name} heard no frame of the client on all its cores`;
    const files: WifiFiles = {
      ...(trace.arrayFrames > 0 && { csi: trace.file, reference: this.#references.get(calibration) }),
      ...(ranges && { anchorTrace: trace.file, clientTrace: clientTrace.file }),
    };
    const spacingM = this.settings.antennaSpacingM;
    const settings: WifiSettings = {
      mac: client.mac,
      cores,
      streams: holdsForClient ? streams : [0],
      ...(ranges && { offsetNs }),
      ...(spacingM !== undefined && { rxSpacingM: spacingM, txSpacingM: spacingM }),
    };
    return { anchor: router.name, kind: 'wifi', files, settings };
  }

  #calibrationOf(router: Router): StoredCalibration | undefined {
    const calibration = calibrationInForce(this.#stored, router.name, router.tuning);
    if (calibration && !this.#references.has(calibration)) {
      const original = join(calibration.folder, calibration.reference);
      const copy = join(this.context.directory, `${this.#bench.labelOf(router)}-reference.pcap`);
      readingFile(original, () => copyFileSync(original, copy));
      this.#references.set(calibration, copy);
    }
    return calibration;
  }

  #warnOnce(message: string): void {
    if (!this.#warned.has(message)) this.context.log.warn(message);
    this.#warned.add(message);
  }

  /** Nothing runs between captures. The routers stay tuned, so that their calibration serves the next run. */
  stop(): Promise<void> {
    return Promise.resolve();
  }
}

function uncalibrated({ name }: Router): string {
  return `${name} has not been calibrated since it last booted or was tuned. ${CALIBRATE_AGAIN}`;
}

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { measureRanges } from '../../analysis/range.js';
import type { Anchor, MeasurementPoint } from '../../channel/site.js';
import { wavelengthM } from '../../channel/sounding.js';
import { Random } from '../../dsp/random.js';
import { powerToDb } from '../../dsp/units.js';
import { bytesInMemory } from '../../formats/byte-source.js';
import type { Recording } from '../../recordings/recording.js';
import type { WifiFiles, WifiSettings } from '../../recordings/wifi.js';
import type { Terminal } from '../../sim/ray-tracer.js';
import { Scene } from '../../sim/scene.js';
import {
  type RangingSession,
  rangingSignal,
  ROUTER_EPOCH_S,
  type SimulatedCapture,
  simulateCsi,
  simulateRanging,
} from '../../sim/wifi/captures.js';
import { freeSpace, SPLITTER } from '../../sim/wifi/media.js';
import type { Conditions, Medium, Signal } from '../../sim/wifi/radio-link.js';
import { drawRouter, driftedRouter, type Router } from '../../sim/wifi/router.js';
import { type WidthMHz, wifiChannel } from '../../wifi/chanspec.js';
import { tonePlan } from '../../wifi/tone-plan.js';
import type { PointCapture, Radio, RadioAdapter, RadioContext, WalkCapture, WalkPlan } from '../adapter.js';
import { poseOn, simulatedWalk } from '../walk-time.js';
import { channelExists } from '../wifi-channel.js';
import { type MovingLink, simulateMovingCsi, simulateMovingRanging } from './moving-link.js';

const chains = z.int().min(1).max(4).default(4);

const settingsSchema = z.strictObject({
  technology: z.enum(['ac', 'ax']),
  bandwidthMHz: z.literal([20, 40, 80, 160]).optional().describe('Default: 80 for ac, 160 for ax'),
  channel: z.int().optional().describe('The primary 20 MHz channel (default: 157, or 36 at 160 MHz)'),
  antennas: chains.describe('Of each anchor'),
  streams: chains.describe('Of the client, each from its own antenna'),
  frames: z.int().min(1).max(1000).default(4).describe('Sent for the angle, per point'),
  exchanges: z.int().min(0).max(10_000).default(64).describe('Ranging frames each way, per point; 0 for angles alone'),
  framesPerS: z.number().min(0.1).max(1000).default(2).describe('Sent for the angle, on a walk'),
  exchangesPerS: z.number().min(2).max(1000).default(32).describe('Ranging frames each way, on a walk'),
  txPowerDbm: z.number().min(-60).max(40).default(20),
  noiseFigureDb: z.number().min(0).max(60).default(7),
  snrDb: z.number().min(-30).max(100).optional().describe('Per tone and chain on every link, whatever its path loss'),
  frameLossRate: z.number().min(0).max(0.9).default(0.02),
  phaseJumpRate: z.number().min(0).max(1).default(0.02).describe("Share of frames in which one core's phase jumps"),
  antennaErrorDeg: z.number().min(0).max(45).default(2).describe('Phase error per antenna that no splitter can see'),
});

type Settings = z.infer<typeof settingsSchema>;

/** Calibration is done once, at leisure and on a quiet channel, whatever the campaign sweeps. */
const CALIBRATION = { referenceFrames: 8, distanceM: 2, txPowerDbm: 20, noiseFigureDb: 7 };
/** As precise as 512 exchanges, which leave about 0.09 m in each anchor's offset, for a quarter of the work. */
const CALIBRATION_RANGING = { exchanges: 128, jitterShare: 0.4 };
const CLIENT_NODE = 2;
/** A packed word, and its share of the headers. */
const BYTES_PER_TONE = 5;
const BYTES_PER_S = 2e7;

function tuningOf({ technology, bandwidthMHz, channel }: Settings): [primary: number, widthMHz: WidthMHz] {
  const widthMHz = bandwidthMHz ?? (technology === 'ac' ? 80 : 160);
  return [channel ?? (widthMHz === 160 ? 36 : 157), widthMHz];
}

function signalOf(settings: Settings): Signal {
  const { technology, antennas, streams } = settings;
  const channel = wifiChannel(...tuningOf(settings));
  const plan = tonePlan(technology === 'ac' ? 'vht' : 'he', channel.widthMHz);
  return { format: technology === 'ac' ? 'ubilocate' : 'ax-csi', channel, plan, antennas, streams };
}

/** RT-AC86U routers with UbiLocate, or RT-AX86U routers with AX-CSI. */
export const simulatedWifi: RadioAdapter<Settings> = {
  settings: settingsSchema,

  validate(settings) {
    if (settings.technology === 'ac' && settings.bandwidthMHz === 160) {
      return [{ path: ['bandwidthMHz'], problem: 'is 160, which the ac routers lack', fix: 'Use 20, 40 or 80.' }];
    }
    if (settings.exchanges === 1 || (settings.exchanges === 0 && settings.antennas === 1)) {
      return [{ path: ['exchanges'], problem: 'is too few to measure anything', fix: 'Give at least 2.' }];
    }
    if (channelExists(...tuningOf(settings))) return [];
    return [{ path: ['channel'], problem: 'does not exist at this bandwidth', fix: 'Use one such as 36 or 100.' }];
  },

  describe(settings, { anchors }) {
    const { technology, frames, exchanges, antennas, streams } = settings;
    const signal = signalOf(settings);
    const bytesOf = (frames: number, exchanges: number): number =>
      anchors.length *
      BYTES_PER_TONE *
      (frames * antennas * streams * signal.plan.fftSize + 2 * exchanges * rangingSignal(signal).plan.fftSize);
    const bytesPerPoint = bytesOf(frames, exchanges);
    const bytesPerWalkS = bytesOf(settings.framesPerS, exchanges > 0 ? settings.exchangesPerS : 0);
    return { technology, simulated: true, bytesPerPoint, bytesPerWalkS, secondsPerPoint: bytesPerPoint / BYTES_PER_S };
  },

  start: (settings, context) => SimulatedRouters.start(settings, context),
};

/** The simulated adapter refuses a point without a position. */
type PlacedPoint = MeasurementPoint & Terminal;

interface Station {
  anchor: Anchor;
  router: Router;
  /** Starts the names of its files. Anchors' own names may be any text. */
  label: string;
  reference: string;
  offsetNs?: number;
}

/** The captures of one link. The anchor's trace comes before the client's. */
interface Heard {
  csi: SimulatedCapture;
  traces?: SimulatedCapture[];
}

class SimulatedRouters implements Radio {
  readonly calibrations: Record<string, unknown>[] = [];
  readonly #stations: Station[] = [];
  readonly #signal: Signal;
  readonly #scene: Scene;
  readonly #client: Router;

  static async start(settings: Settings, context: RadioContext): Promise<Radio> {
    const radio = new SimulatedRouters(settings, context);
    for (const [index, anchor] of context.anchors.entries()) await radio.#addStation(anchor, index + 1);
    return radio;
  }

  private constructor(
    private readonly settings: Settings,
    private readonly context: RadioContext,
  ) {
    this.#signal = signalOf(settings);
    this.#scene = new Scene(context);
    this.#client = drawRouter(CLIENT_NODE, this.#random('client'), settings.antennaErrorDeg, this.#scene.simulation);
  }

  #random(...labels: (string | number)[]): Random {
    return new Random(this.context.seed, this.context.radioName, ...labels);
  }

  async #addStation(anchor: Anchor, number: number): Promise<void> {
    const { settings } = this;
    const { simulation } = this.#scene;
    const random = this.#random('anchor', anchor.name);
    const router = drawRouter(CLIENT_NODE + 1 + ((number - 1) % 250), random, settings.antennaErrorDeg, simulation);
    const conditions = { ...CALIBRATION, frameLossRate: 0, phaseJumpRate: settings.phaseJumpRate };
    const label = `anchor${number}`;
    const station: Station = {
      anchor,
      router,
      label,
      reference: join(this.context.directory, `${label}-reference.pcap`),
    };
    await writeFile(
      station.reference,
      this.#csi(router, SPLITTER, conditions, CALIBRATION.referenceFrames, random).pcap,
    );
    if (settings.exchanges > 0) {
      const medium = freeSpace(CALIBRATION.distanceM, this.#signal.channel.carrierHz);
      const traces = this.#traces(router, medium, conditions, CALIBRATION_RANGING, random);
      const captures = traces.map(({ pcap }) => bytesInMemory(label, pcap));
      station.offsetNs = (await measureRanges(captures, { distanceM: CALIBRATION.distanceM }))[0].offsetNs;
    }
    this.#stations.push({ ...station, router: driftedRouter(router, random, simulation) });
    this.calibrations.push({ anchor: anchor.name, reference: `${label}-reference.pcap`, offsetNs: station.offsetNs });
  }

  #csi(to: Router, medium: Medium, conditions: Conditions, frames: number, random: Random) {
    return simulateCsi({ from: this.#client, to, medium, signal: this.#signal, conditions, frames }, random);
  }

  /** The anchor's capture, then the client's. */
  #traces(
    router: Router,
    medium: Medium,
    conditions: Conditions,
    length: Pick<RangingSession, 'exchanges' | 'jitterShare'>,
    random: Random,
  ) {
    const nodes = [{ router }, { router: this.#client }];
    return simulateRanging({ nodes, between: () => medium, signal: this.#signal, conditions, ...length }, random);
  }

  #mediumAt(anchor: Anchor, client: Terminal): Medium {
    return { paths: this.#scene.trace(anchor, client, this.#signal.channel.carrierHz) };
  }

  capture(point: MeasurementPoint, directory: string): Promise<PointCapture> {
    const { settings } = this;
    const { frames, exchanges } = settings;
    return this.#captureAll(directory, ({ anchor, router }) => {
      const medium = this.#mediumAt(anchor, point as PlacedPoint);
      const random = (purpose: string): Random => this.#random(purpose, point.name, anchor.name);
      return {
        csi: this.#csi(router, medium, settings, frames, random('csi')),
        traces: exchanges > 0 ? this.#traces(router, medium, settings, { exchanges }, random('ranging')) : undefined,
      };
    });
  }

  walk(plan: WalkPlan): Promise<WalkCapture> {
    const { settings } = this;
    const linkOf = ({ anchor, router }: Station): MovingLink => ({
      anchor: router,
      client: this.#client,
      mediumAt: (timeS) => this.#mediumAt(anchor, poseOn(plan.course!, timeS)),
      signal: this.#signal,
      conditions: settings,
      random: (...labels) => this.#random('walk', plan.name, anchor.name, ...labels),
    });
    const walk = simulatedWalk(plan, async (span, directory) => {
      const { recordings, failures } = await this.#captureAll(directory, (station) => ({
        csi: simulateMovingCsi(linkOf(station), span, settings.framesPerS),
        traces:
          settings.exchanges > 0 ? simulateMovingRanging(linkOf(station), span, settings.exchangesPerS) : undefined,
      }));
      return { recordings: recordings.map((recording) => ({ ...recording, clockOffsetS: -ROUTER_EPOCH_S })), failures };
    });
    return Promise.resolve(walk);
  }

  async #captureAll(directory: string, simulate: (station: Station) => Heard): Promise<PointCapture> {
    const capture: Required<PointCapture> = { recordings: [], failures: [] };
    for (const station of this.#stations) {
      this.context.signal.throwIfAborted();
      const recording = await this.#record(station, simulate(station), directory);
      if (recording) capture.recordings.push(recording);
      else capture.failures.push({ anchor: station.anchor.name, reason: 'no frame was received' });
    }
    return capture;
  }

  async #record(station: Station, { csi, traces }: Heard, directory: string): Promise<Recording | undefined> {
    const { anchor, label, reference, offsetNs } = station;
    const { settings } = this;
    const { carrierHz } = this.#signal.channel;
    const files: WifiFiles = {};
    const store = async (role: keyof WifiFiles, pcap: Buffer): Promise<void> =>
      writeFile((files[role] = join(directory, `${label}-${role}.pcap`)), pcap);

    if (csi.frames > 0) {
      await store('csi', csi.pcap);
      files.reference = reference;
    }
    if (traces?.every(({ frames }) => frames > 0)) {
      await store('anchorTrace', traces[0].pcap);
      await store('clientTrace', traces[1].pcap);
    }
    if (Object.keys(files).length === 0) return undefined;
    const rssiAtOneMetreDbm = settings.txPowerDbm + 2 * powerToDb(wavelengthM(carrierHz) / (4 * Math.PI));
    const decoding: WifiSettings = { rssiAtOneMetreDbm, ...(offsetNs !== undefined && { offsetNs }) };
    return { anchor: anchor.name, kind: 'wifi', files, settings: decoding };
  }

  stop(): Promise<void> {
    return Promise.resolve();
  }
}

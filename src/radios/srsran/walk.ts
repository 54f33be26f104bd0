import { join } from 'node:path';
import type { Span } from '../../channel/span.js';
import { messageOf } from '../../core/errors.js';
import { writeBursts } from '../../lte/bursts.js';
import { SUBFRAME_S } from '../../lte/srs.js';
import type { Recording } from '../../recordings/recording.js';
import type { PointCapture, WalkCapture, WalkPiece, WalkPlan } from '../adapter.js';
import type { LmuBurst } from '../lmu/client.js';
import { nowS, poseOn, simulatedWalk, waitUntil } from '../walk-time.js';
import { type Calibrator, readingOf } from './calibrator.js';
import { writeEnbRecording } from './enb-recording.js';
import type { HeardSrs } from './srs-feed.js';
import type { Station } from './station.js';
import { Tap } from './tap.js';

const POLL_S = 0.02;
/** A piece waits this long past its end for SRS that are on their way. Its files start as much before it. */
const LAG_S = 1;

/** The eNB and the LMU each deliver one unbroken stream of SRS, which is cut into pieces afterwards. */
export async function startWalk(
  station: Station,
  calibrator: Calibrator,
  plan: WalkPlan,
  ended: AbortSignal,
): Promise<WalkCapture> {
  // Whatever needs the operator is done before the client sets out.
  const calibration = await station.persist(() => calibrator.current({ name: `the start of ${plan.name}` }));
  const walk = new SrsWalk(station, calibrator, calibration, plan);
  const close = (): Promise<void> => walk.stopListening();
  if (station.plan.settings.virtual)
    return { ...simulatedWalk(plan, (span, folder) => walk.virtualPiece(span, folder)), close };
  await walk.listenLive();
  return { piece: (_, directory) => walk.livePiece(directory, ended), close };
}

class SrsWalk {
  #enb: Tap<HeardSrs> | undefined;
  #lmu: Tap<LmuBurst> | undefined;
  /** Of the next piece. */
  #startS = NaN;
  /** The virtual testbed's time is that of its subframes, however slowly they pass. */
  #virtualS = 0;
  readonly #calibratedLmuStart: number;

  constructor(
    private readonly station: Station,
    private readonly calibrator: Calibrator,
    private readonly calibration: string,
    private readonly plan: WalkPlan,
  ) {
    this.#calibratedLmuStart = station.lmuStarts;
  }

  /** Brings up what is down. */
  async listenLive(): Promise<void> {
    await this.station.persist(() => Promise.resolve());
    this.#startS = nowS();
    this.#enb = new Tap((add, stopped) => this.station.followEnb((srs) => add(srs, timeOf(srs)), stopped), nowS);
    this.#listenToLmu();
  }

  /** A failure of the eNB or the UE ends the piece, and the next one restarts them. */
  async livePiece(directory: string, ended: AbortSignal): Promise<WalkPiece | undefined> {
    if (!this.#enb && !ended.aborted) await this.listenLive();
    const [enb, startS] = [this.#enb, this.#startS];
    if (!enb) return undefined;
    await this.#until(() => ended.aborted || enb.failure !== undefined || nowS() >= startS + this.plan.pieceS);
    const [span, isLast] = [{ startS, endS: nowS() }, ended.aborted];
    const { recordings } = await this.#cut(span, directory);
    if (isLast || enb.failure) await this.stopListening();
    if (isLast && !enb.failure && recordings.length === 0) return undefined;
    const anchor = this.station.plan.context.anchors[0].name;
    const reason = enb.failure
      ? messageOf(enb.failure.error)
      : recordings.length === 0
        ? 'no SRS was heard'
        : undefined;
    return { ...span, recordings, failures: reason === undefined ? [] : [{ anchor, reason }] };
  }

  virtualPiece(span: Span, directory: string): Promise<PointCapture> {
    return this.station.persist(async () => {
      if (!this.#enb || this.#startS !== span.startS) await this.#listenVirtually(span.startS);
      const enb = this.#enb!;
      await this.#until(() => enb.hasPassed(span.endS));
      const capture = await this.#cut(span, directory);
      if (!enb.failure) return capture;
      await this.stopListening();
      throw enb.failure.error;
    });
  }

  async stopListening(): Promise<void> {
    const taps = [this.#enb, this.#lmu];
    this.#enb = this.#lmu = undefined;
    for (const tap of taps) await tap?.stop();
  }

  /** The client moves on with each SRS. */
  async #listenVirtually(fromS: number): Promise<void> {
    const place = (): void =>
      this.station.plan.bench.place({ name: this.plan.name, ...poseOn(this.plan.course!, this.#virtualS) });
    await this.stopListening();
    this.#virtualS = fromS;
    place();
    await this.station.settle();
    let firstS: number | undefined;
    this.#enb = new Tap(
      (add, stopped) =>
        this.station.followEnb((srs) => {
          this.#virtualS = fromS + timeOf(srs) - (firstS ??= timeOf(srs));
          place();
          add(srs, timeOf(srs));
        }, stopped),
      () => this.#clockS(),
    );
    this.#listenToLmu();
  }

  #listenToLmu(): void {
    const { settings, context } = this.station.plan;
    const { lmu } = settings;
    this.#lmu = undefined;
    if (!lmu) return;
    if (lmu.checkPhases && this.station.lmuStarts !== this.#calibratedLmuStart) {
      return context.log.warn("The LMU's phases are unknown since its restart: the rest of this walk has no angles.");
    }
    let lastTurn = -1;
    this.#lmu = new Tap(
      (add, stopped) =>
        this.station.followLmu((burst) => {
          const streamS = burst.first / burst.header.sampleRateHz;
          const turn = Math.floor(streamS * lmu.soundingsPerS);
          if (turn > lastTurn) add(burst, streamS);
          lastTurn = turn;
        }, stopped),
      () => this.#clockS(),
    );
  }

  /** Writes what both receivers heard in the span, with sample 0 of their files at one instant. */
  async #cut({ startS, endS }: Span, directory: string): Promise<PointCapture> {
    const { station, calibration } = this;
    const taps = [this.#enb!, ...(this.#lmu ? [this.#lmu] : [])];
    await this.#until(
      () => !!taps[0].failure || taps.every((tap) => tap.hasPassed(endS)) || this.#clockS() > endS + LAG_S,
    );
    this.#startS = endS;
    const clockOffsetS = startS - LAG_S;
    const files: Recording['files'] = {};

    const enb = this.#enb!.take(endS);
    const heard = enb.items.filter((srs) => enb.originS + timeOf(srs) > clockOffsetS + SUBFRAME_S);
    if (heard.length > 0) {
      const firstSubframe = Math.round((clockOffsetS - enb.originS) / SUBFRAME_S);
      writeEnbRecording((files.enb = join(directory, 'enb.sigmf-meta')), heard, station.plan, firstSubframe);
    }
    const lmu = this.#lmu?.take(endS);
    if (lmu?.items.length) {
      const [{ header }] = lmu.items;
      const shift = Math.round((lmu.originS - clockOffsetS) * header.sampleRateHz);
      const bursts = lmu.items
        .map(({ first, bytes }) => ({ first: first + shift, bytes }))
        .filter(({ first }) => first >= 0);
      if (bursts.length > 0) files.lmu = writeBursts(join(directory, 'lmu.sigmf-meta'), header, bursts);
    }
    if (this.#lmu?.failure && !this.#enb!.failure) {
      const what = station.isLmuRunning ? 'A stretch' : 'The rest';
      station.plan.context.log.warn(`${what} of this walk has no angles: ${messageOf(this.#lmu.failure.error)}`);
      if (station.isLmuRunning) this.#listenToLmu();
      else this.#lmu = undefined;
    }
    if (Object.keys(files).length === 0) return { recordings: [] };
    const { name: anchor } = station.plan.context.anchors[0];
    const settings = readingOf(station, this.calibrator);
    return { recordings: [{ anchor, kind: 'lte', files: { ...files, calibration }, settings, clockOffsetS }] };
  }

  #clockS(): number {
    return this.station.plan.settings.virtual ? this.#virtualS : nowS();
  }

  async #until(isDone: () => boolean): Promise<void> {
    const { signal } = this.station.plan.context;
    while (!isDone() && !signal.aborted) await waitUntil(nowS() + POLL_S, signal);
    signal.throwIfAborted();
  }
}

/** An SRS ends its subframe. */
function timeOf({ subframe }: HeardSrs): number {
  return (subframe + 1) * SUBFRAME_S;
}

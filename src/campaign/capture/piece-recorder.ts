import { setImmediate } from 'node:timers/promises';
import { messageOf } from '../../core/errors.js';
import type { PointCapture, Radio, WalkCapture, WalkPiece, WalkPlan } from '../../radios/adapter.js';
import { repeatedWalk, steppedWalk } from '../../radios/repeated-walk.js';
import { nowS, waitUntil } from '../../radios/walk-time.js';
import { ModuleFault } from '../outside/module.js';
import { type Slot, storeCapture } from '../store/captures.js';
import { pieceCount, pieceSlotOf } from '../store/walks.js';
import { isWriteFailure, requireSpace } from './disk.js';
import { bytesPerWalkS, isLive, type PlannedRadio } from './plan.js';
import type { Shift } from './shift.js';

/** One capture set's part in a walk. */
export interface WalkUnit {
  planned: PlannedRadio;
  plan: WalkPlan;
  slot: Slot;
  /** Of a walk that can be made again, the pieces that an earlier run has stored whole. */
  kept: ReadonlySet<number>;
}

/** Stores the pieces of one radio on one walk. */
export class PieceRecorder {
  /** The time that this process's pieces cover. */
  storedS = 0;
  #capture!: WalkCapture;
  #warnings = new Set<string>();

  constructor(
    readonly unit: WalkUnit,
    private readonly radio: Radio,
    private readonly shift: Shift,
  ) {}

  /** Resolves when the radio captures. */
  async open(ended: AbortSignal): Promise<void> {
    const { planned, plan } = this.unit;
    const capture: Radio['capture'] = async (point, directory) => {
      await this.#breathe();
      return this.radio.capture(point, directory).catch((error: unknown) => this.#failed(error));
    };
    if (this.radio.walk) this.#capture = await this.radio.walk(plan, ended);
    else this.#capture = isLive(planned) ? repeatedWalk(capture, plan, ended) : steppedWalk(capture, plan);
  }

  async close(): Promise<void> {
    await this.#capture?.close?.();
    this.shift.rack.noteProvenance(this.unit.planned, this.radio);
  }

  /** Of a walk that can be made again. False if it is over. */
  async ensure(index: number): Promise<boolean> {
    return this.unit.kept.has(index) || this.#store(index, (directory) => this.#capture.piece(index, directory));
  }

  /** Of a live walk: piece after piece, behind those that are stored. A failure of the radio costs one piece. */
  async follow(ended: AbortSignal): Promise<void> {
    const { slot, plan } = this.unit;
    for (let index = pieceCount(slot), isLast = false; !isLast; index++) {
      isLast = ended.aborted;
      const startS = nowS();
      const lost = async (error: unknown): Promise<WalkPiece | undefined> => {
        const failure = this.#failed(error);
        await waitUntil(startS + plan.pieceS, ended);
        return { ...failure, startS, endS: nowS() };
      };
      if (!(await this.#store(index, (directory) => this.#capture.piece(index, directory).catch(lost)))) return;
    }
  }

  async #store(index: number, capture: (directory: string) => Promise<WalkPiece | undefined>): Promise<boolean> {
    const { planned, plan, slot } = this.unit;
    await this.#breathe();
    requireSpace(slot.runDirectory, plan.pieceS * bytesPerWalkS(planned, plan));
    const piece = await storeCapture(pieceSlotOf(slot, index), async (directory) => {
      const captured = await capture(directory);
      if (captured?.failures?.length) {
        // What Ctrl-C or a full disk cut short is no result.
        this.shift.signal.throwIfAborted();
        requireSpace(slot.runDirectory, 0);
      }
      return captured;
    });
    if (!piece) return false;
    this.storedS += (piece.endS ?? 0) - (piece.startS ?? 0);
    if (isLive(planned)) this.#warnAbout(piece.failures);
    return true;
  }

  /** While the operator can still mend it. A failure that lasts is told once. */
  #warnAbout(failures: Required<PointCapture>['failures']): void {
    const { planned, plan } = this.unit;
    const warnings = failures.map(({ anchor, reason }) => `${plan.name}, ${planned.set.name}, ${anchor}: ${reason}`);
    for (const warning of warnings) if (!this.#warnings.has(warning)) this.shift.log.warn(warning);
    this.#warnings = new Set(warnings);
  }

  /** The radio's failure as that of each anchor. One of the disk, or a module that hangs, is thrown. */
  #failed(error: unknown): PointCapture {
    this.shift.signal.throwIfAborted();
    if (isWriteFailure(error) || error instanceof ModuleFault) throw error;
    const failures = this.unit.planned.site.anchors.map(({ name }) => ({ anchor: name, reason: messageOf(error) }));
    return { recordings: [], failures };
  }

  /** A simulated radio never waits, and signals arrive only between turns of the event loop. */
  async #breathe(): Promise<void> {
    await setImmediate();
    this.shift.signal.throwIfAborted();
  }
}

import { inStep } from '../../recordings/windows.js';
import type { Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import { withoutLesserParts } from './measured-walk.js';
import { type PieceWindow, pieceWindows, type Remarks } from './piece-windows.js';
import { storedWalk, walkOf } from './stored-walk.js';
import { windowName } from './window-name.js';

export interface WalkWindow {
  name: string;
  startS: number;
  endS: number;
  /** Those that the analysis estimates. An anchor has several only where short captures fell in one window. */
  links: (PieceWindow & { anchor: string })[];
}

/** One radio's windows of a stored walk, decoded and not estimated, one at a time. What is lost goes to `remarks`. */
export async function* walkWindows(
  ledger: Ledger,
  setup: Setup,
  walkIndex: number,
  remarks: Remarks,
): AsyncGenerator<WalkWindow> {
  const { name, windowS } = walkOf(setup, walkIndex);
  const { jobs, losses } = storedWalk(ledger, [setup], walkIndex);
  remarks.losses.push(...losses.map(({ reason }) => reason));
  async function* along(anchor: string): AsyncGenerator<WalkWindow['links'][number]> {
    for (const { job } of jobs.filter((one) => one.job.anchor === anchor)) {
      for await (const window of pieceWindows(job.slot, job, remarks)) yield { anchor, ...window };
    }
  }
  for await (const parts of inStep(setup.anchors.map((anchor) => along(anchor.name)))) {
    const [{ index }] = parts;
    const span = { startS: index * windowS, endS: (index + 1) * windowS };
    yield { name: windowName(name, index, windowS), ...span, links: withoutLesserParts(parts) };
  }
}

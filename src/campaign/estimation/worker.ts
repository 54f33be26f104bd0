// What a run's threads do, by name.
import { fitParts } from '../fuse/merge.js';
import { estimatePiece } from '../walks/estimate-piece.js';
import { locateWindows } from '../walks/locate-windows.js';
import { estimatePoint } from './estimate-point.js';
import { fitPoints, fusePoints } from './fusion.js';

const TASKS = { estimatePoint, fitPoints, fitParts, fusePoints, estimatePiece, locateWindows };

type Tasks = typeof TASKS;
export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]>>;

export default function work([name, input]: [TaskName, never], pause?: () => Promise<void>): unknown {
  return TASKS[name](input, pause);
}

// What each element of the job array runs, with the folder of the orders as its argument.
import { existsSync, readFileSync } from 'node:fs';
import { writeFileAtomically } from '../../core/atomic-file.js';
import { estimatePoint } from '../estimation/estimate-point.js';
import { estimatePiece } from '../walks/estimate-piece.js';
import { orderFile, type TaskOrder } from './tasks.js';

const file = orderFile(process.argv[2], process.env.SLURM_ARRAY_TASK_ID ?? '');
const { jobs, resultFile } = JSON.parse(readFileSync(file, 'utf8')) as TaskOrder;
if (!existsSync(resultFile)) {
  const results: unknown[] = [];
  for (const job of jobs) results.push(await ('windowS' in job ? estimatePiece(job) : estimatePoint(job)));
  writeFileAtomically(resultFile, JSON.stringify(results));
}
// A timer that a user's method has left behind must not hold the node.
process.exit();

import type { InferredOptionTypes } from 'yargs';
import type { SlurmOptions } from '../campaign/slurm/estimate.js';
import { numberOption } from './options.js';

export const slurmOptions = {
  slurm: { type: 'boolean', describe: 'Estimate as a Slurm job array' },
  'slurm-tasks': {
    ...numberOption('slurm-tasks', 'Size of the array (default: by the amount of work)', { min: 1, whole: true }),
    implies: 'slurm',
  },
  'slurm-option': {
    type: 'string',
    array: true,
    requiresArg: true,
    implies: 'slurm',
    describe: 'Pass this to sbatch: --slurm-option=--partition=short',
  },
} as const;

export function slurmOf(args: InferredOptionTypes<typeof slurmOptions>): SlurmOptions | undefined {
  return args.slurm ? { tasks: args['slurm-tasks'], sbatchOptions: args['slurm-option'] } : undefined;
}

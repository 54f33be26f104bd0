import { defineCommand } from '../command.js';
import { jobsOption, setOption } from '../options.js';
import { slurmOf, slurmOptions } from '../slurm-options.js';

export default defineCommand({
  usage: 'analyze <directory>',
  summary: 'Estimate a stored run again from its captures',
  examples: [
    ['$0 analyze runs/monday', 'Write its results and report anew'],
    ['$0 analyze runs/monday --set analysis.antennas=2 --out runs/two', 'See what two antennas would have given'],
  ],
  positionals: { directory: { type: 'string', demandOption: true, describe: 'Run directory' } },
  options: {
    set: setOption,
    out: { type: 'string', requiresArg: true, describe: "New run directory (default: replace the run's results)" },
    jobs: jobsOption,
    ...slurmOptions,
  },
  async run(args, log) {
    const { directory, set = [], out, jobs } = args;
    const { analyzeRun } = await import('../../campaign/analyze.js');
    const { parseAssignments } = await import('../../campaign/file/overrides.js');
    const { interruptibly } = await import('../interrupt.js');
    const { presentRun } = await import('../run-result.js');
    const options = { set: parseAssignments(set), out, jobs, slurm: slurmOf(args), log };
    const results = await interruptibly(log, (signal) => analyzeRun(directory, { ...options, signal }));
    return presentRun(results, out ?? directory);
  },
});

import { InputError } from '../../core/errors.js';
import { defineCommand } from '../command.js';
import { campaignPositional, jobsOption, numberOption, setOption } from '../options.js';
import { slurmOf, slurmOptions } from '../slurm-options.js';

export default defineCommand({
  usage: 'run <campaign>',
  summary: 'Run a campaign or sweep, and write its report',
  examples: [
    ['$0 run campaign.yaml --out runs/monday', 'Capture, locate and report'],
    ['$0 run campaign.yaml --out runs/monday --resume', 'Go on after an interruption'],
    ['$0 run campaign.yaml --set seed=7 --dry-run', 'Check a changed campaign and show its plan'],
  ],
  positionals: campaignPositional,
  options: {
    out: { type: 'string', requiresArg: true, describe: 'Run directory (default: a dated folder under runs)' },
    resume: { type: 'boolean', describe: 'Go on with the run in --out' },
    set: setOption,
    jobs: jobsOption,
    'dry-run': { type: 'boolean', describe: 'Print the plan with its time and disk needs, and do nothing' },
    prompt: {
      type: 'boolean',
      describe:
        'Ask before and after each point, and mark waypoints (default: in a terminal, with real radios and no hook); or --no-prompt',
    },
    watch: { type: 'boolean', describe: 'Serve a live page while the run lasts' },
    'watch-host': { type: 'string', requiresArg: true, implies: 'watch', describe: 'Its address (default: 127.0.0.1)' },
    'watch-port': {
      ...numberOption('watch-port', 'Its port (default: the same for the same --out, if free)', {
        min: 0,
        max: 65535,
        whole: true,
      }),
      implies: 'watch',
    },
    ...slurmOptions,
  },
  async run(args, log) {
    if (args.resume && args.out === undefined) {
      throw new InputError('--resume needs the run directory', { fix: 'Add --out DIR.' });
    }
    const { loadCampaign } = await import('../../campaign/file/load.js');
    const { parseAssignments } = await import('../../campaign/file/overrides.js');
    const { datedFolder } = await import('../../campaign/store/names.js');
    const loaded = loadCampaign(args.campaign, { set: parseAssignments(args.set ?? []), log });
    const directory = args.out ?? datedFolder('runs', loaded.campaign.name);
    if (args['dry-run']) {
      const { forecastRun } = await import('../../campaign/forecast.js');
      const { describeForecast } = await import('../forecast-text.js');
      const forecast = await forecastRun(loaded, directory);
      return { json: forecast, text: () => describeForecast(forecast) };
    }
    const { runAtTerminal } = await import('../terminal-run.js');
    const { resume, jobs, prompt } = args;
    const livePage = args.watch ? { host: args['watch-host'], port: args['watch-port'] } : undefined;
    return runAtTerminal(loaded, { directory, resume, jobs, prompt, livePage, slurm: slurmOf(args), log });
  },
});

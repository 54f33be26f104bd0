import { defineCommand } from '../command.js';
import { campaignPositional, setOption } from '../options.js';

export default defineCommand({
  usage: 'calibrate <campaign>',
  summary: "Guide you through a radio's calibration: chain phases and range offset",
  examples: [['$0 calibrate bench.yaml --radio lte --out calibrations/lte', 'Calibrate the radio named lte']],
  positionals: campaignPositional,
  options: {
    radio: { type: 'string', requiresArg: true, describe: 'Its name, where the campaign has several' },
    out: { type: 'string', requiresArg: true, describe: 'New folder (default: a dated one under calibrations)' },
    set: setOption,
  },
  async run(args, log) {
    const { calibrateRadio } = await import('../../campaign/calibrate.js');
    const { loadCampaign } = await import('../../campaign/file/load.js');
    const { parseAssignments } = await import('../../campaign/file/overrides.js');
    const { interruptibly } = await import('../interrupt.js');
    const { TerminalOperator } = await import('../terminal-operator.js');
    const { stringify } = await import('yaml');
    const loaded = loadCampaign(args.campaign, { set: parseAssignments(args.set ?? []), log });
    const outcome = await interruptibly(log, (signal) => {
      const operator = new TerminalOperator(signal);
      const options = { radio: args.radio, directory: args.out, operator, log, signal };
      return calibrateRadio(loaded, options).finally(() => operator.close());
    });
    const setting = stringify({ calibration: outcome.directory }, { lineWidth: 0 });
    return {
      json: outcome,
      text: () =>
        `${stringify(outcome.calibration)}\nTo use it, give radio ${outcome.radio} the setting\n  ${setting.trim()}`,
    };
  },
});

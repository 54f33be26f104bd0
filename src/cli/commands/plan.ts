import { resolve } from 'node:path';
import { defineCommand } from '../command.js';
import { campaignPositional, numberOption, setOption } from '../options.js';

export default defineCommand({
  usage: 'plan <campaign>',
  summary: 'Predict the error over the floor, and propose anchors',
  examples: [
    ['$0 plan campaign.yaml --out plan', "A map of each radio's predicted error"],
    ['$0 plan campaign.yaml --add-anchors 3 --out plan', 'The same with three more anchors, in plan/anchors.csv'],
  ],
  positionals: campaignPositional,
  options: {
    out: { type: 'string', requiresArg: true, describe: 'Folder for plan.html and anchors.csv' },
    'add-anchors': numberOption('add-anchors', 'Propose this many more anchors', { min: 0, max: 50, whole: true }),
    'anchor-height-m': {
      ...numberOption('anchor-height-m', 'Of those (default: as the present ones)', { min: -1e5, max: 1e5 }),
      implies: 'add-anchors',
    },
    'under-m': numberOption('under-m', 'Give the share of the floor under this error (default: 1)', {
      min: 0.001,
      max: 1e4,
    }),
    set: setOption,
  },
  async run(args, log) {
    const { loadCampaign } = await import('../../campaign/file/load.js');
    const { parseAssignments } = await import('../../campaign/file/overrides.js');
    const { planCampaign } = await import('../../campaign/plan/plan.js');
    const { describePlan } = await import('../plan-text.js');
    const { boundsOf } = await import('../../channel/outline.js');
    const loaded = loadCampaign(args.campaign, { set: parseAssignments(args.set ?? []), draft: true, log });
    const options = {
      addAnchors: args['add-anchors'],
      anchorHeightM: args['anchor-height-m'],
      underM: args['under-m'],
    };
    const plan = await planCampaign(loaded, { ...options, log });
    const files =
      args.out === undefined
        ? {}
        : (await import('../../report/plan/write-plan.js')).writePlan(plan, resolve(args.out));
    return { json: { ...plan, floor: boundsOf(plan.floor), ...files }, text: () => describePlan(plan, files) };
  },
});

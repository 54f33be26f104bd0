import { defineCommand } from '../command.js';

export default defineCommand({
  usage: 'init [file]',
  summary: 'Write a starter campaign that runs on simulated radios',
  examples: [['$0 init', 'Write campaign.yaml here']],
  positionals: { file: { type: 'string', describe: 'The new file, or its folder (default: campaign.yaml)' } },
  async run(args) {
    const { writeStarterCampaign } = await import('../../campaign/starter.js');
    const file = writeStarterCampaign(args.file);
    return { json: { file }, text: () => `Wrote ${file}. Try it with: locbed run ${file}` };
  },
});

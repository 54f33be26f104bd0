import type { Finding } from '../../radios/adapter.js';
import { defineCommand } from '../command.js';
import { setOption } from '../options.js';
import { formatTable } from '../table.js';

export default defineCommand({
  usage: 'doctor [campaign]',
  summary: 'Check the bench, and give the fix for each problem',
  examples: [
    ['$0 doctor', 'Look at this computer alone'],
    ['$0 doctor campaign.yaml', 'Look at every computer and radio that the campaign names'],
  ],
  positionals: { campaign: { type: 'string', describe: 'A campaign file' } },
  options: { set: setOption },
  async run({ campaign, set = [] }, log) {
    let findings: (Finding & { radio?: string })[];
    if (campaign === undefined) {
      findings = await (await import('../../radios/doctor/this-computer.js')).checkThisComputer();
    } else {
      const { checkCampaign } = await import('../../campaign/doctor.js');
      const { loadCampaign } = await import('../../campaign/file/load.js');
      const { parseAssignments } = await import('../../campaign/file/overrides.js');
      findings = await checkCampaign(loadCampaign(campaign, { set: parseAssignments(set), log }));
    }
    const count = (wanted: Finding['status']): number => findings.filter(({ status }) => status === wanted).length;
    const [problems, warnings] = [count('problem'), count('warning')];
    const rows = findings.flatMap(({ radio, status, subject, detail, fix }) => [
      [status, radio === undefined ? subject : `${radio}: ${subject}`, detail],
      ...(fix === undefined ? [] : [['', '', `Fix: ${fix}`]]),
    ]);
    const scope = campaign === undefined ? ' Simulated radios and recorded files need none of this.' : '';
    return {
      json: { findings, problems, warnings },
      text: () =>
        `${formatTable(['status', 'checked', 'found'], rows)}\n\nProblems: ${problems}. Warnings: ${warnings}.${scope}`,
      exitCode: problems > 0 ? 1 : 0,
    };
  },
});

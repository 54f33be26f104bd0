import { existsSync } from 'node:fs';

const CAMPAIGN = `
seed: 1
floor: { widthM: 6, depthM: 4 }
clientHeightM: 1
radios: [{ name: ac, adapter: simulated, technology: ac }]
`;

export default async function ({ run, write, path }) {
  const flags = ['--add-anchors', '1', '--anchor-height-m', '2.5', '--under-m', '0.01', '--set', 'floor.widthM=5'];
  const { json, shows } = await run(['plan', write('draft.yaml', CAMPAIGN), ...flags, '--out', 'plan', '--json']);
  shows('--add-anchors', json.proposed.length === 1 && json.radios[0].shareWithoutFix === 0);
  shows('--anchor-height-m', json.proposed[0].zM === 2.5);
  shows('--under-m', json.radios[0].shareUnder === 0);
  shows('--set', json.areaM2 === 20);
  shows('--out', existsSync(path('plan/plan.html')) && existsSync(path('plan/anchors.csv')));
}

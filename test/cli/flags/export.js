import { join } from 'node:path';
import { ROOT } from '#support/cli.js';

export default async function ({ run }) {
  const { json, shows } = await run(['export', join(ROOT, 'test/fixtures/run-v1'), 'run.h5', '--json']);
  shows('--json', json.radios.map(({ technology, links }) => `${technology} ${links}`).join() === 'lte 1,ac 1,ax 1');
}

// The thesis's decomposition and the default on the UbiLocate authors' captures, through `locbed paths`.
import { join } from 'node:path';
import { median, quantile } from '#dist/dsp/statistics.js';
import { dataFolder, figure, measureCommand } from './figure.js';

const folder = dataFolder();
const origin = 'measured';

/** @param {string} name */
const mat = (name) => join(folder, 'ubilocate/mat', `${name}.mat`);

/** @param {string[]} args */
const framesOf = (...args) => JSON.parse(measureCommand(['paths', ...args, '--json']).stdout).frames;

for (const method of folder ? ['ubilocate-adt', 'default'] : []) {
  const example = framesOf(mat('decomposition_example'), '--method', method, '--paths', '5');
  const onExample = `${method}, five paths on decomposition_example.mat`;
  figure(`${onExample}: median residual`, 100 * median(example.map(({ residual }) => residual)), {
    unit: '%',
    origin,
    atMost: 22.91,
  });
  figure(`${onExample}: median direct angle`, median(example.map(({ direct }) => direct.aoaDeg)), {
    unit: 'deg',
    origin,
  });

  const splitter = framesOf(mat('router4_test'), '--calibration', mat('router4_calibration'), '--method', method);
  const errorsDeg = splitter.map(({ direct }) => Math.abs(direct.aoaDeg));
  const onSplitter = `${method}, router4_test.mat, direct angle off broadside`;
  figure(`${onSplitter}: median`, median(errorsDeg), { unit: 'deg', origin, atMost: 0.2 });
  figure(`${onSplitter}: 90th percentile`, quantile(errorsDeg, 0.9), { unit: 'deg', origin, atMost: 0.5 });
}

import { stringify } from 'yaml';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { readJson, tapeCampaign } from '#support/campaigns.js';
import { range } from '#support/csi-captures.js';
import { isNear } from '#support/flag-scenes.js';
import { workbook } from '#support/workbook.js';

const { anchors } = tapeCampaign();
const POINTS = range(16).map((i) => ({ name: `p${i}`, xM: 2 + 2 * (i % 4), yM: 2 + 2 * (i >> 2) }));
const table = (header, rows) => [header, ...rows].join('\n');

export default async function ({ run, write, path }) {
  // The client is 3 m under the anchors, and anchor a measures 1 m too much.
  const rows = POINTS.flatMap((point, i) =>
    anchors.map(({ name, xM, yM }, a) => {
      const rangeM = Math.hypot(point.xM - xM, point.yM - yM, 3) + 0.02 * Math.sin(7 * i + a);
      return [point.name, name, rangeM + (name === 'a' ? 1 : 0)];
    }),
  );
  const known = [['Mark', 'x_m', 'y_m'], ...POINTS.map(Object.values)];
  const { json, shows } = await run([
    ...['survey', write('rows.csv', table('point,anchor,range_m', [...rows, 'p0,stray,1']))],
    ...[
      '--anchors',
      write(
        'anchors.csv',
        table(
          'anchor,x_m,y_m,z_m',
          anchors.map((anchor) => [...Object.values(anchor), 4]),
        ),
      ),
    ],
    ...['--known', write('known.xlsx', workbook({ Few: known.slice(0, 3), All: known }))],
    ...['--sheet', 'known=All', '--column', 'known.point=Mark'],
    ...['--height-m', '1', '--skip-unknown-anchors', '--out', 'site.json', '--json'],
  ]);
  shows('--anchors --known --sheet --column --skip-unknown-anchors', json.knownPoints === POINTS.length);
  shows('--height-m', isNear(json.anchors.find(({ anchor }) => anchor === 'a').rangeOffsetM, 1, 0.1));
  shows('--out', readJson(path('site.json')).points.length === POINTS.length);

  const route = [
    [2, 2],
    [8, 2],
    [8, 8],
  ];
  const walks = [{ name: 'corner', route, speedMPerS: 0.5, tracker: 'none' }];
  const campaign = loadCampaign(path(write('tape.yaml', stringify(tapeCampaign({ points: POINTS, walks })))));
  await runCampaign(campaign, { directory: path('run'), jobs: 1 });
  const ofRun = await run(['survey', 'run', '--jobs', '2', '--walk', 'corner', '--json']);
  ofRun.shows('--walk', ofRun.json.knownPoints === 24);
  ofRun.shows('--jobs', ofRun.threads === 2);
}

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { readCsv } from '#support/campaigns.js';
import { isNear } from '#support/flag-scenes.js';
import { workbook } from '#support/workbook.js';

/** The client is at (3, 4), 12 m under three anchors and 13 m from each. */
const ANCHORS = 'anchor,x_m,y_m,z_m,facing_deg\na,0,0,13,0\nb,6,0,13,90\nc,0,8,13,0\n';
const CONE_DEG = (Math.asin(4 / 13) * 180) / Math.PI;

const SITE = {
  format: 'locbed-site',
  formatVersion: 1,
  provenance: { source: 'by hand', learnedAt: '2026-01-01T00:00:00Z', software: {} },
  findings: [],
  notes: [],
  points: [],
};

export default async function ({ run, write, path }) {
  const anchors = ['--anchors', write('anchors.csv', ANCHORS), '--height-m', '1'];
  const locate = async (table, ...flags) => {
    const { json, shows } = await run(['locate', write('rows.csv', table), ...anchors, ...flags, '--json']);
    const isAt = (index, xM, yM) => isNear(json.fixes[index].xM, xM, 0.2) && isNear(json.fixes[index].yM, yM, 0.2);
    return { json, shows, isAt };
  };

  const rows = 'point,anchor,range_m,time_s\np,a,13,0\np,b,13,0\np,c,13,0\np,stray,1,0\nq,a,13,0.1\n';
  const sigmas = ['--range-sigma-m', '0.05', '--aoa-sigma-deg', '3'];
  const walk = await locate(rows, '--track', '--skip-unknown-anchors', ...sigmas);
  walk.shows('--anchors --skip-unknown-anchors', walk.isAt(0, 3, 4));
  walk.shows('--track', walk.json.fixes.length === 2);
  walk.shows('--range-sigma-m', walk.json.noise.rangeSigmaM === 0.05);
  walk.shows('--aoa-sigma-deg', walk.json.noise.aoaSigmaDeg === 3);

  const live = await locate(
    rows,
    '--live',
    '--skip-unknown-anchors',
    '--arrival-sigma-ns',
    '2',
    '--tum',
    'track.tum',
    ...[
      ...['--truth', write('truth.tum', '-8 3 4 0 0 0 0 1\n-7 3 5 0 0 0 0 1\n-6 3 4 0 0 0 0 1\n')],
      ...['--clock-offset-s', '8', '--max-gap-s', '0.5'],
    ],
  );
  live.shows('--live', live.json.fixes.length === 2);
  live.shows('--arrival-sigma-ns', live.json.noise.arrivalSigmaNs === 2);
  live.shows('--truth --clock-offset-s', live.json.fixes[0].trueYM === 4);
  live.shows('--max-gap-s', live.json.score.dropped === 1);
  live.shows('--tum', /^0\.000000 \S+ \S+ 1\.0000 0 0 0 1\n0\.100000 /.test(readFileSync(path('track.tum'), 'utf8')));

  // The pipe stays open and silent for longer than --idle-s within point p, which so gets two lines.
  execFileSync('mkfifo', [path('pipe')]);
  const following = run(['locate', 'pipe', ...anchors, '--follow', '--idle-s', '0.01', '--tum', 'piped.tum']);
  const pipe = await open(path('pipe'), 'w');
  const point = 'p,a,13,0\np,b,13,0\np,c,13,0\n';
  await pipe.write(`point,anchor,range_m,time_s\n${point}`);
  for (let waits = 0; waits < 1000 && !existsSync(path('piped.tum')); waits++) await sleep(20);
  await pipe.write(point);
  await pipe.close();
  const followed = await following;
  followed.shows('--follow --idle-s', /^(\{"point":"p",.*"anchors":3\}\n){2}$/.test(followed.stdout));

  const cone = await locate(
    `point,anchor,range_m,aoa_deg\np,a,13,${CONE_DEG}\n`,
    '--angles',
    'cone',
    '--range-sigma-m',
    '0.01',
    '--aoa-sigma-deg',
    '0.1',
  );
  cone.shows('--height-m --angles', cone.isAt(0, 3, 4));

  // Two ranges leave (3, 4) and its mirror image.
  const mirrored = await locate(
    'point,anchor,range_m\np,a,13\np,b,13\n',
    '--bounds-m=0,-9,9,0',
    '--range-sigma-m',
    '0.01',
  );
  mirrored.shows('--bounds-m', mirrored.isAt(0, 3, -4));

  const learned = readCsv(path('anchors.csv')).map((row) => ({
    surveyed: { name: row.anchor, xM: +row.x_m, yM: +row.y_m, zM: +row.z_m, facingDeg: +row.facing_deg },
    rangeOffsetM: row.anchor === 'a' ? 2 : 0,
  }));
  const site = write('site.json', JSON.stringify({ ...SITE, radios: [{ anchors: learned }] }));
  const offset = await locate(
    'point,anchor,range_m\np,a,15\np,b,13\np,c,13\n',
    '--site',
    site,
    '--method',
    'trilateration',
  );
  offset.shows('--site', offset.isAt(0, 3, 4));
  offset.shows('--method', offset.json.method === 'trilateration');

  const day = (rangeM) => [['point', 'AP', 'range_m'], ...['a', 'b', 'c'].map((anchor) => ['p', anchor, rangeM])];
  const own = await locate(
    workbook({ Monday: day(30), Friday: day(13) }),
    '--sheet',
    'Friday',
    '--column',
    'anchor=AP',
  );
  own.shows('--sheet --column', own.isAt(0, 3, 4));

  const ofRun = ['ac', 'ax'].flatMap((radio) => ['a', 'b', 'c'].map((anchor) => `p,${anchor},${radio},default,13\n`));
  const one = await locate(`point,anchor,radio,method,range_m\n${ofRun.join('')}`, '--radio', 'ax');
  one.shows('--radio', one.json.fixes.map(({ radio }) => radio).join() === 'ax');
}

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeSounding } from 'locbed';
import { readCsv, writeCampaign } from './campaigns.js';
import { locbed, scratchFolder } from './cli.js';
import { CORNERS } from './observations.js';

/** Runs a campaign of one point, whose radio replays a sounding at each of three corners. `locate` knows those anchors. */
export async function replayPoint(t, radio, client, soundingAt) {
  const anchors = CORNERS.slice(0, 3);
  const captures = scratchFolder(t);
  const recordings = anchors.map((anchor) => {
    const file = join(captures, `${anchor.name}.npy`);
    writeSounding(file, soundingAt(anchor));
    return { point: 'p', anchor: anchor.name, kind: 'sounding', files: { sounding: file } };
  });
  const { file, folder, out } = writeCampaign(t, {
    seed: 1,
    floor: { widthM: 12, depthM: 8 },
    anchors,
    points: [{ name: 'p', ...client }],
    radios: [{ name: radio, adapter: 'replay', technology: 'ac', recordings }],
    methods: ['default'],
  });
  const { stderr } = await locbed(['run', file, '--out', out]);
  const rows = anchors.map(({ name, xM, yM, facingDeg }) => [name, xM, yM, facingDeg].join());
  writeFileSync(join(folder, 'anchors.csv'), ['anchor,x_m,y_m,facing_deg', ...rows].join('\n'));
  return {
    stderr,
    folder,
    out,
    soundingFile: recordings[0].files.sounding,
    errorM: Number(readCsv(out, 'fixes.csv')[0].error_m),
    report: readFileSync(join(out, 'report.html'), 'utf8'),
    locate: (table = join(out, 'observations.csv')) =>
      locbed(['locate', table, '--anchors', 'anchors.csv', '--json'], { cwd: folder }),
  };
}

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { atMost } from '#support/assert.js';
import { locbed, scratchFolder } from '#support/cli.js';
import { dataFile, needsData } from '#support/data.js';
import { cellOf, RECORDINGS, worstError, writeUplink } from '#support/lte.js';

for (const name of RECORDINGS) {
  t.test(`every SRS of srsue's ${name}, and no other`, needsData, async (t) => {
    const { params, firstTti, srs, truth } = JSON.parse(readFileSync(dataFile(`lte/${name}.json`), 'utf8'));
    const cell = join(scratchFolder(t), 'cell.json');
    writeFileSync(cell, JSON.stringify(params));
    const recording = dataFile(`lte/${name}.sigmf-meta`);
    const { status, stderr, json } = await locbed([
      'srs',
      recording,
      '--cell',
      cell,
      '--first-tti',
      `${firstTti}`,
      '--json',
    ]);
    t.same([status, stderr], [0, '']);
    t.same(
      json.soundings.map(({ tti }) => tti),
      srs.map(({ tti }) => tti),
    );
    atMost(
      t,
      worstError(
        json.soundings.map(({ delayNs }) => delayNs),
        truth.delaySeconds * 1e9,
      ),
      0.5,
      'error in ns',
    );
    t.notOk('aoaDeg' in json.soundings[0], 'one channel gives no angle');
  });
}

t.test('a table for people, and bad input', async (t) => {
  const folder = scratchFolder(t);
  const scene = {
    cell: cellOf(),
    sampleRateHz: 25e6,
    seconds: 0.002,
    channels: 4,
    paths: [{ delayNs: 50, aoaDeg: -20 }],
    snrDb: 60,
  };
  const recording = writeUplink(join(folder, 'lmu'), scene);
  const cell = join(folder, 'cell.json');
  writeFileSync(cell, JSON.stringify(scene.cell));
  t.match((await locbed(['srs', recording, '--cell', cell])).stdout, /1 SRS, median angle -20.00°/);
  t.match(await locbed(['srs', recording]), { status: 2, stdout: '', stderr: /does not name its cell/ });
  t.match(await locbed(['srs', recording, '--cell', cell, '--first-tti', '10240']), {
    status: 2,
    stderr: /at most 10239/,
  });
  const none = await locbed(['srs', recording, '--cell', cell, '--first-tti', '5', '--json']);
  t.match(none, { status: 0, stderr: /no SRS was found/ });
  t.same(none.json.soundings, []);
});

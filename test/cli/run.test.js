import { existsSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { atMost, near } from '#support/assert.js';
import { readCsv, readJson, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, ROOT, scratchFolder } from '#support/cli.js';
import { dataFile, needsData } from '#support/data.js';

const example = (name) => join(ROOT, 'examples', name);

t.test('the demo meets its targets on another seed, and prints the comparison', async (t) => {
  const out = join(scratchFolder(t), 'run');
  const { status, stdout } = await locbed(['run', example('demo.yaml'), '--out', out, '--set', 'seed=4242']);
  t.equal(status, 0);
  t.match(stdout, /^ax +802\.11ax +simulated +default +\d+ +0 /m);
  for (const text of [stdout, readText(out, 'report.html')]) t.match(text, 'The public AX-CSI build cannot range');
  t.match(stdout, `Report: ${join(out, 'report.html')}`);
  const { results } = readJson(out, 'summary.json');
  t.same(
    results.filter(({ failed }) => failed > 0),
    [],
  );
  for (const [technology, limitM] of Object.entries({ lte: 2, ac: 0.75, ax: 0.5 })) {
    const [all, los, nlos] = results.filter((row) => row.isDefault && row.technology === technology);
    t.ok(all.scored >= 20 && los.scored > 0 && nlos.scored > 0, `${technology} has LOS and NLOS points`);
    atMost(t, all.medianM, limitM, `${technology} median`);
  }
});

t.test('real recordings give estimates and no errors', needsData, async (t) => {
  const out = join(scratchFolder(t), 'run');
  const { status, json } = await locbed(['run', example('replay.yaml'), '--out', out, '--json']);
  t.equal(status, 0);
  t.same(json.results, readJson(out, 'summary.json').results);
  t.ok(json.results.every(({ scored, failed, medianM }) => scored === 0 && failed === 0 && medianM === null));
  t.ok(existsSync(json.report));
  const seen = Object.fromEntries(
    readCsv(out, 'observations.csv')
      .filter(({ method }) => method === 'default')
      .map((row) => [row.point, row]),
  );
  near(t, Number(seen.broadside.aoa_deg), 0, 0.5, 'the client stood at broadside');
  near(t, Number(seen.ranging.range_m), 16.45, 1, "the authors' range");
  const { sampleRate, truth } = readJson(dataFile('lte/ul-23m04-cell77-ta.json'));
  const rangeM = (((truth.delaySamples + truth.timingAdvanceSamples) / sampleRate) * 299_792_458) / 2;
  near(t, Number(seen.cell77.range_m), rangeM, 0.1, 'the delay of the link, with the timing advance added back');
});

t.test('init writes a campaign once, and a dry run of it writes nothing', async (t) => {
  const cwd = scratchFolder(t);
  t.match(await locbed(['init'], { cwd }), { status: 0, stdout: /locbed run campaign\.yaml/ });
  t.match(await locbed(['init'], { cwd }), { status: 2, stderr: /campaign\.yaml: the file exists/ });
  t.match(await locbed(['run', 'campaign.yaml', '--dry-run'], { cwd }), {
    status: 0,
    stdout: /Time to capture: about \d+ s\nDisk: about [\d.]+ [kM]B of /,
  });
  t.notOk(existsSync(join(cwd, 'runs')));
});

t.test('a bad campaign is exit 2 before any work, and a failed point exit 3', async (t) => {
  const { file, out } = writeCampaign(t, tapeCampaign({ points: [{ name: '=1+1', xM: 1, yM: 2 }] }));
  const bad = await locbed(['run', file, '--out', out, '--json', '--set', 'radios.tape.bias=1']);
  t.match(bad, { status: 2, stdout: /^$/, stderr: /^locbed: .*bias is not a known key\. Use one of: biasM.*\n$/ });
  t.notOk(existsSync(out));
  const failing = await locbed(['run', file, '--out', out, '--set', 'radios.tape.anchors=[a]']);
  t.match(failing, { status: 3, stdout: /1 of 1 fixes failed/ });
  t.notMatch(readText(out, 'fixes.csv'), /^"?=/m, 'a spreadsheet does not take the name for a formula');
});

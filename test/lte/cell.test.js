import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { InputError } from '#dist/core/errors.js';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { readCell } from '#dist/lte/cell.js';
import { nextOccasion } from '#dist/lte/schedule.js';
import { srsSymbol } from '#dist/lte/srs.js';
import { scratchFolder } from '#support/cli.js';

const file = join(scratchFolder(t), 'cell.json');
const LEAST = { N_RB_UL: 25, physCellId: 9, 'srs-BandwidthConfig': 2, 'srs-ConfigIndex': 7 };

function read(contents, log = silentLog) {
  writeFileSync(file, typeof contents === 'string' || Buffer.isBuffer(contents) ? contents : JSON.stringify(contents));
  return readCell(file, log);
}

t.test('four keys are enough, however Windows saves them, also under params', async (t) => {
  const cell = read(LEAST);
  t.match(cell, { ...LEAST, cyclicShift: 0, 'srs-HoppingBandwidth': 3 });
  t.same(read(Buffer.from(`\ufeff${JSON.stringify(LEAST)}\r\n`, 'utf16le')), cell);
  t.same(read({ params: LEAST, note: 1 }), cell);
});

t.test('a key of no use is named in a warning', async (t) => {
  const warnings = [];
  read({ ...LEAST, earfcn: 3350 }, collectingLog(warnings));
  t.match(warnings, [/earfcn/]);
});

t.test('mistakes are named with their fix', async (t) => {
  const cases = [
    [{ ...LEAST, physCellId: undefined }, /cell.json: physCellId is missing/],
    [{ ...LEAST, cyclicShift: 8 }, /cyclicShift is 8. Give at most 7/],
    [{ ...LEAST, cyclicShift: 'cs3' }, /cyclicShift is "cs3". Give a/],
    [{ ...LEAST, cyclic_shift: 3 }, /cyclic_shift is not a known key. Write cyclicShift/],
    [{ ...LEAST, 'srs-BandwidthConfig': 0 }, /wider than 25 resource blocks: give at least 2/],
    [{ ...LEAST, 'srs-SubframeConfig': 10 }, /srs-ConfigIndex is 7. None of its subframes/],
    [[LEAST], /is a list of 1/],
    ['N_RB_UL = 25', /not JSON/],
    ['', /empty/],
  ];
  for (const [contents, message] of cases) t.throws(() => read(contents), { name: 'InputError', message });
});

t.test('damaged bytes give a cell whose SRS lies in its band, or an InputError', async (t) => {
  const text = JSON.stringify({ ...LEAST, 'srs-Bandwidth': 1, 'srs-SubframeConfig': 0, freqDomainPosition: 11 });
  const byte = fc.oneof(fc.integer({ min: 48, max: 57 }), fc.nat(255));
  const property = fc.property(fc.array(fc.tuple(fc.nat(text.length - 1), byte), { maxLength: 3 }), (edits) => {
    const bytes = Buffer.from(text);
    for (const [at, value] of edits) bytes[at] = value;
    try {
      const cell = read(bytes);
      return srsSymbol(cell, nextOccasion(cell, 0)).toneOffsetsHz.every((hz) => Math.abs(hz) < cell.N_RB_UL * 90e3);
    } catch (error) {
      return error instanceof InputError;
    }
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 8, numRuns: 600 }));
});

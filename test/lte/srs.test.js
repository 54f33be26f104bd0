import { readFileSync } from 'node:fs';
import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { widestBandwidthConfig, srsWidthsPrb } from '#dist/lte/bandwidths.js';
import { cellSchema } from '#dist/lte/cell.js';
import { sendsSrs, srsPeriodMs } from '#dist/lte/schedule.js';
import { referenceSequence } from '#dist/lte/sequence.js';
import { patternMs, srsSymbol } from '#dist/lte/srs.js';
import { atMost } from '#support/assert.js';
import { dataFile, needsData } from '#support/data.js';
import { cellOf } from '#support/lte.js';

const reference = () => JSON.parse(readFileSync(dataFile('lte/srs-vectors.json'), 'utf8'));

t.test("sequences and their subcarriers match srsRAN's library", needsData, async (t) => {
  const { vectors } = reference();
  t.equal(vectors.length, 27);
  for (const { name, params, subcarriers, re, im, maxAbsErrorVsExact } of vectors) {
    const cell = Object.fromEntries(Object.keys(cellSchema.shape).map((key) => [key, params[key]]));
    const { toneOffsetsHz, sequence } = srsSymbol(cell, params.tti);
    const offsetsHz = subcarriers.map((k) => (k - 6 * cell.N_RB_UL + 0.5) * 15_000);
    t.same([...toneOffsetsHz], offsetsHz, `${name}: frequencies`);
    const errors = re.map((_, n) => Math.hypot(sequence[2 * n] - re[n], sequence[2 * n + 1] - im[n]));
    atMost(t, Math.max(...errors), maxAbsErrorVsExact + 1e-5, name);
  }
});

t.test('all 30 sequences of 24 tones match', needsData, async (t) => {
  const phis = indices(30).map((group) => {
    const sequence = referenceSequence({ tones: 24, group, member: 0, cyclicShift: 0 });
    return indices(24).map((n) => Math.round((Math.atan2(sequence[2 * n + 1], sequence[2 * n]) * 4) / Math.PI));
  });
  t.same(phis, reference().phi24);
});

t.test('schedules match over a whole cycle of frames', needsData, async (t) => {
  const { schedules } = reference();
  t.equal(schedules.length, 32);
  for (const schedule of schedules) {
    const ttis = indices(10240).filter((tti) => sendsSrs(schedule, tti));
    t.equal(ttis.join(), schedule.ttis.join(), `index ${schedule['srs-ConfigIndex']}`);
  }
});

t.test('a hopping SRS covers its band exactly once per round, in every configuration', async (t) => {
  const faults = [];
  for (const N_RB_UL of [6, 15, 25, 50, 75, 100]) {
    for (let config = widestBandwidthConfig(N_RB_UL); config < 8; config++) {
      for (const level of [1, 2, 3]) {
        const hopping = { 'srs-Bandwidth': level, 'srs-HoppingBandwidth': 0, freqDomainPosition: 5 * level };
        const cell = cellOf({ N_RB_UL, 'srs-BandwidthConfig': config, ...hopping });
        const widthsPrb = srsWidthsPrb(N_RB_UL, config);
        const hops = indices(widthsPrb[0] / widthsPrb[level]);
        const starts = hops.map((hop) => srsSymbol(cell, hop * srsPeriodMs(cell)).firstSubcarrier);
        const tiles = hops.map((hop) => 12 * (Math.floor(N_RB_UL / 2) - widthsPrb[0] / 2 + hop * widthsPrb[level]));
        const repeats = srsSymbol(cell, patternMs(cell)).firstSubcarrier === starts[0];
        if (!repeats || starts.sort((a, b) => a - b).join() !== tiles.join()) faults.push([N_RB_UL, config, level]);
      }
    }
  }
  t.same(faults, []);
});

t.test('group hopping turns sequence hopping off (TS 36.211 5.5.1.4)', async (t) => {
  for (const tti of indices(10)) {
    const both = srsSymbol(cellOf({ groupHoppingEnabled: true, sequenceHoppingEnabled: true }), tti);
    t.equal(both.sequence.join(), srsSymbol(cellOf({ groupHoppingEnabled: true }), tti).sequence.join());
  }
});

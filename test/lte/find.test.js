import { readFileSync } from 'node:fs';
import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { silentLog } from '#dist/core/log.js';
import { openSigmf } from '#dist/formats/sigmf.js';
import { findSrs } from '#dist/lte/find.js';
import { sendsSrs } from '#dist/lte/schedule.js';
import { atMost, near } from '#support/assert.js';
import { dataFile, needsData } from '#support/data.js';
import { cellOf, collect, uplinkSource, worstError } from '#support/lte.js';

const find = (scene, firstTti, cell = scene.cell) => collect(findSrs(uplinkSource(scene), cell, firstTti));
const delaysNs = (found) => found.map(({ peakNs, lateNs }) => peakNs + lateNs);
const ttisOf = (found) => found.map(({ tti }) => tti);
const due = ({ cell, firstTti = 0, seconds }) =>
  indices(seconds * 1e3)
    .map((n) => (firstTti + n) % 10240)
    .filter((tti) => sendsSrs(cell, tti));

/** 5 MHz, which is quick to make, with an SRS every 2 ms. */
const small = (changes) => cellOf({ N_RB_UL: 25, 'srs-BandwidthConfig': 2, 'srs-ConfigIndex': 0, ...changes });
const hopping = { 'srs-Bandwidth': 1, 'srs-HoppingBandwidth': 0 };

const CELLS = {
  '1.4 MHz': [cellOf({ N_RB_UL: 6, 'srs-BandwidthConfig': 7, 'srs-ConfigIndex': 3 }), 1.92e6],
  '3 MHz at 4 Msps': [cellOf({ N_RB_UL: 15, 'srs-BandwidthConfig': 5, cyclicShift: 7 }), 4e6],
  '5 MHz, comb 1': [small({ transmissionComb: 1, cyclicShift: 3 }), 7.68e6],
  '20 MHz at 25 Msps': [cellOf({ physCellId: 503 }), 25e6],
  'frequency hopping': [small(hopping), 6.25e6],
  'group hopping': [small({ groupHoppingEnabled: true, physCellId: 211 }), 5.76e6],
  'sequence hopping': [small({ sequenceHoppingEnabled: true, groupAssignmentPUSCH: 9 }), 5.76e6],
  'an uneven schedule': [small({ 'srs-ConfigIndex': 1, 'srs-SubframeConfig': 14 }), 5.76e6],
};

for (const [name, [cell, sampleRateHz]] of Object.entries(CELLS)) {
  t.test(name, async (t) => {
    const scene = { cell, sampleRateHz, seconds: 0.03, firstTti: 4567, paths: [{ delayNs: 123.4 }], snrDb: 60 };
    const onGrid = await find(scene, scene.firstTti);
    t.same(ttisOf(onGrid), due(scene));
    atMost(t, worstError(delaysNs(onGrid), 123.4), 0.5, 'delay error in ns');
    const searched = await find({ ...scene, startS: 0.000_123_4, frequencyOffsetHz: -2500 });
    t.same(
      searched.map(({ symbol }) => symbol),
      onGrid.map(({ symbol }) => symbol),
      'a search finds the same SRS',
    );
    atMost(t, worstError(delaysNs(searched), 0), 1, 'spread in ns');
    atMost(
      t,
      worstError(
        searched.map((each) => each.frequencyOffsetHz),
        -2500,
      ),
      20,
      'frequency error in Hz',
    );
  });
}

const plain = { cell: small(), sampleRateHz: 6.25e6, seconds: 0.02 };

t.test('hops are followed through the wrap of the TTI, where their order breaks', async (t) => {
  const scene = { ...plain, cell: small(hopping), firstTti: 10225, seconds: 0.04 };
  t.same(ttisOf(await find(scene, 10225)), due(scene));
  t.equal((await find(scene)).length, due(scene).length);
});

t.test('the SRS is found wherever it lies in a block of the search', async (t) => {
  const errorsNs = [];
  for (const step of indices(60)) {
    const startS = 0.000_2 + step * 11.3e-6;
    const found = await find({ ...plain, seconds: 0.001, startS, snrDb: 15, seed: step });
    t.equal(found.length, 1);
    errorsNs.push((found[0].zeroS + startS - (1e-3 - 1 / 15_000)) * 1e9 + found[0].peakNs);
  }
  atMost(t, worstError(errorsNs, 0), 10);
});

t.test('frequency offsets of two free crystals, and the drift that comes with them', async (t) => {
  for (const frequencyOffsetHz of [-11_000, 7500, 10_000]) {
    const found = await find({ ...plain, frequencyOffsetHz, skewPpm: 5, snrDb: 50 });
    t.equal(found.length, 10);
    near(t, found[0].frequencyOffsetHz, frequencyOffsetHz, 20);
    near(t, delaysNs(found)[9], 5e-6 * 18e6, 0.5, 'drift over 18 ms, in ns');
  }
});

t.test('delays beyond the cyclic prefix, early and late', async (t) => {
  for (const delayNs of [-9000, -1900, 3500, 12_000]) {
    const found = await find({ ...plain, paths: [{ delayNs }], snrDb: 50 }, 0);
    t.equal(found.length, 10);
    atMost(t, worstError(delaysNs(found), delayNs), 0.5);
  }
});

t.test('skipped SRS are not invented, and the UE is found again after its timing jumps', async (t) => {
  const pathsAt = (tti) => (tti === 4 || (tti > 8 && tti < 20) ? [] : [{ delayNs: tti < 24 ? 0 : 300_000 }]);
  const found = await find({ ...plain, seconds: 0.03, pathsAt, snrDb: 20 });
  t.same(ttisOf(found), [0, 2, 6, 8, 20, 22, 24, 26, 28]);
  near(t, delaysNs(found)[8], 300_000, 5);
});

t.test('SNR is measured, and a wide SRS is found below the noise', async (t) => {
  for (const snrDb of [-8, 10, 30]) {
    const scene = { cell: cellOf({ 'srs-ConfigIndex': 0 }), sampleRateHz: 25e6, seconds: 0.006, channels: 2, snrDb };
    const found = await find(scene);
    t.equal(found.length, 3);
    atMost(
      t,
      worstError(
        found.map((each) => each.snrDb),
        snrDb,
      ),
      1.5,
    );
  }
});

t.test('another UE on the other comb or another cyclic shift is not taken for ours', async (t) => {
  for (const other of [{ transmissionComb: 1, cyclicShift: 4 }, { cyclicShift: 1 }, { cyclicShift: 6 }]) {
    const found = await find({ ...plain, paths: [{ delayNs: 200 }], others: [small(other)] }, 0);
    t.equal(found.length, 10);
    atMost(t, worstError(delaysNs(found), 200), 5);
  }
});

t.test('noise and silence hold no SRS', async (t) => {
  for (const cell of [small(), small(hopping)]) {
    for (const snrDb of [0, Infinity]) {
      const scene = { ...plain, cell, paths: [], snrDb };
      t.same([await find(scene, 0), await find(scene)], [[], []]);
    }
  }
});

t.test('a sample rate that cannot hold the SRS is refused', async (t) => {
  t.throws(
    () => findSrs({ name: 'slow', sampleRateHz: 15.36e6 }, cellOf()),
    /slow: 15.36 Msps cannot hold .* 17.28 MHz/,
  );
});

t.test("with the wrong parameters, srsue's SRS, PUSCH and PUCCH pass for nothing", needsData, async (t) => {
  const { params, firstTti } = JSON.parse(readFileSync(dataFile('lte/ul-23m04-cell77-ta.json'), 'utf8'));
  const source = openSigmf(dataFile('lte/ul-23m04-cell77-ta.sigmf-meta'), silentLog);
  const count = async (changes, tti) => (await collect(findSrs(source, cellOf({ ...params, ...changes }), tti))).length;
  for (const physCellId of indices(30).filter((id) => id !== 77 % 30))
    t.equal(await count({ physCellId }, firstTti), 0);
  for (const changes of [{ transmissionComb: 1 }, { physCellId: 78 }, { 'srs-Bandwidth': 3 }]) {
    t.same([await count(changes, firstTti), await count(changes)], [0, 0], JSON.stringify(changes));
  }
  t.equal(await count({ 'srs-ConfigIndex': 1 }, firstTti), 6, 'a schedule that is too dense finds only the real ones');
  t.equal(await count({}, firstTti + 1), 0, 'a first TTI that is wrong by one');
});

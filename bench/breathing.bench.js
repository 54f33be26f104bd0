// Respiration rate and passive localization: the third-party recordings, then the thesis's room in simulation.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { measureBreathing } from '#dist/analysis/breathing.js';
import { distanceM } from '#dist/channel/site.js';
import { median } from '#dist/dsp/statistics.js';
import { simulateBreathing } from '#dist/sim/breathing.js';
import { openSounding } from '#dist/wifi/open-sounding.js';
import { labelledRecordings } from '#support/breathing.js';
import { dataFolder, figure, measureCommand } from './figure.js';

/**
 * From a true rate to the nearest that was reported; infinite if none was.
 * @param {{ratesBpm: number[]}} found
 * @param {number} rateBpm
 */
const errorBpm = ({ ratesBpm }, rateBpm) => Math.min(...ratesBpm.map((bpm) => Math.abs(bpm - rateBpm)));

/**
 * @param {string} folder
 * @returns {Promise<number[][]>} the error of each person in each recording
 */
async function errorsIn(folder) {
  const errors = [];
  for (const { file, ratesBpm } of labelledRecordings(folder)) {
    const found = await measureBreathing(await openSounding(file), { people: ratesBpm.length });
    errors.push(ratesBpm.map((rateBpm) => errorBpm(found, rateBpm)));
  }
  return errors;
}

const data = dataFolder();
if (data) {
  const measured = { unit: 'bpm', origin: 'measured' };
  const manikin = (await errorsIn(join(data, 'truth/breathing-manikin'))).flat();
  figure(`manikin, ${manikin.length} recordings: median error`, median(manikin), { ...measured, atMost: 0.06 });
  figure('manikin: worst error', Math.max(...manikin), { ...measured, atMost: 0.2 });
  const people = await errorsIn(join(data, 'truth/breathing-human'));
  const alone = people.filter(({ length }) => length === 1).flat();
  figure(`one person, ${alone.length} recordings: median error`, median(alone), { ...measured, atMost: 1 });
  figure('one person: worst error', Math.max(...alone), measured);
  figure('two people: the larger error', Math.max(...people.find(({ length }) => length === 2)), measured);
}

const origin = 'simulated';
const folder = mkdtempSync(join(tmpdir(), 'locbed-bench-'));
const [room, splitter] = ['room.pcap', 'splitter.pcap'].map((name) => join(folder, name));
const placed = [room, '--calibration', splitter, '--tx-m', '3,2.5', '--rx-m', '7,2.5', '--json'];
const example = fileURLToPath(new URL('../examples/breathing-room.js', import.meta.url));
try {
  for (const rateBpm of [13, 10]) {
    execFileSync(process.execPath, [example, folder, String(rateBpm)]);
    for (const [method, mostSeconds] of Object.entries({ default: 10, thesis: 60 })) {
      const { seconds, stdout } = measureCommand(['breathe', ...placed, '--method', method]);
      const found = JSON.parse(stdout);
      const what = `thesis room at ${rateBpm} bpm, ${method}`;
      figure(`${what}: rate error`, errorBpm(found, rateBpm), { unit: 'bpm', origin, atMost: 0.1 });
      const offM = distanceM(found.people[0].reflection, { xM: 5, yM: 3.7 });
      figure(`${what}: position error`, offM, { unit: 'm', origin, atMost: 0.5 });
      figure(`${what}: a minute of 100 Hz VHT80 4x4`, seconds, { unit: 's', origin: 'timed', atMost: mostSeconds });
    }
  }

  const pair = [
    { xM: 5, yM: 3.7, rateBpm: 13 },
    { xM: 4.4, yM: 1.2, rateBpm: 10 },
  ];
  writeFileSync(room, simulateBreathing({ people: pair, packetRateHz: 10 }).capture);
  const both = await measureBreathing(await openSounding(room), { people: 2 });
  const worstBpm = Math.max(...pair.map(({ rateBpm }) => errorBpm(both, rateBpm)));
  figure('two people at 13 and 10 bpm, 10 Hz: the larger error', worstBpm, { unit: 'bpm', origin, atMost: 0.5 });

  let reported = 0;
  for (let seed = 1; seed <= 100; seed++) {
    writeFileSync(room, simulateBreathing({ seed, people: [], packetRateHz: 5, streams: 1 }).capture);
    reported += (await measureBreathing(await openSounding(room))).ratesBpm.length;
  }
  figure('100 empty rooms, 5 Hz 4x1: rates reported', reported, { origin, atMost: 1 });
} finally {
  rmSync(folder, { recursive: true, force: true });
}

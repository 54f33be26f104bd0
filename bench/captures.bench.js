// Decoding speed, memory on a 2 GB capture, and calibration on the UbiLocate authors' router.
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Random } from '#dist/dsp/random.js';
import { median, quantile } from '#dist/dsp/statistics.js';
import { openCapture } from '#dist/wifi/open-capture.js';
import { nexmonPayload, pcapOf } from '#support/csi-captures.js';
import { framesOf, onAir } from '#support/csi-channels.js';
import { dataFolder, figure, measureCommand } from './figure.js';

const PCAP_HEADER_BYTES = 24;

/** Repeats the records of a pcap file until it has this size. */
function writeRepeated(path, pcap, sizeBytes) {
  writeFileSync(path, pcap);
  const records = pcap.subarray(PCAP_HEADER_BYTES);
  for (let written = pcap.length; written < sizeBytes; written += records.length) appendFileSync(path, records);
}

function cpuSeconds(work) {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

/** From the file to the complex values of every chain, in megabytes per second of CPU time. */
async function decodingSpeed(what, path, pcap) {
  writeRepeated(path, pcap, 200e6);
  const { frames } = await openCapture(path);
  const values = new Float32Array(2 * 256);
  const decodeAll = () => {
    for (const { chains } of frames) for (const chain of chains) chain.decodeInto(values);
  };
  const seconds = median([1, 2, 3].map(() => cpuSeconds(decodeAll)));
  figure(`4366c0 pcap decoding, ${what}`, statSync(path).size / 1e6 / seconds, {
    unit: 'MB/s',
    origin: 'timed',
    atLeast: 300,
  });
}

function calibratedAngles(data) {
  const [test, reference] = ['test', 'calibration'].map((set) => join(data, `ubilocate/mat/router4_${set}.mat`));
  const { frames } = JSON.parse(measureCommand(['paths', test, '--calibration', reference, '--json']).stdout);
  const errorsDeg = frames.map(({ direct }) => Math.abs(direct.aoaDeg));
  const what = `router 4 after calibration, ${frames.length} frames, direct path off broadside`;
  figure(`${what}, median`, median(errorsDeg), { unit: 'deg', origin: 'measured', atMost: 0.2 });
  figure(`${what}, 90th percentile`, quantile(errorsDeg, 0.9), { unit: 'deg', origin: 'measured', atMost: 0.5 });
}

const data = dataFolder();
if (data) calibratedAngles(data);

const folder = mkdtempSync(join(tmpdir(), 'locbed-'));
try {
  const path = join(folder, 'capture.pcap');
  const random = new Random('captures');
  const noise = () => random.normal();
  const pcap = pcapOf(
    framesOf({ frames: 100, rx: 4, tx: 4 }, (at) => nexmonPayload(onAir('vht80', { ...at, noise }), at)),
  );
  if (data)
    await decodingSpeed(
      'the 1x1 80 MHz sample repeated',
      path,
      readFileSync(join(data, 'csi/samples/nexmon_4366c0_old_80mhz.pcap')),
    );
  await decodingSpeed('generated 4x4 80 MHz frames', path, pcap);

  writeRepeated(path, pcap, 2e9);
  for (const args of [
    ['inspect', path],
    ['convert', path, join(folder, 'out.npy')],
  ]) {
    const { seconds, peakMB } = measureCommand(args);
    figure(`${args[0]} of a 2 GB capture, peak memory`, peakMB, { unit: 'MB', origin: 'timed', atMost: 300 });
    figure(`${args[0]} of a 2 GB capture, time`, seconds, { unit: 's', origin: 'timed' });
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import t from 'tap';
import { synthesize } from '#dist/channel/path.js';
import { lineLayout } from '#dist/channel/sounding.js';
import { Random } from '#dist/dsp/random.js';
import { median, standardDeviation } from '#dist/dsp/statistics.js';
import { toDegrees, wrap } from '#dist/dsp/units.js';
import { bytesInMemory } from '#dist/formats/byte-source.js';
import { readPackets } from '#dist/formats/pcap.js';
import { reversed, simulateCsi } from '#dist/sim/wifi/captures.js';
import { freeSpace, SPLITTER } from '#dist/sim/wifi/media.js';
import { chainOf } from '#dist/wifi/csi-frame.js';
import { linkNodes } from '#dist/wifi/ranging/node-links.js';
import { readTrace } from '#dist/wifi/ranging/trace.js';
import { readPcapFrames } from '#dist/wifi/readers/pcap-frames.js';
import { near } from '#support/assert.js';
import { dataFile, needs, needsData } from '#support/data.js';
import { AC80, AX160, drawRouters, inMemory, QUIET, rangingPair } from '#support/wifi.js';

const [from, to] = drawRouters(2);
const TCPDUMP = '/usr/bin/tcpdump';

function capture({ signal = AC80, medium = SPLITTER, frames = 1, ...conditions } = {}) {
  return simulateCsi({ from, to, medium, signal, frames, conditions: { ...QUIET, ...conditions } }, new Random(1)).pcap;
}

const framesOf = (pcap) => [...readPcapFrames(bytesInMemory('capture', pcap))];
const packetsOf = (pcap) => [...readPackets(bytesInMemory('capture', pcap))].map(({ data }) => data);

function phaseDeg(frame, { core = 0, stream = 0 }, k) {
  const values = new Float32Array(2 * frame.mode.subcarriers.length);
  chainOf(frame, core, stream).decodeInto(values);
  const bin = frame.mode.subcarriers.indexOf(k);
  return toDegrees(Math.atan2(values[2 * bin + 1], values[2 * bin]));
}

/** From the phase step between neighbouring tones. */
function delayNs(frame, chain) {
  const stepsDeg = [14, 18, 22, 26, 30, 44, 48, 52, -20, -30, -50].map((k) =>
    wrap(phaseDeg(frame, chain, k + 1) - phaseDeg(frame, chain, k), 360),
  );
  return (-median(stepsDeg) / 360) * 3200;
}

t.test('tcpdump reads the bytes as sound UDP', needs(existsSync(TCPDUMP), 'tcpdump'), async (t) => {
  for (const [signal, count, bytes] of [
    [AC80, 16, 1170],
    [AX160, 128, 1078],
  ]) {
    const text = execFileSync(TCPDUMP, ['-nnvr', '-'], { input: capture({ signal }), encoding: 'utf8', stdio: 'pipe' });
    t.equal(text.split(`10.10.10.10.5500 > 255.255.255.255.5500: UDP, length ${bytes}\n`).length - 1, count);
    t.notMatch(text, /bad|truncated/);
  }
});

t.test('a frame has the tone rotation and cyclic shifts of 802.11ac', async (t) => {
  const [frame] = framesOf(capture());
  const stepDeg = (k) => phaseDeg(frame, {}, k + 1) - phaseDeg(frame, {}, k);
  near(t, wrap(stepDeg(-65) - stepDeg(-64) - 180, 360), 0, 10, 'half a turn between -65 and -64');
  [-400, -200, -600].forEach((shiftNs, index) => {
    near(t, delayNs(frame, { stream: index + 1 }) - delayNs(frame, {}), shiftNs, 40, `stream ${index + 1}`);
  });
});

t.test('cores differ by a fixed phase, and frames by their phase and time zero', async (t) => {
  const frames = framesOf(capture({ frames: 40, signal: { ...AC80, streams: 1 } }));
  const offsetsDeg = (frame) => [1, 2, 3].map((core) => phaseDeg(frame, { core }, 20) - phaseDeg(frame, {}, 20));
  const first = offsetsDeg(frames[0]);
  t.ok(first.some((offsetDeg) => Math.abs(wrap(offsetDeg, 360)) > 30));
  t.ok(frames.every((frame) => offsetsDeg(frame).every((deg, core) => Math.abs(wrap(deg - first[core], 360)) < 4)));
  t.ok(standardDeviation(frames.map((frame) => phaseDeg(frame, {}, 2))) > 60);
  t.ok(standardDeviation(frames.map((frame) => delayNs(frame, {}))) > 10);
});

t.test("the RSSI follows Friis's law, and a frame below the noise is lost", async (t) => {
  const medium = freeSpace(10, AC80.channel.carrierHz);
  const rssiDbm = median(framesOf(capture({ medium, frames: 10 })).flatMap((frame) => frame.rssiDbm));
  // 67.7 dB over 10 m at 5775 MHz; the filters take 1.3 dB.
  near(t, rssiDbm, 20 - 67.7 - 1.3, 2, 'RSSI');
  t.equal(packetsOf(capture({ medium, frames: 10, txPowerDbm: -25 })).length, 0);
});

t.test('ranging captures resemble the real pair', needsData, async (t) => {
  const real = ['tof_node4.pcap', 'tof_node3.pcap'].map((name) => readFileSync(dataFile('ubilocate/pcap', name)));
  const simulated = rangingPair(16, { exchanges: 450, withArrayFrames: true });
  const sizesOf = ([pcap]) => [...new Set(packetsOf(pcap).map(({ length }) => length))].sort();
  t.same(sizesOf(simulated), sizesOf(real));
  const [ours, theirs] = [simulated, real].map(
    (pair) => linkNodes(inMemory(pair).map((source) => readTrace(source)))[0].exchanges,
  );
  near(t, ours.length / theirs.length, 1, 0.05, 'pairs');
  const scatterNs = (exchanges) => standardDeviation(exchanges.map(({ halfRoundTripNs }) => halfRoundTripNs));
  near(t, scatterNs(ours) / scatterNs(theirs), 1, 0.3, 'scatter before correction');
});

t.test('the channel back is the transpose of the channel forth', async (t) => {
  const layout = lineLayout({ carrierHz: 5e9, toneOffsetsHz: [1e6], rx: 2, tx: 2 });
  const medium = { paths: [{ gain: { re: 1, im: 0.5 }, delayNs: 30, aoaDeg: 20, aodDeg: -50 }] };
  const [forth, back] = [medium, reversed(medium)].map(({ paths }) => synthesize(layout, paths));
  [0, 1, 4, 5, 2, 3, 6, 7].forEach((transposed, index) => near(t, back[index], forth[transposed], 1e-9));
});

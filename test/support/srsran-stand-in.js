// Plays srsenb or srsue: node srsran-stand-in.js enb|ue SCENE.json, in the folder of the configuration files.
// On `device_name = zmq` the two speak srsRAN's radio protocol. Otherwise the eNB publishes what SCENE.json describes.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Publisher, Reply, Request } from 'zeromq';
import { TS_S } from '#dist/lte/srs.js';
import { KEPT, SMALL_CELL_RATE_HZ, srsMessage, srsTail, UE_RNTI } from './srsran.js';

const [role, sceneFile] = process.argv.slice(2);
const lines = readFileSync(`${role}.conf`, 'utf8').trim().split('\n');
const options = Object.fromEntries(lines.map((line) => line.split(' = ')));
const SUBFRAME = SMALL_CELL_RATE_HZ / 1000;

/** Sends what `outgoing` holds by sample number, a subframe for each block that it receives. */
async function runRadio(outgoing, onBlock) {
  const args = Object.fromEntries(options['rf.device_args'].split(',').map((arg) => arg.split('=')));
  const [transmitter, receiver] = [new Reply(), new Request()];
  await transmitter.bind(args.tx_port);
  receiver.connect(args.rx_port);
  for (let sent = 0, received = 0; ; sent += SUBFRAME) {
    const block = new Float32Array(2 * SUBFRAME);
    for (const [at, samples] of outgoing) {
      const offset = 2 * (at - sent);
      if (offset + samples.length <= 0) outgoing.delete(at);
      else if (offset < block.length)
        block.set(samples.subarray(Math.max(0, -offset), block.length - offset), Math.max(0, offset));
    }
    await transmitter.receive();
    await transmitter.send(Buffer.from(block.buffer));
    await receiver.send(Buffer.of(0xff));
    const samples = new Float32Array(new Uint8Array((await receiver.receive())[0]).buffer);
    await onBlock(samples, received);
    received += samples.length / 2;
  }
}

/** Times its SRS on the strongest sample of the eNB's pulse, five subframes earlier. */
function followDownlink() {
  const [outgoing, srs] = [new Map(), srsTail(0)];
  return runRadio(outgoing, (samples, first) => {
    let [peak, peakPower] = [-1, 0.01];
    for (let n = 0; 2 * n < samples.length; n++) {
      const power = samples[2 * n] ** 2 + samples[2 * n + 1] ** 2;
      if (power > peakPower) [peak, peakPower] = [n, power];
    }
    if (peak >= 0) outgoing.set(first + peak + 5.5 * SUBFRAME - KEPT, srs);
  });
}

function serveRadio(publisher) {
  const pulseBefore = (subframe) => [(subframe - 4.5) * SUBFRAME, Float32Array.of(1, 0)];
  const outgoing = new Map([pulseBefore(10)]);
  const tail = new Float32Array(2 * KEPT);
  let subframe = 10;
  return runRadio(outgoing, async (samples, first) => {
    const offset = 2 * ((subframe + 1) * SUBFRAME - KEPT - first);
    if (offset >= samples.length) return;
    tail.set(samples.subarray(Math.max(0, offset), offset + tail.length), Math.max(0, -offset));
    if (offset + tail.length > samples.length) return;
    await publisher.send(srsMessage({ tti: subframe % 10240, samples: tail }));
    outgoing.set(...pulseBefore((subframe += 10)));
  });
}

async function playScene(publisher) {
  // It starts just before the TTI wraps.
  for (let tti = 9500; ; tti = (tti + 10) % 10240) {
    const { roundTripS, advanceTs = 0, silent, cutOff } = JSON.parse(readFileSync(sceneFile, 'utf8'));
    const samples = silent ? new Float32Array(2 * KEPT) : srsTail(roundTripS - advanceTs * TS_S);
    if (!cutOff) {
      await publisher.send(srsMessage({ tti, advanceTs, samples }));
      await publisher.send(srsMessage({ tti, advanceTs: 160, samples, rnti: UE_RNTI + 1 }));
    }
    await sleep(10);
  }
}

if (role === 'ue') await followDownlink();
const publisher = new Publisher();
await publisher.bind(options['srs.publish']);
console.log(`==== eNodeB started === as process ${process.pid}`);
await (options['rf.device_name'] === 'zmq' ? serveRadio : playScene)(publisher);

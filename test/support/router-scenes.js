// What the stand-in routers hear: simulated captures by router number, with the client as number 0.
import { Random } from '#dist/dsp/random.js';
import { traceLink } from '#dist/sim/ray-tracer.js';
import { simulateCsi, simulateRanging } from '#dist/sim/wifi/captures.js';
import { freeSpace, SPLITTER } from '#dist/sim/wifi/media.js';
import { AC80, drawRouters, QUIET } from './wifi.js';

const OPEN_FLOOR = { widthM: 10, depthM: 10, walls: [], scatterers: [] };
export const CALIBRATION_DISTANCE_M = 2.5;

/** `elements` gives, by router number, the place of each core's antenna. */
export function sceneMaker(anchors, { signal = AC80, ranging = false, elements = {}, clientMac } = {}) {
  const routers = drawRouters(anchors.length + 1).map((router, node) => ({ ...router, elements: elements[node] }));
  routers[0].mac = clientMac ?? routers[0].mac;
  const { carrierHz } = signal.channel;
  const conditions = { ...QUIET, frameLossRate: 0.03 };
  const random = new Random('scenes');

  /** `media` holds what each listening anchor receives from the client. */
  function capture(media) {
    const listening = Object.keys(media);
    if (!ranging) {
      const session = (node) => ({
        from: routers[0],
        to: routers[node],
        medium: media[node],
        signal,
        conditions,
        frames: 6,
      });
      return Object.fromEntries(listening.map((node) => [node, simulateCsi(session(node), random).pcap]));
    }
    const order = [...listening, 0];
    const between = (a, b) => (order[b] === 0 ? media[order[a]] : freeSpace(8, carrierHz));
    const nodes = order.map((node) => ({ router: routers[node] }));
    const captures = simulateRanging(
      { nodes, between, signal, conditions, exchanges: 330, withArrayFrames: true },
      random,
    );
    return Object.fromEntries(order.map((node, index) => [node, captures[index].pcap]));
  }

  return {
    splitter: (node) => capture({ [node]: SPLITTER }),
    placed: (node, aoaDeg = 18) => capture({ [node]: freeSpace(CALIBRATION_DISTANCE_M, carrierHz, aoaDeg) }),
    point: (point) =>
      capture(
        Object.fromEntries(
          anchors.map((anchor, i) => [i + 1, { paths: traceLink(OPEN_FLOOR, anchor, point, carrierHz) }]),
        ),
      ),
  };
}

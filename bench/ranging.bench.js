import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureRanges } from '#dist/analysis/range.js';
import { median } from '#dist/dsp/statistics.js';
import { broadcast, calibratedNodes, FLOORS } from '#support/four-nodes.js';
import { dataFolder, figure } from './figure.js';

const AUTHORS_HALF_ROUND_TRIP_NS = -2817.4;
const SESSIONS = 10;

const data = dataFolder();
if (data) {
  const pair = [4, 3].map((node) => join(data, `ubilocate/pcap/tof_node${node}.pcap`));
  const references = {
    'no reference': undefined,
    "the authors' reference": join(data, 'ubilocate/mat/reference80true.mat'),
  };
  for (const [name, calibration] of Object.entries(references)) {
    const [{ halfRoundTripNs }] = await measureRanges(pair, { calibration });
    const offNs = Math.abs(halfRoundTripNs - AUTHORS_HALF_ROUND_TRIP_NS);
    figure(`range on the real pair, ${name}: off the authors' result by`, offNs, {
      unit: 'ns',
      origin: 'measured',
      atMost: 3,
    });
  }
}

const folder = mkdtempSync(join(tmpdir(), 'locbed-'));
try {
  const errorsM = Object.fromEntries(Object.keys(FLOORS).map((name) => [name, []]));
  for (let seed = 1; seed <= SESSIONS; seed++) {
    const { routers, offsets } = await calibratedNodes(folder, seed);
    for (const [name, floor] of Object.entries(FLOORS)) {
      const { captures, distancesM } = broadcast(folder, routers, floor, seed);
      const links = await measureRanges(captures, { offsets });
      errorsM[name].push(distancesM.map((trueM, index) => Math.abs((links[index]?.distanceM ?? Infinity) - trueM)));
    }
  }
  for (const [name, sessions] of Object.entries(errorsM)) {
    const what = `four nodes in ${name}, counter wraps and 10 % loss`;
    const worstM = sessions.map((session) => Math.max(...session));
    const metres = { unit: 'm', origin: 'simulated' };
    figure(`${what}: median error`, median(sessions.flat()), metres);
    figure(`${what}: worst of ${6 * SESSIONS} distances`, Math.max(...worstM), { ...metres, atMost: 0.3 });
    const good = worstM.filter((errorM) => errorM <= 0.3).length;
    figure(`${what}: sessions of ${SESSIONS} with all six within 0.3 m`, good, { origin: 'simulated' });
  }
} finally {
  rmSync(folder, { recursive: true });
}

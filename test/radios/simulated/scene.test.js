import t from 'tap';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { near } from '#support/assert.js';
import { writeCampaign } from '#support/campaigns.js';

const SHORT = { adapter: 'simulated', antennaErrorDeg: 0, antennas: 2, snrDb: 50 };
const campaign = {
  seed: 1,
  floor: { widthM: 10, depthM: 10, outerWalls: 'none' },
  anchors: [{ name: 'a', xM: 1, yM: 1 }],
  points: [{ name: 'p', xM: 7, yM: 5 }],
  methods: ['music'],
  radios: [
    { ...SHORT, name: 'lte', technology: 'lte', bandwidthMHz: 1.4, lmuSampleRateHz: 2e6, soundings: 2 },
    { ...SHORT, name: 'ac', technology: 'ac', bandwidthMHz: 20, streams: 1, exchanges: 0, phaseJumpRate: 0 },
  ],
};

async function anglesDeg(t, simulation) {
  const { file, out } = writeCampaign(t, { ...campaign, simulation: { exact: true, ...simulation } });
  const { observations } = await runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
  return observations.map(({ aoaDeg }) => aoaDeg);
}

t.test('LTE and Wi-Fi at one anchor are turned alike', async (t) => {
  const [lteDeg, wifiDeg] = await anglesDeg(t, { surveyErrorDeg: 10 });
  near(t, lteDeg, wifiDeg, 0.3);
  t.ok(Math.abs(lteDeg - 33.69) > 2);
});

t.test('coupling survives the calibration, and bends the angle as the circuit of two dipoles says', async (t) => {
  // Each antenna gives its own voltage less z times the other's, with z = Z12 / 2R.
  const [zRe, zIm] = [-12.5 / 146.2, -29.9 / 146.2];
  const halfStepRad = (Math.PI / 2) * (4 / Math.hypot(6, 4));
  const phaseRad = (ownRad) =>
    ownRad +
    Math.atan2(
      zRe * Math.sin(2 * ownRad) - zIm * Math.cos(2 * ownRad),
      1 - zRe * Math.cos(2 * ownRad) - zIm * Math.sin(2 * ownRad),
    );
  const bentDeg = (Math.asin((phaseRad(halfStepRad) - phaseRad(-halfStepRad)) / Math.PI) * 180) / Math.PI;
  const [lteDeg, wifiDeg] = await anglesDeg(t, { coupling: true });
  near(t, lteDeg, bentDeg, 0.3);
  // A router has two more, which are idle. NumPy solved that circuit.
  near(t, wifiDeg, 33.19, 0.2);
});

t.test('a room that absorbs nothing is refused', async (t) => {
  const { file } = writeCampaign(t, { ...campaign, simulation: { absorption: 0 } });
  t.throws(() => loadCampaign(file), /simulation\.absorption/);
});

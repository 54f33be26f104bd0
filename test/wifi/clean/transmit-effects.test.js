import t from 'tap';
import { Random } from '#dist/dsp/random.js';
import { tonePlan } from '#dist/wifi/tone-plan.js';
import { transmitCorrections } from '#dist/wifi/clean/transmit-effects.js';
import { nexmonPayload, pcapOf, range } from '#support/csi-captures.js';
import { channelAt, onAir, opened, plus, polar, saved, times } from '#support/csi-channels.js';
import { dataFile, needsData } from '#support/data.js';

/** Of 40 random rooms, those in which the corrections of one frame do not give back the channel. */
function misread({ widthMHz, subcarriers, rx, tx = 1, sigma, spreadNs, hasEffects = true, isAsExtracted = false }) {
  const plan = tonePlan('vht', widthMHz);
  const kind = { band: { plan, subcarriers: subcarriers ?? plan.data }, cores: range(rx), streams: range(tx) };
  return range(40).filter((room) => {
    const random = new Random('effects', room);
    const paths = [100, 60].map((gain) => ({
      gain,
      aoaDeg: random.uniform(-90, 90),
      aodDeg: random.uniform(-90, 90),
      delayNs: random.uniform(0, spreadNs),
    }));
    const plain = (k, core, stream) => channelAt(paths, k * plan.spacingHz, core, stream);
    const stored = hasEffects ? (k, core, stream) => onAir(`vht${widthMHz}`, { core, stream, paths })(k) : plain;
    const values = kind.band.subcarriers.flatMap((k) =>
      range(rx * tx).flatMap((i) =>
        plus(stored(k, Math.floor(i / tx), i % tx), [random.normal(0, sigma), random.normal(0, sigma)]),
      ),
    );
    return transmitCorrections(kind, [Float32Array.from(values)], isAsExtracted).some((factors, s) =>
      kind.band.subcarriers.some((k, tone) => {
        const corrected = times(stored(k, 0, s), [factors[2 * tone], factors[2 * tone + 1]]);
        return Math.hypot(...plus(corrected, times(plain(k, 0, s), [-1, 0]))) > 1e-6;
      }),
    );
  });
}

t.test('the values tell whether they hold the rotation, also with late echoes or much noise', async (t) => {
  for (const hasEffects of [true, false]) {
    t.same(misread({ widthMHz: 40, rx: 4, sigma: 1, spreadNs: 600, hasEffects }), [], 'late echoes');
    t.same(misread({ widthMHz: 40, rx: 4, sigma: 20, spreadNs: 100, hasEffects }), [], '12 dB of SNR');
  }
});

t.test("noise does not overrule an extractor's rotation", async (t) => {
  t.same(misread({ widthMHz: 80, rx: 1, sigma: 200, spreadNs: 100, isAsExtracted: true }), []);
});

t.test("cyclic shifts are found on tones as far apart as the Intel 5300's at 40 MHz", async (t) => {
  const subcarriers = range(30).map((i) => 4 * i - 58);
  for (const hasEffects of [true, false])
    t.same(misread({ widthMHz: 40, subcarriers, rx: 3, tx: 3, sigma: 3, spreadNs: 100, hasEffects }), []);
});

t.test('copies of a legacy frame that lie apart in time get a warning', async (t) => {
  const warningsAt = async (lateNs) => {
    const late = (k) => polar(1, -2e-9 * Math.PI * 312_500 * k * lateNs);
    const [lower, upper] = [onAir('legacy20', { centre: -32 }), onAir('legacy20', { centre: 32, hardware: late })];
    const payload = nexmonPayload((k) => plus(lower(k), upper(k)), { channel: '36/40' });
    return (await opened(saved(t, pcapOf([payload])))).warnings;
  };
  t.same(await warningsAt(0), []);
  t.match(await warningsAt(-400), [/copies of these legacy frames lie about 400 ns apart/]);
});

t.test('a real capture has such copies', needsData, async (t) => {
  const { warnings } = await opened(dataFile('csi/samples/nexmon_43455c0_new_80mhz.pcap'));
  t.match(warnings.join(), /lie about 4[3-7]0 ns apart/);
});

// An adapter for a radio that locbed does not know: a square of four antennas, with a chip that reports the range.
// `measure` stands in for the device with a free-space channel, so the adapter says that it is simulated.
import { join } from 'node:path';
import { synthesize, writeSounding, z } from 'locbed';

/** @import { Anchor, MeasurementPoint, RadioAdapter, Sounding } from 'locbed' */

/**
 * @param {Anchor} anchor
 * @param {MeasurementPoint} point
 * @param {number} sideM
 * @returns {{ sounding: Sounding, rangeM: number }}
 */
function measure(anchor, point, sideM) {
  const [eastM, northM] = [point.xM - anchor.xM, point.yM - anchor.yM];
  const layout = {
    carrierHz: 2.44e9,
    toneOffsetsHz: Float64Array.from({ length: 32 }, (_, tone) => (tone - 16) * 625e3),
    rxPositionsM: [0, sideM].flatMap((xM) => [0, -sideM].map((yM) => [xM, yM])),
    txOffsetsM: [0],
  };
  const aoaDeg = (Math.atan2(northM, eastM) * 180) / Math.PI - anchor.facingDeg;
  const values = Float32Array.from(synthesize(layout, [{ gain: { re: 1, im: 0 }, delayNs: 50, aoaDeg }]));
  return { sounding: { layout, frames: [{ values }] }, rangeM: Math.hypot(eastM, northM) };
}

/** @type {RadioAdapter<{ sideM: number }>} */
export default {
  settings: z.strictObject({ sideM: z.number().positive().default(0.05) }),

  describe: () => ({ technology: 'n', simulated: true, secondsPerPoint: 0.01, bytesPerPoint: 4000 }),

  async start({ sideM }, { anchors }) {
    return {
      async capture(point, directory) {
        const recordings = anchors.map((anchor, index) => {
          const { sounding, rangeM } = measure(anchor, point, sideM);
          const file = join(directory, `anchor${index + 1}.npy`);
          writeSounding(file, sounding);
          return { anchor: anchor.name, kind: 'sounding', files: { sounding: file }, settings: { rangeM } };
        });
        return { recordings };
      },
      async stop() {},
    };
  },
};

import { lineLayout } from '#dist/channel/sounding.js';

/** The 234 data tones of VHT80. */
export const VHT80_HZ = Array.from({ length: 245 }, (_, i) => i - 122)
  .filter((k) => ![0, 1, 11, 39, 75, 103].includes(Math.abs(k)))
  .map((k) => k * 312_500);

export const lines = (rx, tx = 1, toneOffsetsHz = VHT80_HZ) =>
  lineLayout({ carrierHz: 5.775e9, toneOffsetsHz, rx, tx });

/** Thesis eq. 2.18 on half-wavelength lines, written out apart from the product's own model. */
export function planeWaves(layout, waves, { lateNs = 0, turnRad = 0 } = {}) {
  const [rx, tx] = [layout.rxPositionsM.length, layout.txOffsetsM.length];
  const values = new Float32Array(2 * layout.toneOffsetsHz.length * rx * tx);
  const sin = (angleDeg) => Math.sin((angleDeg * Math.PI) / 180);
  for (const { amplitude = 1, phaseRad = 0, delayNs, aoaDeg = 0, aodDeg = 0 } of waves) {
    for (let i = 0; i < values.length / 2; i++) {
      const [hz, r, s] = [layout.toneOffsetsHz[Math.floor(i / (rx * tx))], Math.floor(i / tx) % rx, i % tx];
      const turns = s * sin(aodDeg) - r * sin(aoaDeg) - 2e-9 * hz * (delayNs + lateNs);
      values[2 * i] += amplitude * Math.cos(phaseRad + turnRad + Math.PI * turns);
      values[2 * i + 1] += amplitude * Math.sin(phaseRad + turnRad + Math.PI * turns);
    }
  }
  return { values };
}

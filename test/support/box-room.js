// Rooms with a floor and a ceiling, which the product's ray tracer leaves out.
import { indices } from '#dist/channel/subset.js';
import { fromPolar } from '#dist/dsp/complex.js';
import { dbToAmplitude, LIGHT_M_PER_NS, toDegrees } from '#dist/dsp/units.js';

const MOST_BOUNCES = 2;
const bounces = indices(2 * MOST_BOUNCES + 1).map((n) => n - MOST_BOUNCES);
/** How many rooms away each mirror image lies along x, y and z. */
const IMAGES = bounces
  .flatMap((x) => bounces.flatMap((y) => bounces.map((z) => [x, y, z])))
  .filter(([x, y, z]) => Math.abs(x) + Math.abs(y) + Math.abs(z) <= MOST_BOUNCES);

/** The paths of one link in a random empty box, whose six faces each lose 6 to 20 dB. The anchor's line lies along y. */
export function boxRoomPaths(carrierHz, random) {
  const sizeM = [random.uniform(4, 16), random.uniform(3, 11), random.uniform(2.5, 3.5)];
  const anchorM = [random.uniform(0.15, 1.5), sizeM[1] * random.uniform(0.1, 0.9), random.uniform(1, sizeM[2] - 0.2)];
  const clientM = [sizeM[0] * random.uniform(0.4, 0.95), sizeM[1] * random.uniform(0.1, 0.9), random.uniform(0.7, 1.6)];
  const facingRad = random.uniform(0, 2 * Math.PI);
  const faces = sizeM.map(() => indices(2).map(() => -dbToAmplitude(-random.uniform(6, 20))));
  return IMAGES.map((image) => {
    const toImageM = image.map(
      (n, axis) => n * sizeM[axis] + (n % 2 ? sizeM[axis] - clientM[axis] : clientM[axis]) - anchorM[axis],
    );
    const lengthM = Math.hypot(...toImageM);
    const delayNs = lengthM / LIGHT_M_PER_NS;
    const reflections = image.flatMap((n, axis) => indices(Math.abs(n)).map((k) => faces[axis][(k + (n > 0)) % 2]));
    const [leavingX, leavingY] = toImageM.map((alongM, axis) => ((image[axis] % 2 ? 1 : -1) * alongM) / lengthM);
    return {
      kind: reflections.length > 0 ? 'reflected' : 'direct',
      gain: fromPolar(reflections.reduce((a, b) => a * b, 1) / lengthM, -2e-9 * Math.PI * carrierHz * delayNs),
      delayNs,
      aoaDeg: toDegrees(Math.asin(toImageM[1] / lengthM)),
      aodDeg: toDegrees(Math.asin(leavingY * Math.cos(facingRad) - leavingX * Math.sin(facingRad))),
    };
  });
}

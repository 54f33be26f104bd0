import { phasors } from '../dsp/complex.js';

/** φ(n) of TS 36.211 table 5.5.1.2-2, a row per group. Digit d stands for 2d - 3. */
// prettier-ignore
const PHI_24 = [
  '132031230323032212303010', '030002003122232130023220', '313322033332131221011233',
  '102230220112323213220101', '111001223313121021002011', '022312320202211310300022',
  '221130030211212210121310', '033110132323221321230112', '023021030311112000200020',
  '220331013033312202122022', '120031311000100212331213', '233002321000330331031202',
  '233222112031220331030101', '311110133212333122023103', '003232032322331102013223',
  '112023021013232100110001', '103111122032332120202201', '231331021033312231013111',
  '222221310223020122003220', '233210313330212101231300', '103000110103230131213021',
  '002212121320121211330120', '010321010030301232023310', '111133323302313133032133',
  '213310301131311222211013', '212131322110220230220011', '012322011030320302120222',
  '103322310111320013010101', '101120112102202003221311', '221101313123213230021123',
];

export interface SequenceChoice {
  /** M_sc */
  tones: number;
  /** u, 0 to 29 */
  group: number;
  /** v, 0 or 1 */
  member: number;
  /** In eighths of a turn per tone. */
  cyclicShift: number;
}

/** r(n) = exp(jαn) · base(n): TS 36.211 5.5.1. */
export function referenceSequence({ tones, group, member, cyclicShift }: SequenceChoice): Float64Array {
  const basePhaseRad =
    tones === 24 ? (n: number) => ((2 * Number(PHI_24[group][n]) - 3) * Math.PI) / 4 : zadoffChu(tones, group, member);
  return phasors(Array.from({ length: tones }, (_, n) => basePhaseRad(n) + (2 * Math.PI * cyclicShift * n) / 8));
}

/** The phase of the cyclically extended Zadoff-Chu sequence: 5.5.1.1. */
function zadoffChu(tones: number, group: number, member: number): (n: number) => number {
  let length = tones - 1;
  while (!isPrime(length)) length--;
  const qBar = (length * (group + 1)) / 31;
  const root = Math.floor(qBar + 0.5) + member * (-1) ** Math.floor(2 * qBar);
  return (n) => (-Math.PI * ((root * (n % length) * ((n % length) + 1)) % (2 * length))) / length;
}

function isPrime(value: number): boolean {
  for (let divisor = 2; divisor * divisor <= value; divisor++) if (value % divisor === 0) return false;
  return true;
}

/** Bits c(first) to c(first + count - 1) of the Gold sequence of 7.2, the first as the lowest bit. */
export function goldBits(cInit: number, first: number, count: number): number {
  const warmUp = 1600;
  let x1 = 1;
  let x2 = cInit;
  let bits = 0;
  for (let n = -warmUp; n < first + count; n++) {
    if (n >= first) bits |= ((x1 ^ x2) & 1) << (n - first);
    x1 = (x1 >>> 1) | (((x1 ^ (x1 >>> 3)) & 1) << 30);
    x2 = (x2 >>> 1) | (((x2 ^ (x2 >>> 1) ^ (x2 >>> 2) ^ (x2 >>> 3)) & 1) << 30);
  }
  return bits;
}

// Logs of the Linux 802.11n CSI Tool (Halperin, Hu, Sheth and Wetherall).
import type { Log } from '../../core/log.js';
import { sum } from '../../dsp/statistics.js';
import { dbToPower, powerToDb } from '../../dsp/units.js';
import { ByteCursor, bytesOf, type ByteSource } from '../../formats/byte-source.js';
import { cutShortWarning } from '../../formats/packet.js';
import { type NamedChannel, tunedTo } from '../chanspec.js';
import type { Chain, CsiFrame, CsiMode } from '../csi-frame.js';

const CSI_CODE = 0xbb;
/** With the code. */
const HEADER_BYTES = 21;
const GROUPS = 30;
const RATE_40_MHZ = 0x800;
/** Channel 64, which the tool's own scripts use. */
const ASSUMED_CARRIER_HZ = 5320e6;
/** A log may start with records of other kinds. */
const RECORDS_TO_SNIFF = 64;

const steps = (first: number, step: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first + i * step);

/** IEEE 802.11n's grouping of subcarriers. */
const SUBCARRIERS = { 20: [...steps(-28, 2, 14), ...steps(-1, 2, 15), 28], 40: steps(-58, 4, GROUPS) };

function nextRecord(cursor: ByteCursor): Buffer | undefined {
  const length = cursor.take(2);
  const record = length && cursor.take(length.view.getUint16(length.at));
  return record && bytesOf(record);
}

function isCsiRecord(record: Buffer): boolean {
  if (record.length < HEADER_BYTES || record[0] !== CSI_CODE) return false;
  const [rx, tx, dataBytes] = [record[9], record[10], record.readUInt16LE(17)];
  const fits = dataBytes === Math.ceil((GROUPS * (16 * rx * tx + 3)) / 8) && HEADER_BYTES + dataBytes <= record.length;
  return fits && rx >= 1 && rx <= 3 && tx >= 1 && tx <= 3;
}

/** The file has no header: it is known by a record whose length fits its antennas. */
export function isIntel5300(source: ByteSource): boolean {
  const cursor = new ByteCursor(source);
  for (let count = 0; count < RECORDS_TO_SNIFF; count++) {
    const record = nextRecord(cursor);
    if (!record || isCsiRecord(record)) return record !== undefined;
  }
  return false;
}

/** The record's signed bytes by chain, stream, group and part. They are packed without regard to byte boundaries. */
function unpack(record: Buffer, chains: number): Int8Array {
  const values = new Int8Array(2 * GROUPS * chains);
  for (let group = 0, bit = 8 * HEADER_BYTES; group < GROUPS; group++) {
    bit += 3;
    for (let part = 0; part < 2 * chains; part++, bit += 8) {
      const word = record[bit >> 3] | (record[(bit >> 3) + 1] << 8);
      values[2 * (GROUPS * (part >> 1) + group) + (part & 1)] = word >> (bit & 7);
    }
  }
  return values;
}

/** The antenna of each receive chain. The card puts the strongest first, so the order changes between frames. */
function antennasOf(selection: number, rx: number): number[] {
  const antennas = steps(0, 2, rx).map((shift) => (selection >> shift) & 3);
  return new Set(antennas).size === rx && !antennas.includes(3) ? antennas : steps(0, 1, rx);
}

function parseRecord(record: Buffer, mode: CsiMode, timeS: number): CsiFrame {
  const [rx, tx, noiseDbm, agcDb] = [record[9], record[10], record.readInt8(14), record[15]];
  const values = unpack(record, rx * tx);
  const chains = antennasOf(record[16], rx).flatMap((core, chain) =>
    steps(0, 1, tx).map((stream): Chain => {
      const start = 2 * GROUPS * (chain * tx + stream);
      return {
        core,
        stream,
        isWhole: true,
        decodeInto: (target) => target.set(values.subarray(start, start + 2 * GROUPS)),
      };
    }),
  );
  const rssiDbm = [11, 12, 13].map((at) => (record[at] === 0 ? -Infinity : record[at] - 44 - agcDb));
  // The tool's scaling to units of the noise: thermal noise plus quantisation, and the power that streams share.
  const mwPerUnit = sum(rssiDbm.map(dbToPower)) / (values.reduce((total, x) => total + x * x, 0) / GROUPS);
  const noiseMw = dbToPower(noiseDbm === -127 ? -92 : noiseDbm) + mwPerUnit * rx * tx;
  const gain = Math.sqrt((mwPerUnit / noiseMw) * dbToPower([0, powerToDb(2), 4.5][tx - 1]));
  return { mode, timeS, chains, rssiDbm, gain: gain || undefined, frameCounter: record.readUInt16LE(5) };
}

type ModeOfWidth = (widthMHz: 20 | 40) => CsiMode;

/** A log does not tell its channel. */
export function intelModes(named: NamedChannel | undefined): ModeOfWidth {
  const modes: Partial<Record<20 | 40, CsiMode>> = {};
  return (widthMHz) =>
    (modes[widthMHz] ??= {
      format: 'intel5300',
      phy: 'ht',
      widthMHz,
      spacingHz: 312_500,
      subcarriers: SUBCARRIERS[widthMHz],
      ...tunedTo(named, widthMHz, ASSUMED_CARRIER_HZ),
    });
}

/** Times come from the card's microsecond clock, which wraps every 72 minutes. */
export function* readIntel5300(source: ByteSource, modeOf: ModeOfWidth, log: Log): Generator<CsiFrame> {
  const cursor = new ByteCursor(source);
  let timeUs: number | undefined;
  let [records, damaged] = [0, 0];
  for (; cursor.remainingBytes > 0; records++) {
    const record = nextRecord(cursor);
    // A power cut leaves zeros where the last records should be.
    if (!record?.length) {
      log.warn(cutShortWarning(source.name, records));
      break;
    }
    if (!isCsiRecord(record)) {
      if (record[0] === CSI_CODE) damaged++;
      continue;
    }
    const widthMHz = record.readUInt16LE(19) & RATE_40_MHZ ? 40 : 20;
    const clockUs = record.readUInt32LE(1);
    timeUs = timeUs === undefined ? clockUs : timeUs + ((clockUs - timeUs) | 0);
    yield parseRecord(record, modeOf(widthMHz), timeUs / 1e6);
  }
  if (damaged > 0) log.warn(`${source.name}: skipped ${damaged} damaged CSI records.`);
}

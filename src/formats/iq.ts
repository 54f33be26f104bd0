import { viewOf } from './byte-source.js';

/** How one component, I or Q, is stored. */
interface ComponentType {
  bytes: number;
  /** Full scale reads as 1. */
  read(view: DataView, offset: number, littleEndian: boolean): number;
}

/** A sample that is no number would spoil every sum that it enters. */
const finite = (value: number): number => (Number.isFinite(value) ? value : 0);

const COMPONENTS: Record<string, ComponentType> = {
  f64: { bytes: 8, read: (view, offset, little) => finite(view.getFloat64(offset, little)) },
  f32: { bytes: 4, read: (view, offset, little) => finite(view.getFloat32(offset, little)) },
  i32: { bytes: 4, read: (view, offset, little) => view.getInt32(offset, little) / 2 ** 31 },
  u32: { bytes: 4, read: (view, offset, little) => view.getUint32(offset, little) / 2 ** 31 - 1 },
  i16: { bytes: 2, read: (view, offset, little) => view.getInt16(offset, little) / 2 ** 15 },
  u16: { bytes: 2, read: (view, offset, little) => view.getUint16(offset, little) / 2 ** 15 - 1 },
  i8: { bytes: 1, read: (view, offset) => view.getInt8(offset) / 2 ** 7 },
  u8: { bytes: 1, read: (view, offset) => view.getUint8(offset) / 2 ** 7 - 1 },
};

/** SigMF's names of complex samples. Some writers give single bytes an order too. */
export const IQ_DATATYPE = /^c(?:(?:f64|f32|[iu]32|[iu]16)_[lb]e|[iu]8(?:_[lb]e)?)$/;

/** Samples lie instant by instant: I and Q of channel 0, then of channel 1. */
export interface IqFormat {
  /** Matches `IQ_DATATYPE`. */
  datatype: string;
  channels: number;
  sampleRateHz: number;
}

/** Samples with no gap between them. */
export interface IqStretch {
  /** Counted in the receiver's stream, lost and unrecorded samples included. */
  first: number;
  count: number;
  bytes: Uint8Array;
}

/** A recording or a live stream, either of which may have gaps. */
export interface IqSource extends IqFormat {
  /** For messages. */
  name: string;
  /** The first unbroken stretch from sample `first` on, of at most `count` samples. Nothing after the end. */
  read(first: number, count: number): Promise<IqStretch | undefined>;
}

function componentOf(datatype: string): ComponentType {
  return COMPONENTS[datatype.slice(1).split('_')[0]];
}

export function bytesPerInstant({ datatype, channels }: Omit<IqFormat, 'sampleRateHz'>): number {
  return 2 * componentOf(datatype).bytes * channels;
}

/** The part of a stretch from sample `from` on, of at most `most` samples. */
export function sliceStretch(format: IqFormat, stretch: IqStretch, from: number, most: number): IqStretch | undefined {
  const skipped = Math.max(0, from - stretch.first);
  const count = Math.min(most, stretch.count - skipped);
  if (count <= 0) return undefined;
  const stride = bytesPerInstant(format);
  return {
    first: stretch.first + skipped,
    count,
    bytes: stretch.bytes.subarray(skipped * stride, (skipped + count) * stride),
  };
}

/** A source that holds one stretch, in memory. */
export function stretchSource(format: IqFormat & { name: string }, stretch: IqStretch): IqSource {
  return { ...format, read: (from, most) => Promise.resolve(sliceStretch(format, stretch, from, most)) };
}

/** One channel of a stretch as complex values, in a new array or at the start of `values`. */
export function decodeChannel(
  format: IqFormat,
  { bytes, count }: IqStretch,
  channel: number,
  values: Float64Array = new Float64Array(2 * count),
): Float64Array {
  const component = componentOf(format.datatype);
  const littleEndian = !format.datatype.endsWith('_be');
  const stride = bytesPerInstant(format);
  const view = viewOf(bytes);
  for (let i = 0, offset = 2 * channel * component.bytes; i < 2 * count; i += 2, offset += stride) {
    values[i] = component.read(view, offset, littleEndian);
    values[i + 1] = component.read(view, offset + component.bytes, littleEndian);
  }
  return values;
}

export function decodeChannels(format: IqFormat, stretch: IqStretch): Float64Array[] {
  return Array.from({ length: format.channels }, (_, channel) => decodeChannel(format, stretch, channel));
}

/** The inverse of `decodeChannels`. Integers clip at full scale, as a converter does. */
export function encodeChannels(datatype: 'ci16_le' | 'cf32_le', channels: readonly Float64Array[]): Uint8Array {
  const stride = bytesPerInstant({ datatype, channels: channels.length });
  const { bytes } = componentOf(datatype);
  const view = new DataView(new ArrayBuffer((stride * channels[0].length) / 2));
  const isFloat = datatype === 'cf32_le';
  channels.forEach((values, channel) => {
    for (let i = 0; i < values.length; i++) {
      const offset = (i >> 1) * stride + (2 * channel + (i & 1)) * bytes;
      if (isFloat) view.setFloat32(offset, values[i], true);
      else view.setInt16(offset, Math.max(-32768, Math.min(32767, Math.floor(values[i] * 2 ** 15 + 0.5))), true);
    }
  });
  return new Uint8Array(view.buffer);
}

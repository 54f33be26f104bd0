// A link as named arrays: the same in an exported file and in the hands of a method in Python.
import type { Link, Timing } from '../../channel/link.js';
import { shapeOf, type Sounding } from '../../channel/sounding.js';

/** In C order. `complex64` interleaves re and im. */
export class NdArray {
  constructor(
    readonly dtype: 'complex64' | 'float64' | 'int32',
    readonly shape: readonly number[],
    readonly values: Float32Array | Float64Array | Int32Array,
  ) {}
}

export interface Fields {
  [name: string]: NdArray | Fields | number | string | string[] | boolean | undefined;
}

export function reals(values: ArrayLike<number>, shape: number[] = [values.length]): NdArray {
  return new NdArray('float64', shape, Float64Array.from(values));
}

export function integers(values: ArrayLike<number>): NdArray {
  return new NdArray('int32', [values.length], Int32Array.from(values));
}

export function linkFields({ sounding, timing, rssiDbm, rssiAtOneMetreDbm }: Link): Fields {
  return {
    sounding: sounding?.frames.length ? soundingFields(sounding) : undefined,
    timing: timing && timingFields(timing),
    rssi_dbm: rssiDbm,
    rssi_at_one_metre_dbm: rssiAtOneMetreDbm,
  };
}

function soundingFields({ layout, frames }: Sounding): Fields {
  const { tones, rx, tx } = shapeOf(layout);
  const frameLength = 2 * tones * rx * tx;
  const values = new Float32Array(frames.length * frameLength);
  frames.forEach((frame, index) => values.set(frame.values, index * frameLength));
  const placesM = layout.rxPositionsM.flatMap(([xM, yM, zM = 0]) => [xM, yM, zM]);
  return {
    h: new NdArray('complex64', [frames.length, tones, rx, tx], values),
    carrier_hz: layout.carrierHz,
    tone_offsets_hz: reals(layout.toneOffsetsHz),
    rx_positions_m: reals(placesM, [rx, 3]),
    tx_offsets_m: reals(layout.txOffsetsM),
    times_s: reals(frames.map(({ timeS = NaN }) => timeS)),
    uncalibrated_rx: integers(layout.uncalibrated?.rx ?? []),
    uncalibrated_filter: layout.uncalibrated?.filter ?? false,
  };
}

function timingFields(timing: Timing): Fields | undefined {
  const { kind } = timing;
  if (kind === 'reported') return { kind, range_m: timing.rangeM, range_sigma_m: timing.sigmaM };
  if (timing.atAnchor.frames.length === 0) return undefined;
  const shared = { kind, at_anchor: soundingFields(timing.atAnchor), offset_ns: timing.offsetNs };
  if (kind === 'exchange') {
    return {
      ...shared,
      at_client: soundingFields(timing.atClient),
      half_round_trips_ns: reals(timing.halfRoundTripsNs),
    };
  }
  return {
    ...shared,
    advances_ns: reals(timing.advancesNs),
    sample_rate_hz: timing.sampleRateHz,
    offset_sigma_ns: timing.offsetSigmaNs,
  };
}

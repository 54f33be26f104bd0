import { hasPosition, type MeasurementPoint } from '../../channel/site.js';
import { type KeyPath, useOneOf } from '../../core/validation.js';
import { soundedBandHz } from '../../lte/srs.js';
import type { RadioSite, SettingsProblem } from '../adapter.js';
import { deviceArgsOf } from './front-end.js';
import { ENDS, FFT_SIZES, sampleRateHz, type SrsranSettings } from './settings.js';

/** Options that decide what is sent, where, and how the recordings are read. */
const RESERVED =
  /^(srs\.|rat\.|enb_files\.|rf\.(device_|.x_gain|.l_freq|dl_earfcn|time_adv)|enb\.n_prb|expert\.(lte_sample_rates|extended_cp))/;

export function validateSettings(
  settings: SrsranSettings,
  { anchors, walks }: RadioSite,
  points: readonly MeasurementPoint[],
): SettingsProblem[] {
  const problems: SettingsProblem[] = [];
  const refuse = (path: KeyPath, problem: string, fix: string): unknown => problems.push({ path, problem, fix });
  const { cell, lmu, virtual } = settings;

  if (anchors.length !== 1) {
    refuse(['anchors'], `has ${anchors.length} anchors`, 'Name the one anchor where the eNB and the LMU stand.');
  }
  if (!FFT_SIZES[cell.N_RB_UL]) refuse(['cell', 'N_RB_UL'], `is ${cell.N_RB_UL}`, useOneOf(Object.keys(FFT_SIZES)));
  if (cell.cyclicPrefix !== 'normal') refuse(['cell', 'cyclicPrefix'], 'is not supported live', 'Leave it out.');
  for (const key of ['groupHoppingEnabled', 'sequenceHoppingEnabled'] as const) {
    if (cell[key]) refuse(['cell', key], "makes srsue send another SRS than the standard's", 'Leave it out.');
  }
  if (Math.abs(settings.downlinkHz - settings.uplinkHz) < soundedBandHz(cell)) {
    refuse(['uplinkHz'], 'overlaps the downlink', 'The cell is FDD: give two separate bands.');
  }
  if (lmu && lmu.sampleRateHz < soundedBandHz(cell)) {
    refuse(['lmu', 'sampleRateHz'], 'is too low for the SRS', `Give at least ${soundedBandHz(cell)}.`);
  }
  for (const end of ENDS) {
    for (const name of Object.keys(settings[end].options).filter((option) => RESERVED.test(option))) {
      refuse([end, 'options', name], 'is one that locbed sets', "Use the radio's own settings.");
    }
    const fixedRateHz = Number(settings[end].options['rf.srate'] ?? 0);
    if (FFT_SIZES[cell.N_RB_UL] && fixedRateHz % sampleRateHz(settings) !== 0) {
      const fix = `Give ${sampleRateHz(settings)}, or a whole multiple of it.`;
      refuse([end, 'options', 'rf.srate'], "does not suit the cell's sample rate", fix);
    }
  }
  if ('rf.freq_offset' in settings.enb.options) {
    refuse(['enb', 'options', 'rf.freq_offset'], 'is an option of srsue alone', 'Give it under ue.');
  }

  if (virtual) {
    const unplaced = points.find((point) => !hasPosition(point));
    if (unplaced) refuse(['virtual'], `cannot place point "${unplaced.name}"`, 'Give the point xM and yM.');
    const routeless = walks?.find(({ course }) => !course);
    if (routeless) refuse(['virtual'], `cannot follow walk "${routeless.name}"`, 'Give the walk a route.');
    return problems;
  }
  for (const end of ENDS) {
    const { device, deviceArgs } = settings[end];
    for (const key of ['device', 'txGainDb', 'rxGainDb'] as const) {
      if (settings[end][key] === undefined) refuse([end, key], 'is missing', 'Give it, or set virtual: true.');
    }
    // These drivers would search the network, and take the first radio that answers.
    if ((device === 'uhd' || device === 'soapy') && deviceArgs === undefined) {
      refuse([end, 'deviceArgs'], 'is missing', 'Name the radio, as in type=x300,addr=… or type=b200,serial=….');
    } else if (device === 'uhd' && !deviceArgsOf(settings[end]).has('type')) {
      const problem = 'has no type, so srsRAN would search the network and guess the clock rate';
      refuse([end, 'deviceArgs'], problem, 'Add type=x300 or type=b200, or whichever the radio is.');
    }
  }
  if (lmu && lmu.address === undefined) refuse(['lmu', 'address'], 'is missing', "Give the X310's IP address.");
  return problems;
}

import { z } from 'zod';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { checkJson, readJson } from '../formats/json.js';
import { widestBandwidthConfig } from './bandwidths.js';
import { hasOccasions } from './schedule.js';

const upTo = (highest: number): z.ZodInt => z.int().min(0).max(highest);

/** An FDD cell and one UE's periodic SRS, by the names of TS 36.331. */
export const cellSchema = z
  .strictObject({
    N_RB_UL: z.int().min(6).max(110).describe('Uplink resource blocks: 100 for 20 MHz'),
    physCellId: upTo(503),
    cyclicPrefix: z.enum(['normal', 'extended']).default('normal'),
    'srs-BandwidthConfig': upTo(7),
    'srs-SubframeConfig': upTo(14).default(0),
    'srs-ConfigIndex': upTo(636).describe('Period and offset: 7 is subframe 0 of every 10 ms'),
    'srs-Bandwidth': upTo(3).default(0),
    'srs-HoppingBandwidth': upTo(3).default(3).describe('The SRS hops if this is less than srs-Bandwidth'),
    freqDomainPosition: upTo(23).default(0),
    transmissionComb: upTo(1).default(0),
    cyclicShift: upTo(7).default(0),
    groupHoppingEnabled: z.boolean().default(false),
    sequenceHoppingEnabled: z.boolean().default(false),
    groupAssignmentPUSCH: upTo(29).default(0),
    // These two belong to the same information elements, and do not change the signal.
    'ackNackSRS-SimultaneousTransmission': z.boolean().optional(),
    duration: z.boolean().optional(),
  })
  .superRefine(
    (cell, context) => {
      const refuse = (key: keyof typeof cell, message: string): void =>
        context.addIssue({ code: 'custom', path: [key], input: cell[key], message });
      const widest = widestBandwidthConfig(cell.N_RB_UL);
      if (cell['srs-BandwidthConfig'] < widest) {
        refuse(
          'srs-BandwidthConfig',
          `That SRS is wider than ${cell.N_RB_UL} resource blocks: give at least ${widest}.`,
        );
      }
      if (!hasOccasions(cell)) {
        refuse('srs-ConfigIndex', 'None of its subframes is one that srs-SubframeConfig allows: change either.');
      }
    },
    { when: ({ issues }) => issues.length === 0 },
  );

export type Cell = z.infer<typeof cellSchema>;

/** The thesis's cell: 20 MHz, with the widest SRS. Its period is 40 ms, as LTE has none of 50. */
export const DEFAULT_CELL: Cell = cellSchema.parse({
  N_RB_UL: 100,
  physCellId: 1,
  'srs-BandwidthConfig': 0,
  'srs-SubframeConfig': 9,
  'srs-ConfigIndex': 37,
});

const spelling = (key: string): string => key.toLowerCase().replace(/[^a-z]/g, '');

/** Reads CELL.json: the parameters themselves, or a larger document that has them under `params`. */
export function readCell(file: string, log: Log): Cell {
  const document = checkJson(z.looseObject({ params: z.looseObject({}).optional() }), readJson(file, log), file);
  const given = Object.entries(document.params ?? document);
  const names = Object.keys(cellSchema.shape);
  const foreign = given.map(([key]) => key).filter((key) => !names.includes(key));
  for (const key of foreign) {
    const meant = names.find((name) => spelling(name) === spelling(key));
    if (meant) throw new InputError(`${key} is not a known key`, { file, fix: `Write ${meant}.` });
  }
  const cell = checkJson(cellSchema, Object.fromEntries(given.filter(([key]) => names.includes(key))), file);
  if (foreign.length > 0) log.warn(`${file}: ignoring ${JSON.stringify(foreign.slice(0, 10))}: no SRS parameters.`);
  return cell;
}

import type { RunResults } from '../../campaign/results.js';
import type { Exhibits, Section } from '../exhibits.js';
import { proseColumn, textColumn } from '../tables/table.js';
import { originOf, TECHNOLOGY_NAMES } from '../words.js';

export type Fact = [item: string, value: string];

export function factsOf({ name, provenance, radios }: RunResults): Fact[] {
  const { seed, startedAt, formatVersion, software, changes = {} } = provenance;
  return [
    ['Campaign', name],
    ['Seed', String(seed)],
    ['Started', startedAt],
    ...Object.entries(changes).map(([key, value]): Fact => [`Analysed with ${key}`, describe(value)]),
    ['Run format', String(formatVersion)],
    ...radios.map((radio): Fact => [
      `Radio ${radio.name}`,
      `${TECHNOLOGY_NAMES[radio.technology]}, ${originOf(radio)}, adapter ${radio.adapter}`,
    ]),
    ...Object.entries(software).map(([program, version]): Fact => [`Version of ${program}`, version]),
  ];
}

export function provenanceSection(results: RunResults, exhibits: Exhibits): Section {
  const calibrations = results.provenance.calibrations.map((entry): Fact => ['Calibration', describe(entry)]);
  return {
    title: 'Provenance',
    content: exhibits.table<Fact>({
      title: 'Provenance',
      columns: [textColumn('Item', 'item', ([item]) => item), proseColumn('Value', 'value', ([, value]) => value)],
      rows: [...factsOf(results), ...calibrations],
    }),
  };
}

/** An adapter's own JSON, in short: the manifest has all of it. */
function describe(value: unknown): string {
  if (typeof value === 'number') return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
  if (Array.isArray(value)) return value.length > 8 ? `${value.length} values` : `[${value.map(describe).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.entries(value)
    .filter(([, inner]) => inner !== undefined)
    .map(([key, inner]) => `${key}: ${describe(inner)}`)
    .join(', ');
}

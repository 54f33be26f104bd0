import type { RunResults } from '../../campaign/results.js';
import { listOf } from '../../core/words.js';
import type { Exhibits, Section } from '../exhibits.js';
import { proseColumn, textColumn } from '../tables/table.js';
import { describeValue, originOf, TECHNOLOGY_NAMES } from '../words.js';
import { learnedOf } from './caveats.js';

export type Fact = [item: string, value: string];

export function factsOf({ name, provenance, radios, site }: RunResults): Fact[] {
  const { seed, startedAt, formatVersion, software, changes = {} } = provenance;
  return [
    ['Campaign', name],
    ['Seed', String(seed)],
    ['Started', startedAt],
    ...Object.entries(changes).map(([key, value]): Fact => [`--set ${key}`, describeValue(value)]),
    ...(site ? [['Site model', site.file] satisfies Fact] : []),
    ['Run format', String(formatVersion)],
    ...radios.map((radio): Fact => [
      `Radio ${radio.name}`,
      `${TECHNOLOGY_NAMES[radio.technology]}, ${originOf(radio)}, ${radio.parts ? `from ${listOf(radio.parts)}` : `adapter ${radio.adapter}`}`,
    ]),
    ...Object.entries(software).map(([program, version]): Fact => [`Version of ${program}`, version]),
  ];
}

export function provenanceSection(results: RunResults, exhibits: Exhibits): Section {
  const calibrations = results.provenance.calibrations.map((entry): Fact => ['Calibration', describeValue(entry)]);
  const { points, walks } = learnedOf(results);
  const learned = [...points, ...walks].join(', ');
  const unscored: Fact[] = learned ? [['Not scored: the site model learned from', learned]] : [];
  return {
    title: 'Provenance',
    content: exhibits.table<Fact>({
      title: 'Provenance',
      columns: [textColumn('Item', 'item', ([item]) => item), proseColumn('Value', 'value', ([, value]) => value)],
      rows: [...factsOf(results), ...unscored, ...calibrations],
    }),
  };
}

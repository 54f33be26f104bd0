import type { RunExport } from '../campaign/export/export-run.js';
import { parametersOf } from '../campaign/file/sweep.js';
import { formatTable } from './table.js';

export function formatExport({ file, bytes, radios }: RunExport): string {
  const rows = radios.map(({ group, radio, simulated, links, missing, site, swept }) => ({
    group,
    radio,
    data: simulated ? 'simulated' : 'measured',
    links,
    missing,
    'site model': site,
    swept:
      Object.entries(parametersOf(swept))
        .map(([key, value]) => `${key}=${value}`)
        .join(' ') || undefined,
  }));
  const titles = Object.keys(rows[0]) as (keyof (typeof rows)[0])[];
  const header = titles.filter((title) => rows.some((row) => row[title] !== undefined));
  const cells = rows.map((row) => header.map((title) => row[title]));
  return `${formatTable(header, cells)}\n\nWrote ${file} (${Number((bytes / 1e6).toPrecision(3))} MB)`;
}

import { setImmediate } from 'node:timers/promises';
import type { Log, Progress } from '../../core/log.js';
import type { Technology } from '../../radios/adapter.js';
import type { Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import type { Overrides } from '../file/overrides.js';
import { anchorsOf, pointAt } from '../site.js';
import type { Hdf5File } from './hdf5-file.js';
import { indexFields, type IndexRow, indexRow, missingFields } from './index-fields.js';
import { linkFields } from './link-fields.js';
import { linksAtPoint, type StoredLink } from './stored-links.js';
import { anchorFields, floorFields, pointFields } from './survey-fields.js';

/** One group of an exported file: a radio, under one choice of the swept settings that change its captures. */
export interface ExportedRadio {
  group: string;
  radio: string;
  technology: Technology;
  simulated: boolean;
  swept: Overrides;
  /** The site model that was applied, as the campaign names it. */
  site?: string;
  links: number;
  /** Links that were not captured or cannot be read, and how many of them are the latter. */
  missing: number;
  damaged: number;
}

export interface ExportWork {
  ledger: Ledger;
  file: Hdf5File;
  log: Log;
  progress: Progress;
  signal?: AbortSignal;
}

const DAMAGED_SHOWN = 20;

/** Holds the arrays of one point at a time. */
export async function exportRadio(setup: Setup, work: ExportWork): Promise<ExportedRadio> {
  const { ledger, file, log, progress, signal } = work;
  const { campaign, floor, site } = setup;
  const { name: radio, folder, adapter, technology, simulated, swept } = setup.set;
  const group = `/radios/${folder}`;
  const entry = campaign.radios.find(({ name }) => name === radio)!;
  const anchors = anchorsOf(campaign, entry);
  const points = campaign.points.map((_, index) => pointAt(campaign, index));
  file.write(group, {
    ...{ radio, technology, adapter, simulated, swept: JSON.stringify(swept), site_model: site?.file },
    floor: floorFields(floor),
    anchors: anchorFields(anchors, site),
    points: pointFields(points),
    links: {},
  });

  const rows: IndexRow[] = [];
  const missing: StoredLink[] = [];
  let damaged = 0;
  const add = (stored: StoredLink): void => {
    const { point, link, warnings = [] } = stored;
    const anchor = anchors.find(({ name }) => name === stored.anchor);
    if (!anchor) return;
    if (!link) {
      missing.push(stored);
      if (!stored.isDamaged) return;
      if (++damaged <= DAMAGED_SHOWN) log.warn(`${point.name}, ${radio}, ${anchor.name} is left out: ${stored.reason}`);
      if (damaged === DAMAGED_SHOWN + 1) log.warn(`further damaged links are listed in ${group}/missing`);
      return;
    }
    const path = `${group}/links/${String(rows.length).padStart(7, '0')}`;
    const labels = { point: point.name, anchor: anchor.name, warnings: warnings.join('\n') || undefined };
    file.write(path, { ...labels, ...linkFields(link) });
    rows.push(indexRow(stored, anchor, path, setup));
  };
  const names = anchors.map(({ name }) => name);
  for (const pointIndex of points.keys()) {
    await setImmediate();
    signal?.throwIfAborted();
    (await linksAtPoint(ledger, setup, pointIndex, names)).forEach(add);
    progress.advance();
  }
  file.write(`${group}/index`, indexFields(rows));
  file.write(`${group}/missing`, missingFields(missing));
  const counts = { links: rows.length, missing: missing.length, damaged };
  return { group, radio, technology, simulated, swept, site: site?.file, ...counts };
}

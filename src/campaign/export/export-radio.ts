import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../core/errors.js';
import type { Log, Progress } from '../../core/log.js';
import type { Technology } from '../../radios/adapter.js';
import type { Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import { SiteModels } from '../estimation/site-models.js';
import type { Overrides } from '../file/overrides.js';
import { anchorsOf, pointAt } from '../site.js';
import { siteFileOf } from '../store/inputs.js';
import type { Hdf5File } from './hdf5-file.js';
import { indexFields, type IndexRow, indexRow, missingFields } from './index-fields.js';
import { linkFields } from './link-fields.js';
import { linksAtPoint, type StoredLink } from './stored-links.js';
import { anchorFields, floorFields, pointFields } from './survey-fields.js';
import { finishedFields, shiftedTruth, walkFields, walkLinks } from './walk-links.js';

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

/** Holds the arrays of one point or window at a time. */
export async function exportRadio(firstCase: Setup, work: ExportWork): Promise<ExportedRadio> {
  const { ledger, file, log, progress } = work;
  const setup = withAllAnchors(firstCase, ledger);
  const { campaign, floor, anchors, site } = setup;
  const { name: radio, folder, adapter, technology, simulated, swept } = setup.set;
  const group = `/radios/${folder}`;
  const points = campaign.points.map((_, index) => pointAt(campaign, index));
  file.write(group, {
    radio,
    technology,
    adapter,
    simulated,
    swept: JSON.stringify(swept),
    site_model: site?.file,
    floor: floorFields(floor),
    anchors: anchorFields(anchors, site),
    points: pointFields(points),
    links: {},
    walks: campaign.walks && {},
  });

  const writer = new LinkWriter(group, setup, work);
  for (const pointIndex of points.keys()) {
    for (const stored of await linksAtPoint(ledger, setup, pointIndex)) await writer.add(stored);
    progress.advance();
  }
  for (const [walkIndex, { name }] of campaign.walks?.entries() ?? []) {
    const truth = await shiftedTruth(ledger, setup, walkIndex);
    for (const note of truth.notes) log.warn(`${name}, ${radio}: ${note}`);
    const warnings: string[] = [];
    for await (const stored of walkLinks(ledger, setup, walkIndex, { truth, warnings })) await writer.add(stored);
    file.write(`${group}/walks/${String(walkIndex).padStart(3, '0')}`, walkFields(setup, walkIndex, truth, warnings));
    progress.advance();
  }
  return { group, radio, technology, simulated, swept, site: site?.file, ...writer.finish() };
}

/** Writes each link as it comes, and keeps only its row of the index. */
class LinkWriter {
  readonly #rows: IndexRow[] = [];
  readonly #missing: StoredLink[] = [];
  #damaged = 0;

  constructor(
    private readonly group: string,
    private readonly setup: Setup,
    private readonly work: ExportWork,
  ) {}

  async add(stored: StoredLink): Promise<void> {
    // Lets Ctrl-C in.
    await setImmediate();
    this.work.signal?.throwIfAborted();
    const { point, link, finished, warnings = [] } = stored;
    if (!link) return this.#addMissing(stored);
    const anchor = this.setup.anchors.find(({ name }) => name === stored.anchor);
    if (!anchor) return;
    const path = `${this.group}/links/${String(this.#rows.length).padStart(7, '0')}`;
    const labels = { point: point.name, anchor: anchor.name, warnings: warnings.join('\n') || undefined };
    this.work.file.write(path, { ...labels, ...linkFields(link), finished: finished && finishedFields(finished) });
    this.#rows.push(indexRow(stored, anchor, path, this.setup));
  }

  finish(): Pick<ExportedRadio, 'links' | 'missing' | 'damaged'> {
    this.work.file.write(`${this.group}/index`, indexFields(this.#rows));
    this.work.file.write(`${this.group}/missing`, missingFields(this.#missing));
    return { links: this.#rows.length, missing: this.#missing.length, damaged: this.#damaged };
  }

  #addMissing(stored: StoredLink): void {
    this.#missing.push(stored);
    if (!stored.isDamaged) return;
    const { log } = this.work;
    const where = [stored.point.name, this.setup.set.name, stored.anchor].filter(Boolean).join(', ');
    if (++this.#damaged <= DAMAGED_SHOWN) log.warn(`${where}: left out, since ${stored.reason}`);
    if (this.#damaged === DAMAGED_SHOWN + 1) log.warn(`further damage is listed in ${this.group}/missing`);
  }
}

/** `analysis.anchors` may leave out anchors that were captured. The site model serves those too, if it knows them. */
function withAllAnchors(setup: Setup, { directory, manifest }: Ledger): Setup {
  const { campaign, set, site } = setup;
  const anchors = anchorsOf(
    campaign,
    campaign.radios.find(({ name }) => name === set.name)!,
  );
  if (!site || anchors.length === setup.anchors.length) return { ...setup, anchors };
  try {
    const bench = { file: site.file, anchors, radio: set.name, swept: set.swept };
    return {
      ...setup,
      anchors,
      site: new SiteModels(manifest.startedAt).use(siteFileOf(directory, manifest, campaign)!, bench),
    };
  } catch (error) {
    if (error instanceof InputError) return { ...setup, anchors };
    throw error;
  }
}

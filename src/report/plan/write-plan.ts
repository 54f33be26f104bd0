import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Plan, RadioPlan } from '../../campaign/plan/plan.js';
import type { Anchor } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { guardOutputs, hasOwnMark } from '../../core/output-guard.js';
import { count } from '../../core/words.js';
import { formatCsv } from '../../formats/table.js';
import { Exhibits, type Section } from '../exhibits.js';
import { type Markup, markup } from '../markup.js';
import { note } from '../page.js';
import { formerFiles, writePageFiles } from '../page-files.js';
import { colorAt } from '../plot/palette.js';
import { type Column, numberColumn, textColumn } from '../tables/table.js';
import { NONE, TECHNOLOGY_NAMES } from '../words.js';
import { errorFigure } from './error-figure.js';
import { CAUTION, describeModel, errorText, percent, whyNoFix } from './words.js';

const ANCHORS_FILE = 'anchors.csv';
/** A table has no room for locbed's mark. This copy tells one that locbed wrote from one that the user changed. */
const ANCHORS_COPY = '.plan-anchors';

/** Writes plan.html with its figures and tables, and anchors.csv if anchors were proposed. Gives their paths. */
export function writePlan(plan: Plan, directory: string): { page: string; anchorsFile?: string } {
  const fix = 'Give --out another folder.';
  if (isFile(directory)) throw new InputError('the output is a file', { file: directory, fix });
  const exhibits = new Exhibits('plan-');
  const { name, areaM2, anchors, proposed, radios } = plan;
  const facts = [`${Math.round(areaM2)} m²`, count(anchors.length, 'anchor'), count(radios.length, 'radio')];
  const header = [
    note(facts.join(' · ')),
    markup`<p><span class="badge simulated">predicted</span> ${CAUTION}</p>`,
    markup`<div class="cards">${radios.map((radio, index) => card(plan, radio, index))}</div>`,
  ];
  const sections = [errorSection, anchorSection, radioSection].map((section) => section(plan, exhibits));
  const drawn = exhibits.files(directory, 'plan', `Plan: ${name}`, header, sections);

  const [anchorsFile, copy] = [ANCHORS_FILE, ANCHORS_COPY].map((file) => join(directory, file));
  const [present, written] = [anchorsFile, copy].map((file) => (isFile(file) ? readFileSync(file, 'utf8') : undefined));
  if (proposed.length > 0) {
    if (present === anchorsTable(anchors.slice(0, -proposed.length))) {
      throw new InputError("the output would replace this table of the campaign's anchors", { file: anchorsFile, fix });
    }
    for (const file of [ANCHORS_FILE, ANCHORS_COPY]) drawn.files.set(file, anchorsTable(anchors));
  }
  const own = new Set([...formerFiles(directory, 'plan').map((file) => join(directory, file)), copy]);
  guardOutputs({
    derived: [...drawn.files.keys()].map((file) => join(directory, file)),
    isOwn: (file) => (file === anchorsFile ? present === written : own.has(file) || hasOwnMark(file)),
    fix,
  });
  return { page: writePageFiles(directory, drawn), ...(proposed.length > 0 && { anchorsFile }) };
}

function isFile(file: string): boolean {
  return statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
}

function anchorsTable(anchors: readonly Anchor[]): string {
  const rows = anchors.map(({ name, xM, yM, zM, facingDeg }) => [name, xM, yM, zM, facingDeg]);
  return formatCsv(['anchor', 'x_m', 'y_m', 'z_m', 'facing_deg'], rows);
}

function card({ underM }: Plan, radio: RadioPlan, index: number): Markup {
  const { medianM, shareUnder, before } = radio;
  const why = whyNoFix(radio);
  const lead =
    medianM === null ? markup`<strong>No fix</strong>` : markup`<strong>${errorText(medianM)} m</strong> median error`;
  const earlier =
    before &&
    markup`<p><small>Without the proposed ones: ${errorText(before.medianM)}${before.medianM !== null && ' m'}, and ${percent(before.shareUnder)} %</small></p>`;
  return markup`<div class="card" style="border-left-color:${colorAt(index)}">
<h3>${radio.radio} <span class="badge">${TECHNOLOGY_NAMES[radio.technology]}</span></h3><p>${lead}</p>
<p>${percent(shareUnder)} % under ${underM} m with ${count(radio.anchors.length, 'anchor')}</p>${earlier}${why && markup`<p class="problem">No fix: ${why}.</p>`}</div>`;
}

function errorSection(plan: Plan, exhibits: Exhibits): Section {
  const error = (
    title: string,
    field: string,
    value: (radio: RadioPlan) => number | null | undefined,
  ): Column<RadioPlan> => ({
    ...numberColumn(title, field, (radio: RadioPlan) => value(radio) ?? undefined),
    text: (radio) => (value(radio) === undefined ? NONE : errorText(value(radio) ?? null)),
  });
  const columns: Column<RadioPlan>[] = [
    textColumn('Radio', 'radio', ({ radio }) => radio),
    error('Median (m)', 'median_m', ({ medianM }) => medianM),
    error('90th pct. (m)', 'p90_m', ({ p90M }) => p90M),
    numberColumn(`Under ${plan.underM} m (%)`, 'under_percent', ({ shareUnder }) => percent(shareUnder)),
    numberColumn('No fix (%)', 'no_fix_percent', ({ shareWithoutFix }) => percent(shareWithoutFix)),
    error('Median at the points (m)', 'points_median_m', ({ atPoints }) => atPoints?.medianM),
    error('Median before (m)', 'before_median_m', ({ before }) => before?.medianM),
  ];
  const content = [
    note(
      'The error at a place is the typical one: half the fixes there would be worse. Medians and percentiles are over the floor, and each map has its own scale.',
    ),
    exhibits.figures(plan.radios.map((radio) => errorFigure(plan, radio))),
    exhibits.table({ title: 'Errors', columns, rows: plan.radios }),
  ];
  return { title: 'Predicted error', content };
}

function anchorSection({ anchors, proposed }: Plan, exhibits: Exhibits): Section {
  if (anchors.length === 0) return { title: 'Anchors', content: note('None yet. --add-anchors proposes some.') };
  const columns: Column<Anchor>[] = [
    textColumn('Anchor', 'anchor', ({ name }) => name),
    numberColumn('x (m)', 'x_m', ({ xM }) => xM, 2),
    numberColumn('y (m)', 'y_m', ({ yM }) => yM, 2),
    numberColumn('z (m)', 'z_m', ({ zM }) => zM, 2),
    numberColumn('Facing (°)', 'facing_deg', ({ facingDeg }) => facingDeg),
    textColumn('Proposed', 'proposed', (anchor) => (proposed.includes(anchor) ? 'yes' : undefined)),
  ];
  const usage = markup`To use them, give the campaign's <code>anchors</code> the path of <code>${ANCHORS_FILE}</code>, beside
this page. Once they hang, put in their surveyed places and headings.`;
  const content = [proposed.length > 0 && note(usage), exhibits.table({ title: 'Anchors', columns, rows: anchors })];
  return { title: 'Anchors', content };
}

function radioSection({ radios }: Plan): Section {
  const content = radios.map((radio) => {
    const { told, assumed } = describeModel(radio);
    return markup`<p><strong>${radio.radio}</strong>${told && ` has ${told}`}.${assumed && ` Assumed: ${assumed}.`}</p>`;
  });
  return { title: 'Radios', content };
}

import type { CaptureQuality, LinkPicture, RunResults } from '../../campaign/results.js';
import { groupBy } from '../../core/group-by.js';
import type { Exhibits, Section } from '../exhibits.js';
import { linkMapFigure } from '../figures/link-map.js';
import { truthOf } from '../figures/positions.js';
import { type Content, markup } from '../markup.js';
import { figureBlock, fold, note } from '../page.js';
import { leadsOf, type Series } from '../series.js';
import { type FixRow, fixRows, fixTable, type LinkRow, linkRows, linkTable, pointColumn } from '../tables/estimates.js';
import { tableMarkup } from '../tables/table.js';
import { decimal, roughM } from '../words.js';

/** Up to so many points each is shown open, and is part of the page as it loads. */
const FEW = { open: 6, unpacked: 30 };
/** These keep the page under about 30 MB. */
const LIMITS = { points: 2000, maps: 12_000 };
const WORST_LISTED = 10;

/** The series are those of the first case, which the pictures are of. */
export function pointsSection(results: RunResults, series: readonly Series[], exhibits: Exhibits): Section | undefined {
  if (series.length === 0) return undefined;
  const leads = new Set(leadsOf(series));
  const fixes = groupBy(fixRows(series), ({ point }) => point);
  const links = groupBy(linkRows(series), ({ point }) => point);
  const pictures = groupBy(results.pictures, ({ point }) => point);
  const quality = groupBy(
    results.quality.filter(({ walk }) => walk === undefined),
    ({ point }) => point,
  );
  const ranked = fixRows(series).sort((a, b) => badness(b) - badness(a));
  const mapsPerPoint = Math.max(1, results.pictures.length / Math.max(1, fixes.size));
  const room = Math.min(LIMITS.points, Math.ceil(LIMITS.maps / mapsPerPoint));
  const kept = new Set([...new Set(ranked.map(({ point }) => point))].slice(0, room));
  const names = results.points.map(({ name }) => name).filter((name) => kept.has(name));
  const ids = new Map(names.map((name, index) => [name, `point-${index + 1}`]));
  const state = names.length <= FEW.open ? 'open' : names.length <= FEW.unpacked ? 'closed' : 'packed';
  const tagsOf = new Map(results.points.map(({ name, tags = [] }) => [name, tags]));
  const folds = names.map((name) => {
    const own = {
      fixes: fixes.get(name)!,
      links: links.get(name) ?? [],
      pictures: pictures.get(name) ?? [],
      quality: quality.get(name) ?? [],
    };
    const outcomes = own.fixes.filter((fix) => leads.has(fix.series)).map(outcomeOf);
    const tags = tagsOf.get(name)!.map((tag) => markup`<small class="badge">${tag}</small> `);
    return fold(markup`<span><b>${name}</b></span> ${outcomes}${tags}`, detailsOf(own), { id: ids.get(name), state });
  });
  const worst = ranked.filter(({ errorM }) => errorM !== undefined).slice(0, WORST_LISTED);
  const linkedPoint = pointColumn((point) => ids.get(point));
  return {
    title: 'Points',
    content: [
      worst.length > 1 && [
        markup`<h3>Largest errors</h3>`,
        exhibits.table(fixTable('Largest errors', worst, linkedPoint)),
        markup`<h3>Point by point</h3>`,
      ],
      note('Each point’s fixes, links and angle-delay maps. A cross marks the path taken as the direct one.'),
      names.length < fixes.size && note(`The ${names.length} worst of ${fixes.size} points. fixes.csv has them all.`),
      folds,
    ],
  };
}

function badness({ status, errorM = 0 }: FixRow): number {
  return status === 'failed' ? Number.MAX_VALUE : errorM;
}

function outcomeOf({ series, status, errorM }: FixRow): Content {
  if (status === 'skipped') return undefined;
  const outcome = errorM === undefined ? (status === 'learned' ? 'known, not scored' : status) : `${roughM(errorM)} m`;
  return markup`<span${status === 'failed' && markup` class="problem"`}>${series.label}: ${outcome}</span> `;
}

interface PointRows {
  fixes: FixRow[];
  links: LinkRow[];
  pictures: LinkPicture[];
  quality: CaptureQuality[];
}

function detailsOf({ fixes, links, pictures, quality }: PointRows): Content {
  const maps = pictures.map((picture) => {
    // The paths are those of the radio's first method.
    const { series } = fixes.find(({ radio }) => radio === picture.radio)!;
    const link = links.find((row) => row.series === series && row.anchor === picture.anchor);
    const capture = quality.find(({ radio, anchor }) => radio === picture.radio && anchor === picture.anchor);
    return figureBlock(linkMapFigure(picture, series, link, capture?.lostCsi));
  });
  const attempted = fixes.filter(({ status }) => status !== 'skipped');
  const truth = truthOf(fixes[0]);
  return [
    truth && note(`True position: x ${decimal(truth.xM, 2)} m, y ${decimal(truth.yM, 2)} m`),
    markup`<div class="figures">${maps}</div>`,
    tableMarkup(fixTable('Fixes', attempted.length > 0 ? attempted : fixes)),
    links.length > 0 && tableMarkup(linkTable('Links', links)),
  ];
}

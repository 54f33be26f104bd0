import { createHash } from 'node:crypto';
import { cornersOf, type FloorPicture } from '../../channel/site.js';
import { type Markup, markup } from '../markup.js';
import type { Projection } from './floor.js';

/** Black lines become a light grey, over which every mark can be read. */
const OPACITY = 0.45;
/** The image's width in its own units. Browsers lay an SVG out in whole units, so it must not be small. */
const UNITS = 1000;

interface Definition {
  id: string;
  dataUrl: string;
  image: Markup;
}

/** A live page draws the same picture several times a second, and a report for each figure. */
let latest: Definition | undefined;

/** An image element, in which an SVG runs no script and fetches nothing. */
export function definitionOf({ dataUrl, widthM, depthM }: FloorPicture): Definition {
  if (latest?.dataUrl === dataUrl) return latest;
  const id = `picture-${createHash('sha256').update(dataUrl).digest('hex').slice(0, 12)}`;
  // An exported figure has no policy that would stop it from loading another address.
  const href = dataUrl.startsWith('data:image/') && dataUrl;
  const image = markup`<symbol id="${id}" viewBox="0 0 ${UNITS} ${(UNITS * depthM) / widthM}" preserveAspectRatio="none"><image
 width="${UNITS}" height="${(UNITS * depthM) / widthM}" preserveAspectRatio="none" xlink:href="${href}"/></symbol>`;
  return (latest = { id, dataUrl, image });
}

/** Multiplied, so that its white paper does not dull the colours of a map under it. */
export function drawPicture(picture: FloorPicture, to: Projection): Markup {
  const { min, max } = cornersOf(picture);
  const turn = picture.turnDeg && markup` transform="rotate(${String(-picture.turnDeg)},${to.x(min)},${to.y(min)})"`;
  return markup`<use xlink:href="#${definitionOf(picture).id}" x="${to.x(min)}" y="${to.y(max)}" width="${picture.widthM * to.pxPerM}"
 height="${picture.depthM * to.pxPerM}"${turn || ''} opacity="${OPACITY}" style="mix-blend-mode:multiply"/>`;
}

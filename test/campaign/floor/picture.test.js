import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { collectingLog } from '#dist/core/log.js';
import { tapeCampaign, writeCampaign } from '#support/campaigns.js';

const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url));
/** 40 × 20 pixels. */
const PNG = sample('plan.png');
const JPEG = sample('on-its-side.jpg');

const { folder, file } = writeCampaign(t, tapeCampaign({ floor: { originM: [-2, 0], widthM: 12, depthM: 10 } }));
const plan = join(folder, 'plan');

function pictureOf(contents, keys = { widthM: 20 }, warnings = []) {
  if (contents !== undefined) writeFileSync(plan, contents);
  return loadCampaign(file, { set: { 'floor.picture': { file: 'plan', ...keys } }, log: collectingLog(warnings) })
    .picture;
}

function placeOf(...args) {
  const { originM, widthM, depthM, turnDeg = 0 } = pictureOf(...args);
  return [...originM, widthM, depthM, turnDeg].map((value) => Number(value.toFixed(6)) + 0);
}

t.test('a scale and a place, in each of their forms', async (t) => {
  t.same(placeOf(PNG), [-2, 0, 20, 10, 0]);
  t.same(placeOf(PNG, { metresPerPixel: 0.25, originM: [1, 2], turnDeg: 10 }), [1, 2, 10, 5, 10]);
  const mark = { pixel: [4, 18], atM: [0, 0] };
  t.same(placeOf(PNG, { metresPerPixel: 0.5, marks: [mark] }), [-2, -1, 20, 10, 0]);
  t.same(placeOf(PNG, { marks: [mark, { pixel: [24, 2], atM: [10, 8] }] }), [-2, -1, 20, 10, 0]);
  t.same(placeOf(PNG, { marks: [mark, { pixel: [24, 18], atM: [0, 10] }] }), [1, -2, 20, 10, 90]);
  t.same(placeOf(JPEG), [-2, 0, 20, 40, 0], 'a photograph stands as its EXIF data says');
  t.same(placeOf(sample('on-its-side.png')), [-2, 0, 20, 40, 0]);
  const svg = (size) => placeOf(`<svg ${size}/>`, { metresPerPixel: 0.1 }).slice(2, 4);
  t.same(svg('width="2in" height="25.4mm" viewBox="0 0 2 1"'), [19.2, 9.6]);
  t.same(svg('width="100%" viewBox="5,5,120.5,100"'), [12.05, 10]);

  t.throws(() => pictureOf(PNG, {}), /floor\.picture has no scale\. Give one of metresPerPixel, widthM, or two marks/);
  t.throws(() => pictureOf(PNG, { widthM: 1, metresPerPixel: 1 }), /more than one scale/);
  t.throws(() => pictureOf(PNG, { marks: [mark, { ...mark, atM: [1, 1] }] }), /two marks at one place/);
  const warnings = [];
  pictureOf(PNG, { metresPerPixel: 0.05 }, warnings);
  t.match(warnings, [/comes to 2\.0 × 1\.0 m, and covers 2 % of the floor/]);
});

t.test('an SVG keeps its drawing, and loses its scripts and links', async (t) => {
  const warnings = [];
  const written = `<?xml version="1.0"?><!DOCTYPE svg [<!ENTITY wall 'stroke:#000'>]>
    <svg viewBox="0 0 2 1" onload="a()"><script>b()</script><foreignObject><p>c</p></foreignObject><image
    href="scan.png"/><image href="data:image/svg+xml,e"/><use href="#d"/><use href="data:image/svg+xml,f"/><text style="&wall;">R&amp;D</text></svg>`;
  t.equal(
    Buffer.from(pictureOf(written, undefined, warnings).dataUrl.split(',')[1], 'base64').toString(),
    '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 2 1">' +
      '<image></image><image href="data:image/svg+xml,e"></image><use href="#d"></use><use></use>' +
      '<text style="stroke:#000">R&#38;D</text></svg>',
  );
  t.match(warnings, [/links to a picture, which will not show/]);
});

t.test('a damaged or huge picture is refused', async (t) => {
  const changed = (at, bytes) => Buffer.from(PNG).fill(bytes, at, at + bytes.length / 2, 'hex');
  for (const [contents, message] of [
    [PNG.subarray(0, -13), /the PNG is damaged or cut short/],
    [PNG.subarray(0, 10), /the PNG is damaged or cut short/],
    [changed(PNG.indexOf('IDAT') + 8, '5555'), /the PNG is damaged or cut short/],
    [changed(16, '0000800000008000'), /32768 × 32768 pixels, over the limit of 64 megapixels\. Scale it down/],
    [JPEG.subarray(0, -5), /the JPEG is damaged or cut short/],
    [JPEG.subarray(0, 30), /the JPEG is damaged or cut short/],
    ['<svg viewBox="0 0 1 1"><g>', /the SVG is damaged or cut short \(.*unclosed tag/],
    ['<!DOCTYPE svg [<!ENTITY a "x"><!ENTITY b "&a;&a;">]><svg viewBox="0 0 1 1">&b;</svg>', /undefined entity/],
    ['<html></html>', /it starts with <html>/],
    ['<svg/>', /the SVG states no size/],
    ['%PDF-1.7', /this is a PDF\. Export the plan as a PNG/],
    ['', /this is no PNG, JPEG or SVG picture/],
  ]) {
    t.throws(() => pictureOf(contents), { name: 'InputError', message });
  }
  truncateSync(plan, 2 ** 23 + 1);
  t.throws(() => pictureOf(), /over the limit of 8 MiB for a picture/);
});

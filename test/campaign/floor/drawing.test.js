import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { centreLines } from '#dist/campaign/floor/centre-lines.js';
import { floorOf } from '#dist/campaign/site.js';
import { distanceToSegmentM, edgesOf } from '#dist/channel/outline.js';
import { crossingFraction } from '#dist/channel/site.js';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { readDrawing } from '#dist/formats/dxf/drawing.js';
import { atMost } from '#support/assert.js';
import { readJson, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { scratchFolder } from '#support/cli.js';

const sample = (name) => fileURLToPath(new URL(`samples/${name}`, import.meta.url));
const OFFICE = sample('office.dxf');
const at = ([xM, yM]) => ({ xM, yM });

function loadFloor(t, floor, warnings = []) {
  const { file } = writeCampaign(t, tapeCampaign({ floor }));
  return loadCampaign(file, { log: collectingLog(warnings) }).campaign;
}

/** The furthest that a vertex of `paths` is from `others`. */
function furthestM(paths, others) {
  const edges = others.flatMap((path) => edgesOf(path.map(at)).slice(0, -1));
  return Math.max(
    ...paths.flat().map((vertex) => Math.min(...edges.map((edge) => distanceToSegmentM(edge, at(vertex))))),
  );
}

t.test('each kind of entity lies where ezdxf puts it', async (t) => {
  const expected = readJson(sample('shapes.json'));
  const { layers, unit } = readDrawing(sample('shapes.dxf'), silentLog);
  t.equal(unit, 'm');
  t.same(
    layers.map(({ name }) => name),
    Object.keys(expected),
  );
  for (const { name, paths } of layers) {
    atMost(t, furthestM(paths, expected[name]), 0.01, `${name}: no line that ezdxf lacks`);
    // A chord of 15° stands 26 mm off an arc with a radius of 3 m.
    atMost(t, furthestM(expected[name], paths), 0.035, `${name}: every line of ezdxf's`);
  }
});

t.test('walls that are drawn by their faces count once, and the outer ones are left to the outline', async (t) => {
  const warnings = [];
  const walls = { file: OFFICE, layers: { WÄNDE: 'brick', glazing: 'glass' } };
  const { floor } = loadFloor(t, { outlineM: OFFICE, walls }, warnings);
  t.same(floor.outlineM, [
    [0, 0],
    [12, 0],
    [12, 6],
    [8, 6],
    [8, 10],
    [0, 10],
  ]);
  t.same(floor.walls.map(({ fromM, toM, material }) => `${[fromM, toM].sort().join(' to ')} ${material}`).sort(), [
    '0.15,3 to 4,3 brick',
    '4,0.15 to 4,7 brick',
    '4,8 to 4,9.85 brick',
    '8,0.15 to 8,5.85 glass',
  ]);
  t.match(warnings.join('\n'), /took all of the layers "Wände", "Glazing"\./);

  const own = floorOf(loadFloor(t, { widthM: 12, depthM: 10, outerWalls: 'none', walls: OFFICE }));
  const crossings = (from, to) => own.walls.filter((wall) => crossingFraction(at(from), at(to), wall)).length;
  t.same(
    [
      [6, 1],
      [2, 5],
      [-1, 1],
      [10, 8],
      [3.97, 5],
    ].map((to) => crossings([2, 1], to)),
    [1, 1, 1, 2, 1],
  );
  t.equal(crossings([2, 7.5], [6, 7.5]), 0, 'the door is open');
});

t.test('the faces of a slanted room at map coordinates give a closed room', async (t) => {
  const [cos, sin] = [Math.cos(0.4), Math.sin(0.4)];
  const placed = (x, y) => at([500_000 + x * cos - y * sin, 4_400_000 + x * sin + y * cos].map((m) => +m.toFixed(3)));
  const ring = (r) => edgesOf([placed(-r, -r), placed(r, -r), placed(r, r), placed(-r, r)]);
  const walls = centreLines([...ring(3), ...ring(3.1), ...ring(3.3), ...ring(3)], 0.5, 100);
  t.equal(walls.length, 4);
  const counts = Array.from({ length: 3600 }, (_, i) => {
    const outside = placed(9 * Math.cos(i), 9 * Math.sin(i));
    return walls.filter((wall) => crossingFraction(placed(0.2, 0.1), outside, wall)).length;
  });
  t.same([...new Set(counts)], [1]);
});

t.test('wrong units, places and layers are named', async (t) => {
  const load = (walls) => () => loadFloor(t, { widthM: 12, depthM: 10, walls: { file: OFFICE, ...walls } });
  t.throws(load({ units: 'm' }), /read in m, the lines span \(0, 0\) to \(12000, 10000\) m.*Check `units`/);
  t.throws(load({ originM: [100, 0] }), /span \(100, 0\) to \(112, 10\) m, and the floor \(0, 0\) to \(12, 10\) m/);
  t.throws(load({ layers: ['Walls'] }), /no layer "Walls" has lines\. Use one of: "Wände", "Glazing", "Furniture"/);
  t.throws(load({ sheet: 'Walls' }), /this is a drawing, so `sheet` does not apply/);
});

t.test('a drawing in inches that says millimetres, with the layers of a drawing that was bound to it', async (t) => {
  const file = join(scratchFolder(t), 'plan.dxf');
  const header = '0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC';
  const ring = '0 LWPOLYLINE 8 l2$0$AREA 70 1 10 0 20 0 10 500 20 0 10 500 20 400 10 0 20 400';
  const wall = '0 LINE 8 l2$0$WALL 10 100 20 100 11 300 21 100';
  writeFileSync(file, `${header} 0 SECTION 2 ENTITIES ${ring} ${wall} 0 ENDSEC 0 EOF`.replaceAll(' ', '\n'));
  t.throws(() => loadFloor(t, { outlineM: file }), /read in mm, the outline is 0\.5 × 0\.4 m\. Give .*`units`/);
  const inInches = (layers) => ({ file, units: 'in', layers });
  const { floor } = loadFloor(t, { outlineM: inInches(['Area']), walls: inInches({ wall: 'wood' }) });
  t.same(floor.walls, [{ fromM: [2.54, 2.54], toM: [7.62, 2.54], material: 'wood' }]);
});

t.test('a damaged or huge drawing is refused', async (t) => {
  const file = join(scratchFolder(t), 'plan.dxf');
  const pairs = (text) => `${text.trim().replace(/\s+/g, '\n')}\n`;
  const line = (yM) => `0 LINE 10 1 20 ${yM} 11 9 21 ${yM} `;
  const drawing = (blocks, entities) =>
    pairs(`0 SECTION 2 BLOCKS ${blocks} 0 ENDSEC 0 SECTION 2 ENTITIES ${entities} 0 ENDSEC 0 EOF`);
  const nested = (depth, copies) =>
    Array.from({ length: depth }, (_, i) => `0 BLOCK 2 b${i} ${`0 INSERT 2 b${i + 1} `.repeat(copies)} 0 ENDBLK `).join(
      '',
    );
  const whole = readFileSync(OFFICE);
  for (const [contents, message] of [
    [whole.subarray(0, whole.indexOf('MLINE\n', whole.indexOf('ENTITIES')) + 6), /line \d+: the drawing is cut short/],
    [drawing('', '0 LINE 10 1 20 oops 11 2 21 2'), /line 12: .* a coordinate of this LINE is no number/],
    [drawing('', '0 LINE 10 20 1 11 2'), /damaged: "ENDSEC" is no group code/],
    ['AutoCAD Binary DXF\r\n\x1a\0', /this is a binary DXF\. Save it as an ASCII DXF/],
    ['', /the drawing is cut short/],
    ['0\nSECTION\n\0\0\0', /the drawing is damaged: it is not text/],
    ['AC1032\0\0\0\0\0', /this is a DWG drawing/],
    [drawing('0 BLOCK 2 a 0 INSERT 2 A 0 ENDBLK', '0 INSERT 2 a'), /the block "A" contains itself/],
    [drawing(nested(40, 1), '0 INSERT 2 b0'), /nested over 32 deep/],
    [drawing(nested(30, 10), '0 INSERT 2 b0'), /over 1000000 vertices/],
    [drawing('0 BLOCK 2 a 0 ENDBLK', '0 INSERT 2 a 70 1e9 71 1e9'), /over 1000000 vertices/],
    [drawing('', 'MANY').replace('MANY\n', '0\nLINE\n'.repeat(300_001)), /over 300000 entities/],
    [drawing('', line(5).repeat(10_001)), /10001 lines on the floor are over the limit/],
    [drawing('', '0 SPLINE 0 TEXT'), /found no lines, but only SPLINE/],
  ]) {
    writeFileSync(file, contents);
    t.throws(() => loadFloor(t, { widthM: 12, depthM: 10, walls: file }), { name: 'InputError', message });
  }
});

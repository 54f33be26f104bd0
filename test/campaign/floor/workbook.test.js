import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import t from 'tap';
import { InputError } from '#dist/core/errors.js';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { readObservations } from '#dist/locate/observation-table.js';
import { readAnchors, readPoints } from '#dist/locate/tables.js';
import { scratchFolder } from '#support/cli.js';
import { workbook } from '#support/workbook.js';

const SURVEY = fileURLToPath(new URL('samples/survey.xlsx', import.meta.url));
const HEADER = ['anchor', 'x_m', 'y_m'];
const SHEET = 'xl/worksheets/sheet1.xml';

const path = join(scratchFolder(t), 'table.csv');
function anchorsIn(bytes, layout) {
  writeFileSync(path, bytes);
  return readAnchors(path, silentLog, layout);
}

t.test('a workbook that openpyxl wrote', async (t) => {
  t.same(readAnchors(SURVEY, silentLog), [
    { name: 'R&D <west>', xM: 0.125, yM: 4.5, facingDeg: 0 },
    { name: '007', xM: 1.25, yM: 0.3, facingDeg: -90 },
  ]);
  t.match(readAnchors(SURVEY, silentLog, { sheet: 'old aps' }), [{ name: 'gone' }]);
  const columns = { point: '#', x_m: 'East (mm)', yM: 'north (mm)', tags: 'Room', los: 'In sight' };
  t.strictSame(readPoints(SURVEY, silentLog, { columns }), [
    { name: '1', xM: 1.5, yM: 2, tags: ['lab', 'by the door'], los: true },
    { name: '2', xM: 2.5, yM: 3.3, tags: ['101'], los: false },
    { name: '3', xM: 3.5, yM: 4 },
  ]);
  t.same(
    readObservations(SURVEY, silentLog).map(({ point }) => point),
    ['p', 'p', 'q'],
  );

  for (const [layout, message] of [
    [{}, /the sheets "Formula", "Date" all have point, x_m, y_m\. Name one/],
    [{ sheet: 'Formula' }, /sheet "Formula", row 2: x_m is a formula that has never been worked out/],
    [{ sheet: 'Date' }, /row 2: x_m is "2024-05-01T00:00:00.000Z"\. Write a number/],
    [{ sheet: 'Points' }, /no sheet is named "Points"\. Use one of: "Sheet", "APs"/],
    [{ sheet: 'Marks' }, /row 1: no column point, x_m, y_m among "#", "North \(mm\)".*`columns`/],
    [{ columns: { ...columns, z_m: 'Up' } }, /sheet "Marks", row 1: no column Up among/],
    [{ columns: { East: 'x_m' } }, /"East" is no column of this kind of table\. Put one of these first/],
  ]) {
    t.throws(() => readPoints(SURVEY, silentLog, layout), { name: 'InputError', message });
  }
});

t.test('cells as spreadsheets store them', async (t) => {
  const rich = ' t="inlineStr"><v>1</v><is><r><t>we</t></r><r><t>st</t></r><rPh><t>x</t></rPh></is>';
  const rows = [
    HEADER,
    [{ xml: rich }, { xml: '><f>1/8</f><v>1.25E-1</v>' }, { xml: ' t="str"><f>A1</f><v>2.5</v>' }, 'a note'],
    [null, { xml: ' t="str"><f>""</f><v></v>' }, null, 'only a note'],
  ];
  t.same(anchorsIn(workbook({ a: rows })), [{ name: 'west', xM: 0.125, yM: 2.5, facingDeg: 0 }]);
  const cells = (values) => values.map((value) => `<x:c t="str"><x:v>${value}</x:v></x:c>`).join('');
  const bare = `<x:worksheet xmlns:x="x"><x:row>${cells(HEADER)}</x:row><x:row>${cells(['a', 1, 2])}</x:row></x:worksheet>`;
  t.match(anchorsIn(workbook({ a: [] }, { [SHEET]: bare })), [{ name: 'a', xM: 1, yM: 2 }]);
  t.throws(() => anchorsIn(workbook({ a: [HEADER, ['a', { xml: ' t="e"><v>#REF!</v>' }, 1]] })), /x_m is "#REF!"/);
});

t.test("a text table takes titles of the user's own too, and has no sheets", async (t) => {
  const columns = { anchor: 'Name', x_m: 'y_m', y_m: 'x_m' };
  t.match(anchorsIn('Name;x_m;y_m\na;1;2\n', { columns }), [{ name: 'a', xM: 2, yM: 1 }]);
  t.throws(() => anchorsIn('anchor,x_m,y_m\na,1,2\n', { sheet: 'APs' }), /this is text, which has no sheets/);
});

t.test('a label that is neither LOS nor NLOS is named, and left to the walls', async (t) => {
  const warnings = [];
  writeFileSync(path, 'point,x_m,y_m,los\np,1,2,partly\n');
  t.strictSame(readPoints(path, collectingLog(warnings)), [{ name: 'p', xM: 1, yM: 2 }]);
  t.match(warnings, [/the walls decide where los is "partly"/]);
});

t.test('a damaged or huge workbook is refused', async (t) => {
  const sound = workbook({ a: [HEADER, ['a', 1, 2]] });
  const withSheet = (xml) => workbook({ a: [] }, { [SHEET]: xml });
  /** The central directory has a part's unpacked size 22 bytes before its name. */
  const claiming = (bytes, size) => (bytes.writeUInt32LE(size, bytes.lastIndexOf(SHEET) - 22), bytes);
  const farRight = '<row><c t="str"><v>anchor</v></c><c t="str"><v>x_m</v></c><c r="XFD1" t="str"><v>y_m</v></c></row>';
  for (const [bytes, message] of [
    [sound.subarray(0, -30), /the workbook is damaged or cut short/],
    [withSheet('<worksheet><row>'), /damaged or cut short \(.*unclosed tag/],
    [claiming(Buffer.from(sound), 4e9), /has a part that unpacks to over 64 MiB/],
    [claiming(withSheet(`<a>${' '.repeat(1e6)}</a>`), 100), /damaged or cut short/],
    [withSheet('<a>'.repeat(1000)), /nested more than 500 deep/],
    [withSheet('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), /undefined entity/],
    [withSheet(`<a>${farRight.repeat(1000)}</a>`), /a sheet of over 10000000 cells/],
    [
      withSheet(`<a>${farRight.replace(' r="XFD1"', '')}${'<row><c><v>1</v></c></row>'.repeat(30_000)}`),
      /over the limit of 10000 rows/,
    ],
    [workbook({}, { '_rels/.rels': '<Relationships/>' }), /a zip archive, but no \.xlsx workbook/],
    [
      Buffer.from('d0cf11e0a1b11ae1', 'hex'),
      /an old Excel workbook \(\.xls\), or one with a password\. Save it as \.xlsx/,
    ],
  ]) {
    t.throws(() => anchorsIn(bytes), { name: 'InputError', message });
  }
  const isReadOrRefused = (index, byte) => {
    try {
      return anchorsIn(Buffer.from(sound).fill(byte, index, index + 1))[0].yM === 2;
    } catch (error) {
      return error instanceof InputError;
    }
  };
  t.doesNotThrow(() => fc.assert(fc.property(fc.nat(sound.length - 1), fc.nat(255), isReadOrRefused), { seed: 1 }));
});

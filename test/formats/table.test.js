import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { InputError } from '#dist/core/errors.js';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { formatCsv, readTable } from '#dist/formats/table.js';
import { readObservations } from '#dist/locate/observation-table.js';
import { readAnchors, readPoints } from '#dist/locate/tables.js';
import { scratchFolder } from '#support/cli.js';

const path = join(scratchFolder(t), 'table.csv');
function saved(content) {
  writeFileSync(path, content);
  return path;
}
const anchorsIn = (content, log = silentLog) => readAnchors(saved(content), log);

const CLEAN = 'anchor,x_m,y_m,facing_deg\nBüro – 1,1.5,-2.25,90\n007,1234.5,0.125,-45\n';
const ANCHORS = [
  { name: 'Büro – 1', xM: 1.5, yM: -2.25, facingDeg: 90 },
  { name: '007', xM: 1234.5, yM: 0.125, facingDeg: -45 },
];
const GERMAN = CLEAN.replaceAll(',', ';').replaceAll('.', ',');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const headed = (header) => CLEAN.replace(/.*/, header);

const FORMS = {
  clean: CLEAN,
  'a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16 with tabs, as Excel saves "Unicode text"': utf16(`\ufeff${CLEAN.replaceAll(',', '\t')}`),
  'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
  'UTF-16 without a mark': utf16(CLEAN),
  'Windows-1252': Buffer.from(CLEAN.replace('–', '\x96'), 'latin1'),
  'decomposed accents': CLEAN.normalize('NFD'),
  'CR LF and Ctrl-Z': `${CLEAN.replaceAll('\n', '\r\n')}\x1a`,
  'CR alone': CLEAN.replaceAll('\n', '\r'),
  'no final newline': CLEAN.trimEnd(),
  semicolons: CLEAN.replaceAll(',', ';'),
  'semicolons and decimal commas': GERMAN,
  'tabs and decimal commas': GERMAN.replaceAll(';', '\t'),
  'quoted decimal commas': GERMAN.replace(/[^;\n]+/g, '"$&"').replaceAll(';', ','),
  "Excel's sep= line": `sep=;\n${GERMAN}`,
  'a title above the header': `Anchors, "2nd floor\n,,,\n\n${CLEAN}`,
  'empty rows and comments': CLEAN.replaceAll('\n', '\n\n,,,\n  \n# moved on Monday\n'),
  'empty columns on both sides': CLEAN.replace(/.+/g, ',$&,,'),
  'spaces around cells': CLEAN.replaceAll(',', ' , '),
  'any case and spacing in the header': headed(' ANCHOR ,X (m),y m,Facing [°]'),
  'the names of JSON fields': headed('anchor,xM,yM,facingDeg'),
  'columns in another order': CLEAN.replace(/(.+),(.+)/g, '$2,$1'),
  'two files joined': CLEAN.replace('007', '\ufeffanchor,x_m,y_m,facing_deg\n007'),
  'units, exponents and a typographic minus': CLEAN.replace('1.5,-2.25,90', '15E-1,−2.25 m,+90°'),
  'thousands separators': CLEAN.replace('1234.5', '"1,234.5"'),
  'German thousands separators': GERMAN.replace('1234,5', '1.234,5'),
  'words for no value': CLEAN.replace('deg', 'deg,z_m').replace('90', '90,#N/A').replace('-45', '-45,NaN'),
};

t.test("each form gives the clean file's anchors", async (t) => {
  for (const [form, content] of Object.entries(FORMS)) t.strictSame(anchorsIn(content), ANCHORS, form);
});

t.test('points and observations go through the same reader', async (t) => {
  const excel = (text) => saved(utf16(`\ufeffMonday\r\n\r\n${text}`));
  t.strictSame(readPoints(excel('Point;X (m);Y (m)\r\np;1,5;2\r\nq;;'), silentLog), [
    { name: 'p', xM: 1.5, yM: 2 },
    { name: 'q' },
  ]);
  t.strictSame(readObservations(excel('Point;Anchor;Range (m);AoA (deg);Time (s)\r\np;a;4,25;;0,5'), silentLog), [
    { line: 4, point: 'p', observation: { anchor: 'a', rangeM: 4.25, timeS: 0.5, fullCircle: false } },
  ]);
});

t.test('a guessed code page and an ignored column are pointed out', async (t) => {
  const warnings = [];
  anchorsIn(FORMS['Windows-1252'], collectingLog(warnings));
  anchorsIn(headed('anchor,x_m,y_m,facing_rad'), collectingLog(warnings));
  t.match(warnings, [/read as Windows-1252/, /ignored "facing_rad"/]);
});

const REFUSALS = [
  ['', /the file is empty/],
  ['a,1,2\n', /found no header/],
  ['anchor,x_cm,y_m\na,1,2\n', /line 1: no column x_m among "anchor", "x_cm", "y_m"/],
  ['anchor,x_m,y_m,X (m)\na,1,2,3\n', /two columns are x_m/],
  ['anchor,x_m,y_m\n', /a header and no rows/],
  ['anchor,x_m,y_m\na,1,5,2,5\n', /line 2: 5 cells under a header of 3/],
  ['anchor,x_m,y_m,,\na,1,5,2,5\n', /line 2: 5 cells under a header of 3/],
  ['anchor;x_m;y_m\na;1,500;2\n', /line 2: x_m is "1,500", which may have decimals or a thousands separator/],
  ['anchor;x_m;y_m\na;1.500;2,5\n', /line 2: x_m is "1.500", which may have/],
  ['anchor;x_m;y_m\na;01. Mai;2\n', /line 2: x_m is "01. Mai". Write a number/],
  ['anchor,x_m,y_m\na,0x10,2\n', /x_m is "0x10"/],
  ['anchor,x_m,y_m\na,150 cm,2\n', /x_m is "150 cm"/],
  ['anchor,x_m,y_m\na,1e999,2\n', /x_m is "1e999"/],
  ['anchor,x_m,y_m\na,1\n', /line 2: anchor "a" has no y_m/],
  ['anchor,x_m,y_m\na,1,2\n\na,3,4\n', /line 4: anchor "a" is also on line 2/],
  ['anchor,x_m,y_m\na,1,2\n"b,3,4\n', /line 3: a quoted cell does not end/],
  ['PK\x03\x04', /the workbook is damaged or cut short/],
  [utf16(`\ufeff${CLEAN}`).subarray(0, -1), /starts as UTF-16LE but is damaged/],
];

t.test('what is ambiguous or wrong is refused with its cause', async (t) => {
  for (const [content, message] of REFUSALS) t.throws(() => anchorsIn(content), { name: 'InputError', message });
  t.throws(() => readPoints(saved('point,x_m,y_m\np,1,\n'), silentLog), /point "p" has only one of x_m and y_m/);
});

t.test('limits', async (t) => {
  t.throws(() => anchorsIn(`${CLEAN}${'x'.repeat(70_000)}`), /line 4: the line is over the limit of 65536 characters/);
  t.throws(() => anchorsIn(`${CLEAN}${'\n'.repeat(2_000_000)}`), /over the limit of 2000000 lines/);
  t.throws(() => anchorsIn(CLEAN + 'a,1,1\n'.repeat(10_000)), /over the limit of 10000 anchors/);
  truncateSync(saved(CLEAN), 2 ** 27 + 1);
  t.throws(() => readAnchors(path, silentLog), /over the limit of 128 MiB/);
});

t.test('damaged bytes give finite values or an InputError', async (t) => {
  const seen = 'point;anchor;range_m;aoa_deg;time_s\np;a;1,5;-20;0\n"q";b;2,5;;1\n';
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",;\t\n\r.-e#\0')));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.array(byte, { maxLength: 3 })), {
    minLength: 1,
    maxLength: 5,
  });
  const cases = [
    ...Object.values(FORMS).map((content) => [content, readAnchors]),
    ...Array(8).fill([seen, (...args) => readObservations(...args).map(({ observation }) => observation)]),
    ...Array(8).fill([CLEAN.replace('anchor', 'point'), readPoints]),
  ];
  const property = fc.property(fc.constantFrom(...cases), edits, ([content, read], changes) => {
    const bytes = [...Buffer.from(content)];
    for (const [at, removed, added] of changes) bytes.splice(at % (bytes.length + 1), removed, ...added);
    try {
      const values = read(saved(Buffer.from(bytes)), silentLog).flatMap(Object.values);
      return values.every((value) => typeof value !== 'number' || Number.isFinite(value));
    } catch (error) {
      return error instanceof InputError;
    }
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 1500 }));
});

t.test('written text stays text in a spreadsheet, and numbers stay numbers', async (t) => {
  const rows = [
    ['=1+1', -1.5],
    ['@A1', NaN],
    ['-x', undefined],
    ['a;b', true],
    ['say "hi"', 0],
  ];
  t.equal(formatCsv(['name', 'x'], rows), `name,x\n'=1+1,-1.5\n'@A1,\n'-x,\n"a;b",true\n"say ""hi""",0\n`);
});

t.test('written names are read back as they were', async (t) => {
  const name = fc
    .string({ unit: fc.constantFrom(...'=+-@\'",;#|a1ü \n'), minLength: 1 })
    .filter((text) => text === text.trim());
  const property = fc.property(fc.array(name, { minLength: 1 }), (names) => {
    const csv = formatCsv(
      ['name', 'x'],
      names.map((text) => [text, 1]),
    );
    const table = readTable(saved(csv), { required: ['name'] }, silentLog);
    return JSON.stringify(table.rows.map((row) => table.text(row, 'name'))) === JSON.stringify(names);
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 300 }));
});

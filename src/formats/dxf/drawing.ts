// The lines of a DXF drawing's model space, with its blocks put in their places.
import { InputError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { toRadians } from '../../dsp/units.js';
import { quoted } from '../table-header.js';
import { type DxfRecord, KEEP_THE_WALLS, readRecords } from './records.js';
import { mirrorOf, pathOf, type Vertex, vertexAt } from './shapes.js';

export const UNITS_M = { mm: 0.001, cm: 0.01, dm: 0.1, m: 1, in: 0.0254, ft: 0.3048, 'us-ft': 1200 / 3937 } as const;
export type Unit = keyof typeof UNITS_M;

/** By the value of $INSUNITS. */
const UNIT_CODES: Partial<Record<number, Unit>> = { 1: 'in', 2: 'ft', 4: 'mm', 5: 'cm', 6: 'm', 14: 'dm', 21: 'us-ft' };
const MAX_BLOCK_DEPTH = 32;
/** Of entities and vertices together, with every copy of a block counted. */
const MAX_PLACED = 1_000_000;
const LAYER_FROZEN = 1;
const BLOCK_IS_EXTERNAL = 4;

export interface Layer {
  name: string;
  /** Frozen or switched off. */
  hidden: boolean;
  /** In the drawing's units. A closed one repeats its first vertex. */
  paths: Vertex[][];
  /** The kinds of entity that may be walls, and are not read. */
  unread: Set<string>;
}

export interface Drawing {
  unit?: Unit;
  /** Those that hold something. */
  layers: Layer[];
}

interface Entity {
  record: DxfRecord;
  layer: string;
  /** Of a POLYLINE. */
  vertices: DxfRecord[];
}

interface Block {
  base: Vertex;
  isExternal: boolean;
  entities: Entity[];
}

type Placing = (vertex: Vertex) => Vertex;

export function readDrawing(file: string, log: Log): Drawing {
  const sections = readRecords(file, log);
  const blocks = blocksOf(sections.get('BLOCKS')!);
  const isHidden = (record: DxfRecord): boolean =>
    record.type === 'LAYER' && (Boolean(record.number(70) & LAYER_FROZEN) || record.number(62) < 0);
  const hidden = new Set(sections.get('TABLES')!.flatMap((record) => (isHidden(record) ? keyOf(record.text(2)) : [])));
  const layers = new Map<string, Layer>();
  const layerNamed = (name: string): Layer => {
    const key = keyOf(name);
    if (!layers.has(key)) layers.set(key, { name, hidden: hidden.has(key), paths: [], unread: new Set() });
    return layers.get(key)!;
  };
  const refuse = ({ line }: DxfRecord, problem: string, fix = KEEP_THE_WALLS): never => {
    throw new InputError(problem, { file, place: `line ${line}`, fix });
  };

  let placed = 0;
  const spend = (record: DxfRecord, count: number): void => {
    if ((placed += count) > MAX_PLACED) refuse(record, `with its blocks the drawing has over ${MAX_PLACED} vertices`);
  };
  const draw = (entities: readonly Entity[], placing: Placing, outerLayer: string, within: readonly Block[]): void => {
    for (const { record, layer: ownLayer, vertices } of entities) {
      const path = pathOf(record, vertices)?.map(placing);
      spend(record, path?.length || 1);
      // In a block, layer 0 stands for the layer on which the block is placed.
      const layer = ownLayer === '0' ? outerLayer : ownLayer;
      if (path) {
        if (path.every(([x, y]) => Number.isFinite(x + y))) layerNamed(layer).paths.push(path);
        else
          refuse(record, `the drawing is damaged: a coordinate of this ${record.type} is no number`, 'Save it again.');
        continue;
      }
      const block = record.type === 'INSERT' ? blocks.get(keyOf(record.text(2))) : undefined;
      if (!block || block.isExternal) {
        layerNamed(layer).unread.add(record.type === 'INSERT' ? 'external reference' : record.type);
        continue;
      }
      if (within.includes(block) || within.length >= MAX_BLOCK_DEPTH) {
        const how = within.includes(block) ? 'contains itself' : `is nested over ${MAX_BLOCK_DEPTH} deep`;
        refuse(record, `the block ${quoted(record.text(2) ?? '')} ${how}`, 'Explode the blocks, and save it again.');
      }
      for (const inner of placingsOf(record, block)) {
        spend(record, 1 + within.length);
        draw(block.entities, (vertex) => placing(inner(vertex)), layer, [...within, block]);
      }
    }
  };
  draw(entitiesOf(sections.get('ENTITIES')!), (vertex) => vertex, '0', []);

  const units = sections.get('HEADER')!.find(({ type }) => type === '$INSUNITS');
  return { unit: UNIT_CODES[units?.number(70) ?? 0], layers: [...layers.values()] };
}

/** Names of layers and blocks are the same in any case. */
export function keyOf(name = ''): string {
  return name.toUpperCase();
}

function blocksOf(records: readonly DxfRecord[]): Map<string, Block> {
  const starts = records.flatMap(({ type }, index) => (type === 'BLOCK' ? index : []));
  return new Map(
    starts.map((start, i) => {
      const head = records[start];
      const body = records.slice(start + 1, starts.at(i + 1)).filter(({ type }) => type !== 'ENDBLK');
      const isExternal = Boolean(head.number(70) & BLOCK_IS_EXTERNAL);
      return [keyOf(head.text(2)), { base: vertexAt(head, 10), isExternal, entities: entitiesOf(body) }];
    }),
  );
}

/** Without what is invisible or on a sheet of paper space. */
function entitiesOf(records: readonly DxfRecord[]): Entity[] {
  return records.flatMap((record, index) => {
    if (record.type === 'VERTEX' || record.number(60) || record.number(67)) return [];
    let end = index + 1;
    while (records.at(end)?.type === 'VERTEX') end++;
    return { record, layer: record.text(8) ?? '0', vertices: records.slice(index + 1, end) };
  });
}

/** An INSERT scales, turns and moves its block, and may repeat it in columns and rows. */
function* placingsOf(insert: DxfRecord, { base: [baseX, baseY] }: Block): Generator<Placing> {
  const [x, y] = vertexAt(insert, 10);
  const [scaleX, scaleY, mirror] = [insert.number(41, 1), insert.number(42, 1), mirrorOf(insert)];
  const [cos, sin] = [Math.cos(toRadians(insert.number(50))), Math.sin(toRadians(insert.number(50)))];
  const [columns, rows] = [70, 71].map((code) => Math.max(1, insert.number(code) || 1));
  const [columnStep, rowStep] = [insert.number(44), insert.number(45)];
  for (let copy = 0; copy < columns * rows; copy++) {
    const [shiftX, shiftY] = [(copy % columns) * columnStep, Math.floor(copy / columns) * rowStep];
    yield ([ownX, ownY]) => {
      const [u, v] = [(ownX - baseX) * scaleX + shiftX, (ownY - baseY) * scaleY + shiftY];
      return [mirror * (x + u * cos - v * sin), y + u * sin + v * cos];
    };
  }
}

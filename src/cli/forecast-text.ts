import type { RadioFinding } from '../campaign/doctor.js';
import type { Forecast, WalkForecast } from '../campaign/forecast.js';
import { count } from '../core/words.js';
import { sum } from '../dsp/statistics.js';
import { printable } from '../report/markup.js';
import { originOf, TECHNOLOGY_NAMES } from '../report/words.js';
import { formatTable } from './table.js';

export function describeForecast(forecast: Forecast): string {
  const { name, points, walks, cases, movingSeconds, seconds, bytes, freeBytes } = forecast;
  const rows = forecast.radios.map((radio) => [
    ...[
      radio.name,
      radio.adapter,
      TECHNOLOGY_NAMES[radio.technology],
      originOf(radio),
      radio.anchors.join(' '),
      radio.methods.join(' '),
    ],
    ...[radio.captures, duration(radio.seconds), size(radio.bytes)],
  ]);
  const moving = movingSeconds > 0 ? `, of which ${duration(movingSeconds)} to move the client` : '';
  const space = Number.isFinite(freeBytes) ? ` of ${size(freeBytes)} free` : '';
  const stops = [
    ...(points > 0 ? [count(points, 'point')] : []),
    ...(walks.length > 0 ? [count(walks.length, 'walk')] : []),
  ];
  return [
    `${printable(name)}: ${[...stops, count(cases, 'case')].join(', ')}\n`,
    formatTable(['radio', 'adapter', 'technology', 'data', 'anchors', 'methods', 'captures', 'time', 'disk'], rows),
    ...(walks.length > 0 ? ['', ...walks.map((walk) => describeWalk(walk, forecast))] : []),
    `\nTime to capture: about ${duration(seconds)}${moving}`,
    `Disk: about ${size(bytes)}${space}${bytes > freeBytes ? ': NOT ENOUGH' : ''}`,
    ...(forecast.findings.length > 0 ? ['', ...forecast.findings.map(describeFinding)] : []),
  ].join('\n');
}

function describeWalk({ name, durationS, pieceS, rounds }: WalkForecast, { radios }: Forecast): string {
  const perMinute = sum(radios.map(({ bytesPerWalkMinute = 0 }) => bytesPerWalkMinute));
  if (perMinute === 0) return `Walk ${printable(name)}: as recorded`;
  const length = durationS === undefined ? 'until it is ended, and not counted below' : duration(durationS);
  const repeats = rounds > 1 ? `, taken ${rounds} times for the sweep` : '';
  return `Walk ${printable(name)}: ${length}; pieces of ${pieceS} s, ${size(perMinute)} a minute${repeats}`;
}

const FINDING_LEADS = { ok: '', warning: 'Warning: ', problem: 'The run would stop: ' };

function describeFinding({ radio, status, detail, fix }: RadioFinding): string {
  return printable(`${FINDING_LEADS[status]}${radio}: ${fix ? `${detail.replace(/\.$/, '')}. ${fix}` : detail}`);
}

function duration(seconds: number): string {
  if (seconds < 120) return `${Math.ceil(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function size(bytes: number): string {
  if (bytes < 1e6) return `${Math.ceil(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

/** libconfig does not convert between whole and other numbers, so a real one that is whole must say so. */
export class Real {
  constructor(readonly value: number) {}
}

type Value = number | Real | string | boolean | Value[] | Group;
export interface Group {
  [name: string]: Value;
}

/** The syntax of srsRAN's sib.conf, rr.conf and rb.conf. */
export function formatLibconfig(group: Group, indent = ''): string {
  return Object.entries(group)
    .map(([name, value]) => `${indent}${name} = ${formatValue(value, indent)};\n`)
    .join('');
}

function formatValue(value: Value, indent: string): string {
  if (value instanceof Real) return value.value.toFixed(3);
  if (Array.isArray(value)) return `(${value.map((item) => formatValue(item, indent)).join(', ')})`;
  if (typeof value === 'object') return `{\n${formatLibconfig(value, `${indent}  `)}${indent}}`;
  return JSON.stringify(value);
}

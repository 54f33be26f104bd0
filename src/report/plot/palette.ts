/** Okabe and Ito's colours, which stay apart under every common colour blindness. Their yellow is too faint on white. */
export const COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#333333'];

export const INK = '#1b1f24';
export const MUTED = '#59626c';
export const FAINT = '#d5d9de';
export const ALARM = '#a63c00';

/** Dash patterns, which tell lines apart without colour. */
export const DASHES = { solid: 'none', dashed: '5 3' };

export function colorAt(index: number): string {
  return COLORS[index % COLORS.length];
}

/** From the other end, so that a figure of methods does not look like one of radios. */
export function otherColorAt(index: number): string {
  return COLORS[COLORS.length - 1 - (index % COLORS.length)];
}

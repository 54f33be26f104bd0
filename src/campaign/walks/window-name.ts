/** WALK@SECONDS, by the window's start. It is the same on every radio. */
export function windowName(walk: string, index: number, windowS: number): string {
  return `${walk}@${Number((index * windowS).toFixed(6))}`;
}

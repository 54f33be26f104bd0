/** The time from `startS` up to, but not including, `endS`. */
export interface Span {
  startS: number;
  endS: number;
}

/** Something that recurs. Its number names its random draws, so they do not depend on how time is cut into spans. */
export interface Tick {
  number: number;
  timeS: number;
}

/** Those in a span of the ticks that come `perS` times a second from time 0, each `phase` of the way into its turn. */
export function ticksIn({ startS, endS }: Span, perS: number, phase = 0.5): Tick[] {
  const ticks: Tick[] = [];
  for (let number = Math.floor(startS * perS); (number + phase) / perS < endS; number++) {
    const timeS = (number + phase) / perS;
    if (timeS >= startS) ticks.push({ number, timeS });
  }
  return ticks;
}

/** Nothing here can measure text, so this allows for the widest of the usual sans-serif fonts. */
export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const character of text) {
    if (/[ .,:;'|()ijlftr-]/.test(character)) ems += 0.37;
    else if (/[mwMW%@]/.test(character) || character >= '\u2e80') ems += 1;
    else ems += /[A-Z<>=+]/.test(character) ? 0.72 : 0.62;
  }
  return ems * fontSize;
}

/** Cuts the middle out of a text that is too wide: names often differ only at one end. */
export function shorten(text: string, width: number, fontSize: number): string {
  if (textWidth(text, fontSize) <= width) return text;
  const characters = [...text];
  for (let kept = Math.min(characters.length >> 1, Math.ceil(width / fontSize) * 2); kept > 0; kept--) {
    const short = `${characters.slice(0, kept).join('')}…${characters.slice(-kept).join('')}`;
    if (textWidth(short, fontSize) <= width) return short;
  }
  return '…';
}

/** A line breaks at a middle dot where it can, and else between words. */
export function wrapText(text: string, width: number, fontSize: number): string[] {
  const fits = (line: string): boolean => textWidth(line, fontSize) <= width;
  const fill = (pieces: string[], separator: string): string[] => {
    const lines: string[] = [];
    for (const piece of pieces) {
      const longer = `${lines.at(-1)}${separator}${piece}`;
      if (lines.length > 0 && fits(longer)) lines[lines.length - 1] = longer;
      else lines.push(piece);
    }
    return lines;
  };
  const wordsOf = (line: string): string[] => line.split(' ').map((word) => shorten(word, width, fontSize));
  return fill(text.split(' · '), ' · ').flatMap((line) => (fits(line) ? line : fill(wordsOf(line), ' ')));
}

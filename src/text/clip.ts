/** At most `most` UTF-16 units, ending in an ellipsis when cut. Never splits a character. */
export function clip(text: string, most: number): string {
  return text.length <= most ? text : `${headOf(text, most - 1)}…`;
}

function headOf(text: string, length: number): string {
  const head = text.slice(0, length);
  return head.isWellFormed() ? head : head.slice(0, -1);
}

/** Pieces of at most `most` units that join back into `text`, broken after a space where one is near. */
export function splitText(text: string, most: number): string[] {
  const pieces: string[] = [];
  let rest = text;
  while (rest.length > most) {
    const space = rest.lastIndexOf(' ', most - 1);
    const piece = headOf(rest, space > most * 0.9 ? space + 1 : most);
    pieces.push(piece);
    rest = rest.slice(piece.length);
  }
  return [...pieces, rest];
}

/** "A, B, C and 4 more". */
export function listSome(items: string[], most: number): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

const ARRAY_START = /^\s*\[\s*(?=[{\]])/;
const SAMPLE_CHARACTERS = 4096;

/**
 * Puts each member of a JSON array on a line of its own, and leaves other text as it is. The array is never held
 * whole, and a bad member costs no other.
 */
export async function* arrayAsLines(
  pieces: AsyncIterable<string>,
  onCutOff: () => void,
): AsyncGenerator<string> {
  let start: string | undefined = '';
  let array: OpenArray | undefined;
  for await (let piece of pieces) {
    if (start !== undefined) {
      if (/^\s*\[?\s*$/.test((start += piece)) && start.length < SAMPLE_CHARACTERS) continue;
      if (ARRAY_START.test(start)) array = new OpenArray();
      piece = start.replace(ARRAY_START, '');
      start = undefined;
    }
    yield array ? array.linesIn(piece) : piece;
  }
  if (start) yield start;
  if (array?.isOpen) onCutOff();
}

class OpenArray {
  private depth = 1;
  private isInString = false;
  private isEscaped = false;

  get isOpen(): boolean {
    return this.depth > 0;
  }

  linesIn(piece: string): string {
    let lines = '';
    let from = 0;
    for (let at = 0; at < piece.length && this.isOpen; at++) {
      const replacement = this.step(piece.charAt(at));
      if (replacement === undefined) continue;
      lines += piece.slice(from, at) + replacement;
      from = at + 1;
    }
    return lines + piece.slice(from);
  }

  /** Gives what takes the character's place, if anything does. */
  private step(character: string): string | undefined {
    if (character === '\n' || character === '\r') {
      // No JSON string goes on in the next line, so one that is not closed ends here.
      this.isInString = false;
      return ' ';
    }
    if (this.isEscaped) this.isEscaped = false;
    else if (character === '"') this.isInString = !this.isInString;
    else if (this.isInString) this.isEscaped = character === '\\';
    else if (character === '{' || character === '[') this.depth++;
    else if (character === '}' || character === ']') return --this.depth === 0 ? '\n' : undefined;
    else if (character === ',' && this.depth === 1) return '\n';
    return undefined;
  }
}

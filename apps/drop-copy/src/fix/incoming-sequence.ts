export interface Numbered {
  number: number;
  /** A gap fill stands for every number before this one. */
  fillsUpTo?: number;
}

/** Those beyond are not lost: the request for a resend covers them. */
const MOST_HELD = 20_000;

/** Puts the venue's messages in the order of their numbers, each once. What comes after a gap waits until it is filled. */
export class IncomingSequence<Message extends Numbered> {
  private readonly held = new Map<number, Message>();
  private highest = 0;

  constructor(public next: number) {}

  get hasGap(): boolean {
    return this.highest >= this.next;
  }

  /** Gives the messages whose turn has come. */
  take(message: Message): Message[] {
    const { number, fillsUpTo = 0 } = message;
    this.highest = Math.max(this.highest, number);
    if (number < this.next) return this.skipTo(fillsUpTo);
    if (!this.held.has(number) && (number === this.next || this.held.size < MOST_HELD))
      this.held.set(number, message);
    return this.release();
  }

  /** A message that is held is still given, even if the venue will not send it again. */
  skipTo(number: number): Message[] {
    return this.passOver(number).concat(this.release());
  }

  private passOver(end: number): Message[] {
    if (end <= this.next) return [];
    const passed = [...this.held.values()].filter(({ number }) => number < end);
    for (const { number } of passed) this.held.delete(number);
    this.next = end;
    return passed.sort((one, other) => one.number - other.number);
  }

  private release(): Message[] {
    const due: Message[] = [];
    for (let message = this.held.get(this.next); message; message = this.held.get(this.next)) {
      this.held.delete(this.next++);
      due.push(message, ...this.passOver(message.fillsUpTo ?? 0));
    }
    return due;
  }
}

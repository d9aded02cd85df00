const MOST_KEPT = 8;
const KEPT_MILLIS = 10_000;

/** Answers that were fetched before anyone asked. A key must name all that its answer depends on. */
export class EarlyAnswers<Answer> {
  private readonly kept = new Map<string, Promise<Answer>>();

  keep(key: string, fetch: () => Promise<Answer>): Promise<Answer> {
    const answer = this.kept.get(key) ?? fetch();
    // The timer must not hold on to an answer that was taken.
    const drop = this.kept.delete.bind(this.kept, key);
    this.kept.set(key, answer);
    const [oldest = key] = this.kept.keys();
    if (this.kept.size > MOST_KEPT) this.kept.delete(oldest);
    setTimeout(drop, KEPT_MILLIS).unref();
    answer.catch(drop);
    return answer;
  }

  /** Each is given out once, as its taker may change it. */
  take(key: string, fetch: () => Promise<Answer>): Promise<Answer> {
    const answer = this.kept.get(key);
    this.kept.delete(key);
    return answer ?? fetch();
  }
}

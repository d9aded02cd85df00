import type { IJsFixConfig } from 'jspurefix';
import { RetryLoop } from '#lib/transport';
import { Conversation, Disagreement } from './fix/conversation.js';
import type { Sockets } from './fix/sockets.js';
import { Recorder, type RecorderContext } from './recorder.js';

const STANDBY_MILLIS = 500;

/** Keeps the session up, one connection after another, while this process holds the source's lock. */
export class SessionKeeper extends RetryLoop {
  isStandby = false;
  recorder: Recorder | undefined;
  conversation: Conversation | undefined;
  private readonly context: RecorderContext;
  private readonly lock: string;
  private lastEnd: Error | undefined;

  constructor(
    private readonly engine: IJsFixConfig,
    private readonly sockets: Sockets,
    context: Omit<RecorderContext, 'isWriter'>,
  ) {
    super('the session', context.log);
    this.lock = `drop copy ${context.settings.source}`;
    this.context = { ...context, isWriter: () => this.isWriter };
  }

  get isWriter(): boolean {
    return this.context.database.control.holds(this.lock);
  }

  /** After an orderly logout the venue may be shut for the night. In trading hours, matching misses its source. */
  get alarm(): string | undefined {
    const { conversation, lastEnd } = this;
    if (conversation?.isLoggedOn) return conversation.stall;
    if (this.trouble !== undefined || this.isStandby) return this.trouble;
    if (this.recorder?.session.isComplete && !(lastEnd instanceof Disagreement)) return undefined;
    return `is not logged on${lastEnd ? `: ${lastEnd.message}` : ''}`;
  }

  override async stop(): Promise<void> {
    const stopped = super.stop();
    this.sockets.close();
    this.conversation?.logOut();
    await stopped;
    await this.recorder?.close().catch(() => undefined);
  }

  protected async step(): Promise<void> {
    const { database, settings } = this.context;
    if (!this.isWriter || this.recorder?.failure) this.recorder = undefined;
    this.isStandby = !(await database.control.tryLock(this.lock));
    if (this.isStandby) return this.pause(STANDBY_MILLIS);
    const recorder = (this.recorder ??= await Recorder.load(this.context));
    recorder.resetIfDue();
    await recorder.save();
    this.recovered();
    await this.converse(recorder);
    await recorder.save();
    if (!settings.isAcceptor) await this.pause(settings.reconnectSeconds * 1000);
  }

  private async converse(recorder: Recorder): Promise<void> {
    const { settings, log } = this.context;
    try {
      const socket = this.isStopped ? undefined : await this.sockets.next();
      if (!socket) return;
      this.conversation = new Conversation(this.engine, socket, recorder, settings, log);
      await this.conversation.run();
      this.lastEnd = undefined;
    } catch (error) {
      const { message: reason } = error as Error;
      const isNews = reason !== this.lastEnd?.message || this.conversation?.isLoggedOn;
      if (isNews && !this.isStopped) log.warn({ reason }, 'the session is down');
      this.lastEnd = error as Error;
    } finally {
      this.conversation = undefined;
    }
  }
}

import { hash, timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import { type IJsFixConfig, MsgType } from 'jspurefix';
import { shortened } from '#lib/contracts';
import type { Log } from '#lib/database';
import { TAG, valueOf } from '#lib/trade-files';
import type { Recorder } from '../recorder.js';
import type { DropCopySettings } from '../settings.js';
import { Connection, type Received, SESSION_TYPES } from './connection.js';
import { IncomingSequence, type Numbered } from './incoming-sequence.js';

type Message = Received & Numbered;

const TICK_MILLIS = 250;
const LOGON_MILLIS = 10_000;
/** Some venues resend only so many messages for one request. */
const STALLED_RESEND_MILLIS = 3000;
/** As long as a fill in a log waits for its other side. A venue that has just come back gets longer. */
const QUIET_MILLIS = 1000;
const QUIET_AFTER_LOGON_MILLIS = 5000;

const isSet = ({ fields }: Received, name: keyof typeof TAG): boolean => valueOf(fields, TAG[name]) === 'Y';
const numberIn = ({ fields }: Received, name: keyof typeof TAG): number => Number(valueOf(fields, TAG[name]));
const isSecret = (secret: string | undefined, given = ''): boolean =>
  secret === undefined || timingSafeEqual(hash('sha256', secret, 'buffer'), hash('sha256', given, 'buffer'));

/** The venue answered, and will not have the session as it stands. Trying again is unlikely to help. */
export class Disagreement extends Error {}

/** The session's rules for one connection, from its logon to its end. */
export class Conversation {
  private readonly connection: Connection;
  private incoming: IncomingSequence<Message>;
  private stage: 'logging-on' | 'logged-on' | 'logging-out' = 'logging-on';
  private readonly startedAt = performance.now();
  private resendMovedAt: number | undefined;
  private resendsInVain = 0;
  private quietFrom = 0;
  private probe: string | undefined;
  private disagreement: Disagreement | undefined;

  constructor(
    engine: IJsFixConfig,
    socket: Socket,
    private readonly recorder: Recorder,
    private readonly settings: DropCopySettings,
    private readonly log: Log,
  ) {
    this.incoming = new IncomingSequence(recorder.session.incoming);
    const listener = { receive: (message: Received) => this.receive(message), room: () => recorder.room() };
    this.connection = new Connection(engine, socket, listener);
  }

  get isLoggedOn(): boolean {
    return this.stage !== 'logging-on';
  }

  /** Whether all that the venue is known to have sent has arrived. */
  get isInStep(): boolean {
    return this.stage === 'logged-on' && !this.incoming.hasGap;
  }

  get stall(): string | undefined {
    const isStalled = this.incoming.hasGap && this.resendsInVain > 1;
    return isStalled ? `the venue does not resend its message ${this.incoming.next}` : undefined;
  }

  async run(): Promise<void> {
    const { connection, settings } = this;
    const { session } = this.recorder;
    const isFirstLogon = session.incoming === 1;
    const flagsReset = isFirstLogon && settings.sendsResetFlag && !settings.isAcceptor;
    if (flagsReset) connection.flagReset();
    const timer = setInterval(() => this.tick(), TICK_MILLIS);
    try {
      await connection.converse(flagsReset ? 1 : session.outgoing);
    } catch (error) {
      throw this.disagreement ?? error;
    } finally {
      clearInterval(timer);
      // Else our number would climb until a venue that has not reset yet took it, and sent its old day again.
      if (this.isLoggedOn || !(isFirstLogon && this.disagreement)) session.outgoing = connection.nextNumber;
    }
  }

  logOut(): void {
    if (this.stage === 'logging-on') this.connection.breakOff('stopped before the logon');
    if (this.stage !== 'logged-on') return;
    this.stage = 'logging-out';
    this.connection.done();
  }

  private receive(message: Message): void {
    if (this.stage === 'logging-on') {
      if (!this.admit(message)) return;
    } else if (
      message.type === MsgType.Logon &&
      isSet(message, 'ResetSeqNumFlag') &&
      !isSet(message, 'PossDupFlag')
    ) {
      this.resetInSession(message);
      return;
    }
    const { connection, incoming } = this;
    const { type, number } = message;
    if (type === MsgType.SequenceReset) {
      const newNumber = numberIn(message, 'NewSeqNo');
      if (!Number.isSafeInteger(newNumber)) {
        connection.refuse('a SequenceReset has no NewSeqNo');
        return;
      }
      if (!isSet(message, 'GapFillFlag')) {
        this.skipTo(newNumber);
        return;
      }
      message.fillsUpTo = newNumber;
    }
    const isOld = number < incoming.next;
    if (isOld && !isSet(message, 'PossDupFlag')) {
      const reason = `MsgSeqNum too low, expecting ${incoming.next} but received ${number}`;
      this.disagreement = new Disagreement(`the venue's ${reason}; see \`fairtape set-fix-sequence\``);
      connection.refuse(reason);
      return;
    }
    this.takeInTurn(incoming.take(message));
    if (!isOld && !isSet(message, 'PossDupFlag')) this.answer(message);
    if (incoming.hasGap && this.resendMovedAt === undefined) this.requestResend();
    this.record();
  }

  /** The first message must be a Logon. It may start the numbers again. */
  private admit(message: Message): boolean {
    const { connection, settings, recorder } = this;
    const { type, number, fields } = message;
    if (type !== MsgType.Logon) {
      const text = valueOf(fields, TAG.Text) ?? `a message of type ${type}`;
      this.disagreement = new Disagreement(
        `instead of a Logon, the venue sent ${JSON.stringify(shortened(text, 200))}`,
      );
    } else if (
      settings.isAcceptor &&
      !(
        isSecret(settings.username, valueOf(fields, TAG.Username)) &&
        isSecret(settings.password, valueOf(fields, TAG.Password))
      )
    ) {
      this.disagreement = new Disagreement('a Logon has the wrong Username or Password');
    }
    if (this.disagreement) {
      connection.breakOff(this.disagreement.message);
      return false;
    }
    const isFlagged = isSet(message, 'ResetSeqNumFlag');
    if (isFlagged || (number === 1 && this.incoming.next > 1)) {
      recorder.followReset();
      this.incoming = new IncomingSequence(1);
      if (settings.isAcceptor) connection.nextNumber = 1;
      if (isFlagged) connection.flagReset();
    }
    return true;
  }

  /** How a venue that never disconnects starts its next day. */
  private resetInSession(logon: Message): void {
    const { recorder } = this;
    recorder.session.isComplete = this.isInStep;
    recorder.followReset();
    recorder.session.isComplete = false;
    this.incoming = new IncomingSequence(1);
    this.takeInTurn(this.incoming.take(logon));
    this.connection.confirmReset();
    this.record();
  }

  /** These cannot wait for a gap to be filled. */
  private answer(message: Message): void {
    const { connection, log } = this;
    const { type, fields } = message;
    if (type === MsgType.ResendRequest)
      connection.fillGap(numberIn(message, 'BeginSeqNo'), numberIn(message, 'EndSeqNo'));
    else if (type === MsgType.Reject)
      log.warn({ text: valueOf(fields, TAG.Text) }, 'the venue rejected a message');
    else if (SESSION_TYPES.has(type) && type !== MsgType.SequenceReset) connection.answer(message);

    if (type === MsgType.Logon && this.stage === 'logging-on') {
      this.stage = 'logged-on';
      this.recorder.session.isComplete = false;
      this.quietFrom = performance.now() + QUIET_AFTER_LOGON_MILLIS;
      log.info({ incoming: message.number, outgoing: connection.nextNumber }, 'logged on');
    } else if (type === MsgType.Logout && this.stage === 'logged-on') {
      log.info({ text: valueOf(fields, TAG.Text) }, 'the venue logged out');
      if (this.isInStep) this.recorder.complete();
      this.stage = 'logging-out';
    }
  }

  private takeInTurn(messages: Message[]): void {
    const { recorder } = this;
    for (const message of messages) {
      if (!SESSION_TYPES.has(message.type)) {
        recorder.add(message);
        this.quietFrom = Math.max(this.quietFrom, performance.now() + QUIET_MILLIS);
        this.probe = undefined;
      } else if (this.probe !== undefined && valueOf(message.fields, TAG.TestReqID) === this.probe) {
        recorder.settle();
        this.probe = undefined;
      }
    }
    if (messages.length > 0) this.resendsInVain = 0;
    if (!this.incoming.hasGap) this.resendMovedAt = undefined;
    else if (messages.length > 0 && this.resendMovedAt !== undefined) this.resendMovedAt = performance.now();
  }

  /** Unlike a gap fill, a reset says that the venue cannot send what it skips. */
  private skipTo(number: number): void {
    const { next } = this.incoming;
    if (number <= next) return;
    this.recorder.noteLoss(
      next,
      `the venue skipped its messages ${next} to ${number - 1} with a SequenceReset`,
    );
    this.takeInTurn(this.incoming.skipTo(number));
    this.record();
  }

  private requestResend(): void {
    this.log.info({ from: this.incoming.next }, 'asking for a resend');
    this.connection.requestResend(this.incoming.next);
    this.resendMovedAt = performance.now();
  }

  private record(): void {
    Object.assign(this.recorder.session, {
      incoming: this.incoming.next,
      outgoing: this.connection.nextNumber,
    });
    this.recorder.saveSoon();
  }

  private tick(): void {
    const { connection, recorder } = this;
    const now = performance.now();
    const trouble = recorder.troubleAt(connection.nextNumber);
    if (trouble !== undefined) {
      connection.breakOff(trouble);
      return;
    }
    if (this.stage === 'logging-on' && now - this.startedAt > LOGON_MILLIS) {
      connection.breakOff('no Logon came');
      return;
    }
    if (this.stage !== 'logged-on') return;
    if (now - (this.resendMovedAt ?? now) > STALLED_RESEND_MILLIS) {
      this.resendsInVain++;
      this.requestResend();
      this.record();
    }
    if (recorder.isResetDue) {
      if (this.isInStep) recorder.complete();
      this.logOut();
    } else if (recorder.hasUnpaired && this.isInStep && now > this.quietFrom && this.probe === undefined) {
      // Silence may be a stalled line. The answer to this shows that no other side of a fill is on its way.
      this.probe = `settled-${connection.nextNumber}`;
      this.quietFrom = now + QUIET_MILLIS;
      connection.probe(this.probe);
    }
  }
}

import 'reflect-metadata';
import { isUtf8 } from 'node:buffer';
import type { Socket } from 'node:net';
import { Transform } from 'node:stream';
import {
  AsciiSession,
  DITokens,
  type ElasticBuffer,
  EmptyLogFactory,
  type IJsFixConfig,
  type ISessionDescription,
  MsgTransport,
  MsgType,
  type MsgView,
  SessionContainer,
  SessionState,
  TcpDuplex,
} from 'jspurefix';
import { makeSessionScope } from 'jspurefix/dist/runtime/session-scope.js';
import type { AsciiMsgTransmitter } from 'jspurefix/dist/transport/ascii/ascii-msg-transmitter.js';
import { type FixMessage, messageOf, quoted, TAG, valueOf } from '#lib/trade-files';
import type { DropCopySettings } from '../settings.js';

export interface Received extends FixMessage {
  type: MsgType;
  number: number;
  text: string;
}

export interface Listener {
  receive(message: Received): void;
  /** Nothing more is read until this resolves. */
  room(): Promise<void>;
}

export const SESSION_TYPES = new Set<string>([
  MsgType.Heartbeat,
  MsgType.TestRequest,
  MsgType.ResendRequest,
  MsgType.Reject,
  MsgType.SequenceReset,
  MsgType.Logout,
  MsgType.Logon,
]);
const LARGEST_MESSAGE_BYTES = 1 << 20;
const CHECKSUM_FIELD_BYTES = '10=000|'.length;

/** It knows only the session's own messages. Reports pass as they are, whatever tags and groups the venue adds. */
export async function loadEngine(settings: DropCopySettings): Promise<IJsFixConfig> {
  const { version, isAcceptor, ours, theirs } = settings;
  const description = {
    application: {
      name: 'fairtape',
      type: isAcceptor ? 'acceptor' : 'initiator',
      protocol: 'ascii',
      dictionary: version === 'FIX.4.4' ? 'qf44' : 'qf50sp2',
    },
    BeginString: version,
    SenderCompId: ours.compId,
    SenderSubID: ours.subId,
    TargetCompID: theirs.compId,
    TargetSubID: theirs.subId,
    HeartBtInt: settings.heartbeatSeconds,
    ...(!isAcceptor && { Username: settings.username, Password: settings.password }),
    Logon: version === 'FIX.4.4' ? {} : { DefaultApplVerID: settings.applicationVersion },
  };
  const container = new SessionContainer();
  container.registerGlobal(new EmptyLogFactory());
  const system = await container.makeSystem(description as ISessionDescription);
  const engine = system.resolve<IJsFixConfig>(DITokens.IJsFixConfig);
  engine.logDelimiter = engine.delimiter;
  const { message: messages } = engine.definitions;
  for (const [name, { msgType }] of messages) if (!SESSION_TYPES.has(msgType)) messages.delete(name);
  return engine;
}

/**
 * One connection. jspurefix frames and encodes, logs on and out, and keeps the heartbeat. Its handling of sequence
 * numbers is bypassed: it counts a message as taken on arrival, forgets an open gap when it restarts, and passes on
 * copies and messages out of turn. So every message goes to the listener, which hands back those to be answered.
 */
export class Connection extends AsciiSession {
  private readonly wire: MsgTransport;
  private bytes: Buffer = Buffer.alloc(0);
  private view: MsgView | undefined;
  private bytesSinceMessage = 0;
  private firstNumber = 1;

  constructor(
    engine: IJsFixConfig,
    private readonly socket: Socket,
    private readonly listener: Listener,
  ) {
    super(makeSessionScope(engine));
    const duplex = new TcpDuplex(socket.setNoDelay());
    duplex.readable = socket.pipe(this.gate());
    socket.on('error', (error) => this.breakOff(error.message));
    this.wire = new MsgTransport(0, this.config, duplex);
    // It can report a fault after the session has stopped listening, which would end the process.
    this.wire.receiver.on('error', () => undefined);
  }

  get nextNumber(): number {
    return this.transmitter.msgSeqNum;
  }

  set nextNumber(number: number) {
    this.transmitter.msgSeqNum = number;
  }

  private get transmitter(): AsciiMsgTransmitter {
    return this.wire.transmitter as AsciiMsgTransmitter;
  }

  /** Until the connection ends. It throws unless that was by a logout. */
  async converse(firstNumber: number): Promise<void> {
    this.firstNumber = firstNumber;
    await this.run(this.wire);
  }

  /** Whether our Logon bears ResetSeqNumFlag. */
  flagReset(): void {
    Object.assign(this.config.description, { ResetSeqNumFlag: true });
  }

  /** The library takes a Logon only as a connection's first message. */
  confirmReset(): void {
    this.flagReset();
    this.nextNumber = 1;
    this.sendLogon();
  }

  /** Lets the library react to the Logon, Logout, Heartbeat or TestRequest that is being received. */
  answer({ type, fields }: Received): void {
    if (type === MsgType.Logon && this.acceptor) {
      const seconds = Number(valueOf(fields, TAG.HeartBtInt));
      if (seconds > 0) this.config.description.HeartBtInt = seconds;
      Object.assign(this.sessionState, { heartBeat: this.config.description.HeartBtInt });
    }
    if (this.view) this.onSessionMsg(type, this.view);
    // With an interval of 0, it would take the venue for dead at once.
    this.sessionState.peerHeartBeatSecs ||= this.config.description.HeartBtInt;
  }

  requestResend(from: number): void {
    this.sendResendRequest(from - 1, from);
  }

  /** We send nothing that is worth sending again. */
  fillGap(from: number, to: number): void {
    const NewSeqNo = to > 0 ? Math.min(to + 1, this.nextNumber) : this.nextNumber;
    if (!(from > 0 && from < NewSeqNo)) return;
    const StandardHeader = { MsgSeqNum: from, PossDupFlag: true, SendingTime: new Date() };
    this.send(MsgType.SequenceReset, { StandardHeader, GapFillFlag: true, NewSeqNo });
  }

  probe(id: string): void {
    this.send(MsgType.TestRequest, { TestReqID: id });
  }

  refuse(reason: string): void {
    this.sendLogout(reason);
    this.breakOff(reason);
  }

  breakOff(reason: string): void {
    if (this.transport) this.terminate(new Error(reason));
    else if (this.getState() !== SessionState.Stopped) this.socket.destroy();
  }

  protected override onPreLogon(): Promise<void> {
    return Promise.resolve();
  }

  protected override subscribe(): void {
    this.nextNumber = this.firstNumber;
    super.subscribe();
  }

  protected override rxOnDecoded(_type: string, buffer: ElasticBuffer, end: number): void {
    this.bytes = buffer.getBuffer(0, end);
    this.bytesSinceMessage = 0;
  }

  protected override onMsg(type: MsgType, view: MsgView): void {
    const { bytes } = this;
    const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
    const { fields } = messageOf(text, 0);
    const number = Number(valueOf(fields, TAG.MsgSeqNum));
    const message = { type, number, text, fields, row: number, isCutOff: false };
    const fault = this.faultOf(message);
    if (fault) {
      this.breakOff(fault);
      return;
    }
    // It ignores a logout while it waits for the answer to a test request.
    if (this.getState() === SessionState.AwaitingProcessingResponseToTestRequest)
      this.setState(SessionState.ActiveNormalSession);
    this.view = view;
    this.listener.receive(message);
  }

  protected override rxOnEnd(): void {
    if (this.getState() === SessionState.ConfirmingLogout) this.stop();
    else this.breakOff('the venue closed the connection');
  }

  /** It would keep every message that we send. */
  protected override txOnEncoded(): void {}
  protected onDecoded(): void {}
  protected onEncoded(): void {}
  protected onApplicationMsg(): void {}
  protected onReady(): void {}
  protected onStopped(): void {}
  protected onLogon(): boolean {
    return true;
  }

  private faultOf({ fields, number }: Received): string | undefined {
    const { BeginString, SenderCompId, TargetCompID } = this.config.description;
    const sum = this.bytes.subarray(0, -CHECKSUM_FIELD_BYTES).reduce((total, byte) => total + byte, 0);
    if (sum % 256 !== Number(valueOf(fields, TAG.CheckSum))) return 'a message has a wrong CheckSum';
    if (!Number.isSafeInteger(number) || number < 1) return 'a message has no MsgSeqNum';
    for (const [name, wanted] of [
      ['BeginString', BeginString],
      ['SenderCompID', TargetCompID],
      ['TargetCompID', SenderCompId],
    ] as const) {
      const found = valueOf(fields, TAG[name]) ?? '';
      if (found !== wanted) return `a message has the ${name} ${quoted(found)}, which is not this session's`;
    }
    return undefined;
  }

  private gate(): Transform {
    return new Transform({
      transform: (piece: Buffer, _encoding, done) => {
        if ((this.bytesSinceMessage += piece.length) > LARGEST_MESSAGE_BYTES) {
          done(new Error('a message has more than 1 MiB'));
          return;
        }
        this.listener.room().then(() => done(null, piece), done);
      },
    }).on('error', () => this.socket.destroy());
  }
}

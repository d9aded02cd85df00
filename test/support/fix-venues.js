import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { eventually, ROOT, scratchFile, scratchFolder } from './deployment.js';
import { Jars } from './maven.cjs';

export const QUICKFIXJ = new Jars(
  'quickfixj-2.3.1',
  ...['core', 'messages-fix44', 'messages-fixt11', 'messages-fix50sp2'].map(
    (part) => `org.quickfixj:quickfixj-${part}:2.3.1`,
  ),
);

/** QuickFIX/J as the venue. After a kill it goes on from its files. */
export class QuickFixVenue {
  said = '';

  constructor(settings) {
    const all = {
      SenderCompID: 'VENUE',
      TargetCompID: 'WATCH',
      NonStopSession: 'Y',
      FileStorePath: scratchFolder(),
      ...settings,
    };
    const lines = Object.entries(all).map(([name, value]) => `${name}=${value}\n`);
    this.settings = scratchFile('venue.cfg', `[SESSION]\n${lines.join('')}`);
  }

  /** Gives the number of reports that it has stored. */
  async start() {
    const source = join(ROOT, 'test/support/java/FixVenue.java');
    const from = this.said.length;
    this.process = spawn('java', [...QUICKFIXJ.javaOptions(), source, this.settings]);
    this.exited = once(this.process, 'close');
    this.process.stdin.on('error', () => undefined);
    for (const output of [this.process.stdout, this.process.stderr])
      output.on('data', (text) => (this.said += text));
    return eventually(() => {
      const stored = /^stored (\d+)$/m.exec(this.said.slice(from));
      if (!stored) throw new Error(`The venue did not start.\n${this.said}`);
      return Number(stored[1]);
    });
  }

  send(reports) {
    this.process.stdin.write(reports.map((report) => `${report}\n`).join(''));
  }

  async kill() {
    this.process?.kill('SIGKILL');
    await this.exited;
  }
}

/** A venue that says exactly what a test wants, also what no sound engine would. Fields are parted by spaces. */
export class ScriptedVenue {
  heard = [];

  async start() {
    this.server = createServer((socket) => {
      let open = '';
      socket.on('error', () => undefined);
      socket.on('data', (data) => {
        const messages = (open + data).replaceAll('\x01', ' ').split(/(?<= 10=\d{3} )/);
        open = / 10=\d{3} $/.test(messages.at(-1)) ? '' : messages.pop();
        this.heard.push(...messages.map((text) => ({ text, socket })));
      });
    }).listen(0, '127.0.0.1');
    await once(this.server, 'listening');
    this.address = `127.0.0.1:${this.server.address().port}`;
    return this;
  }

  /** Waits for the next message of a type, and gives its fields. What is said next goes on its connection. */
  hear(type) {
    return eventually(() => {
      const index = this.heard.findIndex(({ text }) => text.includes(` 35=${type} `));
      if (index < 0) throw new Error(`No message of type ${type} came.`);
      const { text, socket } = this.heard.splice(0, index + 1).at(-1);
      this.socket = socket;
      return Object.fromEntries(text.split(' ').map((field) => field.split('=')));
    });
  }

  say(number, type, fields = '') {
    const body = `35=${type} 34=${number} 49=VENUE 56=WATCH 52=20260316-10:00:00 ${fields}`.trim();
    const bytes = Buffer.from(`8=FIX.4.4 9=${Buffer.byteLength(body) + 1} ${body} `.replaceAll(' ', '\x01'));
    const sum = bytes.reduce((total, byte) => total + byte, 0) % 256;
    this.socket.write(Buffer.concat([bytes, Buffer.from(`10=${String(sum).padStart(3, '0')}\x01`)]));
  }

  close() {
    this.socket?.destroy();
    this.server.close();
  }
}

/** The reports of one resting order that is replaced, under a new OrderID, and then traded with. */
export function roundOfReports(round, instrument, time) {
  const at = time.toISOString().replaceAll('-', '').replace('T', '-').replace('Z', '');
  const [seller, buyer] = ['54=2 448=AAA 452=1', '54=1 448=BBB 452=1'].map(
    (party) => `55=${instrument} 60=${at} 38=2 ${party}`,
  );
  const fill = `150=F 39=2 14=2 151=0 44=12500 31=12500 32=2 880=T${round}`;
  return [
    `150=0 39=0 37=S${round} 11=a${round} 14=0 151=2 44=12501 ${seller}`,
    `150=5 39=0 37=R${round} 11=r${round} 41=a${round} 14=0 151=2 44=12500 ${seller}`,
    `150=0 39=0 37=B${round} 11=b${round} 14=0 151=2 44=12500 ${buyer}`,
    `${fill} 37=B${round} 11=b${round} ${buyer}`,
    `${fill} 37=R${round} 11=r${round} ${seller}`,
  ].map((report, index) => `17=E${round}.${index} ${report}`);
}

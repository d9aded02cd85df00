import {
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
  sign,
  verify,
} from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { SealedFault } from '../fault.js';

const PUBLIC_KEY = /-----BEGIN PUBLIC KEY-----[^-]+-----END PUBLIC KEY-----/g;

const pemOf = (key: KeyObject): string => key.export({ type: 'spki', format: 'pem' }).toString();

function readKeys<Keys>(file: string, what: string, parse: (text: string) => Keys): Keys {
  try {
    return parse(readFileSync(file, 'utf8'));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new SealedFault(
      `cannot read ${what} ${file}: ${code === 'ENOENT' ? 'there is no such file' : message}`,
    );
  }
}

/** Every key that has signed for an instance: a file with one PEM block for each. */
export class PublicKeys {
  private constructor(private readonly keys: KeyObject[]) {}

  static in(file: string): PublicKeys {
    return readKeys(file, 'the public keys in', (text) => {
      const keys = text.match(PUBLIC_KEY)?.map((pem) => createPublicKey(pem));
      if (!keys) throw new Error('it has no public key in PEM');
      return new PublicKeys(keys);
    });
  }

  /** Those that are new to the file. */
  static add(file: string, pems: string[]): void {
    const known = existsSync(file) ? PublicKeys.in(file).pems : [];
    const fresh = pems.filter((pem) => !known.includes(pem));
    if (fresh.length === 0) return;
    mkdirSync(dirname(file), { recursive: true });
    appendFileSync(file, fresh.join(''), { flush: true });
  }

  get pems(): string[] {
    return this.keys.map(pemOf);
  }

  signed(text: Buffer, signature: Buffer): boolean {
    return this.keys.some((key) => key.asymmetricKeyType === 'ed25519' && verify(null, text, key, signature));
  }
}

export const publicKeysBeside = (keyFile: string): string => `${keyFile}.pub`;

/** An Ed25519 key in a file, which is made if there is none. Neither the database nor a backup ever has it. */
export class SigningKey {
  private readonly key: KeyObject;

  constructor(file: string) {
    if (!existsSync(file)) {
      const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, pem, { mode: 0o600, flag: 'wx', flush: true });
    }
    this.key = readKeys(file, 'the signing key', (text) => {
      const key = createPrivateKey(text);
      if (key.asymmetricKeyType !== 'ed25519') throw new Error('it is not an Ed25519 key');
      return key;
    });
    PublicKeys.add(publicKeysBeside(file), [pemOf(createPublicKey(this.key))]);
  }

  sign(text: string): Buffer {
    return sign(null, Buffer.from(text), this.key);
  }
}

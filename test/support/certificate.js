import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Makes `server.crt` and `server.key` for loopback, and gives their paths. */
export function selfSigned(folder) {
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -keyout server.key -out server.crt';
  const subject = '-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1,DNS:localhost';
  execFileSync('openssl', `${request} ${subject}`.split(' '), { cwd: folder, stdio: 'ignore' });
  return { certificate: join(folder, 'server.crt'), key: join(folder, 'server.key') };
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { CreateBucketCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { eventually, scratchFile, scratchFolder } from './deployment.js';
import { findOnPath } from './programs.js';

export const SEAWEEDFS = findOnPath('weed');

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

const credentials = { accessKeyId: 'fairtape-test', secretAccessKey: 'only-for-this-test' };

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** SeaweedFS on loopback, with one bucket and a check of signatures. */
export async function startS3(Bucket) {
  const parts = ['s3', 'master', 'volume', 'filer'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
  const ports = await freePorts(parts.length);
  const identity = {
    name: 'test',
    credentials: [{ accessKey: credentials.accessKeyId, secretKey: credentials.secretAccessKey }],
    actions: ['Admin', 'Read', 'Write', 'List'],
  };
  const folder = scratchFolder();
  const args = [
    ...['server', '-s3', `-dir=${folder}`, '-ip=127.0.0.1', '-ip.bind=127.0.0.1', '-master.telemetry=false'],
    ...['-master.peers=none', '-master.volumeSizeLimitMB=64', '-volume.max=30', '-s3.port.iceberg=0'],
    `-s3.config=${scratchFile('s3.json', JSON.stringify({ identities: [identity] }))}`,
    ...parts.map((part, index) => `-${part}=${ports[index]}`),
  ];
  const child = spawn(SEAWEEDFS, args, { cwd: folder, stdio: 'ignore' });
  const closed = once(child, 'close');
  const stop = () => (child.kill('SIGKILL'), closed);
  const endpoint = `http://127.0.0.1:${ports[0]}`;
  const client = new S3Client({
    endpoint,
    credentials,
    region: 'local',
    forcePathStyle: true,
    maxAttempts: 1,
  });
  const put = (Key, Body) => client.send(new PutObjectCommand({ Bucket, Key, Body }));
  try {
    await eventually(() => client.send(new CreateBucketCommand({ Bucket })));
    await eventually(() => put('ready', 'ready'));
  } catch (error) {
    await stop();
    throw error;
  }
  const variables = {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_REGION: 'local',
    AWS_PROFILE: '',
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  return { variables, put, stop };
}

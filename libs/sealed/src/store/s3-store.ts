import { createWriteStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  NoSuchKey,
  paginateListObjectsV2,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { SealedFault } from '../fault.js';
import type { Store } from './store.js';

/** Address, region and credentials come from the AWS SDK's own variables and files. */
export class S3Store implements Store {
  private readonly Bucket: string;
  private readonly prefix: string;
  private readonly client: S3Client;

  constructor(readonly location: string) {
    const [bucket = '', ...folders] = location.slice('s3://'.length).split('/').filter(Boolean);
    [this.Bucket, this.prefix] = [bucket, folders.map((folder) => `${folder}/`).join('')];
    const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL } = process.env;
    // Its warning on Node 20 is about later versions than the pinned one, and would break a log of JSON lines.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    this.client = new S3Client({
      // Other servers seldom have a host name for each bucket.
      forcePathStyle: [AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL].some(Boolean),
      requestHandler: { connectionTimeout: 5000, socketTimeout: 30_000 },
    });
  }

  async put(path: string, content: Buffer | { file: string }): Promise<void> {
    // The SDK cannot send a stream a second time, and a file is at most some tens of megabytes.
    const Body = Buffer.isBuffer(content) ? content : await readFile(content.file);
    await this.attempt(() => this.client.send(new PutObjectCommand({ ...this.object(path), Body })));
  }

  read(path: string, range?: { offset: number; bytes: number }): Promise<Buffer | undefined> {
    return this.get(path, buffer, range && `bytes=${range.offset}-${range.offset + range.bytes - 1}`);
  }

  local(path: string, spare: string): Promise<string | undefined> {
    return this.get(path, (body) => pipeline(body, createWriteStream(spare)).then(() => spare));
  }

  namesIn(folder: string): Promise<string[]> {
    const { Bucket, Key: Prefix } = this.object(`${folder}/`);
    return this.attempt(async () => {
      const names = [];
      for await (const page of paginateListObjectsV2(
        { client: this.client },
        { Bucket, Prefix, Delimiter: '/' },
      ))
        names.push(...(page.Contents ?? []).map(({ Key = '' }) => Key.slice(Prefix.length)));
      return names;
    });
  }

  async remove(path: string): Promise<void> {
    await this.attempt(() => this.client.send(new DeleteObjectCommand(this.object(path))));
  }

  private object(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.Bucket, Key: this.prefix + path };
  }

  private get<Result>(
    path: string,
    take: (body: Readable) => Promise<Result>,
    Range?: string,
  ): Promise<Result | undefined> {
    return this.attempt(async () => {
      try {
        const { Body } = await this.client.send(new GetObjectCommand({ ...this.object(path), Range }));
        return await take(Body as Readable);
      } catch (error) {
        if (error instanceof NoSuchKey) return undefined;
        throw error;
      }
    });
  }

  private attempt<Result>(request: () => Promise<Result>): Promise<Result> {
    return request().catch((error: unknown) => {
      const { message, name, code } = error as NodeJS.ErrnoException;
      throw new SealedFault(`${this.location} cannot be used: ${message || (code ?? name)}`);
    });
  }
}

import { FolderStore } from './folder-store.js';
import type { Store } from './store.js';

/** `location` is a folder, or `s3://BUCKET/PREFIX`. */
export const openStore = async (location: string): Promise<Store> =>
  location.startsWith('s3://')
    ? new (await import('./s3-store.js')).S3Store(location)
    : new FolderStore(location);

import type { Changes } from './db/changes.js';
import type { Db } from './db/schema.js';
import type { Logger } from './log.js';
import type { Settings } from './settings.js';
import type { ObjectStore } from './store/object-store.js';
import type { TlsFiles } from './tls.js';
import type { Workers } from './workers/pool.js';

/** The open archive that services work on. A server and a one-off command each hold one; app.ts builds it. */
export interface Context {
  settings: Settings;
  db: Db;
  store: ObjectStore;
  tls: TlsFiles;
  changes: Changes;
  workers: Workers;
  log: Logger;
}

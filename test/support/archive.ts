import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { AuditEvent } from '../../server/contract/access.js';
import type { Conflict, StudySummary } from '../../server/contract/archive.js';
import type { Dataset } from '../../server/dicom/dataset.js';
import { findSyntax } from '../../server/dicom/tables/transfer-syntaxes.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { part10 } from './encoded.js';
import type { TestServer } from './server.js';

/** A file in any syntax but a deflated one, with `tail` after its last attribute. */
export function fileIn(syntax: string, object: Dataset, ...tail: Buffer[]) {
  return part10(syntax, writeDataset(object, findSyntax(syntax)!), ...tail);
}

export async function studiesOf(server: TestServer, query = ''): Promise<StudySummary[]> {
  return (await server.api(`/studies?limit=500&${query}`)).items;
}

export async function conflictsOf(server: TestServer): Promise<Conflict[]> {
  return (await server.api('/conflicts?limit=500')).items;
}

/** Oldest first. */
export async function auditOf(server: TestServer, query: string): Promise<AuditEvent[]> {
  return (await server.api(`/audit?limit=500&${query}`)).items.reverse();
}

/** The path of the file that an instance is served from. */
export async function storedPath(server: TestServer, instanceId: number) {
  const { object_key } = await server.ctx.db
    .selectFrom('instances')
    .select('object_key')
    .where('id', '=', instanceId)
    .executeTakeFirstOrThrow();
  return join(server.dataDir, object_key);
}

export function filesIn(server: TestServer, area: 'objects' | 'set-aside' | 'incoming') {
  const root = join(server.dataDir, area);
  const names = existsSync(root) ? readdirSync(root, { recursive: true, encoding: 'utf8' }) : [];
  return names.map((name) => join(root, name)).filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

/** Parts a file into short transactions, so that a long import does not keep the cameras waiting. */
import type { Entry } from './row.js';

const BATCH_ROWS = 25;

/** Rows that share a Patient ID or an accession number bear on each other, and so stay together and in order. */
export function batchesOf(entries: Entry[]): Entry[][] {
  const groupOf = new Map<string, Entry[]>();
  for (const entry of entries) {
    const group = [...new Set(keysOf(entry).map((key) => groupOf.get(key) ?? []))].flat().concat(entry);
    for (const key of group.flatMap(keysOf)) groupOf.set(key, group);
  }
  const batches: Entry[][] = [];
  for (const group of new Set(groupOf.values())) {
    const last = batches.at(-1);
    if (last && last.length < BATCH_ROWS) last.push(...group);
    else batches.push([...group]);
  }
  return batches.map((batch) => batch.sort((one, other) => one.row.line - other.row.line));
}

function keysOf({ row }: Entry): string[] {
  return [`patient ${row.patient.id}`, ...(row.accession ? [`accession ${row.accession}`] : [])];
}

import type { Kysely } from 'kysely';
import { addColumn, addCounter, createTable } from './tables.js';

export async function up(db: Kysely<unknown>): Promise<void> {
  await createTable(db, 'corrections', {
    id: 'id',
    kind: 'text',
    at: 'text',
    actor: 'text',
    summary: 'text',
    undo: 'text',
    undone_at: 'text?',
  });
  await createTable(
    db,
    'amendments',
    { id: 'id', correction_ref: '-> corrections', study_uid: 'text', scope: 'text', changes: 'text' },
    { indexes: [['study_uid'], ['correction_ref']] },
  );
  await addColumn(db, 'patients', 'details', 'text?');
  await addColumn(db, 'instance_details', 'received', 'text?');
  await addColumn(db, 'instance_details', 'changes', 'text?');
  await addCounter(db, 'instances', 'corrected');
}

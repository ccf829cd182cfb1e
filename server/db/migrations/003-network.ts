import type { Kysely } from 'kysely';
import { addCounter, createTable } from './tables.js';

export async function up(db: Kysely<unknown>): Promise<void> {
  await createTable(
    db,
    'jobs',
    {
      id: 'id',
      kind: 'text',
      state: 'text',
      lane: 'text',
      key: 'text',
      payload: 'text',
      device_ref: '-> devices?',
      peer: 'text',
      study_ref: '-> studies?',
      study_uid: 'text',
      started_by: 'text',
      done: 'integer',
      total: 'integer',
      message: 'text',
      attempts: 'integer',
      run_at: 'text',
      owner: 'text',
      created_at: 'text',
      updated_at: 'text',
    },
    { indexes: [['state', 'run_at'], ['key', 'state'], ['study_ref']] },
  );
  await createTable(
    db,
    'job_items',
    { job_ref: '-> jobs', instance_ref: '-> instances', sha256: 'text', state: 'text', note: 'text' },
    { primary: ['job_ref', 'instance_ref'], indexes: [['instance_ref']] },
  );
  await createTable(
    db,
    'commit_requests',
    { transaction_uid: 'text', job_ref: '-> jobs', asked_at: 'text' },
    { primary: ['transaction_uid'], indexes: [['job_ref']] },
  );
  await createTable(
    db,
    'commitments',
    { instance_ref: '-> instances', device_ref: '-> devices', committed_at: 'text' },
    { primary: ['instance_ref', 'device_ref'], indexes: [['device_ref']] },
  );
  await createTable(db, 'routing_rules', { id: 'id', device_ref: '-> devices', definition: 'text' });
  await addCounter(db, 'instances', 'offline');
  await addCounter(db, 'studies', 'committed_count');
  await addCounter(db, 'studies', 'offline_count');
  await addCounter(db, 'studies', 'offline_size');
}

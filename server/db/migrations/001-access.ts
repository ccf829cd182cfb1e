import type { Kysely } from 'kysely';
import { createTable } from './tables.js';

export async function up(db: Kysely<unknown>): Promise<void> {
  await createTable(db, 'changes', { topic: 'text', version: 'bigint' }, { primary: ['topic'] });
  await createTable(db, 'preferences', { name: 'text', value: 'text' }, { primary: ['name'] });
  await createTable(db, 'locks', { name: 'text' }, { primary: ['name'] });
  await createTable(
    db,
    'users',
    { id: 'id', name: 'text', name_key: 'text', role: 'text', password_hash: 'text', created_at: 'text' },
    { unique: [['name_key']] },
  );
  await createTable(
    db,
    'sessions',
    { secret_hash: 'text', user_ref: '-> users', created_at: 'text', expires_at: 'text' },
    { primary: ['secret_hash'], indexes: [['user_ref']] },
  );
  await createTable(
    db,
    'tokens',
    { id: 'id', name: 'text', role: 'text', secret_hash: 'text', created_at: 'text', last_used_at: 'text?' },
    { unique: [['secret_hash']] },
  );
  await createTable(db, 'setup_links', { secret_hash: 'text', expires_at: 'text' }, { primary: ['secret_hash'] });
  await createTable(
    db,
    'sign_in_attempts',
    { id: 'id', name_hash: 'text', address: 'text', at: 'text' },
    {
      indexes: [
        ['name_hash', 'at'],
        ['address', 'at'],
      ],
    },
  );
  await createTable(
    db,
    'audit_events',
    {
      id: 'id',
      at: 'text',
      actor: 'text',
      address: 'text',
      action: 'text',
      detail: 'text',
      patient_id: 'text',
      study_uid: 'text',
    },
    { indexes: [['patient_id'], ['study_uid'], ['at']] },
  );
  await createTable(db, 'devices', { id: 'id', name_key: 'text', definition: 'text' }, { unique: [['name_key']] });
  await createTable(
    db,
    'associations',
    {
      id: 'id',
      started_at: 'text',
      direction: 'text',
      peer_title: 'text',
      peer_host: 'text',
      refused: 'integer',
      record: 'text',
    },
    { indexes: [['refused', 'id']] },
  );
}

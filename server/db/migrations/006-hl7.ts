import type { Kysely } from 'kysely';
import { createTable } from './tables.js';

export async function up(db: Kysely<unknown>): Promise<void> {
  await createTable(
    db,
    'hl7_messages',
    {
      id: 'id',
      shelf: 'text',
      received_at: 'text',
      host: 'text',
      device: 'text?',
      sender: 'text',
      type: 'text',
      control_id: 'text',
      sent_at: 'text',
      digest: 'text',
      patient_id: 'text',
      outcome: 'text',
      detail: 'text',
      warnings: 'text',
      repeats: 'integer',
      shortened: 'integer',
      answer: 'text',
      text: 'text',
    },
    { indexes: [['shelf', 'id'], ['control_id', 'sender', 'shelf'], ['digest']] },
  );
}

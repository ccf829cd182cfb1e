import type { Kysely } from 'kysely';
import { createTable } from './tables.js';

const STORED_FILE = {
  object_key: 'text',
  transfer_syntax: 'text',
  size: 'bigint',
  dataset_offset: 'integer',
  sha256: 'text',
  source: 'text',
  received_at: 'text',
} as const;

export async function up(db: Kysely<unknown>): Promise<void> {
  await createTable(
    db,
    'patients',
    { id: 'id', patient_id: 'text', issuer: 'text', attributes: 'text' },
    { indexes: [['patient_id']] },
  );
  await createTable(
    db,
    'patient_terms',
    { term: 'text', patient_ref: '-> patients' },
    { primary: ['term', 'patient_ref'], indexes: [['patient_ref']] },
  );
  await createTable(
    db,
    'studies',
    {
      id: 'id',
      patient_ref: '-> patients',
      uid: 'text',
      studied_at: 'text',
      accession: 'text',
      modalities: 'text',
      series_count: 'integer',
      instance_count: 'integer',
      size: 'bigint',
      attributes: 'text',
      updated_at: 'text',
    },
    {
      unique: [['uid', 'patient_ref']],
      indexes: [['patient_ref'], ['studied_at', 'id'], ['updated_at', 'id'], ['accession']],
    },
  );
  await createTable(
    db,
    'series',
    {
      id: 'id',
      study_ref: '-> studies',
      uid: 'text',
      modality: 'text',
      number: 'bigint',
      instance_count: 'integer',
      attributes: 'text',
    },
    { unique: [['uid', 'study_ref']], indexes: [['study_ref', 'number', 'id']] },
  );
  await createTable(
    db,
    'instances',
    {
      id: 'id',
      study_ref: '-> studies',
      series_ref: '-> series',
      uid: 'text',
      sop_class: 'text',
      number: 'bigint',
      ...STORED_FILE,
      attributes: 'text',
      pixels: 'text?',
    },
    { unique: [['uid', 'series_ref']], indexes: [['series_ref', 'number', 'id'], ['study_ref']] },
  );
  await createTable(
    db,
    'instance_details',
    { instance_ref: '-> instances', metadata: 'text', bulk: 'text' },
    { primary: ['instance_ref'] },
  );
  await createTable(
    db,
    'frames',
    { instance_ref: '-> instances', number: 'integer', extents: 'text' },
    { primary: ['instance_ref', 'number'] },
  );
  await createTable(
    db,
    'instance_versions',
    { id: 'id', instance_ref: '-> instances', ...STORED_FILE, patient_id: 'text', replaced_at: 'text' },
    { indexes: [['instance_ref']] },
  );
  await createTable(
    db,
    'conflicts',
    {
      id: 'id',
      kind: 'text',
      subject: 'text',
      study_ref: '-> studies',
      other_study_ref: '-> studies?',
      known: 'text',
      received: 'text',
      created_at: 'text',
      resolved_at: 'text?',
    },
    { unique: [['study_ref', 'kind', 'subject']], indexes: [['other_study_ref']] },
  );
  await createTable(
    db,
    'set_aside',
    {
      id: 'id',
      object_key: 'text',
      size: 'bigint',
      sha256: 'text',
      reason: 'text',
      source: 'text',
      sop_class: 'text',
      sop_uid: 'text',
      received_at: 'text',
    },
    { unique: [['sha256']] },
  );
}

import type { Kysely } from 'kysely';
import { addColumn, addCounter, createIndex, createTable } from './tables.js';

/** What a new catalogue holds: code, description, modality, and the steps with their offsets in minutes. */
const FIRST_PROCEDURES: [string, string, string, Record<string, number>][] = [
  ['BONE', 'Whole-body bone scan', 'NM', { 'Whole-body bone scan': 0 }],
  ['BONE3', 'Three-phase bone scan', 'NM', { 'Flow and blood pool': 0, 'Delayed images': 180 }],
  ['MPI', 'Myocardial perfusion, rest and stress', 'NM', { 'Rest SPECT': 0, 'Stress gated SPECT': 180 }],
  ['MUGA', 'Gated blood pool study', 'NM', { 'Gated blood pool': 0 }],
  ['PETFDG', 'FDG PET/CT, skull base to thighs', 'PT', { 'FDG PET/CT': 0 }],
  ['RENAL', 'MAG3 renogram', 'NM', { 'Dynamic renogram': 0 }],
  ['THYROID', 'Thyroid scan', 'NM', { 'Thyroid scan': 0 }],
  ['VQ', 'Lung ventilation and perfusion', 'NM', { Ventilation: 0, Perfusion: 30 }],
];

export async function up(db: Kysely<unknown>): Promise<void> {
  await createOrders(db);
  await createCatalogue(db);
  await createPerformedSteps(db);
  await addCounter(db, 'jobs', 'ordered');
  await createIndex(db, 'jobs', ['lane', 'state', 'id']);
}

async function createOrders(db: Kysely<unknown>): Promise<void> {
  await createTable(
    db,
    'orders',
    {
      id: 'id',
      patient_ref: '-> patients',
      study_uid: 'text',
      accession: 'text',
      procedure_id: 'text',
      placer_number: 'text',
      filler_number: 'text',
      attributes: 'text',
      unscheduled: 'integer',
      created_by: 'text',
      created_at: 'text',
    },
    {
      indexes: [['patient_ref'], ['study_uid'], ['accession'], ['procedure_id'], ['placer_number'], ['filler_number']],
    },
  );
  await createTable(
    db,
    'steps',
    {
      id: 'id',
      order_ref: '-> orders',
      step_id: 'text',
      date: 'text',
      time: 'text',
      station: 'text',
      modality: 'text',
      status: 'text',
      attributes: 'text',
    },
    { indexes: [['order_ref'], ['date', 'time'], ['status', 'date'], ['step_id']] },
  );
  await addColumn(db, 'studies', 'order_ref', '-> orders?');
  await createIndex(db, 'studies', ['order_ref']);
}

async function createCatalogue(db: Kysely<unknown>): Promise<void> {
  await createTable(db, 'procedures', { id: 'id', code_key: 'text', definition: 'text' }, { unique: [['code_key']] });
  const rows = FIRST_PROCEDURES.map(([code, description, modality, offsets]) => {
    const steps = Object.entries(offsets).map(([step, offsetMinutes]) => ({ description: step, offsetMinutes }));
    return { code_key: code, definition: JSON.stringify({ code, description, modality, steps }) };
  });
  await (db as Kysely<{ procedures: (typeof rows)[number] }>).insertInto('procedures').values(rows).execute();
}

async function createPerformedSteps(db: Kysely<unknown>): Promise<void> {
  await createTable(
    db,
    'performed_steps',
    {
      id: 'id',
      uid: 'text',
      status: 'text',
      sender: 'text',
      date: 'text',
      attributes: 'text',
      warning: 'text',
      destinations: 'text',
    },
    { unique: [['uid']], indexes: [['date']] },
  );
  await createTable(
    db,
    'performed_links',
    { performed_ref: '-> performed_steps', study_uid: 'text', order_ref: '-> orders?', step_ref: '-> steps?' },
    { indexes: [['performed_ref'], ['study_uid'], ['order_ref'], ['step_ref']] },
  );
  await createTable(
    db,
    'performed_objects',
    { performed_ref: '-> performed_steps', series_uid: 'text', uid: 'text' },
    { primary: ['performed_ref', 'series_uid', 'uid'] },
  );
  await createTable(
    db,
    'performed_messages',
    {
      id: 'id',
      performed_ref: '-> performed_steps',
      operation: 'text',
      transfer_syntax: 'text',
      data: 'text',
      received_at: 'text',
    },
    { indexes: [['performed_ref']] },
  );
  await createTable(db, 'mpps_routes', { id: 'id', device_ref: '-> devices', definition: 'text' });
}

/** Where the fields of an order lie in its worklist item. */
import type { Selectable } from 'kysely';
import { parseAttributes } from '../../archive/levels.js';
import type { Code, OrderChange } from '../../contract/schedule.js';
import type { OrdersTable, StepsTable } from '../../db/tables/orders.js';
import { dataset, getItems, getString, isEmpty, type Dataset } from '../../dicom/dataset.js';
import { tagOf, type Keyword } from '../../dicom/dictionary.js';

export type OrderRow = Selectable<OrdersTable>;
export type StepRow = Selectable<StepsTable>;

/** Designators that begin with 99 are private (PS3.3 8.2). */
export const LOCAL_SCHEME = '99PHOTOPEAK';

/** The attributes that have a column, which is then their only home. */
const ORDER_COLUMNS = {
  study_uid: 'StudyInstanceUID',
  accession: 'AccessionNumber',
  procedure_id: 'RequestedProcedureID',
  placer_number: 'PlacerOrderNumberImagingServiceRequest',
  filler_number: 'FillerOrderNumberImagingServiceRequest',
} as const;

const STEP_COLUMNS = {
  step_id: 'ScheduledProcedureStepID',
  date: 'ScheduledProcedureStepStartDate',
  time: 'ScheduledProcedureStepStartTime',
  station: 'ScheduledStationAETitle',
  modality: 'Modality',
} as const;

export type OrderColumns = Record<keyof typeof ORDER_COLUMNS | 'attributes', string>;
export type StepColumns = Record<keyof typeof STEP_COLUMNS | 'attributes', string>;

export function orderDataset(row: OrderColumns): Dataset {
  return join(ORDER_COLUMNS, row);
}

export function stepDataset(row: StepColumns): Dataset {
  return join(STEP_COLUMNS, row);
}

export function orderColumns(order: Dataset): OrderColumns {
  return split(ORDER_COLUMNS, order);
}

export function stepColumns(step: Dataset): StepColumns {
  return split(STEP_COLUMNS, step);
}

/** A field that is emptied gives an attribute of zero length. */
export function fieldsDataset(fields: Omit<OrderChange, 'steps'>): Dataset {
  return dataset({
    AccessionNumber: fields.accession,
    RequestedProcedureDescription: fields.description,
    ReferringPhysicianName: fields.referrer,
    RequestedProcedurePriority: fields.priority,
    ReasonForTheRequestedProcedure: fields.reason,
    RequestedProcedureComments: fields.comments,
    PatientWeight: fields.weightKg,
    PatientSize: fields.heightM,
  });
}

export function codeItem({ value, scheme, meaning }: Code): Dataset {
  return dataset({ CodeValue: value, CodingSchemeDesignator: scheme || LOCAL_SCHEME, CodeMeaning: meaning || value });
}

export function codeOf(source: Dataset, sequence: Keyword): Code | null {
  const [item = {}] = getItems(source, sequence);
  const value = getString(item, 'CodeValue');
  return value
    ? { value, scheme: getString(item, 'CodingSchemeDesignator'), meaning: getString(item, 'CodeMeaning') }
    : null;
}

function join<Column extends string>(
  columns: Record<Column, Keyword>,
  row: Record<NoInfer<Column> | 'attributes', string>,
): Dataset {
  const values = Object.entries<Keyword>(columns).map(([column, keyword]) => [keyword, row[column as Column]] as const);
  return Object.assign(parseAttributes(row.attributes), dataset(Object.fromEntries(values)));
}

function split<Column extends string>(
  columns: Record<Column, Keyword>,
  source: Dataset,
): Record<Column | 'attributes', string> {
  const entries = Object.entries<Keyword>(columns);
  const lifted = new Set(entries.map(([, keyword]) => tagOf(keyword)));
  const rest = Object.entries(source).filter(([tag, value]) => !lifted.has(tag) && !isEmpty(value));
  const values = Object.fromEntries(entries.map(([column, keyword]) => [column, getString(source, keyword).trim()]));
  return { ...(values as Record<Column, string>), attributes: JSON.stringify(Object.fromEntries(rest)) };
}

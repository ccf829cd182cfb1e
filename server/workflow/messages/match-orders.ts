/** Which of our orders a message speaks of. */
import { parseAttributes } from '../../archive/levels.js';
import { holdersOfId } from '../../archive/patients.js';
import type { Db } from '../../db/schema.js';
import type { Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import { codeOf, orderColumns, type OrderRow } from '../orders/attributes.js';
import type { OrderRequest } from './instruction.js';

type Test = (row: OrderRow) => boolean;

const NUMBERS = [
  ['placer_number', 'placer order number'],
  ['filler_number', 'filler order number'],
  ['accession', 'accession number'],
  ['study_uid', 'Study Instance UID'],
] as const;

/** Newest first. One order number can cover several requested procedures, and each is an order here. */
export async function matchOrders(db: Db, request: OrderRequest, patient: Dataset | undefined): Promise<OrderRow[]> {
  const given = orderColumns(request.order);
  const owners = patient && (await holdersOfId(db, patient)).map(({ id }) => id);
  for (const [index, [column, name]] of NUMBERS.entries()) {
    if (!given[column]) continue;
    const rows = await db
      .selectFrom('orders')
      .selectAll()
      .where(column, '=', given[column])
      .orderBy('id', 'desc')
      .execute();
    if (owners && rows.some(({ patient_ref }) => !owners.includes(patient_ref)))
      throw new Fault(
        'conflict',
        `The ${name} is that of another patient's order. Use a new one, or merge the patients first`,
      );
    // An order that has another placer or filler number is another order, whatever else it shares.
    const stronger = NUMBERS.slice(0, Math.min(index, 2));
    const found = rows.filter((row) => !row.unscheduled && stronger.every(([key]) => !row[key] || !given[key]));
    if (found.length > 0) return narrow(found, request);
  }
  return [];
}

function narrow(rows: OrderRow[], { order, action }: OrderRequest): OrderRow[] {
  const given = orderColumns(order);
  const code = codeIn(order);
  const sameId: Test = (row) => row.procedure_id === given.procedure_id;
  const sameStudy: Test = (row) => row.study_uid === given.study_uid;
  const sameAccession: Test = (row) => row.accession === given.accession;
  const sameCode: Test = (row) => code !== '' && codeIn(parseAttributes(row.attributes)) === code;
  // An identifier that we generated contradicts nothing, and a change may bring a new accession number.
  const fitting = rows
    .filter((row) => !given.procedure_id || sameId(row) || row.procedure_id === `RP${row.id}`)
    .filter((row) => !given.accession || sameAccession(row) || /^PP\d{8}$/.test(row.accession) || action === 'change');
  // A new order that nothing ties to a known procedure is a further one, and must not overwrite it.
  if (action === 'create' && code) return fitting.filter((row) => sameId(row) || sameStudy(row) || sameCode(row));
  return [sameId, sameStudy, sameAccession, sameCode].reduce(
    (left, test) => (left.some(test) ? left.filter(test) : left),
    fitting,
  );
}

function codeIn(order: Dataset): string {
  return codeOf(order, 'RequestedProcedureCodeSequence')?.value.toUpperCase() ?? '';
}

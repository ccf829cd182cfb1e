import type { Exam } from '../../contract/schedule.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';
import { getOrder } from '../orders/schedule.js';
import { completenessOf, performedForStudy } from './listing.js';

/** What was ordered for a study, what was performed, and whether all of that has arrived. */
export async function getExam(db: Db, studyId: number): Promise<Exam> {
  const study = await db.selectFrom('studies').select('order_ref').where('id', '=', studyId).executeTakeFirst();
  if (!study) throw new Fault('not-found', 'That study is not in the archive');
  const performedSteps = await performedForStudy(db, studyId);
  const order = study.order_ref === null ? null : await getOrder(db, study.order_ref);
  return { order, performedSteps, completeness: completenessOf(performedSteps) };
}

/** Finding what a new performed step was scheduled as: the simple, append, group and unscheduled cases of IHE. */
import type { Actor } from '../../access/audit.js';
import { parseAttributes, summaryOf } from '../../archive/levels.js';
import { registerPatient } from '../../archive/register.js';
import { AeTitle } from '../../contract/devices.js';
import type { Db } from '../../db/schema.js';
import { dataset, getItems, getString, pick, type Dataset } from '../../dicom/dataset.js';
import { tagOf, type Keyword } from '../../dicom/dictionary.js';
import { nameWords } from '../../dicom/match/names.js';
import { Fault } from '../../errors.js';
import type { StepRow } from '../orders/attributes.js';
import { validDate, validTime } from '../orders/clock.js';
import { createOrder, findOrders, type FoundOrder } from '../orders/orders.js';
import { MAX_ID_LENGTH, readSteps } from '../orders/steps.js';
import { tieEarlierStudies } from '../orders/tie.js';

interface Place {
  orderId?: number;
  stepId?: number;
  warning?: string;
}

/** Resolves with what a person should know about it, which names no patient. */
export async function linkPerformed(db: Db, sender: Actor, id: number, performed: Dataset): Promise<string> {
  const warnings = new Set<string>();
  for (const item of getItems(performed, 'ScheduledStepAttributesSequence')) {
    const { orderId, stepId, warning } =
      (await findScheduled(db, performed, item)) ?? (await recordUnscheduled(db, sender, performed, item));
    const link = {
      performed_ref: id,
      study_uid: getString(item, 'StudyInstanceUID'),
      order_ref: orderId,
      step_ref: stepId,
    };
    await db.insertInto('performed_links').values(link).execute();
    if (orderId) await tieEarlierStudies(db, orderId);
    if (warning) warnings.add(warning);
  }
  return [...warnings].join('. ');
}

async function findScheduled(db: Db, performed: Dataset, item: Dataset): Promise<Place | undefined> {
  const stepId = getString(item, 'ScheduledProcedureStepID');
  const named = await namedOrders(db, item);
  if (named.length === 0) return undefined;
  const own: { order: FoundOrder; steps: StepRow[] }[] = [];
  for (const order of named) {
    const row = await db
      .selectFrom('patients')
      .select('attributes')
      .where('id', '=', order.patientId)
      .executeTakeFirstOrThrow();
    const patient = parseAttributes(row.attributes);
    if (isSamePatient(performed, patient)) own.push({ order, steps: await readSteps(db, order.id) });
  }
  const found = own.find(({ steps }) => steps.some((step) => step.step_id === stepId)) ?? own[0];
  if (!found)
    return {
      warning: `It names order ${named[0]?.accession}, whose patient has another ID, name or birth date. That order was left as it was`,
    };

  const step = chooseStep(found.steps, stepId);
  const warnings = [
    step?.status === 'cancelled' && 'Its step had been cancelled',
    !step && stepId && `Order ${found.order.accession} has no step ${stepId}`,
  ];
  return { orderId: found.order.id, stepId: step?.id, warning: warnings.filter(Boolean).join('. ') };
}

/** A scanner may make up its own Study Instance UID, as it must for a group, and then the other keys have to do. */
async function namedOrders(db: Db, item: Dataset): Promise<FoundOrder[]> {
  const [accession, requestedProcedureId] = [
    getString(item, 'AccessionNumber'),
    getString(item, 'RequestedProcedureID'),
  ];
  const [reference = {}] = getItems(item, 'ReferencedStudySequence');
  const attempts = [
    { studyUid: getString(reference, 'ReferencedSOPInstanceUID') },
    { studyUid: getString(item, 'StudyInstanceUID') },
    { accession, requestedProcedureId },
    { accession },
  ];
  for (const keys of attempts) {
    const orders = await findOrders(db, keys);
    if (orders.length > 0) return orders;
  }
  return [];
}

/** With no ID it may be the processing of an earlier step, and so must not use up a later one. */
function chooseStep(steps: StepRow[], stepId: string): StepRow | undefined {
  const named = stepId ? steps.filter((step) => step.step_id === stepId) : steps;
  const live = named.filter(({ status }) => status !== 'cancelled');
  const choices = live.length > 0 ? live : named;
  return stepId || choices.length === 1 ? choices.at(-1) : undefined;
}

/** What one side leaves out is no difference, but the step has to name somebody. Scanners cut IDs to 16 characters. */
function isSamePatient(performed: Dataset, patient: Dataset): boolean {
  const agree = (keyword: Keyword, same: (theirs: string, ours: string) => boolean): boolean => {
    const [theirs, ours] = [getString(performed, keyword), getString(patient, keyword)];
    return !theirs || !ours || theirs === ours || same(theirs, ours);
  };
  return (
    getString(performed, 'PatientID') + getString(performed, 'PatientName') !== '' &&
    agree('PatientID', (theirs, ours) => theirs === ours.slice(0, MAX_ID_LENGTH)) &&
    agree('IssuerOfPatientID', () => false) &&
    agree('PatientBirthDate', (theirs, ours) => validDate(theirs) === validDate(ours)) &&
    agree('PatientName', couldBeName)
  );
}

/** A name may come back cut, without accents, or with '?' or garbage for what the scanner's character set lacks. */
function couldBeName(theirs: string, ours: string): boolean {
  const isWithin = (part: string, whole: string): boolean =>
    nameWords(part).every((word) => nameWords(whole).join('').includes(word));
  const plain = (name: string): string => name.replace(/\P{ASCII}/gu, '');
  return isWithin(theirs, ours) || (/[a-z]/i.test(theirs) && isWithin(plain(theirs), plain(ours)));
}

/** A patient who is in doubt is not registered here, so that the images still raise their conflict when they come. */
async function recordUnscheduled(db: Db, sender: Actor, performed: Dataset, item: Dataset): Promise<Place> {
  const description = getString(performed, 'PerformedProcedureStepDescription');
  const accession = getString(item, 'AccessionNumber');
  const step = {
    date: validDate(getString(performed, 'PerformedProcedureStepStartDate')),
    time: validTime(getString(performed, 'PerformedProcedureStepStartTime')),
    station: AeTitle.safeParse(getString(performed, 'PerformedStationAETitle')).data,
    modality: getString(performed, 'Modality'),
    description,
    attributes: pick(item, [tagOf('ScheduledProcedureStepID')]),
  };
  try {
    const patientId = await registerPatient(db, summaryOf(performed, 'PATIENT'), 'refuse');
    const orderId = await createOrder(db, sender, patientId, {
      unscheduled: true,
      accession: accession.length > MAX_ID_LENGTH ? '' : accession,
      description: getString(item, 'RequestedProcedureDescription') || description,
      attributes: dataset({
        StudyInstanceUID: getString(item, 'StudyInstanceUID'),
        RequestedProcedureID: getString(item, 'RequestedProcedureID'),
      }),
      steps: [step],
    });
    return { orderId, stepId: (await readSteps(db, orderId))[0]?.id };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return { warning: `It was not put on the schedule. ${error.message}` };
  }
}

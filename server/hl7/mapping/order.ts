/** An order message as requested procedures, mapped as in IHE Scheduled Workflow. docs/hl7.md has the table. */
import { dataset, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import type { OrderRequest, Warn } from '../../workflow/messages/instruction.js';
import { field, freeText, named, repetitions, type Segment } from '../message.js';
import { readMeasures } from './measures.js';
import { groupOrders, numberOf, type Item } from './order-groups.js';
import { readSteps, stepIdOf } from './step.js';
import { LONG, SHORT, coded, identifier, line, paragraphs, spareIdentifier, staffName, stated } from './values.js';

type Action = OrderRequest['action'];

/** ORC-1, table 0119. */
const CONTROLS = new Map<string, Action>([
  ['NW', 'create'],
  ['XO', 'change'],
  ['XX', 'change'],
  ['SC', 'change'],
  ['CA', 'cancel'],
  ['OC', 'cancel'],
  ['DC', 'cancel'],
  ['OD', 'cancel'],
]);
/** ORC-5, table 0038, which says what a change is about. */
const STATUSES = new Map<string, Action>([
  ['CA', 'cancel'],
  ['DC', 'cancel'],
  ['CM', 'complete'],
  ['IP', 'leave'],
]);
/** Table 0027. */
const PRIORITIES = new Map([
  ['S', 'STAT'],
  ['A', 'HIGH'],
  ['P', 'HIGH'],
  ['C', 'HIGH'],
  ['R', 'ROUTINE'],
  ['T', 'MEDIUM'],
]);
const UID = /^(?=.{3,64}$)(0|[1-9]\d*)(\.(0|[1-9]\d*))+$/;
const DEFINITELY_PREGNANT = 3;

export function readOrders(segments: Segment[], warn: Warn): OrderRequest[] {
  const procedures = groupOrders(segments);
  // A patient has one weight, under whichever order it is given.
  const shared = { ...readVisit(segments, warn), ...readMeasures(named(segments, 'OBX'), warn) };
  return procedures.map((items) => {
    const action = actionOf(items[0].orc);
    const order = { ...readNumbers(items, warn), ...readProcedure(items[0], warn) };
    if (action === 'create' || action === 'change')
      return { action, order: { ...shared, ...order, ...readDetails(items, warn) }, steps: readSteps(items, warn) };
    // A flaw in a field that does not matter must not keep a cancelled exam on the worklist.
    return { action, order, steps: items.map((item) => dataset({ ScheduledProcedureStepID: stepIdOf(item, warn) })) };
  });
}

function actionOf(orc: Segment): Action {
  const control = field(orc, 1)().toUpperCase();
  const action = CONTROLS.get(control);
  if (!action)
    throw new Fault('invalid', `ORC-1 must be one of ${[...CONTROLS.keys()].join(', ')}`, { field: 'ORC-1' });
  const status = STATUSES.get(field(orc, 5)().toUpperCase());
  if (action === 'create' && (status === 'cancel' || status === 'complete'))
    throw new Fault('invalid', 'ORC-1 says that the order is new, but ORC-5 that it has ended', { field: 'ORC-5' });
  return action === 'change' && status && (status !== 'leave' || control === 'SC') ? status : action;
}

function readNumbers(items: [Item, ...Item[]], warn: Warn): Dataset {
  const strict = (which: 'placer' | 'filler' | 'accession', max: number): string | undefined => {
    const [text, place] = numberOf(items[0], which);
    return identifier(text, max, place);
  };
  const [procedureId, procedurePlace] = numberOf(items[0], 'procedure');
  const [uid = '', uidPlace] = items.map((item) => numberOf(item, 'study')).find(([text]) => text) ?? [];
  if (uid && !UID.test(uid)) warn(`${uidPlace} is not a valid UID, and was not used`);
  return dataset({
    PlacerOrderNumberImagingServiceRequest: strict('placer', LONG),
    FillerOrderNumberImagingServiceRequest: strict('filler', LONG),
    AccessionNumber: strict('accession', SHORT),
    RequestedProcedureID: spareIdentifier(procedureId, SHORT, procedurePlace, warn),
    StudyInstanceUID: UID.test(uid) ? uid : undefined,
  });
}

function readProcedure({ obr }: Item, warn: Warn): Dataset {
  const { items, meaning } = coded(obr, field(obr, 44)(1) || field(obr, 44)(2) ? 44 : 4, warn);
  return dataset({ RequestedProcedureCodeSequence: items, RequestedProcedureDescription: meaning });
}

function readDetails(items: [Item, ...Item[]], warn: Warn): Dataset {
  const [{ orc, obr, rest }] = items;
  const priority = field(named(rest, 'TQ1')[0], 9)() || field(orc, 7)(6) || field(obr, 27)(6) || field(obr, 5)();
  const words = (position: number): string | undefined =>
    line(stated(obr, position, field(obr, position)(2) || field(obr, position)()), `OBR-${position}`, warn);
  const notes = new Set(items.flatMap((item) => named(item.rest, 'NTE').map((nte) => freeText(nte, 3))));
  return dataset({
    RequestedProcedurePriority: PRIORITIES.get(priority.toUpperCase()),
    RequestingPhysician: staffName(obr, 16, warn) ?? staffName(orc, 12, warn),
    PatientState: words(12),
    MedicalAlerts: line(stated(obr, 13, freeText(obr, 13)), 'OBR-13', warn),
    PatientTransportArrangements: words(30),
    ReasonForTheRequestedProcedure: words(31),
    RequestedProcedureComments: paragraphs([...notes].join('\n'), 'NTE-3', warn),
  });
}

function readVisit(segments: Segment[], warn: Warn): Dataset {
  const [[pid], [pv1]] = [named(segments, 'PID'), named(segments, 'PV1')];
  const location = [1, 2, 3].map((index) => field(pv1, 3)(index)).filter(Boolean);
  return dataset({
    ReferringPhysicianName: staffName(pv1, 8, warn),
    CurrentPatientLocation: line(stated(pv1, 3, location.join(', ')), 'PV1-3', warn),
    AdmissionID:
      spareIdentifier(field(pv1, 19)(), LONG, 'PV1-19', warn) ??
      spareIdentifier(field(pid, 18)(), LONG, 'PID-18', warn),
    PregnancyStatus: repetitions(pv1, 15).some((status) => status() === 'B6') ? DEFINITELY_PREGNANT : undefined,
  });
}

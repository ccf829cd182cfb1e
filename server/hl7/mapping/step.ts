/** The items of a requested procedure as Scheduled Procedure Step Sequence. */
import { fillIn } from '../../archive/levels.js';
import { AeTitle } from '../../contract/devices.js';
import { dataset, getItems, type Dataset } from '../../dicom/dataset.js';
import type { Warn } from '../../workflow/messages/instruction.js';
import type { Moment } from '../../workflow/messages/moments.js';
import { field, named, repetitions } from '../message.js';
import { numberOf, type Item } from './order-groups.js';
import { SHORT, coded, line, localTimestamp, spareIdentifier, staffName } from './values.js';

/** IHE puts a DICOM modality in OBR-24; other senders put a section of table 0074 there. */
const SECTIONS = new Map([
  ['NMS', 'NM'],
  ['NUC', 'NM'],
  ['PET', 'PT'],
  ['NMR', 'MR'],
  ['MRI', 'MR'],
  ['RUS', 'US'],
  ['CUS', 'US'],
  ['BMD', 'BMD'],
]);

/** Items with one step ID are one step with several protocols. */
export function readSteps(items: Item[], warn: Warn): Dataset[] {
  const steps = new Map<string | number, Dataset>();
  for (const [index, item] of items.entries()) {
    const key = numberOf(item, 'step')[0] || index;
    const [earlier = {}, step] = [steps.get(key), readStep(item, warn)];
    const protocols = [earlier, step].flatMap((each) => getItems(each, 'ScheduledProtocolCodeSequence'));
    steps.set(key, {
      ...step,
      ...fillIn(earlier, step),
      ...dataset({ ScheduledProtocolCodeSequence: protocols.length > 0 ? protocols : undefined }),
    });
  }
  return [...steps.values()];
}

export function stepIdOf(item: Item, warn: Warn): string | undefined {
  const [text, place] = numberOf(item, 'step');
  return spareIdentifier(text, SHORT, place, warn);
}

function readStep(item: Item, warn: Warn): Dataset {
  const { obr, ipc } = item;
  const start = startOf(item);
  const protocol = ipc?.fields[6] ? coded(ipc, 6, warn) : coded(obr, 4, warn, 4);
  return dataset({
    ScheduledProcedureStepID: stepIdOf(item, warn),
    ScheduledProcedureStepStartDate: start?.date,
    ScheduledProcedureStepStartTime: start?.time,
    Modality: modalityOf(item, warn),
    ScheduledStationAETitle: stationOf(item, warn),
    ScheduledStationName: line(field(ipc, 7)() || undefined, 'IPC-7', warn, SHORT),
    ScheduledProcedureStepLocation: line(field(ipc, 8)() || undefined, 'IPC-8', warn, SHORT),
    ScheduledProcedureStepDescription: protocol.meaning,
    ScheduledProtocolCodeSequence: protocol.items,
    ScheduledPerformingPhysicianName: staffName(obr, 34, warn, 'NDL') ?? staffName(obr, 34, warn),
  });
}

function startOf({ orc, obr, rest }: Item): Moment | undefined {
  const [place, text] =
    Object.entries({
      'TQ1-7': field(named(rest, 'TQ1')[0], 7)(),
      'ORC-7.4': field(orc, 7)(4),
      'OBR-27.4': field(obr, 27)(4),
      'OBR-36': field(obr, 36)(),
      'OBR-6': field(obr, 6)(),
      'OBR-7': field(obr, 7)(),
    }).find(([, value]) => value) ?? [];
  return place && text ? localTimestamp(text, place) : undefined;
}

function modalityOf({ obr, ipc }: Item, warn: Warn): string | undefined {
  const text = (field(ipc, 5)() || field(obr, 24)()).toUpperCase();
  const modality = SECTIONS.get(text) ?? (field(ipc, 5)() ? /^[A-Z\d_]{2,16}$/ : /^[A-Z]{2}$/).exec(text)?.[0];
  if (text && !modality) warn(`${field(ipc, 5)() ? 'IPC-5' : 'OBR-24'} is not a DICOM modality, and was not used`);
  return modality;
}

function stationOf({ ipc }: Item, warn: Warn): string | undefined {
  const titles = repetitions(ipc, 9)
    .map((title) => title())
    .filter(Boolean);
  const station = titles.find((title) => AeTitle.safeParse(title).success);
  if (titles.length > 0 && !station) warn('IPC-9 is not an AE title of at most 16 characters, and was not used');
  else if (titles.length > 1) warn('IPC-9 names several stations, and the first was used');
  return station;
}

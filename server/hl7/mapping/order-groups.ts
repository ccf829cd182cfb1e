/** Sorts the segments of an order message into requested procedures and their steps. */
import { MAX_STEPS } from '../../contract/schedule.js';
import { Fault } from '../../errors.js';
import { field, named, type Segment } from '../message.js';

/** An ORC and an OBR, which is one step; in an OMI each of its IPC segments is one. */
export interface Item {
  orc: Segment;
  obr?: Segment;
  ipc?: Segment;
  zds?: Segment;
  /** What else follows the ORC, in order. */
  rest: Segment[];
}

const MAX_ITEMS = 200;

/** Each requested procedure as a list of its items. */
export function groupOrders(segments: Segment[]): [Item, ...Item[]][] {
  const items = itemsOf(segments);
  if (items.length === 0) throw new Fault('mismatch', 'An order message needs an ORC segment', { field: 'ORC-1' });
  const procedures: [Item, ...Item[]][] = [];
  for (const item of items) {
    const same = procedures.find((others) => others.every((other) => isSameProcedure(other, item)));
    if (!same) procedures.push([item]);
    else if (same.push(item) > MAX_STEPS) throw new Fault('invalid', `A procedure has at most ${MAX_STEPS} steps`);
  }
  return procedures;
}

/** The first of these fields that has a value, with its name. The ORC and the IPC go before the OBR. */
export function numberOf(
  { orc, obr, ipc, zds }: Item,
  which: 'placer' | 'filler' | 'accession' | 'procedure' | 'step' | 'study',
): [text: string, place: string] {
  const places: [Segment | undefined, number][] = {
    placer: [at(orc, 2), at(obr, 2)],
    filler: [at(orc, 3), at(obr, 3)],
    accession: [at(ipc, 1), at(obr, 18)],
    procedure: [at(ipc, 2), at(obr, 19)],
    study: [at(ipc, 3), at(zds, 1)],
    step: [at(ipc, 4), at(obr, 20)],
  }[which];
  const [segment, position = 0] = places.find((place) => field(...place)()) ?? [];
  return [field(segment, position)(), `${segment?.name}-${position}`];
}

function at(segment: Segment | undefined, position: number): [Segment | undefined, number] {
  return [segment, position];
}

function itemsOf(segments: Segment[]): Item[] {
  const groups: Item[] = [];
  for (const segment of segments) {
    const last = groups.at(-1);
    if (segment.name === 'ORC') groups.push({ orc: segment, rest: [] });
    else if (segment.name === 'ZDS' && last) last.zds = segment;
    else if (segment.name !== 'OBR') last?.rest.push(segment);
    else if (last?.obr) groups.push({ orc: last.orc, obr: segment, rest: named(last.rest, 'TQ1').slice(0, 1) });
    else if (last) last.obr = segment;
  }
  const items = groups.flatMap((group) => {
    const controls = named(group.rest, 'IPC');
    return controls.length > 0 ? controls.map((ipc) => ({ ...group, ipc })) : [group];
  });
  if (items.length > MAX_ITEMS) throw new Fault('invalid', `A message has at most ${MAX_ITEMS} orders and steps`);
  return items;
}

function isSameProcedure(one: Item, other: Item): boolean {
  const both = (which: Parameters<typeof numberOf>[1]): string[] =>
    [one, other].map((item) => numberOf(item, which)[0]);
  const equal = ([first, second]: string[]): boolean => first === second;
  const keys = (['placer', 'filler', 'accession', 'procedure'] as const).map(both);
  // One ZDS may follow the last of a procedure's steps.
  const studies = both('study');
  if (!keys.every(equal) || field(one.orc, 1)() !== field(other.orc, 1)() || !(equal(studies) || studies.includes('')))
    return false;
  const codes = [one, other].map(({ obr }) => field(obr, 44)() || field(obr, 4)());
  return both('procedure').every(Boolean) || studies.every(Boolean) || (equal(codes) && keys.flat().some(Boolean));
}

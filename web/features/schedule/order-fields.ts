/** What an order says besides its patient and steps, as it is typed. */
import type { Order, OrderChange } from '../../../server/contract/schedule.js';
import { RequestError } from '../../api/request-error.js';
import { nameGroups } from '../../format/names.js';

export type OrderTexts = Record<Exclude<keyof OrderChange, 'steps'>, string>;

export const PRIORITY_LABELS: Record<string, string> = {
  '': 'Not given',
  STAT: 'STAT',
  HIGH: 'High',
  ROUTINE: 'Routine',
  MEDIUM: 'Medium',
  LOW: 'Low',
};

export function textsOf(order?: Order): OrderTexts {
  return {
    procedureCode: order?.procedureCode ?? '',
    description: order?.description ?? '',
    accession: order?.accession ?? '',
    priority: order?.priority ?? '',
    referrer: nameGroups(order?.referrer ?? '')[0] ?? '',
    reason: order?.reason ?? '',
    comments: order?.comments ?? '',
    weightKg: String(order?.weightKg ?? ''),
    heightM: String(order?.heightM ?? ''),
  };
}

/** Only what was touched, so that what a RIS has changed meanwhile is not put back. */
export function changeOf(texts: OrderTexts, before: OrderTexts): OrderChange {
  const all: OrderChange = {
    ...texts,
    priority: texts.priority as OrderChange['priority'],
    referrer: texts.referrer.trim().replace(/\s*,\s*/, '^'),
    weightKg: measure(texts.weightKg, 'weightKg', 'Give kilograms, as 72.5'),
    heightM: measure(texts.heightM, 'heightM', 'Give metres, as 1.75'),
  };
  const isTouched = (name: keyof OrderTexts): boolean => texts[name] !== before[name];
  return Object.fromEntries(Object.entries(all).filter(([name]) => isTouched(name as keyof OrderTexts)));
}

function measure(text: string, field: string, advice: string): number | null {
  if (text.trim() === '') return null;
  const value = Number(text.replace(',', '.'));
  if (!Number.isFinite(value) || value <= 0) throw new RequestError(400, advice, field);
  return value;
}

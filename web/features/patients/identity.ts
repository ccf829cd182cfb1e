import type { Patient } from '../../../server/contract/patients.js';
import { formatDate } from '../../format/dates.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';

/** As it is stored, which need not be valid. */
export type Identity = Patient['patient'];

export const NOBODY: Identity = { id: '', issuer: '', name: '', birthDate: '', sex: '' };

export const SEXES: Record<string, string> = { F: 'Female', M: 'Male', O: 'Other' };

/** All but the name, on one line. */
export function identityFacts({ id, issuer, birthDate, sex }: Identity): string {
  return facts(
    id ? `ID ${id}` : 'No ID',
    issuer && `Issuer ${issuer}`,
    birthDate ? `Born ${formatDate(birthDate)}` : 'No birth date',
    sex && `Sex ${sex}`,
  );
}

export function holdingsOf({ studyCount, orderCount }: Patient): string {
  const held = [
    studyCount > 0 && formatCount(studyCount, 'study', 'studies'),
    orderCount > 0 && formatCount(orderCount, 'order'),
  ];
  return held.filter(Boolean).join(' and ') || 'no studies or orders';
}

export function isSameIdentity(one: Identity, other: Identity): boolean {
  return (Object.keys(NOBODY) as (keyof Identity)[]).every((key) => one[key] === other[key]);
}

export function patientHref(id: number): string {
  return `/patients/?patient=${id}`;
}

import type { Demographics } from '../../../server/contract/patients.js';
import { RequestError } from '../../api/request-error.js';
import { formatDate, parseDate, toDicomDate } from '../../format/dates.js';
import { NOBODY, type Identity } from './identity.js';
import { hasTypedDelimiter, joinName, splitName, type NameParts } from './name-parts.js';
import { readTypedDate } from './typed-date.js';

/** What is typed into a patient's form, and what it started from. */
export interface PatientDraft extends Omit<Identity, 'name'> {
  name: NameParts;
  stored: Identity;
}

export function draftOf(stored: Identity = NOBODY): PatientDraft {
  return { ...stored, name: splitName(stored.name), birthDate: formatDate(stored.birthDate), stored };
}

/** A field that nobody has touched comes back exactly as it is stored. */
export function identityOf({ id, issuer, name, birthDate, sex, stored }: PatientDraft): Identity {
  const isDateTouched = birthDate !== formatDate(stored.birthDate);
  return {
    id: id === stored.id ? id : id.trim(),
    issuer: issuer === stored.issuer ? issuer : issuer.trim(),
    name: joinName(name, stored.name),
    birthDate: isDateTouched ? (readTypedDate(birthDate) ?? birthDate.trim()) : stored.birthDate,
    sex,
  };
}

/** For a form's `onSubmit`: what cannot be put as DICOM spells it is thrown, and shows on its field. */
export function demographicsOf(draft: PatientDraft): Demographics {
  const identity = identityOf(draft);
  const { birthDate, sex } = identity;
  const isNewDate = birthDate !== draft.stored.birthDate;
  if (hasTypedDelimiter(draft.name, draft.stored.name))
    refuse('name', 'Put each part of the name in its own box, without ^ or =');
  if (birthDate && !parseDate(birthDate)) refuse('birthDate', 'Give a real date, as 31 Jan 1970 or 1970-01-31');
  if (isNewDate && birthDate > toDicomDate(new Date())) refuse('birthDate', 'The birth date is in the future');
  if (!isSex(sex)) refuse('sex', `DICOM has no sex “${sex}”: choose one from the list`);
  return { ...identity, sex };
}

/** What was received in a form that cannot be saved again, and is still so in the draft. */
export function faultsOf(draft: PatientDraft): string[] {
  const [{ id, name, birthDate, sex }, { stored }] = [identityOf(draft), draft];
  const groups = name.split('=');
  const isMalformed =
    groups.length > 3 ||
    groups.some((group) => group.length > 64 || group.split('^').length > 5) ||
    /[\\\p{Cc}]/u.test(name);
  return [
    id === stored.id && id === '' && 'there is no patient ID',
    name === stored.name && !/[^\s^=]/.test(name) && 'there is no name',
    name === stored.name && isMalformed && 'the name is too long, has too many parts or holds a forbidden character',
    birthDate === stored.birthDate &&
      birthDate !== '' &&
      !parseDate(birthDate) &&
      `the birth date “${birthDate}” is not a valid date`,
    !isSex(sex) && `the sex “${sex}” is not one that DICOM has`,
  ].filter((fault) => fault !== false);
}

function isSex(sex: string): sex is Demographics['sex'] {
  return ['', 'F', 'M', 'O'].includes(sex);
}

function refuse(field: string, message: string): never {
  throw new RequestError(400, message, field);
}

/** PID, MRG and AL1 as DICOM attributes. */
import { dataset, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import type { Warn } from '../../workflow/messages/instruction.js';
import { field, isNull, named, repetitions, type Composite, type Segment } from '../message.js';
import { LONG, SHORT, identifier, line, nameGroup, spareIdentifier, stated, timestamp } from './values.js';

/** Table 0001. "Unknown" says nothing, and so changes nothing. */
const SEXES = new Map([
  ['M', 'M'],
  ['F', 'F'],
  ['O', 'O'],
  ['A', 'O'],
  ['N', 'O'],
  ['U', ''],
]);

/** `segments` are those that go with this PID. */
export function readPatient(pid: Segment, segments: Segment[], warn: Warn): Dataset {
  const address = [1, 2, 3, 4, 5, 6].map((index) => field(pid, 11)(index)).filter(Boolean);
  const phone = field(pid, 13);
  const allergens = named(segments, 'AL1').flatMap(
    (al1) => line(field(al1, 3)(2) || field(al1, 3)(), 'AL1-3', warn) || [],
  );
  return {
    ...identity(patientIdOf(pid), 'PID-3'),
    ...dataset({
      PatientName: nameOf(pid, 5),
      PatientBirthDate: birthDateOf(pid, warn),
      PatientSex: sexOf(pid, warn),
      PatientAddress: line(stated(pid, 11, address.join(', ')), 'PID-11', warn),
      PatientTelephoneNumbers: stated(
        pid,
        13,
        spareIdentifier(phone() || phone(6) + phone(7), SHORT, 'PID-13', warn) ?? '',
      ),
      Allergies:
        allergens.length > 0 ? allergens : named(segments, 'AL1').some((al1) => isNull(al1, 3)) ? '' : undefined,
    }),
  };
}

export function readPriorPatient(mrg: Segment): Dataset {
  return { ...identity(chooseId(mrg, 1) ?? chooseId(mrg, 4), 'MRG-1'), ...dataset({ PatientName: nameOf(mrg, 7) }) };
}

/** Senders from before v2.3.1 may have it in PID-2 alone. */
export function patientIdOf(pid: Segment | undefined): Composite | undefined {
  return chooseId(pid, 3) ?? chooseId(pid, 2);
}

/** A list may begin with a national or insurance number; ours is the medical record number (table 0203). */
function chooseId(segment: Segment | undefined, position: number): Composite | undefined {
  const ids = repetitions(segment, position).filter((id) => id());
  return ids.find((id) => ['MR', 'PI'].includes(id(5))) ?? ids[0];
}

function identity(id: Composite | undefined, place: string): Dataset {
  if (!id) throw new Fault('mismatch', `${place} must hold a Patient ID`, { field: place });
  return dataset({
    PatientID: identifier(id(), LONG, place),
    IssuerOfPatientID: identifier(id(4, 1) || id(4, 2), LONG, `${place}.4`),
  });
}

/** The first name in each of the alphabetic, ideographic and phonetic representations that XPN-8 tells apart. */
function nameOf(segment: Segment, position: number): string | undefined {
  const names = repetitions(segment, position).filter(nameGroup);
  const groups = [['', 'A'], ['I'], ['P']].map((codes) => {
    const name = names.find((each) => codes.includes(each(8)));
    return name && identifier(nameGroup(name), LONG, `${segment.name}-${position}`);
  });
  return groups.join('=').replace(/=+$/, '') || undefined;
}

/** A day of birth is the same in every time zone. */
function birthDateOf(pid: Segment, warn: Warn): string | undefined {
  const text = stated(pid, 7);
  if (!text) return text;
  if (!/^\d{4}(\d\d|\d\d00|0{4,10})?$/.test(text)) return timestamp(text, 'PID-7').date;
  warn('PID-7 is not a whole date, and was not used');
  return undefined;
}

function sexOf(pid: Segment, warn: Warn): string | undefined {
  const text = stated(pid, 8);
  if (!text) return text;
  const sex = SEXES.get(text.toUpperCase());
  if (sex === undefined) warn('PID-8 is none of M, F, O, A, N and U, and was not used');
  return sex || undefined;
}

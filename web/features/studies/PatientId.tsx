import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import { formatDate } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import { SecondLine } from '../../ui/SecondLine.js';

export function PatientId({ patient }: { patient: StudySummary['patient'] }): ReactElement {
  return (
    <>
      <bdi>{patient.id}</bdi>
      <SecondLine>
        {facts(patient.birthDate && `Born ${formatDate(patient.birthDate)}`, patient.sex && `Sex ${patient.sex}`)}
      </SecondLine>
    </>
  );
}

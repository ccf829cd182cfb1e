import { Alert } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Patient } from '../../../server/contract/patients.js';
import { allOf } from '../../format/phrases.js';
import { holdingsOf } from './identity.js';
import { PatientLine } from './PatientLine.js';

export function MergeEffect({ from, into }: { from: Patient; into: Patient }): ReactElement {
  const [goes, stays] = [from.patient, into.patient];
  const details = [
    ['birthDate', 'birth date'],
    ['sex', 'sex'],
  ] as const;
  const named = (test: (key: 'birthDate' | 'sex') => unknown): string =>
    allOf(details.filter(([key]) => test(key)).map(([, words]) => words));
  const gained = named((key) => goes[key] && !stays[key]);
  const disputed = named((key) => goes[key] && stays[key] && goes[key] !== stays[key]);
  return (
    <Alert color={disputed ? 'orange' : 'yellow'}>
      {disputed && (
        <p style={{ margin: '0 0 4px', fontWeight: 600 }}>
          They differ in {disputed}. Make sure that they are one person.
        </p>
      )}
      <PatientLine patient={goes} /> leaves the register. All that they have ({holdingsOf(from)}) passes to{' '}
      <PatientLine patient={stays} />
      {gained && `, who also takes their ${gained}`}. It can be undone.
    </Alert>
  );
}

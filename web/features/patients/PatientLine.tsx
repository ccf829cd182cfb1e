import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { PersonName } from '../../ui/PersonName.js';
import { identityFacts, type Identity } from './identity.js';

/** A whole identity within a sentence or, `stacked`, on two lines. */
export function PatientLine({ patient, stacked }: { patient: Identity; stacked?: boolean }): ReactElement {
  return (
    <>
      <Text span inherit fw={600} c="bright">
        <PersonName name={patient.name} />
      </Text>{' '}
      {stacked ? (
        <Text span size="xs" c="dimmed" display="block">
          {identityFacts(patient)}
        </Text>
      ) : (
        <bdi>({identityFacts(patient)})</bdi>
      )}
    </>
  );
}

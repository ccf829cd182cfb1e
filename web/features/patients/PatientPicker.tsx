import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Patient } from '../../../server/contract/patients.js';
import { patientQueries } from '../../api/patients.js';
import { PersonName } from '../../ui/PersonName.js';
import { holdingsOf, identityFacts } from './identity.js';
import { Picker, type PickerProps } from './Picker.js';
import { SharedIdMark } from './SharedIdMark.js';

type PatientPickerProps = Pick<PickerProps<Patient>, 'value' | 'onChange' | 'exceptId' | 'startText'> & {
  label?: string;
};

export function PatientPicker({ label = 'Patient', ...props }: PatientPickerProps): ReactElement {
  return (
    <Picker
      {...props}
      label={label}
      placeholder="Name or patient ID"
      empty="No patient matches. Try the start of a name or of a patient ID."
      search={(text) => patientQueries.patients({ text, limit: 20, offset: 0 })}
      describe={(patient) => (
        <>
          <Text fw={500} c="bright">
            <PersonName name={patient.patient.name} />
            {patient.sharesId && <SharedIdMark />}
          </Text>
          <Text size="xs" c="dimmed">
            {identityFacts(patient.patient)} · {holdingsOf(patient)}
          </Text>
        </>
      )}
    />
  );
}

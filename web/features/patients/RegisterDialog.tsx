import { useState, type ReactElement } from 'react';
import type { Patient } from '../../../server/contract/patients.js';
import { patientCommands } from '../../api/patients.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { demographicsOf, draftOf } from './draft.js';
import { PatientFields } from './PatientFields.js';

export function RegisterDialog({ onRegistered }: { onRegistered: (patient: Patient) => void }): ReactElement {
  const [draft, setDraft] = useState(() => draftOf());
  return (
    <FormDialog
      title="Register a patient"
      submitLabel="Register"
      done="The patient is in the register."
      width={680}
      onSubmit={() => patientCommands.register(demographicsOf(draft)).then(onRegistered)}
    >
      {(field) => <PatientFields field={field} draft={draft} onChange={setDraft} />}
    </FormDialog>
  );
}

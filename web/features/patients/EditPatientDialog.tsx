import { Alert, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactElement } from 'react';
import { patientCommands, patientQueries } from '../../api/patients.js';
import { allOf } from '../../format/phrases.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { identityChanges } from '../corrections/changes.js';
import { Comparison } from '../corrections/Comparison.js';
import { demographicsOf, draftOf, faultsOf, identityOf } from './draft.js';
import { holdingsOf, isSameIdentity, type Identity } from './identity.js';
import { PatientFields } from './PatientFields.js';

export function EditPatientDialog({ patientId, stored }: { patientId: number; stored: Identity }): ReactElement {
  const [draft, setDraft] = useState(() => draftOf(stored));
  const current = useQuery(patientQueries.patient(patientId));
  const [edited, faults] = [identityOf(draft), faultsOf(draft)];

  async function save(): Promise<void> {
    const demographics = demographicsOf(draft);
    // Every field is sent, so saving over a newer change, such as one by HL7, would quietly take that back.
    const { data } = await current.refetch({ throwOnError: true });
    if (!data || !isSameIdentity(data.patient, stored))
      throw new Error('This patient was changed while the form was open. Cancel, and edit them again.');
    await patientCommands.edit(patientId, demographics);
  }

  return (
    <FormDialog
      title="Edit patient"
      submitLabel="Save changes"
      done="The patient is corrected."
      width={680}
      incomplete={isSameIdentity(edited, stored)}
      onSubmit={save}
    >
      {(field) => (
        <>
          <PatientFields field={field} draft={draft} onChange={setDraft} />
          {faults.length > 0 && (
            <Alert color="yellow">
              As received, {allOf(faults)}. That has to be mended before anything can be saved.
            </Alert>
          )}
          <Comparison titles={['Now', 'After saving']} changes={identityChanges(stored, edited)} />
          <Text c="dimmed">
            This changes the patient in all that they have{current.data && ` (${holdingsOf(current.data)})`}, and can be
            undone. If a study is someone else’s, move that study instead.
          </Text>
        </>
      )}
    </FormDialog>
  );
}

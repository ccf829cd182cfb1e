import { Button } from '@mantine/core';
import { IconArrowsExchange } from '@tabler/icons-react';
import { useState, type ReactElement } from 'react';
import type { Patient } from '../../../server/contract/patients.js';
import { patientCommands } from '../../api/patients.js';
import { Facts } from '../../ui/Facts.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { identityChanges } from '../corrections/changes.js';
import { Comparison } from '../corrections/Comparison.js';
import { holdingsOf } from './identity.js';
import { MergeEffect } from './MergeEffect.js';
import { PatientLine } from './PatientLine.js';
import { PatientPicker } from './PatientPicker.js';

interface MergeDialogProps {
  patient: Patient;
  onMerged: (survivor: Patient) => void;
}

export function MergeDialog({ patient, onMerged }: MergeDialogProps): ReactElement {
  const [other, setOther] = useState<Patient>();
  const [isSwapped, setSwapped] = useState(false);
  const [from, into] = isSwapped ? [other, patient] : [patient, other];

  async function merge(): Promise<void> {
    if (!from || !into) return;
    await patientCommands.merge(from.id, into.id);
    onMerged(into);
  }

  return (
    <FormDialog
      title="Merge two records of one person"
      submitLabel="Merge patients"
      done="The patients are merged."
      width={680}
      incomplete={!other}
      onSubmit={merge}
    >
      {() => (
        <>
          <Facts layout="list" items={{ Patient: <PatientLine patient={patient.patient} /> }} />
          <PatientPicker
            label="Is the same person as"
            value={other}
            onChange={setOther}
            exceptId={patient.id}
            startText={patient.sharesId ? patient.patient.id : ''}
          />
          {from && into && (
            <>
              <Comparison
                titles={['This record goes', 'This record stays']}
                changes={identityChanges(from.patient, into.patient)}
                notes={{ Has: [holdingsOf(from), holdingsOf(into)] }}
              />
              <Button
                variant="default"
                w="fit-content"
                leftSection={<IconArrowsExchange size={15} />}
                onClick={() => setSwapped(!isSwapped)}
              >
                Keep the other record instead
              </Button>
              <MergeEffect from={from} into={into} />
            </>
          )}
        </>
      )}
    </FormDialog>
  );
}

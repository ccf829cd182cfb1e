import { Alert, Radio, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactElement, type ReactNode } from 'react';
import type { Conflict, StudySummary } from '../../../server/contract/archive.js';
import { patientCommands, patientQueries } from '../../api/patients.js';
import { formatCount } from '../../format/numbers.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { Loaded } from '../../ui/Loaded.js';
import { CONFLICT_WORDS } from '../attention/conflict-words.js';
import { holdingsOf } from '../patients/identity.js';
import { MergeEffect } from '../patients/MergeEffect.js';
import { PatientLine } from '../patients/PatientLine.js';
import { identityChanges } from './changes.js';
import { Comparison } from './Comparison.js';
import { useSides, type Side, type SideName } from './conflict-sides.js';
import { studyFacts } from './StudyHeading.js';
import { useFollowStudy } from './use-follow-study.js';

interface ResolveDialogProps {
  conflict: Conflict;
  /** The side that was said to be right, if one has been. */
  side?: SideName;
  /** The study whose page is open. */
  study?: StudySummary;
}

export function ResolveDialog({ conflict, side, study }: ResolveDialogProps): ReactElement {
  const [keep, setKeep] = useState(side);
  const sides = useSides(conflict);
  const follow = useFollowStudy(study);
  async function resolve(): Promise<void> {
    if (keep) await patientCommands.resolve(conflict.id, { keep }).then(follow);
  }
  return (
    <FormDialog
      title={CONFLICT_WORDS[conflict.kind].title}
      submitLabel="Correct the other side"
      done="The conflict is resolved."
      width={680}
      incomplete={!keep || !sides.data}
      onSubmit={resolve}
    >
      {() => (
        <Loaded query={sides}>
          {({ known, received }) => (
            <>
              <Comparison
                titles={['We had', 'Then arrived']}
                changes={identityChanges(known.patient.patient, received.patient.patient)}
                notes={{
                  Study: [known.study ? studyFacts(known.study) : 'None', received.study && studyFacts(received.study)],
                  'Patient has': [holdingsOf(known.patient), holdingsOf(received.patient)],
                }}
              />
              <Radio.Group
                label="Which side is right?"
                value={keep ?? null}
                onChange={(value) => setKeep(value === 'known' ? 'known' : 'received')}
              >
                <Stack gap={6} mt={6}>
                  <Radio
                    value="known"
                    label={
                      <>
                        What we had: <PatientLine patient={known.patient.patient} />
                      </>
                    }
                  />
                  <Radio
                    value="received"
                    label={
                      <>
                        What arrived: <PatientLine patient={received.patient.patient} />
                      </>
                    }
                  />
                </Stack>
              </Radio.Group>
              {keep && (
                <Effect
                  conflict={conflict}
                  right={keep === 'known' ? known : received}
                  wrong={keep === 'known' ? received : known}
                />
              )}
            </>
          )}
        </Loaded>
      )}
    </FormDialog>
  );
}

function Effect({ conflict, right, wrong }: { conflict: Conflict; right: Side; wrong: Side }): ReactElement {
  if (conflict.kind === 'study-under-two-patients' && wrong.study) {
    return (
      <Alert color="yellow">
        The part of this study ({formatCount(wrong.study.instanceCount, 'object')}) that is under{' '}
        <PatientLine patient={wrong.patient.patient} /> moves to <PatientLine patient={right.patient.patient} />.{' '}
        <LeftOrder studyId={wrong.study.id} /> No other study changes. It can be undone.
      </Alert>
    );
  }
  return (
    <>
      <MergeEffect from={wrong.patient} into={right.patient} />
      <Text c="dimmed">
        If they are two people, cancel, and edit the patient whose ID is wrong or move their study.
      </Text>
    </>
  );
}

function LeftOrder({ studyId }: { studyId: number }): ReactNode {
  const order = useQuery(patientQueries.exam(studyId)).data?.order;
  return (
    order && `It leaves order ${order.accession}${order.studies.length > 1 ? '' : ', which goes back on the worklist'}.`
  );
}

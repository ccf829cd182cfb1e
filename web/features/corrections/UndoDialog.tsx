import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Correction } from '../../../server/contract/patients.js';
import { patientCommands } from '../../api/patients.js';
import { formatInstant } from '../../format/dates.js';
import { Facts } from '../../ui/Facts.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { fullChanges, KIND_WORDS } from './changes.js';
import { Comparison } from './Comparison.js';
import { useFollowStudy } from './use-follow-study.js';

const EFFECTS: Record<Correction['kind'], string> = {
  patient: 'The patient gets the earlier details back, in all their studies and orders.',
  merge: 'They become two patients again, each with the studies and orders that they had.',
  study: 'The study gets its earlier values back.',
  move: 'The study goes back to the patient and the order that it had.',
};

interface UndoDialogProps {
  correction: Correction;
  /** The study whose page is open. */
  study?: StudySummary;
}

export function UndoDialog({ correction, study }: UndoDialogProps): ReactElement {
  const follow = useFollowStudy(study);
  const { id, kind, actor, at, studyUids } = correction;
  const reversed = fullChanges(correction).map(({ keyword, before, after }) => ({
    keyword,
    before: after,
    after: before,
  }));
  return (
    <FormDialog
      danger
      title={`Undo correction ${id}?`}
      submitLabel="Undo correction"
      done="The correction is undone."
      width={640}
      onSubmit={() => patientCommands.undo(id).then(follow)}
    >
      {() => (
        <>
          <Text>
            {KIND_WORDS[kind]} by <bdi>{actor}</bdi> on {formatInstant(at)}.
          </Text>
          {(kind === 'study' || kind === 'move') && <Facts items={{ 'Study UID': studyUids[0] }} />}
          <Comparison titles={['As corrected', 'After undoing']} changes={reversed} />
          <Text c="dimmed">{EFFECTS[kind]}</Text>
        </>
      )}
    </FormDialog>
  );
}

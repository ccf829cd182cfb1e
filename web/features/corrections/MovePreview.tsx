import { Alert, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Order } from '../../../server/contract/schedule.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import type { Identity } from '../patients/identity.js';
import { differs, identityChanges } from './changes.js';
import { Comparison } from './Comparison.js';

interface MovePreviewProps {
  study: StudySummary;
  target: Identity;
  leaves: Order | null;
  joins: Order | undefined;
}

export function MovePreview({ study, target, leaves, joins }: MovePreviewProps): ReactElement {
  // A study takes these from the order that it joins, and loses them with the one that it leaves.
  const request = [
    { keyword: 'AccessionNumber', before: study.accession, after: joins?.accession ?? '' },
    { keyword: 'ReferringPhysicianName', before: study.referrer, after: joins?.referrer ?? '' },
  ].filter((change) => (joins ?? leaves) && differs(change));
  const isOtherPatient = joins?.patientId !== study.patientId;
  const measures = facts(
    study.weightKg !== null && `${study.weightKg} kg`,
    study.heightM !== null && `${study.heightM} m`,
  );
  return (
    <>
      <Comparison
        titles={['Now', 'After the move']}
        changes={[...identityChanges(study.patient, target), ...request]}
      />
      {joins && joins.studies.length > 0 && (
        <Alert color="yellow">That order already has {formatCount(joins.studies.length, 'study', 'studies')}.</Alert>
      )}
      {isOtherPatient && measures && (
        <Alert color="yellow">
          The study keeps its recorded {measures}. SUV depends on that, so edit the study if it was the other patient’s.
        </Alert>
      )}
      <Text c="dimmed">
        Only this study moves.{' '}
        {leaves &&
          `It leaves order ${leaves.accession}${leaves.studies.length > 1 ? '' : ', which goes back on the worklist'}. `}
        Copies that were already sent elsewhere do not change. It can be undone.
      </Text>
    </>
  );
}

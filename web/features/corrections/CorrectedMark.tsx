import { Button } from '@mantine/core';
import { IconHistory } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import { patientQueries } from '../../api/patients.js';
import { useDialogs } from '../../ui/dialogs.js';
import { StudyCorrectionsDialog } from './StudyCorrectionsDialog.js';

/** Tells every reader that a study no longer says what its device sent. */
export function CorrectedMark({ study }: { study: StudySummary }): ReactNode {
  const dialogs = useDialogs();
  const { data } = useQuery(patientQueries.corrections({ limit: 50, offset: 0, studyUid: study.uid }));
  if (!data?.items.some(({ undoneAt }) => !undoneAt)) return null;
  return (
    <Button
      variant="light"
      size="compact-xs"
      flex="none"
      leftSection={<IconHistory size={13} />}
      onClick={() => dialogs.open(<StudyCorrectionsDialog study={study} />)}
    >
      Has corrections
    </Button>
  );
}

import { Stack } from '@mantine/core';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import { Dialog } from '../../ui/dialogs.js';
import { Panel } from '../../ui/Panel.js';
import { Corrections } from './Corrections.js';
import { StudyHeading } from './StudyHeading.js';

export function StudyCorrectionsDialog({ study }: { study: StudySummary }): ReactElement {
  return (
    <Dialog title="Corrections of this study" width={1100}>
      <Stack gap="sm">
        <StudyHeading study={study} />
        <Panel>
          <Corrections study={study} />
        </Panel>
      </Stack>
    </Dialog>
  );
}

import { NativeSelect } from '@mantine/core';
import type { ReactElement } from 'react';
import type { StudyDetail } from '../../../server/contract/archive.js';
import { commands } from '../../api/commands.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { peerChoices } from '../devices/peers.js';
import { WithPeers } from '../devices/WithPeers.js';
import { TargetFacts } from './TargetFacts.js';

const TITLE = 'Request commitment';

export function CommitDialog({ study }: { study: StudyDetail }): ReactElement {
  return (
    <WithPeers title={TITLE} only={({ canCommit }) => canCommit}>
      {(peers) => (
        <FormDialog
          title={TITLE}
          submitLabel="Request"
          onSubmit={({ text }) => commands.askToCommit(Number(text('deviceId')), { part: { studyId: study.id } })}
        >
          {(field) => (
            <>
              <TargetFacts study={study} />
              <NativeSelect
                {...field('deviceId')}
                label="Archive"
                description="It is asked to promise that it keeps the study. No images are sent, so it must have them already."
                data={peerChoices(peers)}
                data-autofocus
              />
            </>
          )}
        </FormDialog>
      )}
    </WithPeers>
  );
}

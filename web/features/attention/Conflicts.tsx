import { Anchor, Button, Group, Stack, Text } from '@mantine/core';
import { IconCircleCheck } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import type { ReactElement } from 'react';
import type { Conflict } from '../../../server/contract/archive.js';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import { formatInstant } from '../../format/dates.js';
import type { Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { Facts } from '../../ui/Facts.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { useUrlPaging } from '../../ui/use-url-state.js';
import { isBetweenPatients, type SideName } from '../corrections/conflict-sides.js';
import { ConflictText } from '../corrections/ConflictText.js';
import { LatestDemographics } from '../corrections/LatestDemographics.js';
import { ResolveDialog } from '../corrections/ResolveDialog.js';
import { useHasRole } from '../session/user.js';
import { studyHref } from '../studies/links.js';
import { CONFLICT_WORDS } from './conflict-words.js';

const KEEP_BOTH = 'Keep both as they are';

export function Conflicts(): ReactElement {
  const dialogs = useDialogs();
  const isAdmin = useHasRole('admin');
  const paging = useUrlPaging(50);
  const conflicts = useQuery(queries.conflicts(paging.page));

  const columns: Column<Conflict>[] = [
    { title: 'Conflict', kind: 'prose', cell: (conflict) => <Summary conflict={conflict} /> },
    {
      title: 'We had',
      kind: 'prose',
      cell: (conflict) => <Side conflict={conflict} side="known" />,
    },
    {
      title: 'Then arrived',
      kind: 'prose',
      cell: (conflict) => <Side conflict={conflict} side="received" />,
    },
    { title: 'When', width: 150, cell: ({ createdAt }) => formatInstant(createdAt) },
    {
      title: 'Decision',
      width: 185,
      kind: 'actions',
      cell: (conflict) => (
        <Button variant="default" onClick={() => dialogs.open(<KeepBothDialog conflict={conflict} />)}>
          {KEEP_BOTH}
        </Button>
      ),
    },
  ];

  return (
    <>
      {isAdmin && <LatestDemographics />}
      <Panel fill title="Conflicts" hint="Both sides are stored and nothing was merged. Check which is right.">
        <PagedTable
          label="Conflicts"
          query={conflicts}
          paging={paging}
          columns={columns}
          empty={
            <Empty
              icon={IconCircleCheck}
              title="No conflicts"
              hint="There is nothing to do. An arrival that contradicts a known patient, study or series will be listed here."
            />
          }
        />
      </Panel>
    </>
  );
}

function Summary({ conflict: { kind, subject } }: { conflict: Conflict }): ReactElement {
  return (
    <>
      <Text fw={500}>{CONFLICT_WORDS[kind].title}</Text>
      <Text size="xs" c="dimmed">
        {CONFLICT_WORDS[kind].subject} <bdi>{subject}</bdi>
      </Text>
    </>
  );
}

function Side({ conflict, side }: { conflict: Conflict; side: SideName }): ReactElement {
  const dialogs = useDialogs();
  const studyId = side === 'known' ? conflict.otherStudyId : conflict.studyId;
  return (
    <>
      <ConflictText text={conflict[side]} stacked />
      <Group gap="sm" mt={4}>
        {isBetweenPatients(conflict) && (
          <Button
            variant="default"
            size="compact-xs"
            onClick={() => dialogs.open(<ResolveDialog conflict={conflict} side={side} />)}
          >
            This side is right
          </Button>
        )}
        {studyId !== null && (
          <Anchor component={Link} href={studyHref(studyId)} prefetch={false} size="xs">
            Open this study
          </Anchor>
        )}
      </Group>
    </>
  );
}

function KeepBothDialog({ conflict }: { conflict: Conflict }): ReactElement {
  return (
    <FormDialog
      title={`${KEEP_BOTH}?`}
      submitLabel="Keep both"
      done="Both are kept."
      onSubmit={() => commands.dismissConflict(conflict.id)}
    >
      {() => (
        <Stack gap="sm">
          <Facts
            layout="list"
            items={{
              'We had': <ConflictText text={conflict.known} />,
              'Then arrived': <ConflictText text={conflict.received} />,
            }}
          />
          <Text>Everything stays stored as it is. The warning goes, and cannot be brought back.</Text>
        </Stack>
      )}
    </FormDialog>
  );
}

'use client';
import { Button, SegmentedControl } from '@mantine/core';
import { IconTransfer } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { queries } from '../../api/queries.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { Page } from '../../ui/Page.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { useUrlPaging, useUrlState } from '../../ui/use-url-state.js';
import { useHasRole } from '../session/user.js';
import { JOB_ACTIONS, JOB_COLUMNS } from './columns.js';
import { JobDialog } from './JobDialog.js';

const FILTERS = [
  { value: 'active', label: 'Waiting or running' },
  { value: 'failed', label: 'Failed' },
  { value: 'done', label: 'Done' },
  { value: 'cancelled', label: 'Cancelled' },
] as const;

export function JobsPage(): ReactElement {
  const dialogs = useDialogs();
  const canAct = useHasRole('technologist');
  const [{ state }, setUrl] = useUrlState('state');
  const filter = FILTERS.find(({ value }) => value === state);
  const paging = useUrlPaging(50);
  const jobs = useQuery({
    ...queries.jobs({ ...paging.page, state: filter?.value }),
    placeholderData: keepPreviousData,
  });

  const tools = (
    <SegmentedControl
      size="xs"
      aria-label="State"
      data={[{ value: 'all', label: 'All' }, ...FILTERS]}
      value={filter?.value ?? 'all'}
      onChange={(value) => setUrl({ state: value === 'all' ? '' : value })}
    />
  );
  const empty = filter ? (
    <Empty
      icon={IconTransfer}
      title={`No job is ${filter.label.toLowerCase()}`}
      hint="Choose another state, or show them all."
    >
      <Button variant="default" onClick={() => setUrl({ state: '' })}>
        Show all jobs
      </Button>
    </Empty>
  ) : (
    <Empty
      icon={IconTransfer}
      title="No jobs yet"
      hint={
        canAct
          ? 'Send a study from its page, or fetch one with Remote search, and follow it here.'
          : 'Come back when a study is being sent to another system or fetched from one.'
      }
    />
  );

  return (
    <Page title="Jobs">
      <Panel fill tools={tools}>
        <PagedTable
          label="Jobs"
          query={jobs}
          paging={paging}
          columns={canAct ? [...JOB_COLUMNS, JOB_ACTIONS] : JOB_COLUMNS}
          onOpen={(job) => dialogs.open(<JobDialog job={job} />)}
          empty={jobs.isPlaceholderData ? null : empty}
          note="↑ ↓ choose a job · Enter shows its details · A failed job is counted until it is retried or dismissed"
        />
      </Panel>
    </Page>
  );
}

'use client';
import { Button } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconListSearch } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import { queries } from '../../api/queries.js';
import { focusTable } from '../../ui/DataTable.js';
import { Empty } from '../../ui/Empty.js';
import { isPageKey } from '../../ui/keys.js';
import { Page } from '../../ui/Page.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { useToday } from '../../ui/use-today.js';
import { useUrlPaging, useUrlState } from '../../ui/use-url-state.js';
import { useHasRole } from '../session/user.js';
import { DropTarget } from '../upload/DropTarget.js';
import { UploadButtons } from '../upload/UploadButtons.js';
import { STUDY_COLUMNS } from './columns.js';
import { EmptyArchive } from './EmptyArchive.js';
import { FILTER_NAMES, isFiltered, NO_FILTERS, toStudyQuery } from './filters.js';
import { openViewer, studyHref } from './links.js';
import { StudyFilters } from './StudyFilters.js';
import { useArrivals } from './use-arrivals.js';

export function StudiesPage(): ReactElement {
  const router = useRouter();
  const canUpload = useHasRole('technologist');
  const [filters, setFilters] = useUrlState(...FILTER_NAMES);
  const paging = useUrlPaging(50);
  const search = toStudyQuery(filters, paging.page, useToday());
  const studies = useQuery({ ...queries.studies(search), placeholderData: keepPreviousData });
  const isSettled = studies.isFetchedAfterMount && !studies.isPlaceholderData;
  // Later pages gain rows that are merely pushed down from the first.
  const hasArrived = useArrivals(
    JSON.stringify(search),
    isSettled && search.offset === 0 ? studies.data?.items : undefined,
  );

  useWindowEvent('keydown', (event) => {
    if (event.key !== 'ArrowDown' || !isPageKey(event)) return;
    event.preventDefault();
    focusTable();
  });

  const noMatch = (
    <Empty
      icon={IconListSearch}
      title="No study matches"
      hint="The search matches the start of a name, a patient ID or an accession number. Try fewer letters or a wider range of dates."
    >
      <Button variant="default" onClick={() => setFilters(NO_FILTERS)}>
        Show all studies
      </Button>
    </Empty>
  );

  return (
    <Page title="Studies" actions={canUpload && <UploadButtons />}>
      <Panel fill tools={<StudyFilters filters={filters} onChange={setFilters} />}>
        <PagedTable
          key={JSON.stringify(filters)}
          label="Studies"
          query={studies}
          paging={paging}
          columns={STUDY_COLUMNS}
          onOpen={({ id }) => router.push(studyHref(id))}
          shortcuts={{ v: ({ id }) => openViewer(id) }}
          isHighlighted={hasArrived}
          empty={studies.isPlaceholderData ? null : isFiltered(filters) ? noMatch : <EmptyArchive />}
          note="↑ ↓ choose a study · Enter opens it · V opens the viewer"
        />
      </Panel>
      {canUpload && <DropTarget />}
    </Page>
  );
}

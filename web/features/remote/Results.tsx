import { Alert, Group, Loader, Text } from '@mantine/core';
import { IconListSearch } from '@tabler/icons-react';
import { useQueries, type UseQueryResult } from '@tanstack/react-query';
import { useState, type ReactElement } from 'react';
import type { Page } from '../../../server/contract/common.js';
import type { Peer, RemoteStudy } from '../../../server/contract/network.js';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import { formatCount } from '../../format/numbers.js';
import { DataTable } from '../../ui/DataTable.js';
import { Empty } from '../../ui/Empty.js';
import classes from '../../ui/layout.module.css';
import { Loaded } from '../../ui/Loaded.js';
import { useAction } from '../../ui/use-action.js';
import { remoteColumns } from './columns.js';
import { toRows, type Row } from './rows.js';

interface ResultsProps {
  peer: Peer;
  studies: UseQueryResult<Page<RemoteStudy>>;
  /** The job that fetches each row, by the row's key. */
  fetches: Record<string, number>;
  onStarted: (key: string, jobId: number) => void;
}

export function Results({ peer, studies, fetches, onStarted }: ResultsProps): ReactElement {
  const [unfolded, setUnfolded] = useState<string[]>([]);
  const answers = useQueries({ queries: unfolded.map((uid) => queries.remoteSeries(peer.id, uid)) });
  const { mutate: fetchRow } = useAction(async ({ key, study, series, note }: Row) => {
    if (note) return;
    const { jobId } = await commands.fetchFrom(peer.id, { studyUid: study.uid, seriesUid: series?.uid });
    onStarted(key, jobId);
  });

  function toggle({ study: { uid }, series, note, isUnfolded }: Row): void {
    if (!series && !note) setUnfolded(isUnfolded ? unfolded.filter((other) => other !== uid) : [...unfolded, uid]);
  }

  if (studies.isFetching) {
    return (
      <Group m="auto" gap="xs" role="status">
        <Loader size="xs" color="gray" />
        <Text c="dimmed">Searching {peer.aeTitle}…</Text>
      </Group>
    );
  }
  const empty = (
    <Empty
      icon={IconListSearch}
      title={`No study in ${peer.aeTitle} matches`}
      hint="An ID or accession number must be whole, or end in *. Some archives mind the case of a name. Try fewer letters or wider dates."
    />
  );
  return (
    <Loaded query={studies}>
      {({ items, more }) => (
        <>
          {more && (
            <Alert color="yellow" radius={0} flex="none">
              <b>This list is cut short.</b> {peer.aeTitle} has more matches than the {items.length} shown, and the
              newest may be missing. Narrow the search by name, ID or date.
            </Alert>
          )}
          <DataTable
            label="Remote studies"
            rows={toRows(peer.id, items, new Map(unfolded.map((uid, index) => [uid, answers[index]])))}
            columns={remoteColumns(fetches, fetchRow)}
            keyOf={({ key }) => key}
            onOpen={toggle}
            shortcuts={{ f: (row) => fetchRow(row) }}
            empty={empty}
          />
          {items.length > 0 && (
            <Group className={classes.foot} justify="space-between" fz="xs" c="dimmed">
              <span>↑ ↓ choose a row · Enter shows a study’s series · F fetches</span>
              <span>
                {more && 'More than '}
                {formatCount(items.length, 'study', 'studies')} in {peer.aeTitle}
              </span>
            </Group>
          )}
        </>
      )}
    </Loaded>
  );
}

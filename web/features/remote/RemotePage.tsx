'use client';
import { IconWorldSearch } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactElement } from 'react';
import type { Peer } from '../../../server/contract/network.js';
import { queries } from '../../api/queries.js';
import { Empty } from '../../ui/Empty.js';
import { Loaded } from '../../ui/Loaded.js';
import { Page } from '../../ui/Page.js';
import { Panel } from '../../ui/Panel.js';
import { useToday } from '../../ui/use-today.js';
import { useUrlState } from '../../ui/use-url-state.js';
import { NoPeers } from '../devices/NoPeers.js';
import { Results } from './Results.js';
import { SEARCH_NAMES, toRemoteQuery, type Search } from './search.js';
import { SearchForm } from './SearchForm.js';

export function RemotePage(): ReactElement {
  const peers = useQuery(queries.peers());
  return (
    <Page title="Remote search">
      <Loaded query={peers}>
        {(list) =>
          list.length > 0 ? (
            <RemoteSearch peers={list} />
          ) : (
            <Panel fill>
              <NoPeers title="No archive to search" />
            </Panel>
          )
        }
      </Loaded>
    </Page>
  );
}

function RemoteSearch({ peers }: { peers: Peer[] }): ReactElement {
  const [search, setSearch] = useUrlState(...SEARCH_NAMES);
  const [fetches, setFetches] = useState<Record<string, number>>({});
  const peer = peers.find(({ id }) => String(id) === search.archive);
  const asked = toRemoteQuery(search, useToday());
  const studies = useQuery({ ...queries.remoteStudies(peer?.id ?? 0, asked), enabled: peer !== undefined });

  function onSearch(next: Search): void {
    if (SEARCH_NAMES.every((name) => next[name] === search[name])) void studies.refetch();
    else setSearch(next);
  }

  return (
    <Panel fill tools={<SearchForm peers={peers} initial={search} onSearch={onSearch} />}>
      {peer ? (
        <Results
          key={JSON.stringify(search)}
          peer={peer}
          studies={studies}
          fetches={fetches}
          onStarted={(key, jobId) => setFetches((before) => ({ ...before, [key]: jobId }))}
        />
      ) : (
        <Empty
          icon={IconWorldSearch}
          title="Search another archive"
          hint="Choose the archive, give the start of a name, a whole patient ID or accession number, or a date, and press Enter."
        />
      )}
    </Panel>
  );
}

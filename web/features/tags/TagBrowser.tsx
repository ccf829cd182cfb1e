import { Button, Group } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useRef, useState, type ReactElement } from 'react';
import type { InstanceSummary } from '../../../server/contract/archive.js';
import { queries } from '../../api/queries.js';
import { Loaded } from '../../ui/Loaded.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { TagTree } from './TagTree.js';

/** The filter stays from one instance to the next, for following an attribute through a series. */
export function TagBrowser({ instance }: { instance: InstanceSummary }): ReactElement {
  const tags = useQuery(queries.tags(instance));
  const tree = useRef<HTMLDivElement>(null);
  const [filter, setFilter] = useState('');
  const [folded, setFolded] = useState(false);
  return (
    <>
      <Group gap="xs" px="sm" py={8} justify="space-between" wrap="nowrap">
        <SearchBox
          label="Filter tags"
          placeholder="Tag, name, value or private creator"
          value={filter}
          onChange={setFilter}
          onArrowDown={() => tree.current?.focus()}
        />
        <Button variant="subtle" color="gray" flex="none" disabled={filter !== ''} onClick={() => setFolded(!folded)}>
          {folded ? 'Unfold sequences' : 'Fold sequences'}
        </Button>
      </Group>
      <Loaded query={tags}>
        {(rows) => (
          <TagTree
            key={`${instance.id} ${instance.receivedAt} ${folded} ${filter}`}
            ref={tree}
            rows={rows}
            filter={filter}
            folded={folded && filter === ''}
          />
        )}
      </Loaded>
    </>
  );
}

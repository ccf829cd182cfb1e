import { Tabs } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { useUrlState } from './use-url-state.js';

export interface PageTab {
  /** Kept in the address as `tab`. */
  id: string;
  label: string;
  badge?: ReactNode;
  content: ReactNode;
}

/** Only the chosen tab is mounted, so the others ask nothing of the server. */
export function PageTabs({ tabs }: { tabs: PageTab[] }): ReactElement {
  const [{ tab }, setUrl] = useUrlState('tab');
  const chosen = tabs.find(({ id }) => id === tab) ?? tabs[0];
  const column = { display: 'flex', flexDirection: 'column', flex: '1 1 0', minHeight: 0, gap: 10 } as const;
  return (
    <Tabs value={chosen?.id} onChange={(id) => setUrl({ tab: id ?? '' })} style={column}>
      <Tabs.List>
        {tabs.map(({ id, label, badge }) => (
          <Tabs.Tab key={id} value={id} rightSection={badge}>
            {label}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {chosen && (
        <Tabs.Panel key={chosen.id} value={chosen.id} style={{ ...column, overflow: 'auto' }}>
          {chosen.content}
        </Tabs.Panel>
      )}
    </Tabs>
  );
}

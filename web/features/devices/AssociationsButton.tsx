import { IconHistory } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { IconButton } from '../../ui/IconButton.js';
import { useUrlState } from '../../ui/use-url-state.js';

export function AssociationsButton({ aeTitle }: { aeTitle: string }): ReactElement {
  const [, setUrl] = useUrlState('tab', 'peer');
  return (
    <IconButton
      icon={IconHistory}
      label="Show its associations"
      onClick={() => setUrl({ tab: 'associations', peer: aeTitle })}
    />
  );
}

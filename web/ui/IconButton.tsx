import { ActionIcon, Tooltip } from '@mantine/core';
import type { TablerIcon } from '@tabler/icons-react';
import type { ReactElement } from 'react';

type IconButtonProps = { icon: TablerIcon; label: string; tabIndex?: number } & (
  { onClick: () => void } | { download: string }
);

export function IconButton({ icon: Icon, label, tabIndex, ...action }: IconButtonProps): ReactElement {
  const look = {
    variant: 'subtle',
    color: 'gray',
    size: 26,
    tabIndex,
    'aria-label': label,
    children: <Icon size={16} />,
  };
  return (
    <Tooltip label={label}>
      {'download' in action ? (
        <ActionIcon {...look} component="a" href={action.download} download />
      ) : (
        <ActionIcon {...look} onClick={action.onClick} />
      )}
    </Tooltip>
  );
}

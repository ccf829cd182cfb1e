import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { TagRow } from '../../../server/contract/archive.js';
import classes from './tags.module.css';

export const ROW_HEIGHT_PX = 24;

/** Deeper rows are indented no further, so that their names stay in view. */
const MOST_INDENTS = 10;

interface TagLineProps {
  id: string;
  row: TagRow;
  chosen: boolean;
  /** Undefined when it contains nothing. */
  expanded: boolean | undefined;
  onClick: () => void;
}

export function TagLine({ id, row, chosen, expanded, onClick }: TagLineProps): ReactElement {
  const Chevron = expanded ? IconChevronDown : IconChevronRight;
  return (
    <div
      id={id}
      className={classes.line}
      style={{ height: ROW_HEIGHT_PX }}
      role="treeitem"
      aria-level={row.depth + 1}
      aria-selected={chosen}
      aria-expanded={expanded}
      onClick={onClick}
    >
      <span className={classes.name} style={{ paddingLeft: Math.min(row.depth, MOST_INDENTS) * 10 }}>
        <span className={classes.chevron}>{expanded !== undefined && <Chevron size={12} />}</span>
        {row.tag && <span className={classes.code}>{row.tag} </span>}
        <span data-private={row.creator !== undefined || undefined}>{row.name}</span>
        {row.creator && <span className={classes.creator}> {row.creator}</span>}
      </span>
      <span className={classes.code}>{row.vr}</span>
      <span>
        <bdi>{row.value}</bdi>
      </span>
    </div>
  );
}

import { IconListSearch } from '@tabler/icons-react';
import { useMemo, useState, type KeyboardEvent, type ReactElement, type Ref } from 'react';
import type { TagRow } from '../../../server/contract/archive.js';
import { formatCount, formatNumber } from '../../format/numbers.js';
import { Empty } from '../../ui/Empty.js';
import { Facts } from '../../ui/Facts.js';
import { VirtualList } from '../../ui/VirtualList.js';
import { ROW_HEIGHT_PX, TagLine } from './TagLine.js';
import classes from './tags.module.css';
import { hasChildren, matchingRows, unfoldedRows } from './visible-rows.js';

const STEPS: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 15,
  PageUp: -15,
  End: Infinity,
  Home: -Infinity,
};

interface TagTreeProps {
  rows: TagRow[];
  filter: string;
  /** Whether sequences start folded. */
  folded: boolean;
  ref: Ref<HTMLDivElement>;
}

export function TagTree({ rows, filter, folded, ref }: TagTreeProps): ReactElement {
  const [toggled, setToggled] = useState<ReadonlySet<number>>(new Set());
  const [chosen, setChosen] = useState(-1);
  const matching = useMemo(() => matchingRows(rows, filter), [rows, filter]);
  const isFolded = (index: number): boolean => (folded && rows[index]?.vr === 'SQ') !== toggled.has(index);
  const shown = unfoldedRows(rows, matching, isFolded);
  const position = shown.indexOf(chosen);
  const row = rows[chosen];

  function toggle(index: number): void {
    const next = new Set(toggled);
    if (!next.delete(index)) next.add(index);
    if (hasChildren(rows, index)) setToggled(next);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    if (step) setChosen(shown[Math.max(0, Math.min(shown.length - 1, position + step))] ?? -1);
    else if (row && event.key === (isFolded(chosen) ? 'ArrowRight' : 'ArrowLeft')) toggle(chosen);
    else return;
    event.preventDefault();
  }

  if (shown.length === 0) {
    return (
      <Empty
        icon={IconListSearch}
        title="No tag matches"
        hint="Try part of a name or a value, or a tag such as 0010,0020."
      />
    );
  }
  return (
    <>
      <VirtualList
        ref={ref}
        className={classes.tree}
        role="tree"
        aria-label="Tags"
        aria-activedescendant={row && `tag-${chosen}`}
        rows={shown}
        rowHeightPx={ROW_HEIGHT_PX}
        reveal={position < 0 ? undefined : position}
        onKeyDown={onKeyDown}
      >
        {(index) => (
          <TagLine
            key={index}
            id={`tag-${index}`}
            row={rows[index] as TagRow}
            chosen={index === chosen}
            expanded={hasChildren(rows, index) ? !isFolded(index) : undefined}
            onClick={() => {
              setChosen(index);
              toggle(index);
            }}
          />
        )}
      </VirtualList>
      <div className={classes.detail}>
        {row ? (
          <Facts items={{ [row.tag || 'Row']: row.name || 'Unnamed', Creator: row.creator, Value: row.value }} />
        ) : (
          `${filter && `${formatNumber(shown.length)} of `}${formatCount(rows.length, 'row')}. Choose one to see its whole value.`
        )}
      </div>
    </>
  );
}

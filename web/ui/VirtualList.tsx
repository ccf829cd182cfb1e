import { useElementSize, useMergedRef } from '@mantine/hooks';
import { useEffect, useRef, useState, type HTMLAttributes, type ReactElement, type ReactNode, type Ref } from 'react';

interface VirtualListProps<T> extends Omit<HTMLAttributes<HTMLDivElement>, 'children'> {
  rows: readonly T[];
  rowHeightPx: number;
  /** The index of a row to scroll into view. */
  reveal?: number;
  ref?: Ref<HTMLDivElement>;
  /** Must give a keyed element of exactly `rowHeightPx`. */
  children: (row: T, index: number) => ReactNode;
}

const SPARE_ROWS = 12;

/** Draws only the rows in view, for lists of any length. It fills a flex column. */
export function VirtualList<T>(props: VirtualListProps<T>): ReactElement {
  const { rows, rowHeightPx, reveal, ref, children, ...attributes } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const { ref: sizeRef, height } = useElementSize<HTMLDivElement>();
  const mergedRef = useMergedRef(scroller, sizeRef, ref);
  const [topRow, setTopRow] = useState(0);

  useEffect(() => {
    const element = scroller.current;
    if (!element || reveal === undefined) return;
    const top = reveal * rowHeightPx;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + rowHeightPx - element.clientHeight));
  }, [reveal, rowHeightPx]);

  const first = Math.max(0, Math.min(topRow, rows.length) - SPARE_ROWS);
  const end = topRow + Math.ceil(height / rowHeightPx) + SPARE_ROWS;
  return (
    <div
      tabIndex={0}
      {...attributes}
      ref={mergedRef}
      style={{ flex: '1 1 0', minHeight: 0, overflow: 'auto', overflowAnchor: 'none' }}
      onScroll={(event) => setTopRow(Math.floor(event.currentTarget.scrollTop / rowHeightPx))}
    >
      <div style={{ height: rows.length * rowHeightPx, paddingTop: first * rowHeightPx }}>
        {rows.slice(first, end).map((row, index) => children(row, first + index))}
      </div>
    </div>
  );
}

import { VisuallyHidden } from '@mantine/core';
import { useEffect, useRef, type KeyboardEvent, type MouseEvent, type ReactElement, type ReactNode } from 'react';
import classes from './DataTable.module.css';

export interface Column<T> {
  title: string;
  cell: (row: T) => ReactNode;
  /** Columns without one share the rest. */
  width?: number | string;
  /** Cells keep to one line unless they are `prose`. The title of `actions` is for screen readers only. */
  kind?: 'number' | 'prose' | 'actions';
}

export interface DataTableProps<T> {
  label: string;
  rows: T[];
  columns: Column<T>[];
  keyOf: (row: T) => string | number;
  /** Shown in place of a table with no rows. */
  empty: ReactNode;
  /** Called on a click or Enter. */
  onOpen?: (row: T) => void;
  /** More keys that act on the focused row. */
  shortcuts?: Record<string, (row: T) => void>;
  /** Selection follows the focus. */
  selection?: { key: string | number | undefined; onChange: (row: T) => void };
  isHighlighted?: (row: T) => boolean;
}

/** When rows can be opened or selected they are one tab stop, and the arrow keys move among them. */
export function DataTable<T>(props: DataTableProps<T>): ReactNode {
  const { label, rows, columns, keyOf, empty, onOpen, shortcuts, selection, isHighlighted } = props;
  const selectedRow = useRef<HTMLTableRowElement>(null);
  useEffect(() => {
    // A row that the user chose has the focus, and is in view already.
    if (!selectedRow.current?.matches(':focus-within')) selectedRow.current?.scrollIntoView({ block: 'center' });
  }, [selection?.key]);

  if (rows.length === 0) return empty;
  const interactive = Boolean(onOpen ?? selection);
  const tabStop = Math.max(
    0,
    rows.findIndex((row) => keyOf(row) === selection?.key),
  );

  function onKeyDown(event: KeyboardEvent<HTMLElement>, row: T): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const target = rowFor(event.key, event.currentTarget);
    const action = event.key === 'Enter' ? onOpen : shortcuts?.[event.key];
    if (target instanceof HTMLElement) focusRow(target);
    else if (action && event.target === event.currentTarget) action(row);
    else return;
    event.preventDefault();
  }

  function onClick(event: MouseEvent, row: T): void {
    const isOnControl = (event.target as Element).closest('a, button') !== null;
    // Dragging over an ID to copy it also ends in a click.
    if (!isOnControl && !getSelection()?.toString()) onOpen?.(row);
  }

  return (
    <div className={classes.scroller}>
      <table className={classes.table} aria-label={label}>
        <thead>
          <tr>{columns.map(headerOf)}</tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr
              key={keyOf(row)}
              ref={keyOf(row) === selection?.key ? selectedRow : undefined}
              aria-current={keyOf(row) === selection?.key || undefined}
              data-highlighted={isHighlighted?.(row) || undefined}
              {...(interactive && {
                tabIndex: index === tabStop ? 0 : -1,
                onKeyDown: (event) => onKeyDown(event, row),
                onClick: (event) => onClick(event, row),
                onFocus: () => selection?.onChange(row),
              })}
            >
              {columns.map(({ title, kind, cell }) => (
                <td key={title} data-kind={kind} onMouseEnter={revealCutText}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Moves the focus into the page's table, as from a search box. */
export function focusTable(): void {
  document.querySelector<HTMLElement>('main tr[tabindex="0"]')?.focus();
}

function headerOf<T>({ title, width, kind }: Column<T>): ReactElement {
  return (
    <th key={title} scope="col" style={{ width }} data-kind={kind}>
      {kind === 'actions' ? <VisuallyHidden>{title}</VisuallyHidden> : title}
    </th>
  );
}

/** Focus alone would jump to centre a row that is out of view. */
function focusRow(row: HTMLElement): void {
  row.focus({ preventScroll: true });
  row.scrollIntoView({ block: 'nearest' });
}

function rowFor(key: string, row: Element): Element | null | undefined {
  if (key === 'ArrowDown') return row.nextElementSibling ?? row;
  if (key === 'ArrowUp') return row.previousElementSibling ?? row;
  if (key === 'Home') return row.parentElement?.firstElementChild;
  if (key === 'End') return row.parentElement?.lastElementChild;
  return undefined;
}

function revealCutText({ currentTarget: cell }: MouseEvent<HTMLElement>): void {
  cell.title = cell.scrollWidth > cell.clientWidth ? cell.innerText : '';
}

import { Button, Input, Stack, Text, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { keepPreviousData, useQuery, type UseQueryOptions } from '@tanstack/react-query';
import { useId, useState, type KeyboardEvent, type ReactElement, type ReactNode } from 'react';
import type { Page } from '../../../server/contract/common.js';
import { Loaded } from '../../ui/Loaded.js';
import classes from './patients.module.css';

export interface PickerProps<T> {
  label: string;
  placeholder: string;
  /** What to do when nothing is found. */
  empty: string;
  search: (text: string) => UseQueryOptions<Page<T>>;
  describe: (item: T) => ReactNode;
  value: T | undefined;
  onChange: (item: T | undefined) => void;
  /** One that must not be offered. */
  exceptId?: number;
  startText?: string;
}

/** Search, then choose. Nothing is chosen by default, so that Enter cannot take whoever happens to come first. */
export function Picker<T extends { id: number }>(props: PickerProps<T>): ReactElement {
  const { label, value, describe, onChange, startText = '' } = props;
  const [text, setText] = useState(startText);
  // The control that had the focus goes away with each change, so the one that replaces it takes the focus.
  const [isUsed, setUsed] = useState(false);
  function choose(item: T | undefined): void {
    setUsed(true);
    onChange(item);
  }
  if (!value) return <Search {...props} text={text} onText={setText} onChange={choose} autoFocus={isUsed} />;
  return (
    <Input.Wrapper label={label} labelElement="div" labelProps={{ fz: 13 }}>
      <div className={classes.chosen} role="group" aria-label={label}>
        <div>{describe(value)}</div>
        <Button variant="default" size="compact-xs" flex="none" autoFocus={isUsed} onClick={() => choose(undefined)}>
          Change
        </Button>
      </div>
    </Input.Wrapper>
  );
}

type SearchProps<T> = PickerProps<T> & { text: string; onText: (text: string) => void; autoFocus: boolean };

function Search<T extends { id: number }>(props: SearchProps<T>): ReactElement {
  const { label, placeholder, empty, search, describe, onChange, exceptId, text, onText, autoFocus } = props;
  const listId = useId();
  const [settled] = useDebouncedValue(text, 200);
  const found = useQuery({ ...search(settled), placeholderData: keepPreviousData });
  const items = found.data?.items.filter(({ id }) => id !== exceptId) ?? [];
  const [activeId, setActiveId] = useState<number>();
  const index = items.findIndex(({ id }) => id === activeId);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.nativeEvent.isComposing || !['ArrowDown', 'ArrowUp', 'Enter'].includes(event.key)) return;
    event.preventDefault();
    const item = items[index + ({ ArrowDown: 1, ArrowUp: -1 }[event.key] ?? 0)];
    if (!item) return;
    if (event.key === 'Enter') return onChange(item);
    setActiveId(item.id);
    document.getElementById(`${listId}-${item.id}`)?.scrollIntoView({ block: 'nearest' });
  }

  return (
    <Stack gap={4}>
      <TextInput
        label={label}
        placeholder={placeholder}
        role="combobox"
        aria-expanded
        aria-controls={listId}
        aria-activedescendant={index < 0 ? undefined : `${listId}-${activeId}`}
        autoFocus={autoFocus}
        data-autofocus
        autoComplete="off"
        spellCheck={false}
        maxLength={256}
        leftSection={<IconSearch size={14} />}
        value={text}
        onChange={(event) => {
          onText(event.currentTarget.value);
          setActiveId(undefined);
        }}
        onKeyDown={onKeyDown}
      />
      <div className={classes.choices} tabIndex={-1}>
        <div id={listId} role="listbox" aria-label="Matches">
          {items.map((item) => (
            <div
              key={item.id}
              id={`${listId}-${item.id}`}
              role="option"
              aria-selected={item.id === activeId}
              onClick={() => onChange(item)}
            >
              {describe(item)}
            </div>
          ))}
        </div>
        <Loaded query={found}>
          {({ more }) =>
            (more || items.length === 0) && (
              <Text size="xs" c="dimmed" p="sm" ta="center">
                {more ? 'There are more. Type to narrow the list.' : empty}
              </Text>
            )
          }
        </Loaded>
      </div>
    </Stack>
  );
}

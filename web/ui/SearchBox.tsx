import { CloseButton, Kbd, TextInput } from '@mantine/core';
import { useDebouncedCallback, useWindowEvent } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { useRef, useState, type KeyboardEvent, type ReactElement } from 'react';
import { focusTable } from './DataTable.js';
import { isPageKey } from './keys.js';

interface SearchBoxProps {
  label: string;
  placeholder: string;
  value: string;
  /** Called when typing pauses. */
  onChange: (value: string) => void;
  maxLength?: number;
  onArrowDown?: () => void;
}

/** A page has one: `/` focuses it, and the down arrow leads on to the results. */
export function SearchBox(props: SearchBoxProps): ReactElement {
  const { label, placeholder, value, onChange, maxLength = 256, onArrowDown = focusTable } = props;
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState(value);
  const [last, setLast] = useState({ received: value, sent: value });
  // Our own value comes back late, when more may have been typed. Only a change from elsewhere replaces the text.
  if (value !== last.received) {
    setLast({ received: value, sent: value });
    if (value !== last.sent) setText(value);
  }

  const send = useDebouncedCallback((sent: string) => {
    setLast((before) => ({ ...before, sent }));
    onChange(sent);
  }, 200);

  function type(typed: string): void {
    setText(typed);
    send(typed);
  }

  function clear(): void {
    type('');
    input.current?.focus();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.nativeEvent.isComposing) return;
    if (event.key === 'Escape') clear();
    else if (event.key === 'Enter') send.flush();
    else if (event.key === 'ArrowDown') onArrowDown();
    else return;
    event.preventDefault();
  }

  useWindowEvent('keydown', (event) => {
    if (event.key !== '/' || !isPageKey(event)) return;
    event.preventDefault();
    input.current?.focus();
    input.current?.select();
  });

  return (
    <TextInput
      ref={input}
      role="searchbox"
      aria-label={label}
      placeholder={placeholder}
      autoComplete="off"
      spellCheck={false}
      maxLength={maxLength}
      flex="1 1 240px"
      maw={460}
      value={text}
      onChange={(event) => type(event.currentTarget.value)}
      onKeyDown={onKeyDown}
      leftSection={<IconSearch size={14} />}
      rightSection={
        text ? (
          <CloseButton size="sm" aria-label="Clear the search" tabIndex={-1} onClick={clear} />
        ) : (
          <Kbd size="xs">/</Kbd>
        )
      }
    />
  );
}

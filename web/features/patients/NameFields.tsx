import { Anchor, Group, Input, Stack, TextInput } from '@mantine/core';
import { useState, type ReactElement } from 'react';
import type { Field } from '../../ui/Form.js';
import type { NameParts } from './name-parts.js';

const PARTS = [
  { label: 'Family name', short: 'family', flex: 4 },
  { label: 'Given name', short: 'given', flex: 4 },
  { label: 'Middle name', short: 'middle', flex: 3 },
  { label: 'Prefix', short: 'prefix', flex: 1.5 },
  { label: 'Suffix', short: 'suffix', flex: 1.5 },
];
const GROUPS = ['', 'Ideographic', 'Phonetic'];

interface NameFieldsProps {
  field: ReturnType<Field>;
  parts: NameParts;
  onChange: (parts: NameParts) => void;
}

export function NameFields({ field, parts, onChange }: NameFieldsProps): ReactElement {
  const [showsAll, setShowsAll] = useState(() => parts.slice(1).flat().some(Boolean));
  const set = (g: number, p: number, text: string): void =>
    onChange(parts.map((group, n) => (n === g ? group.map((part, m) => (m === p ? text : part)) : group)));
  return (
    <Stack gap={4}>
      {GROUPS.slice(0, showsAll ? 3 : 1).map((group, g) => (
        <Group key={group} gap="xs" wrap="nowrap" align="flex-end">
          {PARTS.map(({ label, short, flex }, p) => (
            <TextInput
              key={label}
              {...(g + p === 0 && { name: field.name, error: Boolean(field.error), 'data-autofocus': true })}
              {...(g === 0
                ? { label }
                : { 'aria-label': `${group} ${short}`, placeholder: p < 2 ? `${group} ${short}` : undefined })}
              flex={`${flex} 1 0`}
              dir="auto"
              autoComplete="off"
              spellCheck={false}
              value={parts[g]?.[p] ?? ''}
              onChange={(event) => set(g, p, event.currentTarget.value)}
            />
          ))}
        </Group>
      ))}
      {field.error && <Input.Error role="alert">{field.error}</Input.Error>}
      {!showsAll && (
        <Anchor component="button" type="button" size="xs" w="fit-content" onClick={() => setShowsAll(true)}>
          Add an ideographic or phonetic spelling
        </Anchor>
      )}
    </Stack>
  );
}

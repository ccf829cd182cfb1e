import { Group, NativeSelect, Text, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { QUICK_DATES, type DateChoice } from '../format/date-range.js';

interface DateFilterProps {
  label: string;
  value: DateChoice;
  onChange: (change: Partial<DateChoice>) => void;
}

const CHOICES = [
  { value: '', label: 'Any date' },
  ...QUICK_DATES.map(({ value, label }) => ({ value, label })),
  { value: 'range', label: 'Between…' },
];

export function DateFilter({ label, value, onChange }: DateFilterProps): ReactElement {
  // Uncontrolled, because a half-typed date has no value to give back.
  const day = (end: 'from' | 'to', name: string): ReactElement => (
    <TextInput
      type="date"
      aria-label={name}
      max="9999-12-31"
      defaultValue={value[end].replace(/^(\d{4})(\d\d)/, '$1-$2-')}
      onChange={(event) => onChange({ [end]: event.currentTarget.value.replaceAll('-', '') })}
      error={value.to !== '' && value.from > value.to}
    />
  );
  return (
    <Group gap={6} wrap="nowrap">
      <NativeSelect
        aria-label={label}
        data={CHOICES}
        value={value.dates}
        onChange={(event) => onChange({ dates: event.currentTarget.value, from: '', to: '' })}
      />
      {value.dates === 'range' && (
        <>
          {day('from', 'First day')}
          <Text size="xs" c="dimmed">
            and
          </Text>
          {day('to', 'Last day')}
        </>
      )}
    </Group>
  );
}

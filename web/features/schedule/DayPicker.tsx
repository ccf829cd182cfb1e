import { Button, Group, Text, TextInput } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconChevronLeft, IconChevronRight } from '@tabler/icons-react';
import { useState, type ReactElement } from 'react';
import { addDays, formatDate, parseDate, toDicomDate } from '../../format/dates.js';
import { isPageKey } from '../../ui/keys.js';
import { fromInputDate, toInputDate } from './clock.js';

interface DayPickerProps {
  day: Date;
  today: Date;
  /** A search has set the day aside. */
  showsAllDays: boolean;
  onChange: (day: Date) => void;
}

export function DayPicker({ day, today, showsAllDays, onChange }: DayPickerProps): ReactElement {
  // A half-typed date is no day, and must not be overwritten by the day that is still shown.
  const [typed, setTyped] = useState<string>();
  const date = toDicomDate(day);
  const [previous, next] = [addDays(day, -1), addDays(day, 1)];

  useWindowEvent('keydown', (event) => {
    const target = { ArrowLeft: previous, ArrowRight: next, t: today }[event.key];
    if (target && isPageKey(event)) onChange(target);
  });

  function type(text: string): void {
    setTyped(text);
    const chosen = parseDate(fromInputDate(text));
    if (chosen && chosen.getFullYear() >= 1000) onChange(chosen);
  }

  return (
    <Group gap="xs" wrap="nowrap">
      <Button.Group>
        <Button
          variant="default"
          px={8}
          aria-label="Previous day"
          title="Previous day (←)"
          onClick={() => onChange(previous)}
        >
          <IconChevronLeft size={14} />
        </Button>
        <Button variant="default" title="Today (T)" onClick={() => onChange(today)}>
          Today
        </Button>
        <Button variant="default" px={8} aria-label="Next day" title="Next day (→)" onClick={() => onChange(next)}>
          <IconChevronRight size={14} />
        </Button>
      </Button.Group>
      <TextInput
        type="date"
        aria-label="Day"
        max="9999-12-31"
        value={typed ?? toInputDate(date)}
        onChange={(event) => type(event.currentTarget.value)}
        onBlur={() => setTyped(undefined)}
      />
      <Text fw={600} miw={190} c={date === toDicomDate(today) ? 'bright' : 'yellow.4'} aria-live="polite">
        {showsAllDays
          ? 'Searching all days'
          : `${day.toLocaleDateString('en', { weekday: 'long' })} ${formatDate(date)}`}
      </Text>
    </Group>
  );
}

import { TextInput, type TextInputProps } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useId, type ReactElement } from 'react';
import { scheduleQueries } from '../../api/schedule.js';

/** Takes any AE title, and suggests those that we know. */
export function StationInput(props: TextInputProps): ReactElement {
  const listId = useId();
  const stations = useQuery(scheduleQueries.stations()).data ?? [];
  return (
    <>
      <TextInput list={listId} autoComplete="off" spellCheck={false} {...props} />
      <datalist id={listId}>
        {stations.map(({ aeTitle, description }) => (
          <option key={aeTitle} value={aeTitle}>
            {description}
          </option>
        ))}
      </datalist>
    </>
  );
}

import { Button, NativeSelect } from '@mantine/core';
import type { ReactElement } from 'react';
import { DateFilter } from '../../ui/DateFilter.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { isFiltered, NO_FILTERS, type Filters } from './filters.js';
import { modalityChoices } from './modalities.js';

const ORDERS = [
  { value: '', label: 'Last received first' },
  { value: 'date', label: 'Newest study first' },
];

interface StudyFiltersProps {
  filters: Filters;
  onChange: (change: Partial<Filters>) => void;
}

export function StudyFilters({ filters, onChange }: StudyFiltersProps): ReactElement {
  return (
    <>
      <SearchBox
        label="Search studies"
        placeholder="Name, patient ID, accession or study UID"
        value={filters.text}
        onChange={(text) => onChange({ text })}
      />
      <NativeSelect
        aria-label="Modality"
        data={modalityChoices(filters.modality)}
        value={filters.modality}
        onChange={(event) => onChange({ modality: event.currentTarget.value })}
      />
      <DateFilter label="Study date" value={filters} onChange={onChange} />
      {isFiltered(filters) && (
        <Button variant="subtle" color="gray" onClick={() => onChange(NO_FILTERS)}>
          Clear
        </Button>
      )}
      <NativeSelect
        aria-label="Order"
        ml="auto"
        data={ORDERS}
        value={filters.order}
        onChange={(event) => onChange({ order: event.currentTarget.value })}
      />
    </>
  );
}

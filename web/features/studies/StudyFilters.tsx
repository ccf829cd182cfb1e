import { Button, NativeSelect } from '@mantine/core';
import type { ReactElement } from 'react';
import { DateFilter } from '../../ui/DateFilter.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { isFiltered, NO_FILTERS, type Filters } from './filters.js';

const MODALITIES = ['NM', 'PT', 'CT', 'MR', 'CR', 'DX', 'US', 'XA', 'MG', 'BMD', 'SR', 'SEG', 'RTSTRUCT', 'DOC', 'OT'];

const ORDERS = [
  { value: '', label: 'Last received first' },
  { value: 'date', label: 'Newest study first' },
];

interface StudyFiltersProps {
  filters: Filters;
  onChange: (change: Partial<Filters>) => void;
}

export function StudyFilters({ filters, onChange }: StudyFiltersProps): ReactElement {
  // An address may name a modality that is not among the usual ones.
  const modalities = [...new Set(['', ...MODALITIES, filters.modality])];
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
        data={modalities.map((value) => ({ value, label: value || 'Any modality' }))}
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

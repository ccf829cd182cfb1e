import type { StudyQuery } from '../../../server/contract/archive.js';
import type { PageQuery } from '../../../server/contract/common.js';
import { daysOf } from '../../format/date-range.js';
import { toDicomDate } from '../../format/dates.js';

export const FILTER_NAMES = ['text', 'modality', 'dates', 'from', 'to', 'order'] as const;

export type Filters = Record<(typeof FILTER_NAMES)[number], string>;

export const NO_FILTERS = { text: '', modality: '', dates: '', from: '', to: '' };

export function isFiltered({ text, modality, dates }: Filters): boolean {
  return Boolean(text.trim() || modality || dates);
}

export function toStudyQuery(filters: Filters, page: PageQuery, today: Date): StudyQuery {
  const { first, last } = daysOf(filters, today);
  return {
    ...page,
    text: filters.text.trim(),
    modality: filters.modality,
    from: first && toDicomDate(first),
    to: last && toDicomDate(last),
    order: filters.order === 'date' ? 'date' : 'received',
  };
}

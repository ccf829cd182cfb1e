import type { Order, StepStatus } from '../../../server/contract/schedule.js';
import { formatDateTime } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';

export const STATUS_WORDS: Record<StepStatus, string> = {
  scheduled: 'Scheduled',
  'in-progress': 'In progress',
  completed: 'Completed',
  discontinued: 'Discontinued',
  cancelled: 'Cancelled',
};

export function orderFacts({ steps: [first], accession, status }: Order): string {
  return facts(
    first && formatDateTime(first.date, first.time),
    accession && `Accession ${accession}`,
    STATUS_WORDS[status],
  );
}

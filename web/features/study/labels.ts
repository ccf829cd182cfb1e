import type { InstanceSummary, SeriesSummary } from '../../../server/contract/archive.js';

export function seriesTitle({ description, number }: SeriesSummary): string {
  return description || (number === null ? 'Unnamed series' : `Series ${number}`);
}

/** Reports and structure sets are not images. */
export function instanceNoun({ rows }: InstanceSummary): string {
  return rows > 0 ? 'image' : 'object';
}

export function matrixOf({ columns, rows, frameCount }: InstanceSummary): string {
  if (rows === 0) return '';
  return [columns, rows, ...(frameCount > 1 ? [frameCount] : [])].join('×');
}

import type { Order, Step } from '../../../server/contract/schedule.js';

export function hasBegun({ status }: Pick<Step, 'status'>): boolean {
  return status !== 'scheduled' && status !== 'cancelled';
}

export function canCancel({ steps }: Order): boolean {
  return steps.some(({ status }) => status === 'scheduled');
}

import type { RetentionResult } from '../../../server/contract/network.js';
import type { Preferences } from '../../../server/contract/preferences.js';
import { RequestError } from '../../api/request-error.js';
import { formatCount, formatSize } from '../../format/numbers.js';

export const RETENTION_RULES = [
  { name: 'dropAfterDays', label: 'Age', description: 'Drop a study that has had nothing new for', unit: 'days' },
  { name: 'dropAboveGb', label: 'Space held', description: 'Drop the oldest while we hold more than', unit: 'GB' },
  { name: 'dropBelowFreeGb', label: 'Space free', description: 'Drop the oldest while less is free than', unit: 'GB' },
] as const;

/** An empty field turns its rule off. JSON would turn what is not a number into the same, so that is refused here. */
export function retentionOf(text: (name: string) => string): Partial<Preferences> {
  const entries = RETENTION_RULES.map(({ name, unit }) => {
    const typed = text(name).trim();
    if (typed === '') return [name, null] as const;
    const isValid = (unit === 'days' ? /^\d+$/ : /^\d*\.?\d+$/).test(typed) && Number(typed) > 0;
    if (!isValid)
      throw new RequestError(400, `Give a ${unit === 'days' ? 'whole ' : ''}number above 0, or leave it empty`, name);
    return [name, Number(typed)] as const;
  });
  return Object.fromEntries(entries);
}

export function resultWords({ droppedStudies, droppedBytes, stillShort }: RetentionResult): string {
  const outcome =
    droppedStudies > 0
      ? `Dropped the files of ${formatCount(droppedStudies, 'study', 'studies')}, which freed ${formatSize(droppedBytes)}.`
      : 'Nothing was dropped.';
  if (stillShort)
    return `${outcome} A space rule is still not met, and no other study may be dropped. Send more studies to an archive with commitment, or add space.`;
  return droppedStudies > 0 ? outcome : `${outcome} No archived study is due under these rules.`;
}

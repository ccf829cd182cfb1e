import { describe, expect, it } from 'vitest';
import { nextAttemptWords } from '../../web/features/jobs/words.js';
import { ruleSentence } from '../../web/features/routing/sentence.js';
import { retentionOf } from '../../web/features/storage/retention-rules.js';

describe('a routing rule in words', () => {
  const open = {
    name: 'All',
    enabled: true,
    deviceId: 1,
    commit: false,
    senders: [],
    modalities: [],
    sopClasses: [],
    attributes: [],
  };

  it('says that a rule with no condition takes everything', () => {
    expect(ruleSentence(open, 'PACS', new Map())).toBe('Send every object that arrives to PACS.');
  });

  it('joins alternatives with "or" and attributes with "and"', () => {
    const attributes = [
      { key: 'StationName', value: 'A*' },
      { key: 'BodyPartExamined', value: 'HEART' },
    ];
    const rule = {
      ...open,
      commit: true,
      senders: ['CAM1', 'CAM2'],
      modalities: ['NM', 'PT'],
      sopClasses: ['1.2', '1.3'],
      attributes,
    };
    expect(ruleSentence(rule, 'PACS', new Map([['1.2', 'Raw Data']]))).toBe(
      'Send every NM or PT object of class Raw Data or 1.3 from CAM1 or CAM2 with StationName matching “A*” and BodyPartExamined matching “HEART” to PACS, and ask for commitment.',
    );
  });
});

describe('the retention form', () => {
  const read = (fields: Record<string, string>) => retentionOf((name) => fields[name] ?? '');

  it('turns an empty rule off', () => {
    expect(read({ dropAboveGb: ' 1.5 ' })).toEqual({ dropAfterDays: null, dropAboveGb: 1.5, dropBelowFreeGb: null });
  });

  it.each([
    ['dropAfterDays', '1.5'],
    ['dropAfterDays', '0'],
    ['dropAboveGb', '1,500'],
    ['dropBelowFreeGb', 'ten'],
  ])('refuses %s = %s on its field', (field, typed) => {
    expect(() => read({ [field]: typed })).toThrow(expect.objectContaining({ field }));
  });
});

it.each([
  [-5, 'Attempt 3 is due'],
  [1200, 'Attempt 3 in 2 s'],
  [300_000, 'Attempt 3 in 5 min'],
])('words an attempt that is %i ms away', (dueInMs, words) => {
  expect(nextAttemptWords(2, dueInMs)).toBe(words);
});

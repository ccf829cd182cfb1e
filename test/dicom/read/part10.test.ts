import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readFileHead } from '../../../server/dicom/read/part10.js';
import { Fault } from '../../../server/errors.js';
import { LIMITS } from '../../../server/limits.js';
import { SYNTAX, damage, element, hex, join, longs, part10 } from '../../support/encoded.js';

const explicit = element('00080060', 'CS', 'NM');
const implicit = element('00080060', '', 'NM');
const big = join(hex('0008 0060'), 'CS', hex('0002'), 'NM');
const meta = element('00020010', 'UI', SYNTAX.explicit);
const magic = join(Buffer.alloc(128), 'DICM');

it.each([
  ['a whole file', part10(SYNTAX.explicit), explicit, SYNTAX.explicit, true],
  ['big endian', part10(SYNTAX.big), big, SYNTAX.big, true],
  ["GE's syntax", part10(SYNTAX.ge), implicit, SYNTAX.ge, true],
  [
    'deflated bytes that open like a meta element',
    part10(SYNTAX.deflated),
    hex('0200 0100 0a0b 0c0d'),
    SYNTAX.deflated,
    true,
  ],
  ['no preamble', part10(SYNTAX.explicit).subarray(128), explicit, SYNTAX.explicit, false],
  ['a meta group alone', meta, explicit, SYNTAX.explicit, false],
  ['no group length', join(magic, meta), explicit, SYNTAX.explicit, false],
  ['a wrong group length', join(magic, element('00020000', 'UL', longs(2)), meta), explicit, SYNTAX.explicit, false],
  ['implicit that is called explicit', part10(SYNTAX.explicit), implicit, SYNTAX.implicit, false],
  ['explicit that is called implicit', part10(SYNTAX.implicit), explicit, SYNTAX.explicit, false],
  ['bare explicit', join(), explicit, SYNTAX.explicit, false],
  ['bare implicit', join(), implicit, SYNTAX.implicit, false],
  ['bare big endian', join(), big, SYNTAX.big, false],
])('finds the data set of %s', (_, head, body, uid, wellFormed) => {
  expect(readFileHead(join(head, body))).toMatchObject({ datasetOffset: head.length, syntax: { uid }, wellFormed });
});

it.each(['', 'MSH|^~\\&|RIS|NM', '\x89PNG\r\n\x1a\n\0\0', '\0'.repeat(200)])('takes %j for no DICOM file', (text) => {
  expect(readFileHead(join(text))).toBeUndefined();
});

it.each([
  ['an unknown syntax', part10('1.2.3', explicit), 'unsupported'],
  ['a cut meta group', part10(SYNTAX.explicit).subarray(0, -4), 'unreadable'],
  [
    'an overlong meta group',
    join(magic, element('00020102', 'OB', Buffer.alloc(LIMITS.fileMetaBytes)), explicit),
    'unreadable',
  ],
])('refuses %s', (_, file, code) => {
  expect(() => readFileHead(file)).toThrow(expect.objectContaining({ code }));
});

it('gives a damaged head a place inside the file, or a Fault', () => {
  fc.assert(
    fc.property(damage, (harm) => {
      const file = harm(part10(SYNTAX.explicit, explicit), 128);
      let head;
      try {
        head = readFileHead(file);
      } catch (error) {
        return error instanceof Fault;
      }
      return (head?.datasetOffset ?? 0) <= file.length;
    }),
    { numRuns: 1000 },
  );
});

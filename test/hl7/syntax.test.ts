import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { Fault } from '../../server/errors.js';
import { acknowledgement } from '../../server/hl7/acknowledge.js';
import { UTF8, readingOf } from '../../server/hl7/charset.js';
import { escapeText, unescapeText } from '../../server/hl7/escapes.js';
import { readInstructions } from '../../server/hl7/mapping/index.js';
import { USUAL_SYNTAX, field, freeText, parseMessage } from '../../server/hl7/message.js';
import { createFramer } from '../../server/hl7/mllp.js';
import { framed, message, orderSegments, pid, segment } from '../support/hl7.js';

const awkward = fc.string({ unit: fc.constantFrom(...'|^~\\&#!.+FSXEbr0Dü山 \r\n\v\x1c'), maxLength: 30 });

describe('the MLLP framer', () => {
  const body = fc
    .uint8Array({ minLength: 1 })
    .map((bytes) => Buffer.from(bytes.map((byte) => (byte === 0x0b || byte === 0x1c ? 0x41 : byte))));

  it('finds the same messages wherever the stream is cut, and whatever lies between them', () => {
    fc.assert(
      fc.property(
        fc.array(body),
        fc.constantFrom('', '\n', '\0 noise'),
        fc.array(fc.nat(20)),
        (bodies, noise, sizes) => {
          let stream = Buffer.concat(bodies.flatMap((each) => [Buffer.from(noise), framed(each)]));
          const framer = createFramer(100);
          const frames = [...sizes, Infinity].flatMap((size) => {
            const chunk = stream.subarray(0, size);
            stream = stream.subarray(chunk.length);
            return framer.push(chunk);
          });
          expect([frames, framer.isMidway()]).toEqual([bodies.map((bytes) => ({ bytes })), false]);
        },
      ),
    );
  });

  it('marks a message that is too long, broken off or not framed, and reads the next', () => {
    const frames = createFramer(4).push(Buffer.from('\v12345\x1c\r\vab\v1234\x1c\rcd\x1c\r'));
    expect(frames.map(({ bytes, flaw }) => [String(bytes), flaw])).toEqual([
      ['1234', 'too-large'],
      ['ab', 'unfinished'],
      ['1234', undefined],
      ['cd', 'unframed'],
    ]);
  });
});

describe('the parser', () => {
  it('reads back any text, with any delimiters and line ends', () => {
    const delimiters = fc.shuffledSubarray([...'|^~\\&#!.+'], { minLength: 5, maxLength: 5 });
    fc.assert(
      fc.property(delimiters, fc.constantFrom('\r', '\n', '\r\n'), awkward, (marks, end, middle) => {
        const [text, header] = [`a${middle}z`, `MSH${marks.join('')}`];
        const { syntax } = parseMessage(header, UTF8).header;
        const escaped = escapeText(text, syntax);
        const [, note] = parseMessage(
          [header, ['NTE', '', `x${syntax.component}${escaped}`, 'last'].join(syntax.field), ''].join(end),
          UTF8,
        ).segments;
        expect([field(note, 2)(2), field(note, 3)(), /\p{Cc}/u.test(escaped)]).toEqual([text, 'last', false]);
      }),
    );
  });

  it.each([
    ['a\\F\\b\\S\\c\\T\\d\\R\\e\\E\\', 'a|b^c&d~e\\'],
    ['one\\.br\\two \\H\\bold\\N\\', 'one\ntwo bold'],
    ['M\\XC3BC\\ller', 'Müller'],
    ['C:\\temp\\new\\T\\old\\', 'C:\\temp\\new&old\\'],
  ])('unescapes %s', (text, plain) => expect(unescapeText(text, USUAL_SYNTAX)).toBe(plain));

  it('keeps a line break that was left in a note', () => {
    expect(freeText(parseMessage(message('ORM^O01', ['NTE|||Fasting\nsince 6 & calm']), UTF8).segments[1], 3)).toBe(
      'Fasting\nsince 6 & calm',
    );
  });

  it('maps a damaged message, or refuses it with a reason', () => {
    const whole = message('OMI^O23', [
      pid('1'),
      ...orderSegments('NW', 'P'),
      'OBX|||^Body Weight||70|kg',
      'IPC|A|R|1.2|S|NM||||CAM',
    ]);
    fc.assert(
      fc.property(fc.nat(whole.length), fc.nat(12), awkward, (at, cut, insert) => {
        try {
          const parsed = parseMessage(whole.slice(0, at) + insert + whole.slice(at + cut), UTF8);
          expect(acknowledgement(parsed.header, 'US').split('\n')).toHaveLength(2);
          expect(readInstructions(parsed, () => undefined)).toHaveLength(1);
        } catch (error) {
          if (!(error instanceof Fault)) throw error;
        }
      }),
      { numRuns: 500 },
    );
  });
});

it.each([
  ['', 'latin1', 'Müller'],
  ['', 'utf8', 'Müller'],
  ['8859/1', 'utf8', 'Müller'],
  ['UNICODE UTF-8', 'latin1', 'Müller'],
  ['8859/2', 'iso-8859-2', 'Wałęsa'],
  ['8859/5', 'iso-8859-5', 'Иванов'],
  // The second byte of each of these is a delimiter.
  ['GB 18030-2000', 'gb18030', '億區'],
  ['BIG-5', 'big5', '許會'],
])('reads a name under MSH-18 "%s" that is in %s', (declared, encoding, name) => {
  const bytes = iconv.encode(message('ADT^A08', [pid('1', { 5: name })], { 18: declared }), encoding);
  const { codec } = readingOf(bytes);
  expect(field(parseMessage(codec.decode(bytes), codec).segments[1], 5)()).toBe(name);
});

it('reads Japanese with ISO 2022 escapes', () => {
  const bytes = Buffer.from(message('ADT^A08', [pid('1', { 5: '\x1b$B;3K\\\x1b(B^Taro' })], { 18: '~ISO IR87' }));
  const { codec } = readingOf(bytes);
  const name = field(parseMessage(codec.decode(bytes), codec).segments[1], 5);
  expect([name(1), name(2)]).toEqual(['山本', 'Taro']);
});

describe('an acknowledgement', () => {
  const answerTo = (header: Record<number, string>, fault?: Fault) =>
    acknowledgement(parseMessage(message('ORM^O01', [], { 10: 'A\\T\\1', ...header }), UTF8).header, 'US', fault).split(
      '\n',
    );
  const fault = new Fault('invalid', 'Not a|b^c', { field: 'PID-7' });

  it('goes back to the sender, with its reason escaped and its place named', () => {
    expect(answerTo({}, fault)).toEqual([
      expect.stringMatching(/^MSH\|\^~\\&\|US\|\|RIS\|GENERAL\|\d{14}\+0000\|\|ACK\^O01\^ACK\|\w{20}\|P\|2\.5\.1$/),
      'MSA|AE|A\\T\\1|Not a\\F\\b\\S\\c',
      segment('ERR', { 2: 'PID^^7', 3: '102^Data type error^HL70357', 4: 'E', 8: 'Not a\\F\\b\\S\\c' }),
    ]);
  });

  it('has the older form for an older sender', () => {
    const [header, , error] = answerTo({ 12: '2.3' }, fault);
    expect([header!.split('|')[8], error]).toEqual(['ACK^O01', 'ERR|PID^^7^102&Data type error&HL70357']);
  });

  it.each([
    ['AL', 'NE', 'CA'],
    ['AL', 'AL', 'AA'],
    ['NE', 'AL', 'AA'],
    ['NE', 'NE', 'AA'],
  ])('to MSH-15 %s and MSH-16 %s is %s', (accept, application, code) => {
    expect(answerTo({ 15: accept, 16: application })[1]).toBe(`MSA|${code}|A\\T\\1`);
  });
});

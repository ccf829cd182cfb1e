/** The command sets of PS3.7 Annex E, written from the standard. Nothing here may come from the server or its libraries. */

export const FIELD = {
  store: 0x0001,
  get: 0x0010,
  find: 0x0020,
  move: 0x0021,
  echo: 0x0030,
  eventReport: 0x0100,
  nGet: 0x0110,
  nSet: 0x0120,
  action: 0x0130,
  create: 0x0140,
  delete: 0x0150,
  cancel: 0x0fff,
  response: 0x8000,
};

export const NO_DATA_SET = 0x0101;

/** Table E.1-1, in the order of the tags. */
const ELEMENTS = {
  sopClass: [0x0002, 'UI'],
  requestedClass: [0x0003, 'UI'],
  field: [0x0100, 'US'],
  messageId: [0x0110, 'US'],
  respondsTo: [0x0120, 'US'],
  moveDestination: [0x0600, 'AE'],
  priority: [0x0700, 'US'],
  dataSetType: [0x0800, 'US'],
  status: [0x0900, 'US'],
  errorComment: [0x0902, 'LO'],
  errorId: [0x0903, 'US'],
  sopInstance: [0x1000, 'UI'],
  requestedInstance: [0x1001, 'UI'],
  eventType: [0x1002, 'US'],
  actionType: [0x1008, 'US'],
  remaining: [0x1020, 'US'],
  completed: [0x1021, 'US'],
  failed: [0x1022, 'US'],
  warning: [0x1023, 'US'],
  originatorTitle: [0x1030, 'AE'],
  originatorMessageId: [0x1031, 'US'],
} as const;

type Name = keyof typeof ELEMENTS;
export type RawCommand = { [N in Name]?: (typeof ELEMENTS)[N][1] extends 'US' ? number : string };

const NAMES = Object.keys(ELEMENTS) as Name[];

export function commandSet(command: RawCommand): Buffer {
  const body = Buffer.concat(
    NAMES.flatMap((name) => {
      const [[number, vr], value] = [ELEMENTS[name], command[name]];
      if (value === undefined) return [];
      if (typeof value === 'number') return element(number, Buffer.of(value, value >> 8));
      return element(number, Buffer.from(value + (value.length % 2 === 0 ? '' : vr === 'UI' ? '\0' : ' '), 'latin1'));
    }),
  );
  const length = Buffer.alloc(4);
  length.writeUInt32LE(body.length);
  return Buffer.concat([element(0, length), body]);
}

/** Strict, so that every message from the server is checked for what a fussy device would refuse. */
export function readCommandSet(bytes: Buffer): RawCommand {
  if (bytes.readUInt32LE(0) !== 0 || bytes.readUInt32LE(8) !== bytes.length - 12)
    throw new Error('A command set has no true group length');
  const command: Record<string, string | number> = {};
  for (let [at, previous] = [12, 0]; at < bytes.length;) {
    const [number, length] = [bytes.readUInt16LE(at + 2), bytes.readUInt32LE(at + 4)];
    if (bytes.readUInt16LE(at) !== 0 || number <= previous || length % 2 !== 0)
      throw new Error(`Element ${number.toString(16)} of a command set is out of place or of odd length`);
    const value = bytes.subarray(at + 8, (at += 8 + length));
    const name = NAMES.find((candidate) => ELEMENTS[candidate][0] === number);
    if (name)
      command[name] =
        ELEMENTS[name][1] === 'US' ? value.readUInt16LE(0) : value.toString('latin1').replace(/[\0 ]+$/, '');
    previous = number;
  }
  return command;
}

function element(number: number, value: Buffer): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt16LE(number, 2);
  header.writeUInt32LE(value.length, 4);
  return Buffer.concat([header, value]);
}

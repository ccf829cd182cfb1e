/** The PDUs of PS3.8 9.3, written from the standard. Nothing here may come from the server or its libraries. */

export const PDU = { request: 1, accept: 2, reject: 3, data: 4, release: 5, released: 6, abort: 7 };

export interface RawContext {
  id: number;
  /** Empty in an accept. */
  sopClass: string;
  syntaxes: string[];
  /** Only in an accept; 0 is acceptance. */
  result?: number;
}

/** An A-ASSOCIATE-RQ or -AC. */
export interface Association {
  called: string;
  calling: string;
  protocolVersion: number;
  applicationContext: string;
  contexts: RawContext[];
  /** The item is left out if this is undefined. */
  maxPduLength?: number;
  implementationUid?: string;
  implementationName?: string;
  roles: { sopClass: string; user: boolean; provider: boolean }[];
  window?: { invoked: number; performed: number };
  /** Further sub-items of the user information, as made by `item`. */
  otherItems: Buffer[];
}

export interface Pdv {
  contextId: number;
  isCommand: boolean;
  last: boolean;
  bytes: Buffer;
}

export const u16 = (value: number) => Buffer.of(value >> 8, value);
export const u32 = (value: number) => Buffer.of(value >>> 24, value >> 16, value >> 8, value);
const ascii = (text: string) => Buffer.from(text, 'latin1');

export function pdu(type: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(type, 0), u32(body.length), body]);
}

export function item(type: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => (typeof part === 'string' ? ascii(part) : part)));
  return Buffer.concat([Buffer.of(type, 0), u16(body.length), body]);
}

export function dataPdu(...pdvs: Pdv[]): Buffer {
  const parts = pdvs.flatMap(({ contextId, isCommand, last, bytes }) => [
    u32(bytes.length + 2),
    Buffer.of(contextId, Number(isCommand) | (Number(last) << 1)),
    bytes,
  ]);
  return pdu(PDU.data, Buffer.concat(parts));
}

export function associatePdu(type: number, association: Association): Buffer {
  const { maxPduLength, implementationUid, implementationName, window } = association;
  const contexts = association.contexts.map(({ id, sopClass, syntaxes, result = 0 }) => {
    const offered = syntaxes.map((uid) => item(0x40, uid));
    return type === PDU.request
      ? item(0x20, Buffer.of(id, 0, 0, 0), item(0x30, sopClass), ...offered)
      : item(0x21, Buffer.of(id, 0, result, 0), ...offered);
  });
  const user = [
    maxPduLength === undefined ? '' : item(0x51, u32(maxPduLength)),
    implementationUid ? item(0x52, implementationUid) : '',
    window ? item(0x53, u16(window.invoked), u16(window.performed)) : '',
    ...association.roles.map(({ sopClass, user, provider }) =>
      item(0x54, u16(sopClass.length), sopClass, Buffer.of(Number(user), Number(provider))),
    ),
    implementationName ? item(0x55, implementationName) : '',
    ...association.otherItems,
  ];
  const titles = ascii(association.called.padEnd(16) + association.calling.padEnd(16));
  const fixed = [u16(association.protocolVersion), u16(0), titles, Buffer.alloc(32)];
  return pdu(type, ...fixed, item(0x10, association.applicationContext), ...contexts, item(0x50, ...user));
}

export function readAssociate(body: Buffer): Association {
  const items = readItems(body.subarray(68));
  const user = readItems(items.find(({ type }) => type === 0x50)?.value ?? Buffer.alloc(0));
  const all = (list: typeof items, wanted: number) => list.flatMap(({ type, value }) => (type === wanted ? value : []));
  const [window] = all(user, 0x53);
  return {
    protocolVersion: body.readUInt16BE(0),
    called: body.toString('latin1', 4, 20).trim(),
    calling: body.toString('latin1', 20, 36).trim(),
    applicationContext: all(items, 0x10).join(),
    contexts: [...all(items, 0x20), ...all(items, 0x21)].map((value) => {
      const inner = readItems(value.subarray(4));
      const [sopClass, syntaxes] = [all(inner, 0x30).join(), all(inner, 0x40).map(String)];
      return { id: value[0]!, sopClass, syntaxes, ...(sopClass ? {} : { result: value[2] }) };
    }),
    maxPduLength: all(user, 0x51)[0]?.readUInt32BE(0),
    implementationUid: all(user, 0x52)[0]?.toString(),
    implementationName: all(user, 0x55)[0]?.toString(),
    roles: all(user, 0x54).map((value) => ({
      sopClass: value.toString('latin1', 2, 2 + value.readUInt16BE(0)),
      user: value.at(-2) === 1,
      provider: value.at(-1) === 1,
    })),
    window: window && { invoked: window.readUInt16BE(0), performed: window.readUInt16BE(2) },
    otherItems: user.filter(({ type }) => type < 0x51 || type > 0x55).map(({ type, value }) => item(type, value)),
  };
}

export function readPdvs(body: Buffer): Pdv[] {
  const pdvs: Pdv[] = [];
  for (let at = 0; at < body.length;) {
    const [end, flags] = [at + 4 + body.readUInt32BE(at), body[at + 5]!];
    if (end > body.length) throw new Error('A PDV overruns its PDU');
    const bytes = body.subarray(at + 6, end);
    pdvs.push({ contextId: body[at + 4]!, isCommand: (flags & 1) !== 0, last: (flags & 2) !== 0, bytes });
    at = end;
  }
  return pdvs;
}

function readItems(bytes: Buffer) {
  const items: { type: number; value: Buffer }[] = [];
  for (let at = 0; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt16BE(at + 2);
    if (end > bytes.length) throw new Error('An item overruns what holds it');
    items.push({ type: bytes[at]!, value: bytes.subarray(at + 4, end) });
    at = end;
  }
  return items;
}

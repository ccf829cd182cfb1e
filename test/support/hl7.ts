/** A sender of HL7 that shares no code with our listener. */
import { once } from 'node:events';
import { connect } from 'node:net';
import type { Patient } from '../../server/contract/patients.js';
import type { Order } from '../../server/contract/schedule.js';
import type { Settings } from '../../server/settings.js';
import { whenFileEnds } from './clean-up.js';
import { startTestServer } from './server.js';

type Fields = Record<number, string>;

let sent = 0;

/** `segment('PID', { 3: '42' })` is `PID|||42`. */
export function segment(name: string, fields: Fields): string {
  const first = name === 'MSH' ? 2 : 1;
  const length = Math.max(...Object.keys(fields).map(Number)) + 1 - first;
  return [name, ...Array.from({ length }, (_, index) => fields[index + first] ?? '')].join('|');
}

/** With a control ID of its own, unless `header` gives one. */
export function message(type: string, segments: string[], header: Fields = {}): string {
  const usual = {
    2: '^~\\&',
    3: 'RIS',
    4: 'GENERAL',
    7: '20270301080000',
    9: type,
    10: `C${++sent}`,
    11: 'P',
    12: '2.5.1',
  };
  return [segment('MSH', { ...usual, ...header }), ...segments].join('\r');
}

export function pid(id: string, fields: Fields = {}): string {
  return segment('PID', { 3: `${id}^^^GEN`, 5: 'Doe^Jane', 7: '19700131', 8: 'F', ...fields });
}

/** The ORC and OBR of a bone scan on 2 March 2027 at 09:30. */
export function orderSegments(control: string, placer: string, obr: Fields = {}, orc: Fields = {}): string[] {
  return [
    segment('ORC', { 1: control, 2: placer, 7: '^^^202703020930', ...orc }),
    segment('OBR', { 1: '1', 4: 'BONE^Bone scan', ...obr }),
  ];
}

export function framed(content: string | Buffer): Buffer {
  return Buffer.concat([Buffer.from('\v'), Buffer.from(content), Buffer.from('\x1c\r')]);
}

export async function connectSender(port: number) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true }).on('error', () => undefined);
  const closed = new Promise((resolve) => socket.on('close', resolve));
  whenFileEnds(() => socket.destroy());
  let received = '';
  socket.setEncoding('latin1').on('data', (text: string) => (received += text));
  await once(socket, 'connect');

  /** The next acknowledgement, with its bytes read as Latin-1. */
  async function answer() {
    while (!received.includes('\x1c\r')) {
      if (socket.destroyed) throw new Error('The server hung up without an answer');
      await Promise.race([once(socket, 'data'), closed]);
    }
    const end = received.indexOf('\x1c\r');
    const text = received.slice(1, end);
    received = received.slice(end + 2);
    const [, code, controlId, reason] = /\rMSA([^\r]*)/.exec(text)![1]!.split('|');
    return { text, code, controlId, reason };
  }

  return { socket, closed, answer, send: (content: string | Buffer) => (socket.write(framed(content)), answer()) };
}

/** A server that takes HL7 from this machine, and a connection to it. */
export async function startHl7Server(settings: Partial<Settings> = {}) {
  const server = await startTestServer(settings);
  await server.api('/devices', 'POST', { aeTitle: 'RIS', host: '127.0.0.1', port: 104, allow: ['hl7'] });
  const { send } = await connectSender(server.hl7Port);
  return {
    ...server,
    send,
    /** Sends a message, and fails unless it is accepted. */
    accept: async (...args: Parameters<typeof message>) => {
      const { code, reason } = await send(message(...args));
      if (code !== 'AA') throw new Error(`${code}: ${reason}`);
    },
    lastEntry: async () => (await server.api('/hl7/messages?limit=1')).items[0],
    /** Oldest first. */
    ordersOf: async (patientId: string): Promise<Order[]> =>
      (await server.api(`/orders?text=${patientId}`)).items.reverse(),
    patients: async (patientId: string): Promise<Patient['patient'][]> =>
      (await server.api(`/patients?text=${patientId}`)).items.map(({ patient }: Patient) => patient),
  };
}

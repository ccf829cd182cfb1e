/** Takes MLLP connections, within a limit, and sees them through a stop. */
import { createServer, type Server, type Socket } from 'node:net';
import type { Context } from '../context.js';
import { LIMITS } from '../limits.js';
import { converse, type Conversation } from './conversation.js';

export interface Hl7Listener {
  server: Server;
  /** Takes no more callers, and gives a message that has begun up to this long to arrive and be answered. */
  stop(graceMs: number): Promise<void>;
}

/** Half open, since a sender may close its side and still wait for the answer. */
const OPTIONS = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };

export function createHl7Listener(ctx: Context): Hl7Listener {
  const all = new Set<Conversation>();
  // Strangers are counted apart, so that they cannot keep the RIS out.
  const rooms = { allowed: new Set<Conversation>(), strangers: new Set<Conversation>() };
  const server = createServer(OPTIONS, take);
  server.maxConnections = 4 * LIMITS.hl7Connections;

  function take(socket: Socket): void {
    const conversation = converse(ctx, socket);
    all.add(conversation);
    void conversation.allowed.then(async (allowed) => {
      const room = allowed ? rooms.allowed : rooms.strangers;
      room.add(conversation);
      if (room.size > LIMITS.hl7Connections) makeSpace(room, conversation);
      await conversation.done;
      room.delete(conversation);
      all.delete(conversation);
    });
  }

  /** Some senders open a connection for each message and close none, so the one that has been idle longest goes. */
  function makeSpace(room: Set<Conversation>, newcomer: Conversation): void {
    const idle = [...room].filter((each) => each.idleSince() !== undefined);
    const [leaving = newcomer] = idle.sort((one, other) => one.idleSince()! - other.idleSince()!);
    room.delete(leaving);
    leaving.drop();
    ctx.log.warn(`An HL7 connection was closed, since ${LIMITS.hl7Connections} were open already`);
  }

  async function stop(graceMs: number): Promise<void> {
    server.close();
    const deadline = setTimeout(() => all.forEach((each) => each.drop()), graceMs);
    for (const each of all) each.finish();
    await Promise.all([...all].map(({ done }) => done));
    clearTimeout(deadline);
  }

  return { server, stop };
}

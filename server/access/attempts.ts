import type { Db } from '../db/schema.js';
import { Fault } from '../errors.js';
import { exclusively } from './exclusively.js';
import { nameKey } from './names.js';
import { hashSecret } from './secrets.js';
import { MINUTE_MS, timestamp } from './time.js';

const WINDOW_MS = 15 * MINUTE_MS;
const MAX_FOR_NAME = 10;
/** Higher, because a whole department can share the address of a proxy or a terminal server. */
const MAX_FOR_ADDRESS = 50;

export class TooManyAttempts extends Fault {
  readonly retryAfterSeconds: number;

  constructor(waitMs: number) {
    const minutes = Math.ceil(waitMs / MINUTE_MS);
    super('rate-limited', `Too many wrong passwords. Try again in ${minutes} minute${minutes === 1 ? '' : 's'}`);
    this.retryAfterSeconds = Math.ceil(waitMs / 1000);
  }
}

/** Counts an attempt as failed before its password is checked, so that parallel attempts cannot pass the limit. */
export async function claimAttempt(db: Db, name: string, address: string): Promise<void> {
  const nameHash = hashName(name);
  await exclusively(db, 'sign-in', async (trx) => {
    await trx.deleteFrom('sign_in_attempts').where('at', '<=', timestamp(-WINDOW_MS)).execute();
    const waitMs = Math.max(
      await waitMsFor(trx, 'name_hash', nameHash, MAX_FOR_NAME),
      await waitMsFor(trx, 'address', address, MAX_FOR_ADDRESS),
    );
    if (waitMs > 0) throw new TooManyAttempts(waitMs);
    await trx.insertInto('sign_in_attempts').values({ name_hash: nameHash, address, at: timestamp() }).execute();
  });
}

/** Given an address, it forgives that one alone: a user who signs in buys no new guesses for someone elsewhere. */
export async function forgiveAttempts(db: Db, name: string, address?: string): Promise<void> {
  const all = db.deleteFrom('sign_in_attempts').where('name_hash', '=', hashName(name));
  await (address === undefined ? all : all.where('address', '=', address)).execute();
}

/** The wait ends when the oldest of the last `limit` attempts leaves the window. */
async function waitMsFor(db: Db, column: 'name_hash' | 'address', value: string, limit: number): Promise<number> {
  const oldest = await db
    .selectFrom('sign_in_attempts')
    .select('at')
    .where(column, '=', value)
    .orderBy('at', 'desc')
    .limit(1)
    .offset(limit - 1)
    .executeTakeFirst();
  return oldest ? Date.parse(oldest.at) + WINDOW_MS - Date.now() : 0;
}

function hashName(name: string): string {
  return hashSecret(nameKey(name));
}

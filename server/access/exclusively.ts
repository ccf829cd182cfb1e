import type { Db } from '../db/schema.js';

/**
 * Runs `work` in a transaction that no other holder of the same lock overlaps, on any node. A rule that counts rows and
 * then writes needs this, since a plain PostgreSQL transaction does not see what its neighbour is about to commit.
 */
export function exclusively<T>(db: Db, lock: string, work: (trx: Db) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (trx) => {
    await trx
      .insertInto('locks')
      .values({ name: lock })
      .onConflict((row) => row.column('name').doUpdateSet({ name: lock }))
      .execute();
    return work(trx);
  });
}

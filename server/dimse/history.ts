/** Recent associations in both directions: what was proposed, what was refused, and why. */
import type { Context } from '../context.js';
import { toPage, type Page } from '../contract/common.js';
import type { AssociationQuery, AssociationRecord } from '../contract/devices.js';

/** Of refused ones and of others, separately, so that a busy camera does not push out the one being connected. */
const KEPT = 500;
const MAX_FAILURES = 20;

export type Story = Omit<AssociationRecord, 'id'>;

export function startStory(direction: Story['direction'], peerHost: string): Story {
  const startedAt = new Date().toISOString();
  const unknown = { peerTitle: '', ourTitle: '', implementation: '', maxPduLength: 0 };
  return {
    startedAt,
    direction,
    peerHost,
    ...unknown,
    refusal: null,
    ending: '',
    requestCount: 0,
    failures: [],
    contexts: [],
  };
}

export function noteFailure(story: Story, failure: string): void {
  if (story.failures.length < MAX_FAILURES) story.failures.push(failure);
}

/** Never fails: the association's work is done whether or not its story can be kept. */
export async function saveStory(ctx: Context, story: Story): Promise<void> {
  const refused = story.refusal === null ? 0 : 1;
  const { startedAt: started_at, direction, peerTitle: peer_title, peerHost: peer_host } = story;
  try {
    await ctx.db.transaction().execute(async (db) => {
      await db
        .insertInto('associations')
        .values({ started_at, direction, peer_title, peer_host, refused, record: JSON.stringify(story) })
        .execute();
      const oldest = db
        .selectFrom('associations')
        .select('id')
        .where('refused', '=', refused)
        .orderBy('id', 'desc')
        .limit(1)
        .offset(KEPT);
      await db.deleteFrom('associations').where('refused', '=', refused).where('id', '<=', oldest).execute();
    });
    ctx.changes.announce('associations');
  } catch (error) {
    ctx.log.warn({ err: error }, 'An association was not recorded');
  }
}

export async function listAssociations(ctx: Context, query: AssociationQuery): Promise<Page<AssociationRecord>> {
  let select = ctx.db.selectFrom('associations').select(['id', 'record']);
  if (query.peerTitle) select = select.where('peer_title', '=', query.peerTitle);
  const rows = await select
    .orderBy('id', 'desc')
    .limit(query.limit + 1)
    .offset(query.offset)
    .execute();
  return toPage(rows.map(toRecord), query.limit);
}

/** The latest incoming association of each title and host. */
export async function latestCalls(ctx: Context): Promise<AssociationRecord[]> {
  const latest = ctx.db
    .selectFrom('associations')
    .select((eb) => eb.fn.max('id').as('id'))
    .where('direction', '=', 'in')
    .where('peer_title', '!=', '')
    .groupBy(['peer_title', 'peer_host']);
  const rows = await ctx.db
    .selectFrom('associations')
    .select(['id', 'record'])
    .where('id', 'in', latest)
    .orderBy('id', 'desc')
    .limit(50)
    .execute();
  return rows.map(toRecord);
}

function toRecord({ id, record }: { id: number; record: string }): AssociationRecord {
  return { ...(JSON.parse(record) as Story), id };
}

import { sql } from 'kysely';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { audit, auditOnce } from '../../server/access/audit.js';
import type { AuditEvent } from '../../server/contract/access.js';
import type { Page } from '../../server/contract/common.js';
import { skipMinutes } from '../support/clock.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();
const { ctx } = server;
const marie = { name: 'Marie Curie', address: '127.0.0.1' };

async function search(query: Record<string, string>): Promise<Page<AuditEvent>> {
  return (await server.fetch(`/api/audit?${new URLSearchParams(query).toString()}`)).json();
}

const details = async (query: Record<string, string>) => (await search(query)).items.map((event) => event.detail);

describe('the log', () => {
  test('is searched by part of an actor, a whole Patient ID or a whole study UID', async () => {
    await audit(ctx.db, marie, { action: 'exported', detail: 'ZIP', patientId: 'P100', studyUid: '1.2.100' });
    await audit(ctx.db, { ...marie, name: 'Hal' }, { action: 'deleted', detail: 'other', patientId: 'P1000' });
    expect((await search({ text: 'CURIE' })).items).toEqual([
      {
        id: expect.any(Number),
        at: expect.any(String),
        actor: 'Marie Curie',
        address: '127.0.0.1',
        action: 'exported',
        detail: 'ZIP',
        patientId: 'P100',
        studyUid: '1.2.100',
      },
    ]);
    expect(await details({ text: 'P100' })).toEqual(['ZIP']);
    expect(await details({ text: '1.2.100' })).toEqual(['ZIP']);
    expect(await details({ action: 'deleted', text: '', from: '' })).toEqual(['other']);
  });

  test.each(['%', '_', '!', "'", '\\'])('takes %s in a search as plain text', async (sign) => {
    await audit(ctx.db, { ...marie, name: `a${sign}b` }, { action: 'searched', detail: sign });
    expect(await details({ text: sign })).toEqual([sign]);
  });

  test('comes in pages, newest first', async () => {
    for (const detail of ['1', '2', '3']) await audit(ctx.db, marie, { action: 'changed', detail });
    const query = { action: 'changed', limit: '2' };
    expect(await search(query)).toMatchObject({ items: [{ detail: '3' }, { detail: '2' }], more: true });
    expect(await search({ ...query, offset: '2' })).toMatchObject({ items: [{ detail: '1' }], more: false });
  });

  test('is limited to a time range, with or without fractions of a second', async () => {
    onTestFinished(() => void vi.useRealTimers());
    for (const time of ['09:59:59.900', '10:00:00.500', '11:00:00.500']) {
      vi.setSystemTime(`2020-01-01T${time}Z`);
      await audit(ctx.db, marie, { action: 'stored', detail: time });
    }
    expect(await details({ from: '2020-01-01T10:00:00Z', to: '2020-01-01T11:00:00Z' })).toEqual(['10:00:00.500']);
  });
});

describe('a read', () => {
  const view = (studyUid: string, actor = marie) => auditOnce(ctx, actor, { action: 'viewed', studyUid });

  test('is recorded once in five minutes for each actor and address', async () => {
    await Promise.all(Array.from({ length: 50 }, () => view('1.3.1')));
    skipMinutes(4);
    await view('1.3.1');
    expect(await details({ text: '1.3.1' })).toHaveLength(1);
    await view('1.3.1', { ...marie, name: 'Pierre' });
    await view('1.3.1', { ...marie, address: '127.0.0.2' });
    skipMinutes(1.1);
    await view('1.3.1');
    expect(await details({ text: '1.3.1' })).toHaveLength(4);
  });

  test('is forgotten, and so recorded again, after five thousand others', async () => {
    // One transaction spares the disk five thousand syncs.
    await ctx.db.transaction().execute(async (db) => {
      const busy = { ...ctx, db };
      const studies = [...Array(5001).keys(), 5000, 0];
      for (const n of studies) await auditOnce(busy, marie, { action: 'viewed', studyUid: `1.4.${n}` });
    });
    expect(await details({ text: '1.4.5000' })).toHaveLength(1);
    expect(await details({ text: '1.4.0' })).toHaveLength(2);
  });

  test('goes on when the database is full, and is recorded once there is room', async () => {
    const logged = vi.spyOn(ctx.log, 'error').mockImplementation(() => {});
    const detail = 'x'.repeat(1000);
    const readMany = async () => {
      for (let n = 0; n < 30; n++)
        await auditOnce(ctx, marie, { action: 'viewed', patientId: 'P7', detail: n + detail });
    };
    // SQLite raises a limit below the present size to that size.
    await sql`pragma max_page_count = 1`.execute(ctx.db);
    await readMany().finally(() => sql`pragma max_page_count = 1000000`.execute(ctx.db));
    expect(logged).toHaveBeenCalledWith(expect.anything(), expect.stringContaining('no disk space'));
    expect(JSON.stringify(logged.mock.calls)).not.toMatch(/Curie|P7/);
    expect((await details({ text: 'P7' })).length).toBeLessThan(30);

    skipMinutes(1);
    await readMany();
    expect(await details({ text: 'P7' })).toHaveLength(30);
  });
});
